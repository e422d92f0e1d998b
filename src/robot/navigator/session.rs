//! One attempt of the fleet to agree on a plan, from the first call to the start signal.
//!
//! A robot calls; everyone answers and drives on. Only when all have answered does each stop and say where it stands,
//! so a fleet whose radio is down is never held up by a call. Then they plan and commit, and each says that it is ready.

use serde::{Deserialize, Serialize};

use super::agreement::Agreement;
use super::deliberation::{Deliberation, Note, Progress};
use super::link::{Frame, Link};
use super::phase::NotStarted;
use super::stand::Stand;

/// Seconds between signs of life while a session is open.
const HEARTBEAT: f64 = 1.0;
/// A robot that has not been heard for this many seconds is named as silent.
const TIME_OUT: f64 = 15.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Parcel {
    Here,
    Stand(Stand),
    Note(Note),
    Ready,
    /// Everyone is ready; the sender's clock, which comes with every message, says when to start.
    Go,
}

#[derive(Clone, Default)]
struct Member {
    robot: usize,
    last_heard: f64,
    is_here: bool,
    stand: Option<Stand>,
    is_ready: bool,
}

pub(super) struct Session {
    me: usize,
    /// In the order of their numbers.
    members: Vec<Member>,
    link: Link<Parcel>,
    next_heartbeat: f64,
    /// Away while a job runs, and before and after the robot deliberates.
    pub(super) deliberation: Option<Box<Deliberation>>,
    /// With each sender's place among the members.
    pub(super) notes: Vec<(usize, Note)>,
    pub(super) deliberating_since: Option<f64>,
    pub(super) is_committing: bool,
    pub(super) has_named_the_silent: bool,
    pub(super) stopping_since: Option<f64>,
    outcome: Option<Result<Agreement, NotStarted>>,
    has_heard_go: bool,
    is_over: bool,
}

impl Session {
    /// `members` are in rising order and include `me`.
    pub(super) fn open(now: f64, me: usize, members: Vec<usize>, robots: usize) -> Self {
        let member = |robot| Member { robot, last_heard: now, is_here: robot == me, ..Member::default() };
        let mut session = Self {
            me,
            members: members.into_iter().map(member).collect(),
            link: Link::new(me, robots),
            next_heartbeat: now + HEARTBEAT,
            deliberation: None,
            notes: Vec::new(),
            deliberating_since: None,
            is_committing: false,
            has_named_the_silent: false,
            stopping_since: None,
            outcome: None,
            has_heard_go: false,
            is_over: false,
        };
        session.tell_all(Parcel::Here);
        session
    }

    pub(super) fn is_over(&self) -> bool {
        self.is_over
    }

    /// Whether the robot must stand still: everyone has answered the call, and there is no result yet.
    pub(super) fn holds_still(&self) -> bool {
        !self.is_over && self.members.iter().all(|member| member.is_here)
    }

    pub(super) fn is_stand_due(&self) -> bool {
        self.holds_still() && self.members[self.place(self.me).unwrap_or(0)].stand.is_none()
    }

    pub(super) fn take_stand(&mut self, stand: Stand) {
        self.tell_all(Parcel::Stand(stand.clone()));
        self.hear(self.me, &Parcel::Stand(stand));
    }

    /// Every member's stand, once all are known.
    pub(super) fn stands(&self) -> Option<Vec<(usize, Stand)>> {
        let is_complete = self.members.iter().all(|member| member.stand.is_some());
        is_complete.then(|| self.members.iter().filter_map(|m| Some((m.robot, m.stand.clone()?))).collect())
    }

    pub(super) fn improvement_seconds(&self) -> f64 {
        let asked = self.members.iter().filter_map(|member| member.stand.as_ref()?.improvement);
        asked.map(|(seconds, _)| seconds).fold(0.0, f64::max)
    }

    pub(super) fn receive(&mut self, now: f64, sender: usize, frame: &Frame<Parcel>) {
        let Some(place) = self.place(sender) else { return };
        self.members[place].last_heard = now;
        for parcel in self.link.receive(sender, frame) {
            self.hear(sender, &parcel);
        }
    }

    fn hear(&mut self, sender: usize, parcel: &Parcel) {
        let Some(place) = self.place(sender) else { return };
        let member = &mut self.members[place];
        match parcel {
            Parcel::Here => member.is_here = true,
            Parcel::Stand(stand) if stand.is_sound() => drop(member.stand.get_or_insert_with(|| stand.clone())),
            Parcel::Note(note) if self.outcome.is_none() && !self.is_over => self.notes.push((place, note.clone())),
            Parcel::Ready => member.is_ready = true,
            Parcel::Go => self.has_heard_go = true,
            Parcel::Stand(_) | Parcel::Note(_) => {}
        }
    }

    pub(super) fn take_progress(&mut self, deliberation: Box<Deliberation>, progress: Progress) {
        for (place, note) in progress.send {
            match place.map(|place| self.members.get(place)) {
                None => self.tell_all(Parcel::Note(note)),
                Some(member) => self.link.send(member.map(|member| member.robot), Parcel::Note(note)),
            }
        }
        self.is_committing = deliberation.is_committing();
        match progress.outcome {
            None => self.deliberation = Some(deliberation),
            outcome => {
                self.outcome = outcome;
                self.tell_all(Parcel::Ready);
                self.hear(self.me, &Parcel::Ready);
            }
        }
    }

    /// The session's result, once: a failure at once, an agreement when everyone has one.
    pub(super) fn conclude(&mut self) -> Option<Result<Agreement, NotStarted>> {
        let is_due = self.outcome.as_ref()?.is_err() || self.has_heard_go || self.members.iter().all(|m| m.is_ready);
        self.is_over |= is_due;
        self.outcome.take_if(|_| is_due)
    }

    /// The members that the session is waiting for in vain.
    pub(super) fn silent(&self, now: f64) -> impl Iterator<Item = usize> {
        let is_silent =
            move |member: &&Member| member.robot != self.me && !member.is_ready && now - member.last_heard > TIME_OUT;
        self.members.iter().filter(|_| !self.is_over).filter(is_silent).map(|member| member.robot)
    }

    pub(super) fn tell_all(&mut self, parcel: Parcel) {
        let me = self.me;
        self.link.send(self.members.iter().map(|member| member.robot).filter(|&robot| robot != me), parcel);
    }

    pub(super) fn flush(&mut self, now: f64, transmit: impl FnMut(Frame<Parcel>)) {
        if now >= self.next_heartbeat && !self.is_over {
            let me = self.me;
            self.link.greet(self.members.iter().map(|member| member.robot).filter(|&robot| robot != me));
            self.next_heartbeat = now + HEARTBEAT;
        }
        self.link.flush(now, transmit);
    }

    fn place(&self, robot: usize) -> Option<usize> {
        self.members.binary_search_by_key(&robot, |member| member.robot).ok()
    }
}
