//! Tells when a robot that gets no further should call for a new plan, and when it should do without.

use super::steering::half_turn;
use crate::world::Body;

/// Metres that count as getting further.
const STEP: f64 = 0.05;
/// Seconds after which a robot that has got no new plan leaves its path.
const LOST: f64 = 30.0;

/// What keeps a robot from getting on, other than its plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Setback {
    /// It waits for this robot, which stands and is on another plan.
    Stranger(usize),
    /// It waits for this robot, which is paused.
    Paused(usize),
    /// It waits for this robot, which stands and is behind its windows.
    Late(usize),
    /// It is free to drive, and something is in the way.
    Blocked,
}

impl Setback {
    pub(super) fn robot(self) -> Option<usize> {
        if let Self::Stranger(robot) | Self::Paused(robot) | Self::Late(robot) = self { Some(robot) } else { None }
    }

    /// Seconds for which it is borne. A pause is often short, and waiting it out keeps the plan's order. A late robot
    /// gets the time to call first. A blocked robot first tries its own steering.
    fn timeout(self, body: &Body) -> f64 {
        match self {
            Self::Stranger(_) => 2.0,
            Self::Paused(_) => 15.0,
            Self::Late(_) => 20.0,
            Self::Blocked => 4.0 + half_turn(body),
        }
    }
}

/// Seconds lost to each kind of [`Setback`].
#[derive(Default)]
struct Delays {
    stranger: f64,
    paused: f64,
    late: f64,
    blocked: f64,
}

impl Delays {
    fn of(&mut self, setback: Setback) -> &mut f64 {
        match setback {
            Setback::Stranger(_) => &mut self.stranger,
            Setback::Paused(_) => &mut self.paused,
            Setback::Late(_) => &mut self.late,
            Setback::Blocked => &mut self.blocked,
        }
    }
}

#[derive(Default)]
pub(super) struct Headway {
    /// The furthest along that the robot has been.
    pub(super) along: f64,
    /// Since it got there.
    delays: Delays,
    /// The time of the last tick, and the setback in it.
    last: Option<(f64, Option<Setback>)>,
}

impl Headway {
    /// Takes a tick, and says whether the robot has got further.
    pub(super) fn watch(&mut self, time: f64, along: f64, setback: Option<Setback>) -> bool {
        let seconds = self.last.replace((time, setback)).map_or(0.0, |last| time - last.0);
        let is_further = along > self.along + STEP;
        if is_further {
            (self.along, self.delays) = (along, Delays::default());
        } else if let Some(setback) = setback {
            *self.delays.of(setback) += seconds;
        }
        is_further
    }

    /// The present setback, if it has lasted too long.
    pub(super) fn stuck(&mut self, body: &Body) -> Option<Setback> {
        self.last?.1.filter(|&setback| *self.delays.of(setback) > setback.timeout(body))
    }

    /// Whether to leave the path. Time spent waiting for a paused or a late robot does not count.
    pub(super) fn is_lost(&self, body: &Body) -> bool {
        self.delays.stranger + self.delays.blocked > LOST + half_turn(body)
    }
}
