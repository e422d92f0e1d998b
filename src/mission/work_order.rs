//! Work that is given to a robot while its fleet runs, and the checks that need no plan.

#![expect(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "no promised interface")]
#![allow(missing_docs, reason = "no promised interface")]

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::feasible::{is_on, off_the_map};
use super::limits::DAY;
use super::{Meeting, Mission};
use crate::world::Vec2;
use crate::world::text::{composed, no_such};

/// The most places of one trip. A schedule holds 700 stops a robot.
pub(crate) const MAX_VISITS: usize = 500;
/// Seconds that an order may take, on top of its waits, unless it has a deadline.
pub(crate) const USUAL_DEADLINE: f64 = 3600.0;
/// On open ground, no place is further from the origin along an axis.
const FURTHEST: f64 = 1e6;

#[derive(Clone, Debug, PartialEq)]
pub enum WorkOrder {
    /// Places to visit in turn. It replaces the robot's last trip, or its goal.
    Trip(Vec<Visit>),
    Meeting(MeetingRequest),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    pub at: Vec2,
    pub yaw: Option<f64>,
    /// Seconds for which the robot stands there.
    pub wait: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeetingRequest {
    /// By their numbers in the mission. The robot that is asked is one of them.
    pub robots: Vec<usize>,
    pub within: f64,
    pub duration: f64,
    /// Seconds from the order by which it is over.
    pub deadline: Option<f64>,
    pub at: Option<Vec2>,
    pub line_of_sight: bool,
}

/// Why an order was refused, or was not carried out.
#[derive(Clone, Debug, PartialEq)]
pub struct OrderFailure {
    pub cause: Cause,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It makes no sense, or the robot takes no such orders.
    Invalid,
    /// A place is in a frame that the robot does not know.
    Frame,
    OffTheMap,
    /// The robot does not fit at a place, or must keep out of it.
    Occupied,
    /// There is no plan for it that keeps what was promised before.
    NoPlan,
    NoAnswer,
    /// It was accepted, and the robots did not get there.
    NoProgress,
    /// A newer order or mission has taken its place.
    Replaced,
}

impl Cause {
    pub fn because(self, reason: impl ToString) -> OrderFailure {
        OrderFailure { cause: self, reason: reason.to_string() }
    }
}

impl MeetingRequest {
    pub(crate) fn meeting(&self, name: String, [from, until]: [f64; 2]) -> Meeting {
        let Self { robots, within, duration, at, line_of_sight, .. } = self.clone();
        Meeting { name, robots, within, from, until, duration, line_of_sight, at }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.deadline.unwrap_or(USUAL_DEADLINE + self.duration)
    }
}

fn position_of<'a>(name: &str, mut names: impl Iterator<Item = &'a String> + Clone) -> Option<usize> {
    let alike = composed(name);
    names.clone().position(|other| other == name).or_else(|| names.position(|other| composed(other) == alike))
}

impl Mission {
    pub(crate) fn robot_named(&self, name: &str) -> Result<usize, OrderFailure> {
        let found = position_of(name, self.robots.iter().map(|robot| &robot.name));
        found.ok_or_else(|| Cause::Invalid.because(no_such("robot", name, self.robots.iter().map(|it| &it.name))))
    }

    pub(crate) fn place_named(&self, name: &str) -> Result<Visit, OrderFailure> {
        let found = position_of(name, self.places.iter().map(|place| &place.name)).map(|index| &self.places[index]);
        let visit = found.map(|place| Visit { at: place.at, yaw: place.yaw, wait: 0.0 });
        visit.ok_or_else(|| Cause::Invalid.because(no_such("place", name, self.places.iter().map(|it| &it.name))))
    }

    /// Refuses an `order` to a `robot` that is wrong on the face of it.
    pub(crate) fn check_order(&self, robot: usize, order: &WorkOrder) -> Result<(), OrderFailure> {
        match order {
            _ if self.road.is_some() => Err(Cause::Invalid.because("a car follows its road, and takes no orders")),
            WorkOrder::Trip(visits) if !(1..=MAX_VISITS).contains(&visits.len()) => {
                Err(Cause::Invalid.because(format!("a trip has 1 to {MAX_VISITS} places")))
            }
            WorkOrder::Trip(visits) => visits.iter().try_for_each(|visit| self.check_visit(robot, visit)),
            WorkOrder::Meeting(meeting) => self.check_meeting(robot, meeting),
        }
    }

    fn check_visit(&self, robot: usize, &Visit { at, yaw, wait }: &Visit) -> Result<(), OrderFailure> {
        let (spec, place) = (&self.robots[robot], self.check_place(at)?);
        let (name, radius) = (&spec.name, spec.body.radius);
        if !yaw.unwrap_or(0.0).is_finite() || !(0.0..=DAY).contains(&wait) {
            Err(Cause::Invalid.because(format!("a yaw must be a number, and a wait from 0 to {DAY} s")))
        } else if self.map.as_ref().is_some_and(|map| map.clearance(at) < radius) {
            Err(Cause::Occupied.because(format!("{name} does not fit at {place}: it is in a wall, or too near one")))
        } else if let Some(zone) = spec.zones.keep_out_at(at, radius) {
            Err(Cause::Occupied.because(format!("{} keeps {name} out of {place}", zone.name())))
        } else {
            Ok(())
        }
    }

    /// Returns the place in words.
    fn check_place(&self, at: Vec2) -> Result<String, OrderFailure> {
        if !at.iter().all(|metres| metres.abs() <= FURTHEST) {
            return Err(Cause::Invalid.because(format!("a place must be two numbers within {FURTHEST} m of 0")));
        }
        let place = format!("({:.2}, {:.2})", at.x, at.y);
        match self.map.as_deref().filter(|map| !is_on(map, at)) {
            Some(map) => Err(Cause::OffTheMap.because(format!("{place} {}", off_the_map(map)))),
            None => Ok(place),
        }
    }

    fn check_meeting(&self, robot: usize, meeting: &MeetingRequest) -> Result<(), OrderFailure> {
        let MeetingRequest { robots, within, duration, deadline, at, .. } = meeting;
        // It may be in a wall, as a hatch is.
        at.map(|at| self.check_place(at)).transpose()?;
        let mut radii: Vec<f64> =
            robots.iter().filter_map(|&robot| Some(self.robots.get(robot)?.body.radius)).collect();
        radii.sort_by(|a, b| b.total_cmp(a));
        let touching: f64 = radii.iter().take(2).sum();
        let flaw = if self.planning.is_none() {
            "only a plan can keep a meeting, and the mission has `planning: false`".into()
        } else if radii.len() < 2 || robots.iter().collect::<BTreeSet<_>>().len() != radii.len() {
            "a meeting needs two or more robots, each named once".into()
        } else if !robots.contains(&robot) {
            format!("{} is not in the meeting; ask one of its robots", self.robots[robot].name)
        } else if !(touching < *within && *within <= FURTHEST) {
            format!(
                "`within` counts between centres, and must be more than the {touching:.3} m at which the robots touch"
            )
        } else if !(0.0..=DAY).contains(duration) {
            format!("`duration` must be from 0 to {DAY} s")
        } else if deadline.is_some_and(|deadline| !(*duration..=DAY).contains(&deadline)) {
            format!("`deadline` must be from `duration` to {DAY} s")
        } else {
            return Ok(());
        };
        Err(Cause::Invalid.because(flaw))
    }
}
