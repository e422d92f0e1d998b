//! The reports by which robots tell each other how far they are.
//!
//! A report gives a state and not a change, so any may be lost. A robot that needs word asks for it again and again.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::super::membership::CallId;
use super::super::route::Route;
use super::{FIRST_REPEAT, FRESH, ProgressTable, SLOWEST_REPEAT, STEP};
use crate::planning::Waypoint;

/// Seconds between two questions to one robot: while there is no answer, and while there is.
const ASK_UNANSWERED_EVERY: f64 = 0.25;
const ASK_EVERY: f64 = 1.0;
/// Seconds after taking up a plan in which a member's report of an older one may just be slow.
const OVERTAKING: f64 = 3.0;

/// What a robot must not forget in a restart. Neither part ever falls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(in crate::robot::navigator) struct Record {
    /// Of the mission's stops.
    pub stops_made: usize,
    /// Whether an order has taken it from the mission's goal.
    pub is_reassigned: bool,
}

/// What a robot says of itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::robot::navigator) struct Progress {
    pub plan: Option<CallId>,
    /// Metres of its route, and events of its schedule, that are behind it.
    pub along: f64,
    pub passed: usize,
    pub record: Record,
    pub is_paused: bool,
    /// Whether it will miss a window that another robot counts on.
    pub is_behind: bool,
    /// Whether its plan has a promise of time to keep.
    pub is_bound: bool,
}

/// From one robot to one other.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::robot::navigator) struct Report {
    pub to: u32,
    /// Counts the sender's reports, since they may overtake each other.
    number: u32,
    pub progress: Progress,
    /// Asks for an answer, and then for word of each change once the receiver is this far along.
    question: Option<f64>,
    /// The receiver's plan whose route the sender has, and what it knows the receiver to have done.
    your_plan: Option<CallId>,
    your_record: Record,
    /// The sender's, if the receiver may lack it.
    path: Option<Vec<Waypoint>>,
    /// The receiver's call, if the sender takes no part in it, or no longer.
    pub left: Option<CallId>,
}

impl Report {
    pub(in crate::robot::navigator) fn is_sound(&self) -> bool {
        let is_sound = |point: &Waypoint| (point.time + point.position.abs().sum()).abs() < 1e12;
        self.progress.along.is_finite() && self.path.iter().flatten().all(is_sound)
    }
}

/// What a robot owes another.
#[derive(Debug, Default)]
pub(super) struct Link {
    /// This robot's plan whose route the other has, and what the other knows it to have done.
    pub(super) my_plan: Option<CallId>,
    my_record: Record,
    asked: Option<f64>,
    told: Progress,
}

/// A report that is to be sent.
#[derive(Default)]
pub(super) struct Due {
    question: Option<f64>,
    left: Option<CallId>,
}

impl ProgressTable {
    pub(in crate::robot::navigator) fn receive(&mut self, now: f64, sender: usize, incarnation: u32, report: &Report) {
        self.now = now;
        let (mine, progress) = (self.plan(), report.progress);
        let is_settling = self.agreement.as_ref().is_some_and(|(_, since)| now < since + OVERTAKING);
        self.recalled = self.recalled.max(report.your_record);
        let lacks_my_route = self.own.plan.is_some() && report.your_plan != mine;
        if let Some(along) = report.question {
            self.due.entry(sender).or_default();
            self.askers.insert(sender, (along, now + FRESH));
        }
        let peer = self.entry(sender);
        let is_old = peer.last_report.is_some_and(|last| last.0 == incarnation && last.1 >= report.number);
        if is_old || is_settling && peer.plan == mine && progress.plan != mine && report.left != mine {
            return;
        }
        let has_changed = peer.plan != progress.plan;
        if has_changed {
            (peer.plan, peer.route, peer.along, peer.moved) = (progress.plan, None, 0.0, (now, progress.along));
        }
        let path = report.path.as_ref().filter(|_| peer.route.is_none() && peer.plan.is_some());
        if let Some(path) = path {
            peer.set_route(Arc::new(Route::new(path)), path);
        }
        (peer.passed, peer.is_paused, peer.is_behind) = (progress.passed, progress.is_paused, progress.is_behind);
        peer.is_bound = progress.is_bound;
        (peer.link.my_plan, peer.link.my_record) = (report.your_plan, report.your_record);
        (peer.record, peer.is_only_seen) = (peer.record.max(progress.record), false);
        peer.last_report = Some((incarnation, report.number, now));
        peer.advance(now, progress.along);
        if has_changed || path.is_some() {
            self.list_strangers();
        }
        if lacks_my_route || report.path.is_some() {
            self.due.entry(sender).or_default();
        }
    }

    /// Asks robots how far they are, each with how far along it must be for that to matter.
    pub(in crate::robot::navigator) fn ask(&mut self, awaited: impl Iterator<Item = (usize, f64)>) {
        let now = self.now;
        for (robot, along) in awaited {
            let peer = self.entry(robot);
            let is_answered = peer.last_report.map(|last| last.2) >= peer.link.asked;
            let pause = if is_answered { ASK_EVERY } else { ASK_UNANSWERED_EVERY };
            let is_due = peer.link.asked.is_none_or(|asked| now >= asked + pause);
            if is_due || peer.link.asked == Some(now) {
                peer.link.asked = Some(now);
                let question = &mut self.due.entry(robot).or_default().question;
                *question = Some(question.map_or(along, |other| other.min(along)));
            }
        }
    }

    /// Sends a robot a report, which says that this one takes no part in the call that it has `left`, if there is one.
    pub(in crate::robot::navigator) fn tell(&mut self, robot: usize, left: Option<CallId>) {
        let due = self.due.entry(robot).or_default();
        due.left = left.or(due.left);
    }

    /// Hands over the reports that are due.
    pub(in crate::robot::navigator) fn flush(&mut self, now: f64, own: Progress, mut transmit: impl FnMut(Report)) {
        if own.record > std::mem::replace(&mut self.own, own).record {
            self.uninformed.extend(self.record_keepers().map(|robot| (robot, (now, FIRST_REPEAT))));
        }
        self.queue_changes(now);
        self.queue_repeats(now);
        for (robot, Due { question, left }) in std::mem::take(&mut self.due) {
            let peer = self.entry(robot);
            peer.link.told = own;
            let (your_plan, your_record) = (peer.plan.filter(|_| peer.route.is_some()), peer.record);
            let agreement =
                (own.plan.is_some() && peer.link.my_plan != own.plan).then_some(self.agreement.as_ref()).flatten();
            let path = agreement.and_then(|(agreement, _)| agreement.path(self.me)).map(<[_]>::to_vec);
            self.sent = self.sent.wrapping_add(1);
            let (to, number) = (robot as u32, self.sent);
            transmit(Report { to, number, progress: own, question, your_plan, your_record, path, left });
        }
    }

    fn queue_changes(&mut self, now: f64) {
        let own = self.own;
        self.askers.retain(|_, (_, until)| now < *until);
        for (robot, &(wanted, _)) in &self.askers {
            let Some(told) = self.peers.get(robot).map(|peer| peer.link.told) else { continue };
            let is_further = own.along >= wanted && (told.along < wanted || own.along >= told.along + STEP);
            if is_further || (told.plan, told.is_paused, told.is_behind) != (own.plan, own.is_paused, own.is_behind) {
                self.due.entry(*robot).or_default();
            }
        }
    }

    fn queue_repeats(&mut self, now: f64) {
        let (own, record_keepers) = (self.own, self.record_keepers().collect::<Vec<_>>());
        self.uninformed.retain(|robot, (next, pause)| {
            let knows = |link: &Link| {
                link.my_plan == own.plan && (link.my_record >= own.record || !record_keepers.contains(robot))
            };
            let is_informed = own.plan.is_none() || self.peers.get(robot).is_some_and(|peer| knows(&peer.link));
            if !is_informed && now >= *next {
                self.due.entry(*robot).or_default().question.get_or_insert(f64::INFINITY);
                (*next, *pause) = (now + *pause, (1.5 * *pause).min(SLOWEST_REPEAT));
            }
            !is_informed
        });
    }
}
