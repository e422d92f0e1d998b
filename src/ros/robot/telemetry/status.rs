//! A tick in words, and as a [`Status`].

use std::fmt;

use r2r::flockstep::msg::Status;
use r2r::std_msgs::msg::Header;

use super::{Hold, Moment};
use crate::robot::Phase;
use crate::robot::drive::{Hindrance, RobotId, TickReport, Wish};
use crate::ros::convert::{own_twist, point, pose, twist};
use crate::ros::log::printable;
use crate::world::Model;

/// A robot whose news is older than this many seconds is called silent.
const SILENT: f64 = 1.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Level {
    #[default]
    Well,
    /// The safety filter is at work.
    Hindered,
    /// Somebody should look.
    Fault,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Condition {
    pub(super) level: Level,
    state: &'static str,
    reason: String,
}

impl Condition {
    pub(super) fn of(moment: &Moment) -> Self {
        let (level, state, reason) = match (moment.hold, moment.duty.map(|duty| duty.robot.phase())) {
            (Some(Hold::Fault(reason)), _) => (Level::Fault, "stopped", reason.clone()),
            (Some(Hold::Paused(reason)), _) => (Level::Well, "paused", reason.to_string()),
            (Some(Hold::Idle(reason)), _) => (Level::Well, "idle", reason.to_string()),
            (None, Some(Phase::Filtering)) => return Self::moving("filtering", moment),
            (None, Some(Phase::Driving)) => return Self::moving("driving", moment),
            (None, Some(phase @ Phase::Gathering)) => (Level::Well, "waiting", phase.to_string()),
            (None, Some(phase @ Phase::Unanswered(_))) => (Level::Fault, "waiting", phase.to_string()),
            (None, Some(Phase::Planning)) => (Level::Well, "planning", String::new()),
            (None, Some(Phase::Committing)) => (Level::Well, "committing", String::new()),
            (None, Some(Phase::Arrived)) => (Level::Well, "arrived", String::new()),
            (None, Some(Phase::Cancelled)) => (Level::Well, "cancelled", String::new()),
            (None, Some(Phase::Failed(reason))) => (Level::Fault, "failed", reason.to_string()),
            (None, None) => (Level::Fault, "stopped", String::new()),
        };
        Self { level, state, reason: printable(&reason) }
    }

    fn moving(state: &'static str, moment: &Moment) -> Self {
        let Some(hindrance) = moment.report().and_then(|report| report.hindrance) else {
            return Self { level: Level::Well, state, reason: String::new() };
        };
        let hindrance = match hindrance {
            Hindrance::Robot(id) if moment.is_silent(id) => Hindrance::Silent(id),
            other => other,
        };
        Self { level: Level::Hindered, state, reason: hindrance.describe(|id| moment.name_of(id)) }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.reason.is_empty() { f.write_str(self.state) } else { write!(f, "{}: {}", self.state, self.reason) }
    }
}

impl Moment<'_> {
    /// The driver's account of this tick, if the command was the driver's.
    pub(super) fn report(&self) -> Option<&TickReport> {
        self.duty.filter(|_| self.hold.is_none()).map(|duty| duty.robot.last_tick())
    }

    /// The robots that this one has a barrier with.
    pub(super) fn neighbours(&self) -> Vec<RobotId> {
        let rows = self.report().into_iter().flat_map(|report| &report.problem.rows);
        let mut neighbours: Vec<RobotId> = rows.filter_map(|row| row.neighbour).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours
    }

    fn is_silent(&self, id: RobotId) -> bool {
        let mut others = self.duty.into_iter().flat_map(|duty| duty.robot.driver().others());
        others.any(|(other, age)| other.id == id && age > SILENT)
    }

    fn name_of(&self, id: RobotId) -> String {
        let name = match self.duty.and_then(|duty| duty.mission.as_ref()) {
            Some(mission) => mission.robots.get(id as usize).map(|robot| &robot.name),
            None => self.peers.get(id).map(|peer| &peer.name),
        };
        name.cloned().unwrap_or_else(|| "another robot".into())
    }
}

pub(super) fn message(header: Header, name: &str, condition: &Condition, moment: &Moment) -> Status {
    let state = moment.state.unwrap_or_default();
    let mut status = Status {
        header,
        name: name.into(),
        state: condition.state.into(),
        reason: condition.reason.clone(),
        located: moment.state.is_some(),
        pose: pose(state.position, state.yaw),
        velocity: own_twist(&state),
        command: twist(&moment.command),
        mission_time: moment
            .duty
            .and_then(|duty| duty.robot.epoch())
            .map_or(f64::NAN, |epoch| moment.clock.now - epoch),
        neighbours: moment.neighbours().into_iter().map(|id| moment.name_of(id)).collect(),
        latency: moment.latency,
        ..Status::default()
    };
    if let Some(duty) = moment.duty {
        (status.radius, status.goal) = (duty.body.radius, duty.goal.into_iter().map(point).collect());
        if let Model::Car { length, width } = duty.body.model {
            (status.length, status.width) = (length, width);
        }
    }
    if let Some(report) = moment.report() {
        if let Wish::Filter(command) | Wish::Follow { command, .. } = report.wish {
            status.wish = twist(&command);
        }
        (status.rounds, status.guard_braked) = (report.rounds, report.guard_braked);
        (status.consensus_error, status.barrier_violation) = (report.consensus_error, report.violation);
    }
    status
}
