//! When a robot calls for an order, whether it can spare the time for one, and when an order is over.

use std::collections::BTreeSet;

use super::Navigator;
use super::concerned::partners;
use super::journey::Journey;
use super::membership::Call;
use super::work::{Proposal, TripProgress};
use crate::mission::Cause;
use crate::planning::Event;
use crate::robot::drive::SafetyFilter;

/// Seconds that a robot must have in hand on each promise to stop for an order's plan, which may come to nothing.
const HALT: f64 = 5.0;

impl Navigator {
    pub(in crate::robot) fn trip_progress(&self) -> Option<TripProgress> {
        let (ticket, journey) = (self.orders.trip()?, self.journey.as_ref()?);
        let visited = journey.event_log().stops_made.saturating_sub(self.mission.robots[self.me].stops.len());
        let [metres_left, seconds_left] = journey.way_left();
        Some(TripProgress { ticket, visited, metres_left, seconds_left })
    }

    /// The robots with which it still has a meeting or a rule to keep.
    pub(super) fn partners(&self) -> BTreeSet<usize> {
        let mut robots = partners(
            &self.mission,
            self.me,
            self.journey.as_ref().map(Journey::report).as_ref(),
            self.orders.task.is_reassigned,
        );
        robots.extend(self.orders.partners().filter(|&robot| robot != self.me));
        robots
    }

    /// Whether a deadline or a rule rests on its getting to the mission's goal, at this mission `time`.
    fn is_due_at_goal(&self, time: f64) -> bool {
        let (spec, task, horizon) = (&self.mission.robots[self.me], &self.orders.task, self.mission.horizon);
        let is_ruled = self.mission.timing.iter().any(|rule| rule.names(Event::Arrive(self.me)));
        (is_ruled && time < horizon || (time..horizon).contains(&spec.arrive_by))
            && !task.is_reassigned
            && task.goal == Some(spec.goal)
            && self.journey.as_ref().is_none_or(|journey| journey.report().arrived.is_none())
    }

    /// Whether a delay could break anything that it has promised.
    pub(super) fn has_promises(&self, time: f64) -> bool {
        let made = self.journey.as_ref().map_or(0, |journey| journey.event_log().stops_made);
        let mut stops = self.mission.robots[self.me].stops.iter().skip(made);
        self.is_due_at_goal(time) || stops.any(|stop| stop.until.is_finite()) || !self.partners().is_empty()
    }

    /// The call for the order whose turn it is.
    pub(super) fn call_for_order(&self, now: f64) -> Option<Call> {
        let epoch = self.epoch.filter(|&epoch| self.journey.is_some() && now >= epoch.max(self.next_call.0))?;
        let proposal = self.orders.next(epoch)?;
        let invited = proposal.booking().map_or(&[][..], |booking| &booking.request.robots).iter().copied().collect();
        Some(Call { invited: Some(invited), order: Some(proposal), ..Call::default() })
    }

    /// Why it will not stop to plan for an order, if it will not.
    pub(super) fn objection(&self, now: f64, proposal: &Proposal) -> Option<String> {
        let (spec, is_own) = (&self.mission.robots[self.me], self.orders.is_own(proposal.id()));
        let is_booked = proposal.booking().is_some_and(|booking| booking.request.robots.contains(&self.me));
        if is_own && !self.orders.is_waiting(proposal.id()) {
            return Some("the order is withdrawn".into());
        } else if is_booked && self.orders.is_fully_booked() {
            return Some(format!("{} has too many meetings ahead", spec.name));
        }
        let (journey, own, time) = (self.journey.as_ref()?, self.own?.state, now - self.epoch?);
        if is_own && !is_booked && self.is_due_at_goal(time) {
            return Some(format!(
                "it would break {0}'s promise to reach its goal; order {0} once it is there",
                spec.name
            ));
        }
        let event = journey.at_stake(time + HALT, &own).filter(|_| self.has_promises(time))?;
        Some(format!("{} has no time to plan for it without being late for {event}", spec.name))
    }

    /// Ends the orders that are done, or have come to nothing.
    pub(super) fn review_orders(&mut self, now: f64, filter: &SafetyFilter) {
        let is_being_planned = |id| {
            let session = self.session.as_ref().filter(|session| session.holds_still());
            session.and_then(|session| session.call.order.as_ref()).is_some_and(|proposal| proposal.id() == id)
        };
        if let Some(id) = self.orders.overdue(now).filter(|&id| !is_being_planned(id)) {
            let state =
                if self.journey.is_some() { "it is busy with other plans" } else { "the fleet has no plan yet" };
            self.orders.refuse(id, Cause::NoAnswer.because(format!("{state}: {}", self.phase)));
        }
        let withdrawn =
            |proposal: &Proposal| self.orders.is_own(proposal.id()) && !self.orders.is_waiting(proposal.id());
        if self.session.as_ref().is_some_and(|it| !it.is_over() && it.call.order.as_ref().is_some_and(withdrawn)) {
            self.give_up_call(now);
            self.next_call.0 = now;
        }
        let (Some(journey), Some(own), Some(epoch)) = (&self.journey, self.own, self.epoch) else { return };
        let (log, own_stops) = (journey.event_log(), self.mission.robots[self.me].stops.len());
        self.orders.review_meetings(now - epoch, |id| journey.booking_status(id, now - epoch));
        self.orders.review_trip(log.stops_made.saturating_sub(own_stops));
        let has_other_business = log.stops_made < own_stops || journey.has_appointments(now - epoch);
        let is_waiting = log.stop_began.is_some() || journey.awaits_its_turn(now - epoch, &self.peers);
        let is_excused = self.is_paused || is_waiting || has_other_business;
        self.orders.watch_progress(now, own.state.position, is_excused, || {
            let hindrance = filter.last_tick().hindrance.map(|it| it.describe(|id| self.mission.name_of(id as usize)));
            hindrance.or(self.last_refusal.clone()).unwrap_or("another robot is in its way".into())
        });
    }
}
