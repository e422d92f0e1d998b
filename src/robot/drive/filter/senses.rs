//! What a safety filter takes from its laser and its localiser before a tick.

use nalgebra::Isometry2;

use super::SafetyFilter;
use crate::robot::drive::perception::{LaserScan, Observer, Track};
use crate::robot::drive::{Hindrance, LaserFault, RobotId, Sighting, Wish};
use crate::world::{Assumptions, Pose, State, TICK, Vec2};

/// A robot that people keep below this share of the speed that it wants is waiting for them.
const WAITING: f64 = 0.3;
/// No more position error than this many metres is told to others. A robot that is lost stands.
const WIDEST: f64 = 10.0;

impl SafetyFilter {
    /// Takes a scan, for the next tick. From then on the robot drives only where its laser sees.
    pub(crate) fn set_scan(&mut self, scan: LaserScan) {
        self.scan = Some(scan);
    }

    /// Takes the odometry's frame in the map's, and the standard deviation of the position.
    pub(crate) fn set_localisation(&mut self, frame: Pose, deviation: f64) {
        self.localisation.set(Isometry2::new(frame.position, frame.yaw), deviation);
    }

    /// Replaces the obstacles that the map does not show, in the map's frame.
    pub(crate) fn set_obstacles(&mut self, points: &[Vec2]) {
        // The laser's points stay, since a tick that is under way has yet to check them.
        let given: Vec<Vec2> = points.iter().copied().filter(|point| point.sum().is_finite()).collect();
        let replaced = std::mem::replace(&mut self.given_obstacles, given.len());
        self.obstacles.splice(..replaced, given);
    }

    /// Says by how many seconds the next tick begins after it was due, and the metres that old odometry adds to the error.
    pub(crate) fn allow_for(&mut self, lateness: f64, drift: f64) {
        (self.table.lateness, self.drift) = (lateness, drift);
    }

    /// What a plan should allow for. The doubt after a jump passes, so it is no part of that.
    pub(crate) fn assumptions(&self) -> Assumptions {
        let error = self.localisation.steady_error(self.usual_error);
        let position_error = if error > self.settings.max_position_error { self.usual_error } else { error };
        Assumptions { position_error, ..self.settings.assumptions() }
    }

    /// What it takes for people.
    pub(crate) fn tracks(&self) -> &[Track] {
        self.perception.as_ref().map_or(&[], |perception| &perception.view.people)
    }

    /// Why the last scan shows nothing, if it does not.
    pub(crate) fn laser_fault(&self) -> Option<LaserFault> {
        self.perception.as_ref()?.fault
    }

    /// The robots that its laser has shown itself unable to see.
    pub(crate) fn invisible(&self) -> &[RobotId] {
        self.perception.as_ref().map_or(&[], |perception| perception.invisible())
    }

    /// Why its senses let it go nowhere, if they do not.
    pub(super) fn doubt(&self) -> Option<Hindrance> {
        let age = self.perception.as_ref().map_or(0.0, |perception| perception.view.age);
        if self.settings.position_error
            > self.settings.max_position_error.min(0.9 * WIDEST).max(self.usual_error + self.drift)
        {
            Some(Hindrance::Lost)
        } else {
            (self.laser_fault().is_some() || age > self.settings.scan_timeout).then_some(Hindrance::Blind)
        }
    }

    /// Judges the pose and takes in the last scan, for a tick that is about to begin. Returns the silent robots in view.
    pub(crate) fn perceive(&mut self, now: f64, own: &State) -> Vec<Sighting> {
        if !(now + own.position.sum() + own.velocity.sum()).is_finite() {
            return Vec::new();
        }
        let error = (self.localisation.error(now, own.position, self.usual_error) + self.drift)
            .min(WIDEST.max(self.usual_error));
        self.settings.position_error = error;
        self.table.set_position_error(error);
        if let Some(scan) = self.scan.take() {
            let age = (now - scan.time()).clamp(0.0, self.settings.scan_timeout);
            let is_sure = error <= self.assumptions().position_error + self.drift;
            let observer = Observer {
                frame: self.localisation.frame,
                centre: own.position - own.velocity * age,
                radius: self.body.radius,
                position_error: error,
                map: self.pilot.map(),
                // A filter plans no way, so it needs no memory.
                remembers: is_sure && self.table.has_roster(),
                robots: self.table.expected(now - age),
            };
            self.perception.get_or_insert_default().take(&scan, observer, &mut self.costmap);
        }
        let waiting_range = self.waiting_range(own);
        let Some(perception) = &mut self.perception else { return Vec::new() };
        if let Some(range) = waiting_range {
            perception.wait(TICK, range);
        }
        self.obstacles.truncate(self.given_obstacles);
        self.obstacles.extend(perception.project(now, self.localisation.frame));
        self.table.set_laser(self.settings.sees_robots, perception.invisible());
        perception.sightings(now).filter(|_| self.settings.sees_robots).collect()
    }

    /// The metres from its centre within which people slow the robot, if they have all but stopped it.
    fn waiting_range(&self, own: &State) -> Option<f64> {
        let (settings, speed) = (&self.settings, self.body.max_speed);
        let stopping = settings.stopping(&self.body, self.perception.as_ref()?.view.usual_age);
        let range = stopping.metres(speed) + (settings.person_speed * stopping.seconds(speed)).max(settings.person_gap);
        let asked =
            if let Wish::Filter(command) = self.report.wish { command.velocity.norm().min(speed) } else { speed };
        let is_waiting = self.report.hindrance == Some(Hindrance::Person) && own.velocity.norm() < WAITING * asked;
        is_waiting.then_some(self.body.radius + range)
    }
}
