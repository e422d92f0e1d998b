//! When a robot calls for a plan, whom it invites, and which calls it answers.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Navigator;
use super::channel::Frame;
use super::concerned::{Surroundings, partners};
use super::journey::Trouble;
use super::membership::Call;
use super::phase::{Notice, Phase};
use super::progress::Report;
use super::session::{Parcel, Session};
use crate::robot::drive::SafetyFilter;

/// Seconds after which a caller goes on without a robot that it only invited for being near.
const ANSWER_TIMEOUT: f64 = 3.0;
/// Seconds before a robot that needs a plan calls again: after the first call that came to nothing, and at most.
pub(super) const RETRYING: [f64; 2] = [0.5, 8.0];

/// A robot that has been in this many jams within so many seconds calls the whole fleet to the next.
const MOST_JAMS: usize = 2;
const JAM_MEMORY: f64 = 60.0;

impl Navigator {
    /// Takes a packet of a call, and joins that if the robot is free to.
    pub(super) fn hear_call(&mut self, now: f64, sender: usize, call: &Arc<Call>, frame: &Frame<Parcel>) {
        if self.session.as_ref().is_none_or(|session| session.call.id != call.id) {
            let open = self.session.as_ref().filter(|session| !session.is_over());
            if self.membership.has_answered(call.id) || !call.has(self.me) || !call.has(sender) {
                return self.peers.tell(sender, Some(call.id));
            } else if open.is_some_and(|own| own.call.id > call.id || own.holds_still() && self.epoch.is_some()) {
                return self.peers.tell(sender, None);
            }
            let has_business = || {
                let mut all = partners(&self.mission, self.me, None, false).into_iter().chain(self.orders.partners());
                all.any(|robot| robot != self.me && call.has(robot))
            };
            if self.is_paused && self.journey.is_some() && !has_business() {
                self.membership.note_answered(call.id);
                return self.peers.tell(sender, Some(call.id));
            }
            self.open(now, Arc::clone(call));
        }
        self.session.iter_mut().for_each(|session| session.receive(now, sender, frame));
    }

    /// Takes what a report says of the robot's call: that its plan is in force, or that the sender has no part in it.
    pub(super) fn hear_answer(&mut self, now: f64, sender: usize, report: &Report) {
        let Some(session) = self.session.as_mut().filter(|session| session.call.has(sender)) else { return };
        let id = session.call.id;
        session.note_heard(now, sender);
        if report.progress.plan == Some(id) && session.take_go() || report.left != Some(id) {
            return;
        }
        if session.is_over() {
            session.stop_telling(sender);
        } else if report.progress.is_paused && id.is_of(self.me) {
            self.call_without(now, [sender]);
        } else {
            self.give_up_call(now);
        }
    }

    /// A robot has restarted, was released, or is back from that. What it has said in a call no longer holds.
    pub(super) fn start_afresh_with(&mut self, now: f64, robot: usize) {
        let is_in = |session: &Session| session.call.has(robot) || self.epoch.is_none();
        if self.session.as_ref().is_some_and(is_in) {
            self.give_up_call(now);
            self.next_call.0 = now;
        }
    }

    pub(super) fn give_up_call(&mut self, now: f64) {
        if let Some(session) = self.session.take().filter(|session| !session.is_over() && self.epoch.is_some()) {
            session.others().for_each(|robot| self.peers.tell(robot, Some(session.call.id)));
        }
        self.next_call = (now + self.next_call.1, (2.0 * self.next_call.1).min(RETRYING[1]));
    }

    pub(super) fn open(&mut self, now: f64, call: Arc<Call>) {
        self.membership.note_answered(call.id);
        let objection = call.order.as_ref().and_then(|proposal| self.objection(now, proposal));
        self.session = Some(Session::open(now, self.me, call, self.mission.robots.len(), objection));
        if matches!(self.phase, Phase::Failed(_)) {
            self.phase = Phase::Gathering;
        }
    }

    /// Opens `call` as its own: under a new id, with itself invited and the released robots absent.
    fn call(&mut self, now: f64, mut call: Call) {
        call.invited.iter_mut().for_each(|invited| _ = invited.insert(self.me));
        call.absent.extend(&self.membership.released);
        call.id = self.membership.next_id();
        self.open(now, Arc::new(call));
    }

    fn call_without(&mut self, now: f64, robots: impl IntoIterator<Item = usize>) {
        let Some(mut call) = self.session.as_ref().map(|session| Call::clone(&session.call)) else { return };
        call.absent.extend(robots);
        self.call(now, call);
    }

    /// Makes the call that is due, or a better one than it has joined.
    pub(super) fn review_calls(&mut self, now: f64, filter: &SafetyFilter) {
        if self.session.as_ref().is_none_or(Session::is_over) {
            self.call_if_needed(now, filter);
        }
        if let Some(call) = self.session.as_mut().and_then(Session::take_unchecked_call) {
            self.complete(now, &call, filter);
        }
        let is_own = |session: &&Session| {
            // An order needs all whom it concerns.
            session.call.id.is_of(self.me) && self.epoch.is_some() && session.call.order.is_none()
        };
        let Some(session) = self.session.as_ref().filter(is_own) else { return };
        let unheard = session.unheard(now, ANSWER_TIMEOUT);
        let is_missed = |robot: &usize| session.call.has(*robot) && !unheard.contains(robot);
        let spare = |&&robot: &&usize| {
            !partners(&self.mission, robot, None, false).iter().any(is_missed)
                && self.orders.partners().all(|partner| partner != robot)
        };
        let spare: Vec<usize> = unheard.iter().filter(spare).copied().collect();
        if !spare.is_empty() {
            self.call_without(now, spare);
        }
    }

    fn call_if_needed(&mut self, now: f64, filter: &SafetyFilter) {
        let (Some(epoch), Some(own)) = (self.epoch, self.own.map(|own| own.state)) else {
            if self.session.is_none() && now >= self.next_call.0 && self.epoch.is_none() {
                self.call(now, Call::default());
            }
            return;
        };
        if let Some(call) = self.call_for_order(now) {
            return self.call(now, call);
        }
        let time = now + self.assumptions.latency - epoch;
        let trouble = match &mut self.journey {
            Some(journey) if !self.orders.needs_plan() => journey.trouble(time, &own, &self.peers),
            _ => (now >= self.next_call.0).then_some(Trouble::NeedsPlan),
        };
        let mut call = Call { invited: Some(BTreeSet::new()), ..Call::default() };
        match trouble {
            None => return,
            Some(Trouble::NeedsPlan) => {}
            Some(Trouble::Promise(notice)) => self.notices.push(notice),
            Some(Trouble::Obstructed(place)) => {
                self.notices.push(Notice::Obstructed(place));
                call.absent = std::mem::take(&mut self.unanswered);
            }
            Some(Trouble::Stuck { awaited }) => {
                let around = Surroundings::new(&self.mission, self.me, own.position, filter, &self.sensed);
                let cause = awaited.or(around.nearest()).map(|robot| self.mission.name_of(robot));
                self.notices.push(Notice::HeldUp(cause));
                let crowd: BTreeSet<_> =
                    around.crowd().chain(awaited).filter(|&robot| !self.peers.is_paused(robot)).collect();
                (call.is_for_jam, call.invited) = (!crowd.is_empty(), Some(crowd));
                // To get on at all, it does without partners that did not answer the last call.
                call.absent = std::mem::take(&mut self.unanswered);
            }
        }
        self.call(now, call);
    }

    /// The robots from which one that has restarted still hopes to hear what it had done.
    pub(super) fn unheard_record_keepers(&self, now: f64) -> Vec<usize> {
        let spec = &self.mission.robots[self.me];
        let has_forgotten = self.journey.is_none() && self.epoch.is_some() && (spec.has_goal || !spec.stops.is_empty());
        let hopes = has_forgotten && self.first_contact.is_some_and(|then| now < then + ANSWER_TIMEOUT);
        self.peers.record_keepers().filter(|&robot| hopes && !self.peers.has_heard(robot)).collect()
    }

    /// Calls again if a call lacks a robot that this one cannot plan without, or has one that is dead.
    fn complete(&mut self, now: f64, call: &Call, filter: &SafetyFilter) {
        let mut needed = BTreeSet::new();
        if let (Some(_), Some(own)) = (&call.invited, self.own) {
            needed = self.partners();
            let task = self.orders.work(call.order.as_ref(), None).task;
            if self.journey.is_none() || self.orders.needs_plan() || task.trip != self.orders.task.trip {
                let places: Vec<_> = task.visits().iter().map(|visit| visit.at).chain(task.goal).collect();
                let around = Surroundings::new(&self.mission, self.me, own.state.position, filter, &self.sensed);
                needed.extend(around.ending_on(&places, &mut self.peers));
            }
        }
        needed.retain(|robot| {
            !call.has(*robot) && !call.absent.contains(robot) && !self.membership.released.contains(robot)
        });
        // Small groups that keep getting in each other's way need one order of passage for all.
        self.jams.retain(|&time| now < time + JAM_MEMORY);
        let needs_all = call.is_for_jam && call.invited.is_some() && self.jams.len() >= MOST_JAMS;
        if needs_all || !needed.is_empty() || self.membership.released.iter().any(|&robot| call.has(robot)) {
            let invited = call.invited.as_ref().filter(|_| !needs_all).map(|invited| invited | &needed);
            self.call(now, Call { invited, ..call.clone() });
        }
    }
}
