//! Work orders as clients give them: in any frame, with names, and each with one last answer.

use std::collections::BTreeSet;

use tracing::info;

use super::Supervisor;
use super::sensors::Placement;
use super::time::Time;
use crate::mission::{Cause, MeetingRequest, Mission, OrderFailure, Visit, WorkOrder};
use crate::robot::{OrderNews, Ticket, TripProgress};
use crate::world::Vec2;

#[derive(Clone, Debug)]
pub enum ClientOrder {
    /// Poses to visit in turn, each with its frame.
    Poses(Vec<(String, Placement)>),
    Meeting {
        robots: Vec<String>,
        /// The name of one of the mission's, unless it is empty.
        place: String,
        /// No numbers, or x and y.
        at: Vec<f64>,
        /// All else.
        request: MeetingRequest,
    },
}

/// The orders that have yet to get their last news.
pub(super) type Tickets = BTreeSet<Ticket>;

impl Supervisor {
    /// How far the robot has got with the trip that it is on.
    pub fn trip_progress(&self) -> Option<TripProgress> {
        self.instance()?.robot.trip_progress()
    }

    pub(super) fn take_order(&mut self, time: &Time, ticket: Ticket, order: ClientOrder) {
        self.tickets.insert(ticket);
        let order = self.resolved(order);
        let taken = self.instance.as_mut().map_err(|reason| Cause::Invalid.because(reason));
        if let Err(failure) = taken.and_then(|instance| instance.robot.order(time.now, ticket, order?)) {
            self.answer(ticket, OrderNews::Refused(failure));
        }
    }

    fn resolved(&self, order: ClientOrder) -> Result<WorkOrder, OrderFailure> {
        let mission = self.instance().and_then(|instance| instance.mission.as_deref());
        let mission = mission.ok_or_else(|| Cause::Invalid.because("the node has no mission"))?;
        match order {
            ClientOrder::Poses(poses) => {
                poses.iter().map(|(frame, pose)| self.visit(frame, pose)).collect::<Result<_, _>>().map(WorkOrder::Trip)
            }
            ClientOrder::Meeting { robots, place, at, request } => {
                let robots = robots.iter().map(|name| mission.robot_named(name)).collect::<Result<_, _>>()?;
                Ok(WorkOrder::Meeting(MeetingRequest { robots, at: meeting_place(mission, &place, &at)?, ..request }))
            }
        }
    }

    fn visit(&self, frame: &str, pose: &Placement) -> Result<Visit, OrderFailure> {
        let cause = if pose.flat().is_some() { Cause::Frame } else { Cause::Invalid };
        let pose = self.sensors.locate(frame, pose).map_err(|reason| cause.because(reason))?;
        Ok(Visit { at: pose.position, yaw: Some(pose.yaw), wait: 0.0 })
    }

    /// Hands on what the robot has to say of its orders.
    pub(super) fn pass_on_order_news(&mut self) {
        let Ok(instance) = &mut self.instance else { return };
        for (ticket, news) in instance.robot.order_news() {
            self.instance.iter_mut().for_each(|instance| instance.goal = instance.robot.goal());
            self.answer(ticket, news);
        }
    }

    /// Ends all orders, since their robot is no more.
    pub(super) fn drop_orders(&mut self, reason: &str) {
        self.pass_on_order_news();
        for ticket in self.tickets.clone() {
            self.answer(ticket, OrderNews::Failed(Cause::Replaced.because(reason)));
        }
    }

    fn answer(&mut self, ticket: Ticket, news: OrderNews) {
        let is_open = if news.is_last() { self.tickets.remove(&ticket) } else { self.tickets.contains(&ticket) };
        if is_open {
            info!("order {ticket} {news}");
            self.out.order_news.push((ticket, news));
        }
    }
}

fn meeting_place(mission: &Mission, name: &str, at: &[f64]) -> Result<Option<Vec2>, OrderFailure> {
    match (name, at) {
        ("", []) => Ok(None),
        ("", &[x, y]) => Ok(Some(Vec2::new(x, y))),
        (_, []) => mission.place_named(name).map(|place| Some(place.at)),
        _ => Err(Cause::Invalid.because("give a `place` by its name, or `at` as x and y, or neither")),
    }
}
