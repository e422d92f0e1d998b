//! What the planner answers.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Preference;
use crate::world::Vec2;

/// A place and when to be there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(clippy::exhaustive_structs, reason = "it is a point of X-Y-time")]
pub struct Waypoint {
    /// Seconds from time 0.
    pub time: f64,
    /// Of the robot's centre.
    pub position: Vec2,
}

/// A timed path for each robot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// Each begins at time 0 on the robot's start and ends on its goal, if it has one; times rise strictly.
    /// The robot moves straight and steadily between waypoints, and rests after the last.
    pub paths: Vec<Vec<Waypoint>>,
    /// When each meeting starts and ends.
    pub meetings: Vec<[f64; 2]>,
    /// For each robot, when each of its stops starts and ends. The robot stands on the place meanwhile.
    #[serde(default)]
    pub stops: Vec<Vec<[f64; 2]>>,
    /// No plan for this problem is shorter than this many metres in all.
    pub lower_bound: f64,
    /// What it was made for, and how good any plan could be in that.
    #[serde(default)]
    pub aim: Option<Aim>,
    /// The share of top speed that it holds back, if that is less than the problem asked for.
    #[serde(default)]
    pub slack: Option<f64>,
    /// The turns that led to it.
    pub history: Vec<Turn>,
}

/// How good a plan is in what was preferred: metres for [`Preference::Short`], and else seconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Aim {
    /// What was preferred.
    pub prefer: Preference,
    /// The plan's sum of finishing times, last arrival, length or time to spare.
    pub value: f64,
    /// No plan at the same speeds does better than this.
    pub bound: f64,
}

impl fmt::Display for Aim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { prefer, value, bound } = *self;
        // Rounded up, so that "at most" stays true.
        let percent = (1000.0 * gap(value, bound) - 1e-6).ceil().abs() / 10.0;
        match prefer {
            Preference::Short => write!(f, "at most {percent:.1} % longer than the best possible"),
            Preference::Soon => {
                write!(f, "the finishing times add up to {value:.1} s, and in no plan to less than {bound:.1} s")
            }
            Preference::Early => {
                write!(f, "the last robot arrives at {value:.1} s, and in no plan before {bound:.1} s")
            }
            Preference::Slack => {
                write!(f, "the tightest drive has {value:.1} s to spare, and in no plan more than {bound:.1} s")
            }
        }
    }
}

/// How the fleet's paths stood after one robot planned again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Turn {
    /// Whose turn it was.
    pub robot: usize,
    /// Metres, of all paths together.
    pub length: f64,
    /// How many constraints were still broken.
    pub broken: usize,
    /// The sum of the penalty weights that have been raised.
    pub weight: f64,
    /// The robot's path after its turn, thinned; empty late in a long history.
    pub sketch: Vec<Vec2>,
}

impl Plan {
    /// A plan from elsewhere, for [`validate`](super::validate) to judge. It claims no lower bound.
    pub fn new(paths: Vec<Vec<Waypoint>>, meetings: Vec<[f64; 2]>) -> Self {
        Self {
            stops: vec![Vec::new(); paths.len()],
            paths,
            meetings,
            lower_bound: 0.0,
            aim: None,
            slack: None,
            history: Vec::new(),
        }
    }

    /// Metres, of all paths together.
    pub fn length(&self) -> f64 {
        self.paths.iter().map(|path| length_of(path)).sum()
    }

    /// The share by which this plan is at most longer than the best possible.
    pub fn gap(&self) -> f64 {
        gap(self.length(), self.lower_bound)
    }

    /// Where `robot` is at `time`.
    ///
    /// # Panics
    /// If the plan has no such robot.
    pub fn position(&self, robot: usize, time: f64) -> Vec2 {
        position_at(&self.paths[robot], time)
    }

    /// When each of a robot's stops starts and ends. A plan from a file may have no list for it.
    pub(crate) fn stops_of(&self, robot: usize) -> &[[f64; 2]] {
        self.stops.get(robot).map_or(&[], Vec::as_slice)
    }
}

/// Where a robot on `path` is at `time`.
pub(crate) fn position_at(path: &[Waypoint], time: f64) -> Vec2 {
    let next = path.partition_point(|waypoint| waypoint.time <= time);
    match (next.checked_sub(1).map(|last| path[last]), path.get(next)) {
        (Some(a), Some(b)) => a.position + (b.position - a.position) * ((time - a.time) / (b.time - a.time)),
        (Some(only), None) | (None, Some(&only)) => only.position,
        (None, None) => Vec2::zeros(),
    }
}

/// Metres along `path`.
pub(super) fn length_of(path: &[Waypoint]) -> f64 {
    path.windows(2).map(|leg| (leg[1].position - leg[0].position).norm()).fold(0.0, |sum, metres| sum + metres)
}

/// The share by which `length` is above `lower_bound`.
pub(super) fn gap(length: f64, lower_bound: f64) -> f64 {
    if lower_bound > 0.0 { (length / lower_bound - 1.0).max(0.0) } else { 0.0 }
}
