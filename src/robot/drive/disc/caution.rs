//! How fast a robot may go for what its laser shows, and for what it cannot show.

use crate::robot::drive::Hindrance;
use crate::robot::drive::perception::{Track, View};
use crate::robot::drive::pilot::Scene;
use crate::safety::guard::Sweep;
use crate::safety::passive::Stopping;
use crate::world::geometry::{distance_to_segment, run_before};
use crate::world::{Body, Vec2};

/// Seconds of a walker's way ahead that the robot keeps out of, so that it passes behind.
const RIGHT_OF_WAY: f64 = 2.5;
/// Metres that the speed limits keep in hand, so that the guard seldom has to brake.
const SPARE: f64 = 0.03;

#[derive(Clone, Copy)]
pub(super) struct Caution<'a> {
    scene: &'a Scene<'a>,
    body: &'a Body,
    view: &'a View,
}

impl<'a> Caution<'a> {
    /// `None` without a laser.
    pub(super) fn new(scene: &'a Scene, body: &'a Body) -> Option<Self> {
        scene.view.map(|view| Self { scene, body, view })
    }

    pub(super) fn people(&self) -> &'a [Track] {
        &self.view.people
    }

    /// The top speed along the unit vector `way`, and what sets it.
    pub(super) fn top_speed(&self, way: Vec2) -> (f64, Hindrance) {
        let (here, settings, stopping) =
            (self.scene.own.position, self.scene.settings, self.stopping(self.view.usual_age));
        let for_people = self.view.people.iter().map(|person| self.speed_near(person, way));
        let until_next_scan = Stopping { run: stopping.run + self.view.usual_age - self.view.age, ..stopping };
        let by_sight = self.cell().map(|(normal, most)| {
            until_next_scan.top_speed(most - normal.dot(&here) - 0.2 * SPARE, normal.dot(&way), 0.0)
        });
        let at_corners = self.view.corners.iter().filter(|_| settings.corner_speed > 0.0).map(|corner| {
            let (gap, closing) = self.approach(*corner, 0.0, way);
            stopping.top_speed(gap, closing, settings.person_speed).max(settings.corner_speed)
        });
        let limits = [
            (if self.view.covers(way) { f64::INFINITY } else { 0.0 }, Hindrance::Blind),
            (for_people.fold(f64::INFINITY, f64::min), Hindrance::Person),
            (by_sight.chain(at_corners).fold(f64::INFINITY, f64::min), Hindrance::ShortSight),
        ];
        limits.into_iter().fold(limits[0], |least, next| if next.0 < least.0 { next } else { least })
    }

    /// The guard's test: why the laser does not allow this path, if it does not.
    pub(super) fn objection(&self, sweep: &Sweep) -> Option<Hindrance> {
        let velocity = sweep.final_velocity();
        let seconds = self.stopping(self.view.age).seconds(velocity.norm());
        let could_reach = |person: &Track| {
            let stride = self.scene.settings.person_speed * person.caution * seconds;
            sweep.distance_to(person.position) < self.body.radius + person.radius + stride
        };
        let leaves =
            |(normal, most): (Vec2, f64)| sweep.extent(normal) > most.max(normal.dot(&self.scene.own.position));
        if velocity == Vec2::zeros() {
            None
        } else if !self.view.covers(velocity) {
            Some(Hindrance::Blind)
        } else if self.scene.settings.person_speed > 0.0 && self.view.people.iter().any(could_reach) {
            Some(Hindrance::Person)
        } else {
            self.cell().any(leaves).then_some(Hindrance::ShortSight)
        }
    }

    /// Metres between centres at which to pass a `person`. Past one who stands, that allows half the top speed.
    pub(super) fn passing_distance(&self, person: &Track) -> f64 {
        let settings = self.scene.settings;
        let stride = settings.person_speed * self.stopping(self.view.usual_age).seconds(0.5 * self.body.max_speed);
        let gap = if person.velocity == Vec2::zeros() { settings.person_gap.max(stride) } else { settings.person_gap };
        self.body.radius + person.radius + person.caution * gap
    }

    fn speed_near(&self, person: &Track, way: Vec2) -> f64 {
        let (here, settings, stopping) =
            (self.scene.own.position, self.scene.settings, self.stopping(self.view.usual_age));
        let (gap, closing) = self.approach(person.position, person.radius, way);
        let polite = settings.person_gap * person.caution;
        let (lane, width) = (
            [person.position, person.position + person.velocity * RIGHT_OF_WAY],
            self.body.radius + person.radius + polite,
        );
        // One that is in their way already had better drive on.
        let is_in_lane = distance_to_segment(here, lane[0], lane[1]) < 0.7 * width;
        let run = if is_in_lane { f64::INFINITY } else { run_before(here, way, lane, width) };
        stopping
            .top_speed(gap - SPARE, closing, settings.person_speed * person.caution)
            .min(stopping.top_speed(gap - polite, closing, 0.0))
            .min(stopping.top_speed(run.min(1e3), 1.0, 0.0))
    }

    /// The gap to a disc, and the share of a move along `way` that closes it.
    fn approach(&self, centre: Vec2, radius: f64, way: Vec2) -> (f64, f64) {
        let offset = centre - self.scene.own.position;
        (offset.norm() - radius - self.body.radius, offset.try_normalize(0.0).map_or(1.0, |towards| towards.dot(&way)))
    }

    /// The half-planes n·x ≤ d that the robot's centre keeps to while it drives by sight: its half of the gap to
    /// anything that may be a robot, and to each corner that may hide one.
    ///
    /// These are the buffered Voronoi cells of Zhou, Wang, Bandyopadhyay and Schwager, "Fast, On-line Collision
    /// Avoidance for Dynamic Vehicles Using Buffered Voronoi Cells". A hidden robot's centre is at least its radius past
    /// the corner, so the corner itself stands for its outline.
    fn cell(&self) -> impl Iterator<Item = (Vec2, f64)> {
        let View { centre, corners, possible_robots, .. } = self.view;
        let discs = corners.iter().map(|&corner| (corner, 0.0)).chain(possible_robots.iter().copied());
        discs.take_while(|_| self.scene.drives_by_sight).filter_map(move |(other, radius)| {
            let normal = (other - centre).try_normalize(0.0)?;
            Some((normal, normal.dot(centre) + 0.5 * ((other - centre).norm() - radius - self.body.radius)))
        })
    }

    /// For a scan of this `age`.
    fn stopping(&self, age: f64) -> Stopping {
        self.scene.settings.stopping(self.body, age)
    }
}
