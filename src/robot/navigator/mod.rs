//! The mission half of a robot: it agrees on a plan and windows with the others, and turns them into wishes.

mod agreement;
mod amend;
mod attendance;
mod calling;
mod channel;
mod commit;
mod concerned;
mod errands;
mod estimate;
mod follow;
mod headway;
mod job;
mod journey;
mod membership;
mod memo;
mod ordering;
mod phase;
mod planning_pipeline;
mod profile;
mod progress;
mod remainder;
mod route;
mod session;
mod speed_limits;
mod start_report;
mod steering;
mod taking_part;
#[cfg(test)]
mod tests;
mod trajectory;
mod unplanned;
mod work;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use agreement::Agreement;
use calling::RETRYING;
use channel::Frame;
use estimate::Estimate;
use follow::Situation;
pub use job::{Finished, Job};
use journey::Journey;
use membership::{Call, Membership};
pub use phase::{NotStarted, Notice, Phase};
pub(crate) use planning_pipeline::SharedCache;
pub(crate) use planning_pipeline::commit_settings;
use progress::{Progress, ProgressTable, Record, Report};
use serde::{Deserialize, Serialize};
use session::{Parcel, Session};
pub(crate) use start_report::LONGEST_IMPROVEMENT;
pub(super) use unplanned::Unplanned;
pub(super) use work::OrderBook;
pub use work::{Appointment, OrderNews, Ticket, TripProgress};

use super::drive::{Hindrance, Rendezvous, SafetyFilter, Sighting, Wish};
use crate::mission::{Cause, Mission, PlanningOptions, WorkOrder};
use crate::planning::improve;
use crate::world::{Assumptions, State, Vec2};

/// A robot slower than this, in metres or radians a second, stands.
const AT_REST: f64 = 0.02;
/// The most seconds for which a robot under way stands and waits to hear where the others stand.
const LONGEST_HALT: f64 = 8.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Packet {
    incarnation: u32,
    /// The greatest serial number of any call that the sender has heard of.
    serial: u32,
    /// The sender's mission time, once it has one.
    clock: Option<f64>,
    content: Content,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Content {
    Session(Arc<Call>, Frame<Parcel>),
    Report(Report),
}

impl Packet {
    pub(super) fn receivers(&self) -> Vec<u32> {
        match &self.content {
            Content::Session(_, frame) => frame.receivers(),
            Content::Report(report) => vec![report.to],
        }
    }
}

pub(super) struct Navigator {
    pub(super) mission: Arc<Mission>,
    options: PlanningOptions,
    cache: Arc<SharedCache>,
    me: usize,
    pub(super) orders: OrderBook,
    /// Why its last call found no plan, unless it found one.
    last_refusal: Option<String>,
    /// Whether it had a promise of time to keep when it took up its plan.
    is_bound: bool,
    own: Option<Estimate>,
    assumptions: Assumptions,
    membership: Membership,
    /// Whether the host has told the time yet.
    has_begun: bool,
    /// When it first heard another robot.
    first_contact: Option<f64>,
    /// Of the last call that it joined, unless that came to nothing.
    session: Option<Session>,
    /// When it may call for a plan that it needs, and the pause if that call comes to nothing.
    next_call: (f64, f64),
    /// When it was in a jam, since the whole fleet last planned.
    jams: Vec<f64>,
    /// The robots for which its last call waited in vain.
    unanswered: BTreeSet<usize>,
    phase: Phase,
    /// The host's time at mission time 0.
    epoch: Option<f64>,
    /// Seconds that the last session took from this robot's start report to its result: with others, and alone.
    planning_times: [f64; 2],
    journey: Option<Journey>,
    peers: ProgressTable,
    sensed: Vec<Sighting>,
    is_paused: bool,
    pub(super) improvement: Option<improve::Options>,
    pub(super) notices: Vec<Notice>,
}

impl Navigator {
    pub(super) fn new(
        mission: Arc<Mission>,
        options: PlanningOptions,
        cache: Arc<SharedCache>,
        me: usize,
        incarnation: u32,
    ) -> Self {
        Self {
            orders: OrderBook::new(me, incarnation, mission.robots[me].has_goal.then_some(mission.robots[me].goal)),
            last_refusal: None,
            is_bound: false,
            membership: Membership::new(me, mission.robots.len(), incarnation),
            peers: ProgressTable::new(me, mission.robots.len()),
            mission,
            options,
            cache,
            me,
            own: None,
            assumptions: Assumptions::EXACT,
            has_begun: false,
            first_contact: None,
            session: None,
            next_call: (f64::NEG_INFINITY, RETRYING[0]),
            jams: Vec::new(),
            unanswered: BTreeSet::new(),
            phase: Phase::Gathering,
            epoch: None,
            planning_times: [0.0; 2],
            journey: None,
            sensed: Vec::new(),
            is_paused: false,
            improvement: None,
            notices: Vec::new(),
        }
    }

    pub(super) fn phase(&self) -> &Phase {
        &self.phase
    }

    pub(super) fn epoch(&self) -> Option<f64> {
        self.epoch
    }

    pub(super) fn agreement(&self) -> Option<&Agreement> {
        self.journey.as_ref().map(|journey| &journey.agreement)
    }

    /// The obstacle that it waits before, for want of a plan that leads round.
    pub(super) fn blocked_at(&self) -> Option<Vec2> {
        self.journey.as_ref()?.blocked_at(self.own?.state.position)
    }

    pub(super) fn set_goal(&mut self, now: f64, goal: Vec2) {
        self.orders.set_goal(goal);
        self.next_call = (now, RETRYING[0]);
        if self.epoch.is_none() {
            self.session = None;
        }
    }

    /// Takes an order that makes sense.
    pub(super) fn order(&mut self, now: f64, ticket: Ticket, order: WorkOrder) {
        self.orders.add(now, ticket, order);
        self.next_call = (now, RETRYING[0]);
    }

    pub(super) fn release(&mut self, now: f64, robot: usize) {
        if self.membership.is_another(robot) && self.membership.released.insert(robot) {
            self.peers.forget(robot);
            self.start_afresh_with(now, robot);
        }
    }

    /// Takes the robot's state as predicted for when its next command acts. Returns what it would like to do this tick,
    /// and what it tells those that it meets.
    pub(super) fn observe(
        &mut self,
        now: f64,
        own: &State,
        sensed: &[Sighting],
        safety_filter: &SafetyFilter,
        is_paused: bool,
    ) -> (Wish, Option<Rendezvous>) {
        (self.assumptions, self.is_paused) = (safety_filter.assumptions(), is_paused);
        let estimate = Estimate::after(self.own, now, own, self.assumptions.position_error);
        self.own = Some(estimate);
        sensed.clone_into(&mut self.sensed);
        self.peers.see(now, sensed, self.assumptions.position_error);
        // Only a promise to another robot takes it further along a trip that has ended.
        let holds_still = self.session.as_ref().is_some_and(Session::holds_still)
            || self.orders.has_stale_trip() && self.partners().is_empty();
        let time = self.epoch.map(|epoch| now + self.assumptions.latency - epoch).filter(|&time| time >= 0.0);
        let (Some(journey), Some(time)) = (&mut self.journey, time) else { return (Wish::Stop, None) };
        let hindrance = safety_filter.last_tick().hindrance;
        let situation = Situation {
            time,
            own: &estimate.state,
            neighbours: safety_filter.neighbours(),
            peers: &self.peers,
            is_held: is_paused || holds_still,
            is_waiting: matches!(hindrance, Some(Hindrance::Meeting(_))),
            is_cut_off: matches!(
                hindrance,
                Some(Hindrance::Silent(_) | Hindrance::NoLease | Hindrance::Person | Hindrance::Lost)
            ),
        };
        journey.look_ahead(time, &safety_filter.costmap);
        let wish = journey.follow(situation, &mut self.notices);
        let rendezvous = journey.rendezvous(situation);
        self.peers.ask(journey.awaited());
        journey.to_tell.drain(..).for_each(|robot| self.peers.tell(robot, None));
        (if holds_still { Wish::Stop } else { wish }, rendezvous)
    }

    pub(super) fn receive(&mut self, now: f64, sender: usize, packet: &Packet) {
        let is_for_me = match &packet.content {
            Content::Session(_, frame) => frame.is_for(self.me, sender),
            Content::Report(report) => report.to as usize == self.me && report.is_sound(),
        };
        if !is_for_me || !self.membership.is_another(sender) {
            return;
        }
        self.begin(now);
        if self.membership.hear(sender, packet.incarnation, packet.serial) {
            self.peers.forget(sender);
            self.start_afresh_with(now, sender);
        }
        self.unanswered.remove(&sender);
        self.first_contact.get_or_insert(now);
        // Delay only ever makes the start seem later, so the earliest is the best guess.
        let theirs = packet.clock.filter(|clock| clock.is_finite()).map(|clock| now - clock);
        self.epoch = self.epoch.into_iter().chain(theirs).reduce(f64::min);
        match &packet.content {
            Content::Session(call, frame) => self.hear_call(now, sender, call, frame),
            Content::Report(report) => {
                self.peers.receive(now, sender, packet.incarnation, report);
                self.hear_answer(now, sender, report);
            }
        }
    }

    pub(super) fn finish(&mut self, finished: Finished) {
        if let Some(session) = self.session.as_mut().filter(|session| session.call.id == finished.call) {
            session.take_progress(finished.pipeline, finished.progress);
        }
    }

    /// Moves the session on, hands over the packets that are due, and returns work for the host if there is any.
    pub(super) fn advance(&mut self, now: f64, filter: &SafetyFilter, mut transmit: impl FnMut(Packet)) -> Option<Job> {
        self.begin(now);
        self.conclude(now);
        self.review_orders(now, filter);
        self.review_calls(now, filter);
        let record_keepers = self.unheard_record_keepers(now);
        if record_keepers.is_empty() {
            self.report_start(now, filter);
        }
        self.peers.ask(record_keepers.into_iter().map(|robot| (robot, f64::INFINITY)));
        let job = self.next_job(now);
        self.review(now);
        let (Membership { incarnation, serial, .. }, clock) = (&self.membership, self.epoch.map(|epoch| now - epoch));
        let mut send = |content| transmit(Packet { incarnation: *incarnation, serial: *serial, clock, content });
        if let Some(session) = &mut self.session {
            let call = Arc::clone(&session.call);
            session.flush(now, |frame| send(Content::Session(Arc::clone(&call), frame)));
        }
        let own = self.progress();
        self.peers.flush(now, own, |report| send(Content::Report(report)));
        job
    }

    /// Every robot begins in the same call, which is for the whole fleet.
    fn begin(&mut self, now: f64) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.open(now, Arc::default());
        }
    }

    fn progress(&self) -> Progress {
        let Some(journey) = &self.journey else {
            return Progress { record: self.peers.recalled, ..Progress::default() };
        };
        let stops_made = journey.event_log().stops_made.min(self.mission.robots[self.me].stops.len());
        let record = Record { stops_made, is_reassigned: self.orders.task.is_reassigned };
        Progress { record, is_bound: self.is_bound, ..journey.progress(self.is_paused) }
    }

    /// Whether it has been given a goal that no plan leads to yet.
    fn has_new_goal(&self) -> bool {
        self.orders.needs_plan()
            && self.orders.task.goal.is_some_and(|goal| self.journey.as_ref().and_then(Journey::goal) != Some(goal))
    }

    /// Names the phase, and lets a robot that has a plan drive on by it if its call gets nowhere.
    fn review(&mut self, now: f64) {
        let silent = self.session.as_mut().map_or(Vec::new(), |session| session.silent(now));
        let names: Vec<String> = silent.iter().map(|&robot| self.mission.robots[robot].name.clone()).collect();
        let has_arrived = self.journey.as_ref().zip(self.own).map(|(journey, own)| journey.is_done(&own.state));
        let has_waited = |session: &Session| {
            let since = session.stopping_since.filter(|_| session.planning_since.is_none() && !session.is_over());
            since.is_some_and(|since| now - since > LONGEST_HALT)
        };
        if has_arrived.is_some() && !silent.is_empty() {
            if let Some(proposal) = self.session.as_ref().and_then(|session| session.call.order.as_ref()) {
                self.orders.refuse(proposal.id(), Cause::NoAnswer.because(Phase::Unanswered(names.clone())));
            }
            self.notices.push(Notice::Unanswered(names.clone()));
            self.unanswered = silent.into_iter().collect();
            self.give_up_call(now);
        } else if has_arrived.is_some() && self.session.as_ref().is_some_and(has_waited) {
            self.give_up_call(now);
        }
        let session = self.session.as_ref().filter(|session| session.holds_still());
        self.phase = match (has_arrived, session) {
            (None, _) if matches!(self.phase, Phase::Failed(_)) => return,
            (None, _) if !names.is_empty() => Phase::Unanswered(names),
            (_, Some(session)) if session.is_committing => Phase::Committing,
            (_, Some(_)) => Phase::Planning,
            (None, None) => Phase::Gathering,
            (Some(true), None) if self.has_new_goal() && !self.unanswered.is_empty() => {
                Phase::Unanswered(self.unanswered.iter().map(|&robot| self.mission.name_of(robot)).collect())
            }
            (Some(true), None) if self.has_new_goal() => Phase::Gathering,
            (Some(true), None) => Phase::Arrived,
            (Some(false), None) => Phase::Driving,
        };
    }
}
