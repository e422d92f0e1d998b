//! Robots: who they are, and what they do at one tick.

use serde::Serialize;

use super::short;
use crate::report::{Frame, Snapshot};
use crate::robot::Track;
use crate::robot::drive::{RobotId, TickReport};
use crate::sim::Surroundings;
use crate::world::geometry::{heading, wrap_angle};
use crate::world::lists::distinct;
use crate::world::{Body, Command, Model, Pose, State};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Shape {
    /// For a car, that of the circle through its corners.
    pub(crate) radius: f64,
    /// A car's length and width.
    pub(crate) size: Option<[f64; 2]>,
}

impl Shape {
    pub(crate) fn of(body: &Body) -> Self {
        let size = if let Model::Car { length, width } = body.model { Some([length, width]) } else { None };
        Self { radius: body.radius, size }
    }
}

/// What stays the same about a robot.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Actor {
    pub(crate) id: usize,
    pub(crate) name: String,
    #[serde(flatten)]
    pub(crate) shape: Shape,
    /// Robots of one group share a colour. `None` if no program of ours drives it.
    pub(crate) group: Option<usize>,
    pub(crate) goal: Option<[f64; 2]>,
    /// The yaw that it is to have there.
    pub(crate) facing: Option<f64>,
}

/// One robot at one tick.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pub(crate) id: usize,
    pub(crate) shape: Shape,
    pub(crate) state: State,
    pub(crate) wish: Command,
    pub(crate) command: Command,
    /// Of a car: the true one since the tick before, and the one that it wishes for.
    pub(crate) acceleration: f64,
    pub(crate) wished_acceleration: f64,
    pub(crate) guard_braked: bool,
    pub(crate) is_offline: bool,
    /// By a presenter.
    pub(crate) is_broken_down: bool,
    pub(crate) status: String,
    /// Those that it negotiates with.
    pub(crate) neighbours: Vec<usize>,
    pub(crate) rounds: u32,
    pub(crate) consensus_error: f64,
    pub(crate) violation: f64,
    /// Where its odometry and localiser put it, if it has them.
    pub(crate) believed: Option<Pose>,
    /// What it takes for people.
    pub(crate) tracks: Vec<Track>,
}

impl Sample {
    pub(super) fn of(robot: &Snapshot, frame: &Frame) -> Self {
        let body = Self { id: robot.id, shape: Shape::of(robot.body), state: robot.state, ..Self::default() };
        let Some(tick) = robot.tick else { return body };
        Self {
            wish: tick.wished,
            command: tick.command,
            wished_acceleration: tick.problem.cost.wish().x,
            guard_braked: tick.guard_braked,
            status: tick.hindrance.map(|hindrance| hindrance.describe(|id| name_of(id, frame))).unwrap_or_default(),
            neighbours: partners(tick),
            rounds: tick.rounds,
            consensus_error: tick.consensus_error,
            violation: frame.barrier_violation(robot),
            believed: robot.believed,
            tracks: robot.tracks.to_vec(),
            ..body
        }
    }

    /// In thousandths; `viewer/src/frames.js` reads it.
    fn row(&self, status: usize) -> Vec<i64> {
        let State { position, yaw, velocity, .. } = self.state;
        let speed = if self.shape.size.is_some() { velocity.dot(&heading(yaw)) } else { velocity.norm() };
        let twist = |command: Command| [command.velocity.x, command.velocity.y, command.yaw_rate];
        let reals = [position.x, position.y, yaw, speed].into_iter().chain(twist(self.wish)).chain(twist(self.command));
        let mut row = Vec::with_capacity(13 + self.neighbours.len());
        row.push(self.id as i64);
        row.extend(reals.map(thousandths));
        let flags =
            i64::from(self.guard_braked) | i64::from(self.is_offline) << 1 | i64::from(self.is_broken_down) << 2;
        row.extend([flags, status as i64]);
        row.extend(self.neighbours.iter().map(|&id| id as i64));
        row
    }

    /// In thousandths. `None` unless it is a car.
    fn accelerations(&self) -> Option<[i64; 3]> {
        self.shape.size.map(|_| [self.id as i64, thousandths(self.acceleration), thousandths(self.wished_acceleration)])
    }

    /// In thousandths: the error of its pose, and each track. `None` if there is neither.
    fn belief(&self) -> Option<Vec<i64>> {
        (self.believed.is_some() || !self.tracks.is_empty()).then(|| {
            let error = self.believed.map_or([0.0; 3], |Pose { position, yaw }| {
                [
                    position.x - self.state.position.x,
                    position.y - self.state.position.y,
                    wrap_angle(yaw - self.state.yaw),
                ]
            });
            let track = |it: &Track| [it.position.x, it.position.y, it.velocity.x, it.velocity.y, it.radius];
            let reals = error.into_iter().chain(self.tracks.iter().flat_map(track));
            std::iter::once(self.id as i64).chain(reals.map(thousandths)).collect()
        })
    }
}

fn thousandths(value: f64) -> i64 {
    (1000.0 * value).round() as i64
}

fn partners(tick: &TickReport) -> Vec<usize> {
    let shared = tick.problem.rows.iter().filter(|row| row.shared && tick.rounds > 0);
    distinct(shared.filter_map(|row| Some(row.neighbour? as usize)))
}

fn name_of(id: RobotId, frame: &Frame) -> String {
    frame.robot(id).map_or("a robot", |robot| robot.name).to_owned()
}

/// One tick, as whole numbers.
#[derive(Debug, Serialize)]
pub(crate) struct PackedFrame {
    time: f64,
    /// Each status once; rows refer to them by index.
    says: Vec<String>,
    rows: Vec<Vec<i64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    accelerations: Vec<[i64; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    beliefs: Vec<Vec<i64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    people: Vec<[i64; 2]>,
    /// Those that are there, by index.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    boxes: Vec<usize>,
}

impl PackedFrame {
    pub(crate) fn of(time: f64, samples: &[Sample], surroundings: &Surroundings) -> Self {
        let says = distinct(samples.iter().map(|sample| sample.status.as_str()));
        let row = |sample: &Sample| sample.row(says.partition_point(|&said| said < sample.status.as_str()));
        let rows = samples.iter().map(row).collect();
        Self {
            time: short(time),
            says: says.into_iter().map(str::to_owned).collect(),
            rows,
            accelerations: samples.iter().filter_map(Sample::accelerations).collect(),
            beliefs: samples.iter().filter_map(Sample::belief).collect(),
            people: surroundings.people.iter().map(|at| [at.x, at.y].map(thousandths)).collect(),
            boxes: surroundings.boxes.clone(),
        }
    }

    /// Whether only the time differs.
    pub(crate) fn looks_like(&self, other: &Self) -> bool {
        let Self { time: _, says, rows, accelerations, beliefs, people, boxes } = self;
        (rows, says, accelerations) == (&other.rows, &other.says, &other.accelerations)
            && (beliefs, people, boxes) == (&other.beliefs, &other.people, &other.boxes)
    }
}
