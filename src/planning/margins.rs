//! What a plan keeps in hand for the errors of the robots that follow it.

use super::{AT_GOAL, Meeting, Problem};
use crate::world;

/// The levels that the planner tries before it gives up: all of the comfort, half of it, and none on a finer grid.
pub(super) const LEVELS: u8 = 3;

/// The most metres of comfort for a robot that follows its path exactly.
const IDEAL_COMFORT: f64 = 0.1;

/// All are 0 at a slack of 0. Otherwise each robot gets the least that it needs, and a comfort that shrinks from level
/// to level.
#[derive(Clone, Debug, Default)]
pub(super) struct Margins {
    robots: Vec<world::Margins>,
    /// The share of the robots' comfort that is kept.
    share: f64,
    /// Seconds at each end of a meeting.
    pub meeting: f64,
    /// Seconds on rules and deadlines.
    pub timing: f64,
    /// Seconds by which a robot should be early for a meeting.
    pub lead: f64,
    /// If the grid has a row of nodes along the walls, for robots to pass abreast: its share of the usual gap to them.
    pub wall_row_share: Option<f64>,
}

/// The distances that two robots keep in a meeting.
pub(super) struct Band {
    pub gap: f64,
    pub within: f64,
}

impl Margins {
    pub(super) fn new(problem: &Problem, level: u8) -> Self {
        let wall_row_share = [None, Some(0.5), Some(0.15)][usize::from(level.min(2))];
        if problem.slack == 0.0 {
            return Self {
                robots: vec![world::Margins::default(); problem.robots.len()],
                wall_row_share,
                ..Self::default()
            };
        }
        let share = [1.0, 0.5, 0.0][usize::from(level.min(2))];
        // Where no robot's program has said what it needs, all of its margins are comfort, which may be cut to nothing.
        let ideal = |exact: world::Margins| world::Margins {
            comfort: (exact.gap + exact.comfort).min(IDEAL_COMFORT),
            ..Default::default()
        };
        let robots =
            problem.robots.iter().map(|robot| robot.margins.unwrap_or_else(|| ideal(robot.margins()))).collect();
        Self { robots, share, meeting: 0.5 * share, timing: share, lead: 12.0 * share, wall_row_share }
    }

    /// The least metres between two bodies.
    pub(super) fn least_gap(&self, [a, b]: [usize; 2]) -> f64 {
        self.robots[a].gap + self.robots[b].gap
    }

    /// Metres between two bodies.
    pub(super) fn gap(&self, [a, b]: [usize; 2]) -> f64 {
        let lost_beacons = self.robots[a].lost_beacon + self.robots[b].lost_beacon;
        self.least_gap([a, b]) + self.comfort([a, b]) + self.share * lost_beacons
    }

    fn comfort(&self, [a, b]: [usize; 2]) -> f64 {
        self.share * (self.robots[a].comfort + self.robots[b].comfort)
    }

    /// The metres that a body must keep from a wall, and the further metres that it would like to.
    pub(super) fn wall(&self, robot: usize) -> [f64; 2] {
        let own = &self.robots[robot];
        [own.wall, own.comfort + 0.5 * own.error]
    }

    /// Metres outside a slow or one-way zone from which a path obeys it, since the robot may be that far off its path.
    pub(super) fn zone(&self, robot: usize) -> f64 {
        self.robots[robot].doubt() + 0.5 * self.share * self.robots[robot].comfort
    }

    /// The most metres from a meeting's place at which a member is surely `within` them.
    pub(super) fn near_place(&self, robot: usize, within: f64) -> f64 {
        within - self.robots[robot].doubt() - (self.share * self.robots[robot].comfort).min(0.1 * within)
    }

    /// Metres from its start or goal at which a robot is surely away from it.
    pub(super) fn surely_out(&self, robot: usize) -> f64 {
        AT_GOAL + self.robots[robot].doubt() + self.robots[robot].tolerance
    }

    /// The same, with some to spare.
    pub(super) fn home(&self, robot: usize) -> f64 {
        self.surely_out(robot) + 2e-3 + 2.0 * self.share * self.robots[robot].comfort
    }

    /// Metres between a wall and the line that joins two robots.
    pub(super) fn sight(&self, [a, b]: [usize; 2]) -> f64 {
        (self.robots[a].doubt().max(self.robots[b].doubt()) + 0.5 * self.comfort([a, b])).max(1e-3)
    }

    /// The metres that a body needs round it at its goal. Of two that end side by side, the later stops short of its own.
    pub(super) fn parking_gap(&self, robot: usize) -> f64 {
        let own = &self.robots[robot];
        own.gap - 0.5 * (AT_GOAL - own.doubt() - own.tolerance).max(0.0)
    }

    /// The least `within` at which two robots can surely meet.
    pub(super) fn least_within(&self, problem: &Problem, pair: [usize; 2]) -> f64 {
        let own = |robot: usize| problem.robots[robot].body.radius + self.robots[robot].doubt();
        own(pair[0]) + own(pair[1]) + self.least_gap(pair)
    }

    /// The comfort shrinks at both ends of the band where `within` leaves no room for all of it.
    pub(super) fn of_meeting(&self, problem: &Problem, meeting: &Meeting, pair: [usize; 2]) -> Band {
        // The diameter of the tightest cluster of so many discs, roughly, in gaps between neighbours.
        let spread = if meeting.robots.len() == 2 { 1.0 } else { (meeting.robots.len() as f64).sqrt() * 0.85 };
        let fitting = |pair: [usize; 2]| {
            let doubt = self.robots[pair[0]].doubt() + self.robots[pair[1]].doubt();
            let room = meeting.within - doubt - (self.least_within(problem, pair) - doubt) * spread;
            let wanted = self.comfort(pair) * (spread + 1.0);
            if wanted > 0.0 { (0.75 * room / wanted).clamp(0.0, 1.0) } else { 0.0 }
        };
        let comfort = self.comfort(pair) * meeting.pairs().map(fitting).fold(1.0, f64::min);
        let doubt = self.robots[pair[0]].doubt() + self.robots[pair[1]].doubt();
        Band { gap: self.least_gap(pair) + comfort, within: meeting.within - doubt - comfort }
    }
}
