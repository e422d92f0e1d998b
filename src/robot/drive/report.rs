//! What a safety filter did in a tick, and why.

use std::fmt;

use serde::Serialize;

use super::{RobotId, Wish};
use crate::safety::negotiation::Cost;
use crate::world::{Command, TICK, Vec2};

/// The active constraint: why a robot does not do as it wishes.
#[doc(alias = "active constraint")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[non_exhaustive]
pub enum Hindrance {
    /// This robot is in the way.
    Robot(RobotId),
    /// A wall, an obstacle or the road's edge is in the way.
    Wall,
    /// This robot has been silent for so long that it could be in the way.
    Silent(RobotId),
    /// Too few robots have acknowledged this one lately.
    NoLease,
    /// It could not stop short of a robot just beyond its sensors or its radio.
    ShortSight,
    /// It is making room for this robot.
    GivingWay(RobotId),
    /// The host came back to the tick after its command should have acted.
    Late,
    /// The map and the zones leave no way to the goal.
    NoRoute,
    /// Its state, its wish or a sighting is not finite, or its settings make no sense.
    BadInput,
    /// It must stay within reach of this robot, with which it is in a meeting.
    Meeting(RobotId),
    /// A keep-out zone is in the way.
    KeepOut,
    /// It is inside a keep-out zone, and may only take the shortest way out.
    InKeepOut,
    /// A zone limits its speed, here or just ahead.
    SpeedLimit,
    /// It would go against a one-way zone.
    OneWay,
    /// A person is near, or something that may be one.
    Person,
    /// Its laser does not see where it would go.
    Blind,
    /// Its pose is too doubtful to drive by.
    Lost,
    /// Something that is not on the map shuts its way at this x and y, in centimetres.
    Blocked([i32; 2]),
}

impl Hindrance {
    pub(crate) fn blocked_at(place: Vec2) -> Self {
        Self::Blocked(place.map(|metres| 10 * (10.0 * metres).round().clamp(-1e8, 1e8) as i32).into())
    }

    /// The other robot that it is about.
    pub(crate) fn robot(self) -> Option<RobotId> {
        match self {
            Self::Robot(id) | Self::Silent(id) | Self::GivingWay(id) | Self::Meeting(id) => Some(id),
            _ => None,
        }
    }

    /// In words, with other robots called as `name_of` says.
    pub(crate) fn describe(self, name_of: impl FnOnce(RobotId) -> String) -> String {
        match self {
            Self::Robot(id) => format!("{} is in the way", name_of(id)),
            Self::Wall => "a wall or an obstacle is in the way".into(),
            Self::Silent(id) => format!("{} is silent and could be in the way", name_of(id)),
            Self::NoLease => "too few robots answer".into(),
            Self::ShortSight => "it cannot sense or hear far enough to go faster".into(),
            Self::GivingWay(id) => format!("it is making room for {}", name_of(id)),
            Self::Late => "its program is running late".into(),
            Self::NoRoute => "there is no way to the goal".into(),
            Self::BadInput => "its state, its wish or its settings make no sense".into(),
            Self::Meeting(id) => format!("it is staying within reach of {}", name_of(id)),
            Self::KeepOut => "a keep-out zone is in the way".into(),
            Self::InKeepOut => "it is inside a keep-out zone, and may only take the shortest way out".into(),
            Self::SpeedLimit => "a zone limits its speed".into(),
            Self::OneWay => "it would go against a one-way zone".into(),
            Self::Person => "a person is near".into(),
            Self::Blind => "its laser does not see that way".into(),
            Self::Lost => "its pose is too doubtful; it may only turn on the spot".into(),
            Self::Blocked(place) => {
                let [x, y] = place.map(|centimetres| 0.01 * f64::from(centimetres));
                format!("something that is not on the map blocks the way at ({x:.1}, {y:.1})")
            }
        }
    }
}

impl fmt::Display for Hindrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(|id| format!("robot {id}")))
    }
}

/// The row `own`·u + `theirs`·u_neighbour ≥ `bound`, of unit length unless it holds a meeting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Row {
    /// The robot that it is about; `None` for a wall or a limit.
    pub neighbour: Option<RobotId>,
    /// What it stands for if it is about no robot.
    pub cause: Hindrance,
    /// Whether the neighbour holds the same row and negotiates it. If not, `theirs` is zero.
    pub shared: bool,
    /// Whether it keeps the neighbour near, as opposed to away.
    pub holds: bool,
    /// Multiplies this robot's input.
    pub own: Vec2,
    /// Multiplies the neighbour's input.
    pub theirs: Vec2,
    /// The least that the sum should be.
    pub bound: f64,
}

/// One robot's part of a tick's safety problem.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    /// The nominal input, the weights and the box.
    pub cost: Cost,
    /// Its barrier rows. A shared one is in both robots' problems.
    pub rows: Vec<Row>,
    /// The input chosen, before the guard.
    pub input: Vec2,
}

impl Default for Problem {
    fn default() -> Self {
        let zero = Vec2::zeros();
        Self { cost: Cost::new(zero, Vec2::repeat(1.0), zero, zero), rows: Vec::new(), input: zero }
    }
}

impl Row {
    /// The robot that holds this row too.
    pub(crate) fn partner(&self) -> Option<RobotId> {
        self.neighbour.filter(|_| self.shared)
    }
}

impl Problem {
    pub(crate) fn shares_a_row_with(&self, id: RobotId) -> bool {
        self.rows.iter().any(|row| row.partner() == Some(id))
    }

    /// What the row that pushes the input hardest from the nominal one keeps away from, if the push is noticeable.
    pub(crate) fn obstruction(&self) -> Option<Hindrance> {
        let change = self.input - self.cost.nominal;
        if change.norm_squared() < 1e-4 {
            return None;
        }
        let against = |row: &&Row| row.own.dot(&change) > 0.0;
        let shortfall = |row: &Row| row.bound - row.own.dot(&self.cost.nominal);
        let worst = self.rows.iter().filter(against).max_by(|a, b| shortfall(a).total_cmp(&shortfall(b)))?;
        Some(worst.neighbour.map_or(worst.cause, if worst.holds { Hindrance::Meeting } else { Hindrance::Robot }))
    }
}

/// What a safety filter did in its last finished tick.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TickReport {
    /// What it was asked to do.
    pub wish: Wish,
    /// The command that the wish alone would have given, with no rows and no guard.
    pub wished: Command,
    /// What it told the base.
    pub command: Command,
    /// Why it slows, stops or turns aside, if it does.
    pub hindrance: Option<Hindrance>,
    /// Whether the guard refused the chosen input.
    pub guard_braked: bool,

    /// The rounds that it ran.
    pub rounds: u32,
    /// The largest disagreement left with a neighbour.
    pub consensus_error: f64,
    /// The summed shortfall on its rows, or on its parts of them.
    pub violation: f64,
    /// Its share of the bound on the fleet's cost above the optimum.
    pub gap_bound: f64,
    /// Whether a neighbour's offer went into its input.
    pub used_offer: bool,
    /// The problem that it solved.
    pub(crate) problem: Problem,
    /// The rounds one by one, if the filter logs them.
    pub(crate) round_log: Vec<Round>,
}

/// One round of a negotiation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Round {
    pub(crate) input: Vec2,
    /// Once the answers to it were in.
    pub(crate) consensus_error: f64,
}

impl TickReport {
    /// Robot `id`'s share of the barrier violation: the rows' shortfall at the inputs that were chosen. `report_of` gives
    /// the same tick of another robot. A row that two robots hold counts for the first of them.
    pub(crate) fn barrier_violation<'a>(&self, id: RobotId, report_of: impl Fn(RobotId) -> Option<&'a Self>) -> f64 {
        let shortfall = |row: &Row| {
            let partner = row.partner().and_then(&report_of).map(|report| &report.problem);
            let supply = row.own.dot(&self.problem.input) + partner.map_or(0.0, |theirs| row.theirs.dot(&theirs.input));
            let shortfall = (row.bound - supply).max(0.0);
            if shortfall > 0.0 && row.partner() < Some(id) && partner.is_some_and(|theirs| theirs.shares_a_row_with(id))
            {
                0.0
            } else {
                shortfall
            }
        };
        self.problem.rows.iter().map(shortfall).fold(0.0, |sum, shortfall| sum + shortfall)
    }
}

/// Counts over the ticks of one robot or of a fleet.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct TickCounts {
    pub ticks_with_negotiation: u64,
    /// Those of them in which a neighbour's offer was used.
    pub ticks_with_an_offer: u64,
    pub rounds: u64,
    pub guard_brakes: u64,
    /// Integrated over time.
    pub barrier_violation: f64,
    /// Over the ticks with negotiation.
    pub mean_consensus_error: f64,
}

impl TickCounts {
    pub(crate) fn add(&mut self, tick: &TickReport, barrier_violation: f64) {
        if tick.rounds > 0 {
            self.ticks_with_negotiation += 1;
            self.mean_consensus_error +=
                (tick.consensus_error - self.mean_consensus_error) / self.ticks_with_negotiation as f64;
        }
        self.ticks_with_an_offer += u64::from(tick.used_offer);
        self.rounds += u64::from(tick.rounds);
        self.guard_brakes += u64::from(tick.guard_braked);
        self.barrier_violation += barrier_violation * TICK;
    }
}
