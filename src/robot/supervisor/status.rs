//! What a node is doing and why, in words.

use std::collections::BTreeMap;
use std::fmt;

use tracing::{info, warn};

use super::time::Time;
use super::{Reason, Supervisor};
use crate::robot::{Hindrance, Phase, RobotId, TickReport};
use crate::world::lists::distinct;
use crate::world::text::printable;
use crate::world::{State, Vec2};

/// A robot whose news is older than this many seconds is called silent.
const SILENT: f64 = 1.0;
/// Hindrances come and go from tick to tick. One is logged only when it has lasted this many real seconds.
const LASTING: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Level {
    #[default]
    Well,
    /// The safety filter is at work.
    Hindered,
    /// Somebody should look.
    Fault,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition {
    pub level: Level,
    /// One word.
    pub state: &'static str,
    pub reason: String,
}

impl Condition {
    fn new(level: Level, state: &'static str, reason: Option<Reason>) -> Self {
        Self { level, state, reason: reason.map_or(String::new(), |reason| printable(&reason.to_string())) }
    }

    pub(super) fn well(state: &'static str, reason: impl Into<Option<Reason>>) -> Self {
        Self::new(Level::Well, state, reason.into())
    }

    pub(super) fn stopped(reason: impl Into<Option<Reason>>) -> Self {
        Self::new(Level::Fault, "stopped", reason.into())
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.reason.is_empty() { f.write_str(self.state) } else { write!(f, "{}: {}", self.state, self.reason) }
    }
}

/// Logs each change of the condition.
#[derive(Debug, Default)]
pub(super) struct ConditionLog {
    current: Condition,
    since: f64,
    logged: Condition,
}

impl ConditionLog {
    pub(super) fn note(&mut self, time: &Time, condition: Condition) {
        if condition != self.current {
            (self.current, self.since) = (condition, time.real);
        }
        let is_passing = self.current.level == Level::Hindered && time.real - self.since < LASTING;
        if !is_passing && self.current != self.logged {
            self.logged = self.current.clone();
            match self.current.level {
                Level::Well | Level::Hindered => info!("{}", self.current),
                Level::Fault => warn!("{}", self.current),
            }
        }
    }
}

impl Supervisor {
    /// As of the last command.
    pub fn last_condition(&self) -> &Condition {
        &self.log.current
    }

    /// The seconds that a message takes, as the robot has measured them.
    pub fn radio_delay(&self) -> f64 {
        self.instance().map_or(0.0, |instance| instance.robot.safety_filter.table.delay.median)
    }

    /// The centre and the radius of each other robot, as last heard or seen. A silent one may have moved on.
    pub fn others(&self) -> Vec<(Vec2, f64)> {
        let Some(filter) = self.instance().map(|instance| &instance.robot.safety_filter) else { return Vec::new() };
        let mut others: BTreeMap<_, _> =
            filter.table.known().map(|(other, _)| (other.id, (other.state.position, other.body.radius))).collect();
        others.extend(filter.neighbours().iter().map(|other| (other.id, (other.state.position, other.body.radius))));
        others.into_values().collect()
    }

    /// The robot's state at the last tick, unless that was unknown.
    pub fn state(&self) -> Option<State> {
        self.state
    }

    /// The safety filter's account of the last tick, if the command was its own.
    pub fn report(&self) -> Option<&TickReport> {
        self.instance().filter(|_| self.hold.is_none()).map(|instance| instance.robot.last_tick())
    }

    /// When the last tick was due.
    pub fn tick_due(&self) -> f64 {
        self.ticks.due
    }

    /// The frame of the odometry's twist, which is that of the commands.
    pub fn base_frame(&self) -> &str {
        self.sensors.base_frame()
    }

    /// How many other nodes it hears, and how many packets it has refused.
    pub fn radio_counts(&self, time: &Time) -> [u64; 2] {
        [self.peers.present(time).count() as u64, self.discovery.refused]
    }

    /// The robots that this one has a barrier with.
    pub fn neighbours(&self) -> Vec<RobotId> {
        let rows = self.report().into_iter().flat_map(|report| &report.problem.rows);
        distinct(rows.filter_map(|row| row.neighbour))
    }

    pub fn name_of(&self, id: RobotId) -> String {
        let name = match self.instance().and_then(|instance| instance.mission.as_ref()) {
            Some(mission) => mission.robots.get(id as usize).map(|robot| &robot.name),
            None => self.peers.get(id).map(|peer| &peer.name),
        };
        name.cloned().unwrap_or_else(|| "another robot".into())
    }

    pub(super) fn condition(&self, time: &Time) -> Condition {
        let fault = |state, reason| Condition::new(Level::Fault, state, Some(reason));
        match (&self.hold, self.instance().map(|instance| instance.robot.phase())) {
            (Some(hold), _) => hold.clone(),
            (None, Some(Phase::Filtering)) => self.moving(time, "filtering"),
            (None, Some(Phase::Driving)) => self.moving(time, "driving"),
            (None, Some(Phase::Gathering)) => Condition::well("waiting", Reason::Gathering),
            (None, Some(Phase::Unanswered(names))) => fault("waiting", Reason::Unanswered(names.clone())),
            (None, Some(Phase::Planning)) => Condition::well("planning", None),
            (None, Some(Phase::Committing)) => Condition::well("committing", None),
            (None, Some(Phase::Arrived)) => Condition::well("arrived", None),
            (None, Some(Phase::Cancelled)) => Condition::well("cancelled", None),
            (None, Some(Phase::Failed(reason))) => fault("failed", Reason::NoPlan(reason.to_string())),
            (None, None) => Condition::stopped(None),
        }
    }

    fn moving(&self, time: &Time, state: &'static str) -> Condition {
        let silence = |id| self.instance()?.robot.safety_filter.table.silence(time.now, id);
        let hindrance = match self.report().and_then(|report| report.hindrance) {
            None => return Condition::well(state, None),
            Some(Hindrance::Robot(id)) if silence(id).is_some_and(|seconds| seconds > SILENT) => Hindrance::Silent(id),
            Some(other) => other,
        };
        let reason = Reason::Hindered(hindrance, hindrance.robot().map_or(String::new(), |id| self.name_of(id)));
        match hindrance {
            Hindrance::Lost => Condition::stopped(reason),
            _ => Condition::new(Level::Hindered, state, Some(reason)),
        }
    }
}
