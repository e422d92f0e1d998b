//! Work that robots have taken on since their mission began: trips, and meetings on demand.
//!
//! An order is tried in a call of its own, which gives up no promise. The plan of that call is the order's acceptance.

mod book;
mod news;

use serde::{Deserialize, Serialize};

pub(super) use book::BookingStatus;
pub(in crate::robot) use book::OrderBook;
pub use news::{Appointment, OrderNews, Ticket, TripProgress};

use crate::mission::{MAX_VISITS, MeetingRequest, Visit};
use crate::world::Vec2;

/// The most meetings on demand that one robot has ahead of it, and the most past ones that it remembers.
const MOST_BOOKINGS: usize = 16;

/// Names an order throughout the fleet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct OrderId {
    /// The robot that took it, in which incarnation.
    pub robot: u32,
    incarnation: u32,
    pub ticket: Ticket,
}

/// The order that a call is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Proposal {
    /// The places are in its robot's start report.
    Trip(OrderId),
    Meeting(Booking),
}

impl Proposal {
    pub(super) fn id(&self) -> OrderId {
        match self {
            Self::Trip(id) | Self::Meeting(Booking { id, .. }) => *id,
        }
    }

    pub(super) fn booking(&self) -> Option<&Booking> {
        if let Self::Meeting(booking) = self { Some(booking) } else { None }
    }
}

/// A meeting on demand. Its times are mission times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Booking {
    pub id: OrderId,
    pub request: MeetingRequest,
    asked: f64,
    /// Its earliest start: that of its first plan, and then of the window that its client was given.
    pub from: Option<f64>,
    /// The end of the window that its client was given, which no later order may push it past.
    pub promised: Option<f64>,
}

impl Booking {
    pub(super) fn until(&self) -> f64 {
        self.asked + self.request.seconds()
    }
}

/// Where one robot is to go, once it has made the mission's stops.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Task {
    pub goal: Option<Vec2>,
    /// Its last place is the goal.
    pub trip: Option<(OrderId, Vec<Visit>)>,
    /// Whether an order has ended the promises on the mission's goal, and when the robot had arrived there if it had.
    pub is_reassigned: bool,
    pub arrived: Option<f64>,
}

impl Task {
    pub(super) fn trip_id(&self) -> Option<OrderId> {
        self.trip.as_ref().map(|trip| trip.0)
    }

    /// The places of its trip; none if it has no trip.
    pub(super) fn visits(&self) -> &[Visit] {
        self.trip.as_ref().map_or(&[], |trip| &trip.1)
    }

    fn reassign(&mut self, arrived: Option<f64>) {
        if !std::mem::replace(&mut self.is_reassigned, true) {
            self.arrived = arrived;
        }
    }
}

/// What a robot tells of its work when it plans.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Work {
    pub task: Task,
    pub bookings: Vec<Booking>,
    /// The meetings that it knows to be over, each with whether it was held. This word beats any robot's booking.
    pub closed: Vec<(OrderId, bool)>,
    /// The meetings that follow the mission's own in the numbering of its event log.
    pub logged: Vec<OrderId>,
}

impl Work {
    #[cfg(test)]
    pub(super) fn towards(goal: Option<Vec2>) -> Self {
        Self { task: Task { goal, ..Task::default() }, ..Self::default() }
    }

    pub(super) fn is_sound(&self) -> bool {
        let visits = self.task.visits();
        let of_visits = visits.iter().flat_map(|visit| [visit.at.norm(), visit.yaw.unwrap_or(0.0), visit.wait]);
        let of_bookings =
            self.bookings.iter().flat_map(|booking| [Some(booking.until()), booking.from, booking.promised]).flatten();
        let own = self.task.goal.map(|goal| goal.norm()).into_iter().chain(self.task.arrived);
        visits.len() <= MAX_VISITS && of_visits.chain(of_bookings).chain(own).all(f64::is_finite)
    }
}
