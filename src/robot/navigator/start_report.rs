//! What a robot tells the others before they plan: where it stands, and what it has done.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::work::Work;
use crate::planning::improve::Preference;
use crate::planning::{AT_GOAL, Passerby, Stop};
use crate::robot::drive::Costmap;
use crate::robot::drive::costmap::{CellIndex, centre_of};
use crate::world::{Margins, Pose, Vec2};

/// The most seconds that a fleet can be asked to spend on a better plan.
pub(crate) const LONGEST_IMPROVEMENT: f64 = 86_400.0;
/// A robot that stays within this many metres has not moved.
const SAME_SPOT: f64 = 0.03;
/// Of the costmap, in one report: 400 m of outline.
const MOST_CELLS: usize = 8192;

/// A robot that has reached a point within the first radius is surely within [`AT_GOAL`] of the centre, and one that
/// has reached a point beyond the second is surely not.
pub(super) fn at_goal_radii(margins: &Margins) -> [f64; 2] {
    let doubt = margins.doubt() + margins.tolerance;
    [(AT_GOAL - doubt).max(margins.tolerance), AT_GOAL + doubt]
}

/// A robot that believes itself within this many metres of a place is within [`AT_GOAL`] of it, if it can tell at all.
pub(super) fn sure_radius(margins: &Margins) -> f64 {
    at_goal_radii(margins)[0] + 2.0 * margins.tolerance
}

/// When a robot's own events happened, in mission time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct EventLog {
    pub(super) departed: Option<f64>,
    pub(super) arrived: Option<f64>,
    /// By meeting: since when the robot has been in place with nobody known to be missing, and when it left.
    pub(super) meetings: BTreeMap<usize, (f64, Option<f64>)>,
    /// How many of its stops it has made.
    pub(super) stops_made: usize,
    /// When each of them started and ended, but for those made before a restart.
    pub(super) stops: BTreeMap<usize, [f64; 2]>,
    /// Since when it has been making the next one.
    pub(super) stop_began: Option<f64>,
    /// Where it has been standing, and since when.
    pub(super) rest: (Vec2, f64),
}

impl EventLog {
    /// Notes departure and arrival as a judge would, for a robot that departs from `home` and heads for `goal`.
    pub(super) fn note_place(&mut self, position: Vec2, time: f64, home: Option<Vec2>, goal: Option<Vec2>) {
        if home.is_some_and(|home| (position - home).norm() > AT_GOAL) {
            self.departed.get_or_insert(time);
        }
        let is_at_goal = goal.is_some_and(|goal| (position - goal).norm() <= AT_GOAL);
        self.arrived = is_at_goal.then(|| self.arrived.unwrap_or(time));
        if (position - self.rest.0).norm() > SAME_SPOT {
            self.rest = (position, time);
        }
    }

    /// When the stop began that is under way at `time`, if one is.
    pub(super) fn stop_under_way(&self, time: f64) -> Option<f64> {
        self.stop_began.filter(|&since| since <= time)
    }

    /// Whether the robot has been making its next stop for as long as that asks.
    pub(super) fn has_waited(&self, stop: &Stop, time: f64) -> bool {
        self.stop_began.is_some_and(|since| time >= since + stop.wait)
    }

    pub(super) fn end_stop(&mut self, time: f64) {
        self.stops.insert(self.stops_made, [self.stop_began.take().unwrap_or(time), time]);
        self.stops_made += 1;
    }

    /// Keeps only the mission's `own` stops, for a robot that begins another trip.
    pub(super) fn forget_trip(&mut self, own: usize) {
        self.stops.split_off(&own);
        (self.stop_began, self.stops_made) =
            (self.stop_began.filter(|_| self.stops_made < own), self.stops_made.min(own));
    }

    fn times(&self) -> impl Iterator<Item = f64> {
        let meetings = self.meetings.values().flat_map(|&(start, end)| [Some(start), end]);
        let own = [self.departed, self.arrived, self.stop_began, Some(self.rest.1)];
        own.into_iter().chain(meetings).flatten().chain(self.stops.values().flatten().copied())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct StartReport {
    pub(super) pose: Pose,
    pub(super) work: Work,
    pub(super) margins: Margins,
    /// How many seconds it asks the fleet to spend on a better first plan, and better in what.
    pub(super) improvement: Option<(f64, Preference)>,
    /// The mission time by which it expects a new plan to be ready; `None` if the mission has not begun.
    pub(super) ready_at: Option<f64>,
    /// `None` if it has never driven a plan: it is new, or was restarted.
    pub(super) event_log: Option<EventLog>,
    /// How many stops it has made: by its log, or else as the others have told it.
    pub(super) stops_made: usize,
    pub(super) obstacles: Vec<Obstacle>,
    /// The robots outside the plan that are under way. Only the caller reports them.
    pub(super) traffic: Vec<Passerby>,
    /// The cells of its costmap.
    pub(super) unmapped: Vec<CellIndex>,
}

/// As many of the costmap's cells as a report holds, in order.
pub(super) fn nearest_cells(costmap: &Costmap, here: Vec2) -> Vec<CellIndex> {
    let mut cells: Vec<CellIndex> = costmap.cells().collect();
    cells.sort_by_cached_key(|&cell| ((centre_of(cell) - here).norm().to_bits(), cell));
    cells.truncate(MOST_CELLS);
    cells
}

/// A robot that stands in the way, unless it takes part in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Obstacle {
    pub(super) robot: usize,
    pub(super) position: Vec2,
    /// Whether it is dead or paused, as opposed to parked.
    pub(super) is_fixed: bool,
}

/// Each robot that takes part, by its number in the mission, in that order.
pub(super) type Reports = [(usize, Arc<StartReport>)];

impl StartReport {
    /// Of a robot that stands on its start before the mission begins.
    #[cfg(test)]
    pub(super) fn at_start(robot: &crate::planning::Robot) -> Self {
        let (pose, goal, margins) = (robot.start, robot.has_goal.then_some(robot.goal), robot.margins());
        Self {
            pose,
            work: Work::towards(goal),
            margins,
            improvement: None,
            ready_at: None,
            event_log: None,
            stops_made: 0,
            obstacles: Vec::new(),
            traffic: Vec::new(),
            unmapped: Vec::new(),
        }
    }

    pub(super) fn goal(&self) -> Option<Vec2> {
        self.work.task.goal
    }

    pub(super) fn is_sound(&self) -> bool {
        let place = [self.pose.position.x, self.pose.position.y, self.pose.yaw];
        let times = self.ready_at.into_iter().chain(self.event_log.iter().flat_map(EventLog::times));
        place.into_iter().chain(times).all(f64::is_finite)
            && self.obstacles.iter().all(|obstacle| obstacle.position.norm().is_finite())
            && self.work.is_sound()
            && self.traffic.iter().all(Passerby::is_sound)
            && self.unmapped.len() <= MOST_CELLS
            && self.margins.is_sound()
            && self.improvement.is_none_or(|(seconds, _)| (0.0..=LONGEST_IMPROVEMENT).contains(&seconds))
    }
}
