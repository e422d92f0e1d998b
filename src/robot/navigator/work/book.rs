//! One robot's orders, from when a client gives one until it has its answer.

use std::collections::VecDeque;

use super::news::{Appointment, OrderNews, Ticket};
use super::{Booking, MOST_BOOKINGS, OrderId, Proposal, Task, Work};
use crate::mission::{Cause, OrderFailure, WorkOrder};
use crate::world::{TICK, Vec2};

/// The most orders that wait for their turn to be planned.
const MOST_WAITING: usize = 16;
/// Seconds for which an order waits for a call that everyone answers.
const LONGEST_WAIT: f64 = 30.0;
/// A trip fails if the robot does not get this many metres from one spot in this many seconds.
const LEAST_PROGRESS: f64 = 0.5;
const LONGEST_STANDSTILL: f64 = 60.0;

/// What has become of a booking in the robot's plan.
pub(in crate::robot::navigator) enum BookingStatus {
    Ahead,
    Held,
    Missed(&'static str),
}

struct Waiting {
    id: OrderId,
    order: WorkOrder,
    /// The host's time.
    since: f64,
}

/// The spot that a robot on a trip has yet to get away from.
#[derive(Clone, Copy)]
struct Standstill {
    place: Vec2,
    /// For which it has stood there with no excuse.
    seconds: f64,
    /// The host's time up to which they are counted.
    until: f64,
}

#[derive(Default)]
pub(in crate::robot) struct OrderBook {
    me: usize,
    incarnation: u32,
    /// What it is to do, and what its plan is for.
    pub(in crate::robot::navigator) task: Task,
    planned: Task,
    bookings: Vec<Booking>,
    closed: VecDeque<(OrderId, bool)>,
    /// Whether its plan leads to a meeting that has been cancelled.
    has_stale_booking: bool,
    waiting: VecDeque<Waiting>,
    standstill: Option<Standstill>,
    pub(in crate::robot) news: Vec<(Ticket, OrderNews)>,
}

impl OrderBook {
    pub(in crate::robot::navigator) fn new(me: usize, incarnation: u32, goal: Option<Vec2>) -> Self {
        let task = Task { goal, ..Task::default() };
        Self { me, incarnation, planned: task.clone(), task, ..Self::default() }
    }

    fn id(&self, ticket: Ticket) -> OrderId {
        OrderId { robot: self.me as u32, incarnation: self.incarnation, ticket }
    }

    /// Only the program that took an order has a client to tell.
    fn tell(&mut self, id: OrderId, news: OrderNews) {
        if id == self.id(id.ticket) {
            self.news.push((id.ticket, news));
        }
    }

    /// Takes a checked order.
    pub(in crate::robot) fn add(&mut self, now: f64, ticket: Ticket, order: WorkOrder) {
        let id = self.id(ticket);
        if self.waiting.len() < MOST_WAITING {
            self.waiting.push_back(Waiting { id, order, since: now });
        } else {
            self.tell(id, OrderNews::Refused(Cause::Invalid.because(format!("{MOST_WAITING} orders are waiting"))));
        }
    }

    pub(in crate::robot) fn cancel(&mut self, ticket: Ticket) {
        let id = self.id(ticket);
        if self.is_waiting(id) {
            self.turn_down(id, OrderNews::Cancelled);
        } else if self.task.trip_id() == Some(id) {
            self.end_trip(OrderNews::Cancelled);
        } else if self.bookings.iter().any(|booking| booking.id == id) {
            self.close(id, OrderNews::Cancelled);
            self.has_stale_booking = true;
        }
    }

    /// A goal that has no client, and is not refused for a promise's sake.
    pub(in crate::robot) fn set_goal(&mut self, goal: Vec2) {
        self.end_trip(OrderNews::Failed(Cause::Replaced.because("a newer goal has replaced it")));
        self.task.goal = Some(goal);
    }

    /// Takes the others' word that the robot had left its mission's goal before it restarted.
    pub(in crate::robot::navigator) fn note_reassigned(&mut self, own_goal: Vec2) {
        if !self.task.is_reassigned {
            self.task.reassign(None);
            self.task.goal = self.task.goal.filter(|&goal| goal != own_goal);
        }
    }

    pub(in crate::robot::navigator) fn needs_plan(&self) -> bool {
        self.task != self.planned || self.has_stale_booking
    }

    /// Whether its plan is for the same trip as this `task`.
    pub(in crate::robot::navigator) fn is_planned(&self, task: &Task) -> bool {
        task.trip.is_some() && task.trip_id() == self.planned.trip_id()
    }

    /// Whether its plan leads on a trip that has ended.
    pub(in crate::robot::navigator) fn has_stale_trip(&self) -> bool {
        self.planned.trip.is_some() && self.planned.trip_id() != self.task.trip_id()
    }

    pub(in crate::robot::navigator) fn is_waiting(&self, id: OrderId) -> bool {
        self.waiting.iter().any(|waiting| waiting.id == id)
    }

    pub(in crate::robot::navigator) fn is_own(&self, id: OrderId) -> bool {
        id.robot as usize == self.me
    }

    /// The robots that it has a meeting on demand with.
    pub(in crate::robot::navigator) fn partners(&self) -> impl Iterator<Item = usize> {
        self.bookings.iter().flat_map(|booking| booking.request.robots.iter().copied())
    }

    pub(in crate::robot::navigator) fn is_fully_booked(&self) -> bool {
        self.bookings.len() >= MOST_BOOKINGS
    }

    /// The order whose turn it is. The mission began at `epoch`.
    pub(in crate::robot::navigator) fn next(&self, epoch: f64) -> Option<Proposal> {
        let Waiting { id, order, since } = self.waiting.front()?;
        Some(match order.clone() {
            WorkOrder::Trip(_) => Proposal::Trip(*id),
            WorkOrder::Meeting(request) => {
                Proposal::Meeting(Booking { id: *id, request, asked: since - epoch, from: None, promised: None })
            }
        })
    }

    /// The first order that has waited too long.
    pub(in crate::robot::navigator) fn overdue(&self, now: f64) -> Option<OrderId> {
        self.waiting.front().filter(|waiting| now > waiting.since + LONGEST_WAIT).map(|waiting| waiting.id)
    }

    pub(in crate::robot::navigator) fn refuse(&mut self, id: OrderId, failure: OrderFailure) {
        if self.is_waiting(id) {
            self.turn_down(id, OrderNews::Refused(failure));
        }
    }

    /// Partners may have taken up a plan for it, so a meeting is closed as well.
    fn turn_down(&mut self, id: OrderId, news: OrderNews) {
        match self.take_waiting(id) {
            Some(WorkOrder::Meeting(_)) => self.close(id, news),
            _ => self.tell(id, news),
        }
    }

    fn take_waiting(&mut self, id: OrderId) -> Option<WorkOrder> {
        let place = self.waiting.iter().position(|waiting| waiting.id == id)?;
        self.waiting.remove(place).map(|waiting| waiting.order)
    }

    fn close(&mut self, id: OrderId, news: OrderNews) {
        self.bookings.retain(|booking| booking.id != id);
        self.closed.push_front((id, news == OrderNews::Done));
        self.closed.truncate(MOST_BOOKINGS);
        self.tell(id, news);
    }

    fn end_trip(&mut self, news: OrderNews) {
        if let Some((id, _)) = self.task.trip.take() {
            (self.task.goal, self.standstill) = (None, None);
            self.tell(id, news);
        }
    }

    /// Its work, if the `proposal` were accepted. It `arrived` at its present goal then, if it has.
    pub(in crate::robot::navigator) fn work(&self, proposal: Option<&Proposal>, arrived: Option<f64>) -> Work {
        let (mut task, mut bookings) = (self.task.clone(), self.bookings.clone());
        let order = |id| self.waiting.iter().find(|waiting| waiting.id == id).map(|waiting| &waiting.order);
        match proposal {
            Some(&Proposal::Trip(id)) if let Some(WorkOrder::Trip(visits)) = order(id) => {
                task.reassign(arrived);
                (task.goal, task.trip) = (visits.last().map(|visit| visit.at), Some((id, visits.clone())));
            }
            Some(Proposal::Meeting(booking)) if booking.request.robots.contains(&self.me) => {
                // One that has yet to reach its goal is still held to that.
                arrived.inspect(|_| task.reassign(arrived));
                bookings.push(booking.clone());
            }
            _ => {}
        }
        Work { task, bookings, closed: self.closed.iter().copied().collect(), logged: Vec::new() }
    }

    /// The robot takes up a plan for its `task` and these `bookings`, from a call with this `proposal`.
    pub(in crate::robot::navigator) fn adopt(
        &mut self,
        proposal: Option<&Proposal>,
        task: &Task,
        bookings: &[Booking],
    ) {
        let accepted = proposal.and_then(|proposal| self.take_waiting(proposal.id()));
        if let (Some(WorkOrder::Trip(_)), Some(id)) = (accepted, task.trip_id()) {
            self.end_trip(OrderNews::Failed(Cause::Replaced.because("a newer order has replaced it")));
            self.task = task.clone();
            self.tell(id, OrderNews::Accepted);
        } else if task.is_reassigned {
            self.task.reassign(task.arrived);
        }
        self.planned = task.clone();
        let own = bookings.iter().filter(|booking| booking.request.robots.contains(&self.me));
        let (stale, open): (Vec<_>, _) =
            own.cloned().partition(|booking| self.closed.iter().any(|it| it.0 == booking.id));
        self.has_stale_booking = !stale.is_empty();
        // A partner has closed those that are gone, and the next review ends them.
        let before = std::mem::replace(&mut self.bookings, open);
        self.bookings.extend(before.into_iter().filter(|old| bookings.iter().all(|new| new.id != old.id)));
    }

    /// No plan was found for this `task`. A goal that was set is given up, but a trip that has ended stays so.
    pub(in crate::robot::navigator) fn keep_old_plan(&mut self, task: &Task) {
        if *task == self.task {
            self.task.goal = if self.has_stale_trip() { None } else { self.planned.goal };
        }
    }

    /// Tells the clients of its meetings where and when the new plan has them.
    pub(in crate::robot::navigator) fn announce(&mut self, appointment: impl Fn(OrderId) -> Option<Appointment>) {
        for place in 0..self.bookings.len() {
            let Booking { id, promised, .. } = self.bookings[place];
            let Some(mut appointment) = appointment(id).filter(|_| self.is_own(id)) else { continue };
            appointment.window[1] = appointment.window[1].max(promised.unwrap_or(0.0));
            if promised.is_none() {
                // A robot acts for a tick ahead, and must not be done before the window opens.
                self.bookings[place].from = Some(appointment.window[0] + 2.0 * TICK);
            }
            self.bookings[place].promised = Some(appointment.window[1]);
            self.tell(id, OrderNews::Committed(appointment));
        }
    }

    /// Closes the meetings that are over at this mission `time`.
    pub(in crate::robot::navigator) fn review_meetings(
        &mut self,
        time: f64,
        status: impl Fn(OrderId) -> BookingStatus,
    ) {
        let ending = |booking: &Booking| match status(booking.id) {
            BookingStatus::Held => Some(OrderNews::Done),
            BookingStatus::Missed(reason) => Some(OrderNews::Failed(Cause::NoProgress.because(reason))),
            BookingStatus::Ahead => (time > booking.until() + 1.0)
                .then(|| OrderNews::Failed(Cause::NoProgress.because("the robots had not met by the deadline"))),
        };
        while let Some((id, news)) = self.bookings.iter().find_map(|booking| Some((booking.id, ending(booking)?))) {
            self.close(id, news);
        }
    }

    pub(in crate::robot) fn goal(&self) -> Option<Vec2> {
        self.task.goal
    }

    /// The trip that it is on.
    pub(in crate::robot::navigator) fn trip(&self) -> Option<Ticket> {
        self.task.trip_id().map(|id| id.ticket)
    }

    /// Ends a trip of which so many places have been `visited`, if that is all. Its plan needs no change for that.
    pub(in crate::robot::navigator) fn review_trip(&mut self, visited: usize) {
        if !self.has_stale_trip() && self.task.trip.as_ref().is_some_and(|trip| visited >= trip.1.len()) {
            self.end_trip(OrderNews::Done);
            (self.planned.goal, self.planned.trip) = (None, None);
        }
    }

    /// Gives up a trip on which the robot gets nowhere, for the `reason`. While it `is_excused`, the count only rests,
    /// or robots that are stuck together could excuse each other in turns for ever.
    pub(in crate::robot::navigator) fn watch_progress(
        &mut self,
        now: f64,
        here: Vec2,
        is_excused: bool,
        reason: impl FnOnce() -> String,
    ) {
        let stays = |last: &Standstill| (here - last.place).norm() < LEAST_PROGRESS;
        let last = self.standstill.filter(stays).unwrap_or(Standstill { place: here, seconds: 0.0, until: now });
        let seconds = last.seconds + if is_excused { 0.0 } else { now - last.until };
        self.standstill = self.task.trip.is_some().then_some(Standstill { seconds, until: now, ..last });
        if seconds > LONGEST_STANDSTILL {
            let reason = format!("it has got no further for {LONGEST_STANDSTILL} s: {}", reason());
            self.end_trip(OrderNews::Failed(Cause::NoProgress.because(reason)));
        }
    }
}
