//! What the server and the page say to each other; `viewer/types.ts` is the other side.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::report::scene::{Actor, Figure, Ground, Measures, Note, PackedFrame, Plan};
use crate::report::{Snapshot, Together};

const SPEEDS: RangeInclusive<f64> = 0.1..=16.0;
const SHARES: RangeInclusive<f64> = 0.0..=1.0;
const DEMANDS: RangeInclusive<f64> = 0.25..=2.0;
const DELAYS: RangeInclusive<f64> = 0.0..=0.5;
/// No goal is further from the origin than this many metres along an axis.
const FURTHEST: f64 = 1e6;

/// Decides which controls the page offers.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Road,
    Floor,
    /// Real robots, which the page only watches.
    #[cfg(feature = "ros")]
    Fleet,
}

/// What seldom changes.
#[derive(Debug, Serialize)]
pub(crate) struct Setting<'a> {
    pub(crate) title: &'a str,
    pub(crate) kind: Kind,
    pub(crate) ground: &'a Ground,
    pub(crate) plan: Option<Plan>,
}

/// One world; a comparison has two.
#[derive(Debug, Serialize)]
pub(crate) struct Pane {
    pub(crate) label: String,
    pub(crate) cast: Vec<Actor>,
    pub(crate) frame: PackedFrame,
    /// The worst since the last update.
    pub(crate) measures: Measures,
    pub(crate) figures: Vec<Figure>,
    /// The last time so far that the robots of each meeting were together.
    pub(crate) meetings: Vec<Together>,
    pub(crate) negotiations: Vec<Rounds>,
}

/// How a car negotiated in the newest tick.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Rounds {
    pub(crate) robot: usize,
    /// After each round: the acceleration that it offered, and the consensus error once it had the answers.
    pub(crate) rounds: Vec<[f32; 2]>,
    /// What the last step made of them.
    pub(crate) chosen: f32,
}

impl Rounds {
    /// `None` unless the robot has logged a round.
    pub(crate) fn of(robot: &Snapshot) -> Option<Self> {
        let tick = robot.tick.filter(|tick| !tick.round_log.is_empty())?;
        let rounds = tick.round_log.iter().map(|round| [round.input.x as f32, round.consensus_error as f32]).collect();
        Some(Self { robot: robot.id, rounds, chosen: tick.problem.input.x as f32 })
    }
}

/// What the presenter has set on a road, beside the loss.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Dials {
    /// Times the mission's. `None`, like the share, if it feeds no traffic.
    pub(crate) demand: Option<f64>,
    pub(crate) without_radio: Option<f64>,
    pub(crate) delay: f64,
}

/// The whole state of things, so that a page may miss any number of them.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Update {
    pub(crate) paused: bool,
    pub(crate) speed: f64,
    pub(crate) loss: f64,
    pub(crate) dials: Option<Dials>,
    pub(crate) panes: Vec<Pane>,
    /// Those of a second world that is not shown, so that its plots are whole when it is.
    pub(crate) unseen: Option<Measures>,
    /// The latest line of the log.
    pub(crate) note: Option<Note>,
}

/// What a presenter can ask for.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Order {
    Pause {
        paused: bool,
    },
    Step,
    Restart,
    Speed {
        speed: f64,
    },
    Loss {
        loss: f64,
    },
    Radio {
        robot: usize,
        cut: bool,
        /// Whose number for the robot it is.
        #[serde(default)]
        pane: usize,
    },
    BreakDown {
        robot: usize,
        broken: bool,
        #[serde(default)]
        pane: usize,
    },
    Demand {
        demand: f64,
    },
    WithoutRadio {
        share: f64,
    },
    Delay {
        delay: f64,
    },
    AddCar,
    Compare {
        on: bool,
    },
    Goal {
        robot: usize,
        goal: [f64; 2],
    },
    /// An entry of a mission's `orders`, whose `time` counts from now.
    Work {
        order: serde_json::Value,
    },
}

impl Order {
    pub(super) fn checked(self) -> Result<Self, String> {
        let (what, value, range) = match self {
            Self::Speed { speed } => ("the speed", speed, SPEEDS),
            Self::Loss { loss } => ("the loss", loss, SHARES),
            Self::Demand { demand } => ("the demand", demand, DEMANDS),
            Self::WithoutRadio { share } => ("the share", share, SHARES),
            Self::Delay { delay } => ("the delay", delay, DELAYS),
            Self::Goal { goal, .. } if !goal.iter().all(|metres| metres.abs() <= FURTHEST) => {
                return Err(format!("a goal must be within {FURTHEST} m of the origin"));
            }
            _ => return Ok(self),
        };
        range.contains(&value).then_some(self).ok_or(format!(
            "{what} must be from {} to {}",
            range.start(),
            range.end()
        ))
    }
}
