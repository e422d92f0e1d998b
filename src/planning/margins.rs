//! What a plan keeps in hand for the errors of the robots that follow it.

use super::{AT_GOAL, Meeting, Problem};

/// How many times the margins are cut, and a derived grid refined, before the planner gives up.
pub(super) const LEVELS: u8 = 3;

/// All are 0 at a slack of 0, and shrink from level to level.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Margins {
    /// Metres between two bodies.
    pub gap: f64,
    /// Metres between a body and a wall.
    pub wall: f64,
    /// Metres by which each robot may be off its path in a meeting.
    pub tracking: f64,
    /// Seconds at each end of a meeting.
    pub meeting: f64,
    /// Seconds on rules and deadlines.
    pub timing: f64,
    /// Seconds by which a robot should be early for a meeting.
    pub lead: f64,
}

/// The distances that two robots keep in a meeting.
pub(super) struct Band {
    pub gap: f64,
    pub within: f64,
}

impl Margins {
    pub(super) fn new(problem: &Problem, level: u8) -> Self {
        if problem.slack == 0.0 {
            return Self::default();
        }
        let share = [1.0, 0.5, 0.0][usize::from(level.min(2))];
        let gap = 0.04 + 0.16 * share;
        Self { gap, wall: 0.1, tracking: 0.1 * share, meeting: 0.5 * share, timing: share, lead: 12.0 * share }
    }

    /// Metres from its start or goal at which a robot is surely away from it.
    pub(super) fn home(&self) -> f64 {
        AT_GOAL + 2e-3 + 2.0 * self.tracking
    }

    /// The margins shrink together where `within` leaves no room for them all.
    pub(super) fn of_meeting(&self, problem: &Problem, meeting: &Meeting) -> Band {
        let mut radii: Vec<f64> = meeting.robots.iter().map(|&robot| problem.robots[robot].body.radius).collect();
        radii.sort_by(|a, b| b.total_cmp(a));
        // The diameter of the tightest cluster of so many discs, roughly, in gaps between neighbours.
        let spread = if radii.len() == 2 { 1.0 } else { (radii.len() as f64).sqrt() * 0.85 };
        let room = meeting.within - (radii[0] + radii[1]) * spread;
        let wanted = self.gap * spread + 2.0 * self.tracking;
        let share = if wanted > 0.0 { (0.75 * room / wanted).clamp(0.0, 1.0) } else { 0.0 };
        Band { gap: self.gap * share, within: meeting.within - 2.0 * self.tracking * share }
    }
}
