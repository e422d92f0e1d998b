//! From a plan to the windows that one robot commits to.

mod network;
mod order;
mod reserve;

use network::MissionNetwork;

use super::remainder::Remainder;
use super::route::Route;
use crate::planning::Plan;
use crate::timing::{Network, Window};

/// What an event means for the mission. Meetings have their number in the mission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Depart,
    Arrive,
    MeetingStart(usize),
    MeetingEnd(usize),
    /// Into or out of a place that another robot uses too.
    Passing,
}

/// One of a robot's own events, as its follower needs it. Times are mission times.
#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) along: f64,
    pub(super) window: [f64; 2],
    /// Earlier stops, and the least seconds after each.
    pub(super) after: Vec<(usize, f64)>,
    /// Earlier stops, and the most seconds after each.
    pub(super) within: Vec<(usize, f64)>,
    /// Whether the robot is on the plan's own clock from here to the next stop.
    pub(super) keeps_pace_after: bool,
    /// Seconds of lateness that are not worth a new plan: margins and barriers absorb them.
    pub(super) grace: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Itinerary {
    pub(super) route: Route,
    /// The mission time at which the route's own clock reads 0.
    pub(super) origin: f64,
    pub(super) stops: Vec<Stop>,
}

/// What every robot derives alike from a plan.
pub(super) struct Timetable {
    routes: Vec<Route>,
    marked: MissionNetwork,
    origin: f64,
    /// In mission time.
    pub(super) plan: Plan,
    /// The mission's network, in mission time.
    pub(super) network: Network,
    /// The same with room set aside; this is the one to decouple.
    pub(super) reserved: Network,
    widths: Vec<f64>,
}

impl Timetable {
    pub(super) fn of(remainder: &Remainder, plan: &Plan) -> Self {
        let routes: Vec<Route> = plan.paths.iter().map(|path| Route::new(path)).collect();
        let marked = MissionNetwork::of(remainder, &routes, &plan.meetings);
        let mut tightened = marked.clone();
        let widths = reserve::reserve(&mut tightened);
        let (network, reserved) = (export(&marked, remainder), export(&tightened, remainder));
        let origin = remainder.origin.unwrap_or(0.0);
        Self { routes, marked, origin, plan: delayed(plan.clone(), origin), network, reserved, widths }
    }

    /// Gives the windows of a decoupling of [`Timetable::reserved`] the width that was set aside for them.
    pub(super) fn widen(&self, windows: &mut [(usize, Window)]) {
        for (event, window) in windows {
            window.hi += self.widths[*event];
        }
    }

    pub(super) fn itinerary(&self, robot: usize, windows: &[(usize, Window)]) -> Itinerary {
        let (marks, chain) = (&self.marked.marks, &self.marked.chains[robot]);
        let stop = |(place, &event): (usize, &usize)| {
            let mark = &marks[event];
            let window = windows.iter().find(|entry| entry.0 == event).map(|entry| entry.1.into());
            let until = chain.get(place + 1).map(|&next| marks[next].planned);
            let is_paced = |time| self.marked.is_paced(robot, time);
            Stop {
                name: mark.name.clone(),
                role: mark.role,
                along: mark.along,
                window: window.unwrap_or([self.origin + mark.planned; 2]),
                after: Vec::new(),
                within: Vec::new(),
                keeps_pace_after: until.is_some_and(|until| is_paced((mark.planned + until) / 2.0)),
                grace: if mark.role == Role::Passing || is_paced(mark.planned) { 1.0 } else { 0.1 },
            }
        };
        let mut stops: Vec<Stop> = chain.iter().enumerate().map(stop).collect();
        let place = |event| chain.iter().position(|&own| own == event);
        let own = self.marked.bounds.iter().filter(|bound| !bound.is_drive && marks[bound.first].robot == robot);
        for bound in own {
            match place(bound.first).zip(place(bound.then)) {
                Some((first, then)) if first < then => stops[then].after.push((first, bound.min)),
                Some((first, then)) => stops[first].within.push((then, -bound.min)),
                None => {}
            }
        }
        Itinerary { route: self.routes[robot].clone(), origin: self.origin, stops }
    }
}

fn delayed(mut plan: Plan, seconds: f64) -> Plan {
    let waypoints = plan.paths.iter_mut().flatten().map(|waypoint| &mut waypoint.time);
    for time in waypoints.chain(plan.meetings.iter_mut().flatten()) {
        *time += seconds;
    }
    plan
}

fn export(marked: &MissionNetwork, remainder: &Remainder) -> Network {
    let origin = remainder.origin.unwrap_or(0.0);
    let mut network = Network::default();
    for robot in &remainder.robots {
        network.add_agent(&robot.name);
    }
    for mark in &marked.marks {
        network.add_event(&mark.name, mark.robot, origin + mark.earliest, origin + mark.latest);
    }
    for bound in &marked.bounds {
        if bound.min < 0.0 {
            network.constrain(bound.then, bound.first, f64::NEG_INFINITY, -bound.min);
        } else {
            network.constrain(bound.first, bound.then, bound.min, f64::INFINITY);
        }
    }
    network
}
