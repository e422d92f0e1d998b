//! A robot's part in a session: it says where it stands, has the plan worked out, and takes it up.

use std::sync::Arc;

use super::calling::RETRYING;
use super::concerned::Surroundings;
use super::estimate::Estimate;
use super::journey::Journey;
use super::membership::Call;
use super::planning_pipeline::PlanningPipeline;
use super::session::Parcel;
use super::start_report::{EventLog, LONGEST_IMPROVEMENT, StartReport, nearest_cells};
use super::work::Work;
use super::{AT_REST, Job, Navigator, Notice, Phase};
use crate::mission::Cause;
use crate::robot::drive::SafetyFilter;
use crate::world::{Margins, Pose};

/// Seconds from when all are ready to time 0: room for the start signal to be repeated.
const COUNTDOWN: f64 = 1.0;
/// A robot whose odometry never settles is taken to stand after this many seconds on top of its braking time.
const SETTLING: f64 = 1.0;
/// Seconds after which a restarted robot that got no plan tries again.
const RETRY_AFTER_FAILURE: f64 = 15.0;

impl Navigator {
    /// Reports once the robot stands.
    pub(super) fn report_start(&mut self, now: f64, filter: &SafetyFilter) {
        let Some(session) = self.session.as_mut().filter(|session| session.is_report_due()) else { return };
        let Some(Estimate { state: own, .. }) = self.own else { return };
        let (body, since) = (self.mission.robots[self.me].body, *session.stopping_since.get_or_insert(now));
        let is_at_rest = own.velocity.norm().max(own.yaw_rate.abs()) < AT_REST;
        if !is_at_rest && now - since <= body.max_speed / body.max_brake + SETTLING {
            return;
        }
        let (call, is_alone, time) =
            (Arc::clone(&session.call), session.is_alone(), self.epoch.map(|epoch| now - epoch));
        let lead = if is_alone { 0.0 } else { COUNTDOWN } + 1.25 * self.planning_times[usize::from(is_alone)];
        let (work, event_log) = self.work_and_log(&call);
        let around = || Surroundings::new(&self.mission, self.me, own.position, filter, &self.sensed);
        let obstacles = time.map(|time| around().obstacles(time, &call.absent, &mut self.peers));
        let traffic = || around().traffic(|robot| call.has(robot), 1.0 - self.options.slack, &self.peers);
        let improvement = self.improvement.as_ref();
        let report = StartReport {
            pose: Pose { position: own.position, yaw: own.yaw },
            work,
            margins: Margins::new(&body, &self.assumptions),
            improvement: improvement.map(|options| (options.seconds.clamp(0.0, LONGEST_IMPROVEMENT), options.prefer)),
            ready_at: time.map(|time| (time + lead).max(0.0)),
            stops_made: event_log.as_ref().map_or(self.peers.recalled.stops_made, |log| log.stops_made),
            event_log,
            traffic: if call.id.is_of(self.me) { traffic() } else { Vec::new() },
            obstacles: obstacles.unwrap_or_default(),
            unmapped: time.map_or(Vec::new(), |_| nearest_cells(&filter.costmap, own.position)),
        };
        if let Some(session) = &mut self.session {
            session.report_start(report);
        }
    }

    /// What it has to do if this call's order is accepted, and what it has done of that.
    fn work_and_log(&mut self, call: &Call) -> (Work, Option<EventLog>) {
        let (spec, mut log) = (&self.mission.robots[self.me], self.journey.as_ref().map(Journey::report));
        if self.peers.recalled.is_reassigned {
            self.orders.note_reassigned(spec.goal);
        }
        let arrived = log.as_ref().and_then(|log| log.arrived).filter(|_| self.orders.goal() == Some(spec.goal));
        let mut work = self.orders.work(call.order.as_ref(), arrived);
        work.logged = self.journey.as_ref().map_or(Vec::new(), |journey| journey.agreement.amended.ids());
        if !self.orders.is_planned(&work.task) {
            log.iter_mut().for_each(|log| log.forget_trip(spec.stops.len()));
        }
        (work, log)
    }

    pub(super) fn next_job(&mut self, now: f64) -> Option<Job> {
        let session = self.session.as_mut()?;
        let call = session.call.id;
        let pipeline = if session.planning_since.is_some() {
            session.pipeline.take_if(|pipeline| pipeline.is_busy() || !session.notes.is_empty())?
        } else {
            let reports = session.reports()?;
            session.planning_since = Some(now);
            let pipeline =
                PlanningPipeline::new(&self.mission, self.options, &self.cache, &session.call, self.me, &reports);
            Box::new(pipeline.improving(self.improvement.as_ref(), &reports))
        };
        Some(Job { call, pipeline, notes: std::mem::take(&mut session.notes) })
    }

    pub(super) fn conclude(&mut self, now: f64) {
        let Some(session) = &mut self.session else { return };
        let Some(outcome) = session.conclude() else { return };
        // The first plan is for the whole fleet and may be improved, so its time is no guide to the next.
        if self.epoch.is_some_and(|epoch| now > epoch) && self.journey.is_some() {
            self.planning_times[usize::from(session.is_alone())] = now - session.planning_since.unwrap_or(now);
        }
        self.next_call = (now, RETRYING[0]);
        self.jams.extend(session.call.is_for_jam.then_some(now));
        self.jams.retain(|_| session.call.invited.is_some());
        let task = session.own_report().map(|report| report.work.task.clone()).unwrap_or_default();
        match (outcome, &self.journey) {
            (Ok(agreement), _) => {
                session.tell_all(Parcel::Go);
                let time = now - *self.epoch.get_or_insert(now + COUNTDOWN);
                self.notices.push(Notice::Agreed { given_up: agreement.given_up().to_vec() });
                self.notices.extend(agreement.unsure.iter().cloned().map(Notice::Unsure));
                self.peers.adopt(now, &agreement);
                let mut before = self.journey.take();
                if !self.orders.is_planned(&task) {
                    before.iter_mut().for_each(|old| old.forget_trip(self.mission.robots[self.me].stops.len()));
                }
                self.orders.adopt(session.call.order.as_ref(), &task, &agreement.amended.bookings);
                let journey = self.journey.insert(Journey::new(agreement, self.me, time, before));
                let here = self.own.map(|own| own.state.position).unwrap_or_default();
                self.orders.announce(|id| journey.appointment(id, time, here));
                (self.last_refusal, self.is_bound) = (None, self.has_promises(time));
            }
            (Err(reason), _) if let Some(proposal) = &session.call.order => {
                self.orders.refuse(proposal.id(), Cause::NoPlan.because(reason));
            }
            (Err(reason), Some(_)) => {
                self.orders.keep_old_plan(&task);
                if self.orders.needs_plan() && self.orders.task.goal.is_none() {
                    self.next_call.0 = now + RETRYING[1];
                }
                self.last_refusal = Some(reason.to_string());
                self.notices.push(Notice::KeepsOldPlan(reason.to_string()));
            }
            (Err(reason), None) => (self.phase, self.next_call.0) = (Phase::Failed(reason), now + RETRY_AFTER_FAILURE),
        }
    }
}
