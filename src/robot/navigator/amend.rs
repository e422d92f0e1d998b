//! A mission with its robots' orders written into it, so that planning and driving need not know of orders.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::start_report::{Reports, StartReport};
use super::work::{Booking, OrderId, Task};
use crate::mission::{Mission, USUAL_DEADLINE, WorkOrder};
use crate::planning::{Event, Rule, Stop};
use crate::world::TICK;

/// A trip's places follow the robot's own stops, and the `bookings` follow the mission's own meetings.
#[derive(Clone, Debug)]
pub(super) struct Amended {
    pub mission: Arc<Mission>,
    pub bookings: Vec<Booking>,
    /// The meetings on demand that are over, each with whether it was held.
    pub closed: BTreeMap<OrderId, bool>,
}

impl Amended {
    /// For the robots that report, with their reports in its terms. A plan `for_order` keeps the windows that clients
    /// were given.
    pub(super) fn of(
        mission: &Arc<Mission>,
        reports: &Reports,
        for_order: bool,
    ) -> (Self, Vec<(usize, Arc<StartReport>)>) {
        let now = reports.iter().filter_map(|(_, report)| report.ready_at).fold(0.0, f64::max);
        let closed: BTreeSet<_> = reports.iter().flat_map(|(_, report)| report.work.closed.iter().copied()).collect();
        // Where robots disagree, the last entry stays: one has seen it held.
        let closed = closed.into_iter().collect();
        let mut bookings = open_bookings(mission, reports, &closed);
        // Robots that stand together already still get a whole meeting, after their client has its answer.
        bookings.iter_mut().for_each(|booking| _ = booking.from.get_or_insert(now + TICK));
        let tasks: Vec<_> = reports.iter().map(|(robot, report)| (*robot, &report.work.task)).collect();
        let mut amended = Self { mission: Arc::clone(mission), bookings, closed };
        if !amended.bookings.is_empty() || tasks.iter().any(|(_, task)| task.is_reassigned) {
            let mission = Arc::make_mut(&mut amended.mission);
            for booking in &amended.bookings {
                let name = format!("{}#{}", mission.names(&booking.request.robots).join("+"), booking.id.ticket);
                let until = booking.promised.filter(|&end| for_order && end > now).unwrap_or(booking.until());
                mission.meetings.push(booking.request.meeting(name, [booking.from.unwrap_or(now), until]));
            }
            write_tasks(mission, &tasks, now);
        }
        let translated = |(robot, report): &(usize, Arc<StartReport>)| {
            let (mut report, spec) = (Arc::clone(report), &amended.mission.robots[*robot]);
            if report.work.task.is_reassigned || !report.work.logged.is_empty() {
                let StartReport { event_log, work, .. } = Arc::make_mut(&mut report);
                event_log.iter_mut().for_each(|log| amended.renumber(&mut log.meetings, &work.logged));
                work.task.goal = work.task.goal.filter(|_| spec.has_goal || !work.task.is_reassigned);
            }
            (*robot, report)
        };
        let reports = reports.iter().map(translated).collect();
        (amended, reports)
    }

    /// For one robot that has no plan.
    pub(super) fn alone(mission: &Arc<Mission>, robot: usize, task: &Task) -> Arc<Mission> {
        let mut mission = Arc::clone(mission);
        if task.is_reassigned {
            write_tasks(Arc::make_mut(&mut mission), &[(robot, task)], 0.0);
        }
        mission
    }

    pub(super) fn ids(&self) -> Vec<OrderId> {
        self.bookings.iter().map(|booking| booking.id).collect()
    }

    /// How many meetings the mission has of its own.
    pub(super) fn first_booking(&self) -> usize {
        self.mission.meetings.len() - self.bookings.len()
    }

    /// A booking's number among the meetings.
    pub(super) fn number_of(&self, id: OrderId) -> Option<usize> {
        Some(self.first_booking() + self.bookings.iter().position(|booking| booking.id == id)?)
    }

    /// Takes entries `by_meeting` from a numbering that had these `bookings` to this one.
    pub(super) fn renumber<T>(&self, by_meeting: &mut BTreeMap<usize, T>, bookings: &[OrderId]) {
        let own = self.first_booking();
        for (number, entry) in by_meeting.split_off(&own) {
            by_meeting.extend(bookings.get(number - own).and_then(|&id| self.number_of(id)).map(|new| (new, entry)));
        }
    }
}

/// Those that any robot has and none has closed. So a robot that restarts gets its meetings back from its partners.
fn open_bookings(mission: &Mission, reports: &Reports, closed: &BTreeMap<OrderId, bool>) -> Vec<Booking> {
    let all = reports.iter().flat_map(|(_, report)| &report.work.bookings);
    let is_sound = |Booking { request, .. }: &Booking| {
        request.robots.iter().all(|&robot| robot < mission.robots.len())
            && mission
                .check_order(request.robots.first().copied().unwrap_or(0), &WorkOrder::Meeting(request.clone()))
                .is_ok()
    };
    let mut open = BTreeMap::new();
    for booking in all.filter(|it| !closed.contains_key(&it.id) && is_sound(it)) {
        let known = open.entry(booking.id).or_insert_with(|| booking.clone());
        known.from = known.from.into_iter().chain(booking.from).reduce(f64::max);
        known.promised = known.promised.into_iter().chain(booking.promised).reduce(f64::max);
    }
    open.into_values().collect()
}

/// The horizon moves to where the orders need it, and with it each deadline that was only the horizon, or is long past.
fn write_tasks(mission: &mut Mission, tasks: &[(usize, &Task)], now: f64) {
    let waits = tasks.iter().flat_map(|(_, task)| task.visits()).map(|visit| visit.wait);
    let ends = mission.meetings.iter().map(|meeting| meeting.until);
    let (old, horizon) = (mission.horizon, ends.fold(now + USUAL_DEADLINE, f64::max) + waits.sum::<f64>());
    let has_own_work = |&(robot, task): &(usize, &Task)| {
        !mission.robots[robot].stops.is_empty() || task.goal.is_some() && task.trip.is_none()
    };
    mission.horizon = if tasks.iter().any(has_own_work) { horizon.max(old) } else { horizon };
    mission.timing.retain(|_| now < old);
    for robot in mission.robots.iter_mut().filter(|robot| robot.arrive_by >= old || now >= old) {
        robot.arrive_by = mission.horizon;
    }
    for &(robot, task) in tasks.iter().filter(|(_, task)| task.is_reassigned) {
        let (spec, visits) = (&mut mission.robots[robot], task.visits());
        for (nth, visit) in (1..).zip(visits) {
            spec.stops.push(Stop { yaw: visit.yaw, ..Stop::new(format!("place#{nth}"), visit.at, visit.wait) });
        }
        let own_yaw = spec.goal_yaw.filter(|_| task.goal == Some(spec.goal));
        spec.goal_yaw = visits.last().map_or(own_yaw, |visit| visit.yaw);
        // A trip is done at its last stop. If it had to end there too, the robot would wait for all who need that place.
        spec.has_goal = task.goal.is_some() && (task.trip.is_none() || tasks.len() == 1);
        spec.goal = task.goal.unwrap_or(spec.start.position);
        spec.arrive_by = mission.horizon;
        mission.timing.retain_mut(|rule| date_arrival(rule, robot, task.arrived));
    }
}

/// Makes a rule count from the time at which a robot `arrived` at the mission's goal. False if it never did.
fn date_arrival(rule: &mut Rule, robot: usize, arrived: Option<f64>) -> bool {
    for (event, sign) in [(&mut rule.first, 1.0), (&mut rule.then, -1.0)] {
        if *event == Event::Arrive(robot) {
            let Some(time) = arrived else { return false };
            (*event, rule.min, rule.max) = (Event::Origin, rule.min + sign * time, rule.max + sign * time);
        }
    }
    true
}
