//! From a plan to the windows that one robot commits to.

mod convoy;
mod export;
mod itinerary;
mod network;
mod order;
mod promises;
mod reserve;
#[cfg(test)]
mod tests;
mod waits;

use std::sync::Arc;

pub(super) use convoy::Convoy;
pub(super) use itinerary::{Checkpoint, Itinerary, Passage};
use network::MissionNetwork;
use reserve::Reserve;
pub(super) use reserve::Shortfall;
use waits::Dependencies;
pub(super) use waits::Wait;

use super::remainder::Remainder;
use super::route::Route;
use super::trajectory::Trajectory;
use crate::planning::{Plan, Problem};
use crate::timing::{Network, Window};

/// A drive is promised to take this many times as long as it would on an empty floor.
const DRIVE_TIME_FACTOR: f64 = 1.05;
/// The share of its least driving time that a robot reckons with, so that it calls for no new plan in vain.
pub(super) const BEST_CASE_FACTOR: f64 = 0.95;

/// What an event means for the robot. Meetings and stops have their number in the mission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// The last point at which it has surely not departed.
    Depart,
    /// The first from which it has surely arrived.
    Arrive,
    MeetingStart(usize),
    MeetingEnd(usize),
    /// It is on the stop's place, and faces its way.
    StopStart(usize),
    StopEnd(usize),
    /// It sets off in this convoy.
    ConvoyStart(usize),
    ConvoyEnd,
    /// Into or out of a place that another robot uses too, or the other end of a departure or an arrival.
    Passing,
}

impl Role {
    /// Whether the robot stands for it.
    pub(super) fn is_rest(self) -> bool {
        !matches!(self, Self::Depart | Self::Arrive | Self::Passing)
    }

    /// Whether it is the start or the end of a stop.
    pub(super) fn is_stop(self) -> bool {
        matches!(self, Self::StopStart(_) | Self::StopEnd(_))
    }

    /// Orders the events that the plan has at one moment. `ends_wait` tells the end of a stop that began earlier.
    fn rank(self, ends_wait: bool) -> u8 {
        match self {
            Self::ConvoyEnd => 0,
            Self::Arrive => 1,
            Self::StopEnd(_) if ends_wait => 2,
            Self::MeetingStart(_) => 3,
            Self::MeetingEnd(_) => 4,
            Self::StopStart(_) | Self::StopEnd(_) => 5,
            Self::Depart | Self::Passing => 6,
            Self::ConvoyStart(_) => 7,
        }
    }
}

/// What every robot derives alike from a plan.
pub(super) struct Timetable {
    trajectories: Vec<Arc<Trajectory>>,
    marked: MissionNetwork,
    dependencies: Dependencies,
    convoys: Arc<[Convoy]>,
    origin: f64,
    /// In mission time.
    pub(super) plan: Plan,
    /// Of the plan, to the millimetre and the millisecond.
    pub(super) digest: u64,
    /// The mission's network, in mission time.
    pub(super) network: Network,
    /// The same with room set aside; this is the one to decouple.
    pub(super) reserved: Network,
    widths: Vec<f64>,
    /// `None` if the windows keep every promise, or the plan was asked to keep no margin.
    pub(super) shortfall: Option<Shortfall>,
}

impl Timetable {
    pub(super) fn of(remainder: &Remainder, problem: &Problem, plan: &Plan) -> Self {
        let is_exact = problem.slack == 0.0;
        let trajectory = |(robot, own): (usize, _)| {
            let route = Route::new(&plan.paths[robot]);
            Arc::new(Trajectory::new(route, own, plan.stops_of(robot), problem.map.as_deref()))
        };
        let trajectories: Vec<_> = remainder.robots.iter().enumerate().map(trajectory).collect();
        let borrowed: Vec<&Trajectory> = trajectories.iter().map(Arc::as_ref).collect();
        let mut marked = MissionNetwork::of(remainder, &borrowed, plan, is_exact);
        let reserve = Reserve::of(&mut marked);
        let (network, reserved, widths) = export::networks(&marked, &reserve, remainder);
        let dependencies = Dependencies::of(&marked, &reserve);
        let (origin, convoys) = (remainder.origin.unwrap_or(0.0), std::mem::take(&mut marked.convoys).into());
        let (plan, shortfall) = (delayed(plan.clone(), origin), reserve.shortfall.filter(|_| !is_exact));
        let points = plan.paths.iter().flatten().flat_map(|at| [at.time, at.position.x, at.position.y]);
        let digest = points.fold(0_u64, |sum, value| sum.wrapping_mul(1_000_003) ^ (1e3 * value).round() as i64 as u64);
        Self { trajectories, marked, dependencies, convoys, origin, plan, digest, network, reserved, widths, shortfall }
    }

    /// Gives one robot's windows, from a decoupling of [`Timetable::reserved`], the width that was set aside for them.
    /// An event that waits for no other may also come as early as top speed allows.
    pub(super) fn widen(&self, robot: usize, windows: &mut [(usize, Window)]) {
        let (trajectory, mut last) = (&self.trajectories[robot], (self.origin, 0.0));
        let mut stop_start = self.origin;
        for &event in &self.marked.chains[robot] {
            let Some((_, window)) = windows.iter_mut().find(|entry| entry.0 == event) else { continue };
            let mark = &self.marked.marks[event];
            window.hi += self.widths[event];
            if !mark.is_gate && mark.convoy.is_none() {
                let metres = (mark.along - last.1 - trajectory.margins.tolerance).max(0.0);
                let waited = (stop_start + mark.wait).max(self.origin + mark.not_before);
                window.lo = window.lo.min(waited.max(last.0 + metres / trajectory.body.max_speed));
            }
            if let Role::StopStart(_) = mark.role {
                stop_start = window.lo;
            }
            last = (window.lo, mark.along);
        }
    }

    pub(super) fn route(&self, robot: usize) -> Arc<Route> {
        Arc::clone(&self.trajectories[robot].route)
    }

    /// Whether the plan undoes an arrival that a promise rests on.
    pub(super) fn unparks(&self, remainder: &Remainder, robot: usize) -> bool {
        let arrives = |&mark: &usize| self.marked.marks[mark].role == Role::Arrive;
        remainder.is_awaited(robot) && self.marked.chains[robot].iter().any(arrives)
    }
}

fn delayed(mut plan: Plan, seconds: f64) -> Plan {
    let waypoints = plan.paths.iter_mut().flatten().map(|waypoint| &mut waypoint.time);
    for time in waypoints.chain(plan.meetings.iter_mut().chain(plan.stops.iter_mut().flatten()).flatten()) {
        *time += seconds;
    }
    plan
}
