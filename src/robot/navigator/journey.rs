//! A robot under way: it follows its plan, logs what it has done, and notices when the plan no longer fits.

use std::sync::Arc;

use super::agreement::Agreement;
use super::commit::{Checkpoint, Role};
use super::errands::{self, Errands};
use super::follow::{COUNT_ERROR, Follower, Situation};
use super::headway::Headway;
use super::phase::Notice;
use super::progress::{Progress, ProgressTable};
use super::start_report::{EventLog, sure_radius};
use super::steering::is_facing;
use super::work::{Appointment, BookingStatus, OrderId};
use crate::mission::{AT_GOAL, Mission};
use crate::robot::drive::{Costmap, Rendezvous, Wish};
use crate::world::{State, Vec2};

/// Seconds that a new plan gets before the robot may call for another. It doubles with each call in a row, so that a
/// robot that stays stuck does not keep stopping its neighbours.
const FIRST_BACKOFF: f64 = 3.0;
/// A robot that has driven this many metres of a plan is no longer stuck, and its calls count afresh.
const UNDER_WAY: f64 = 2.0;
/// Seconds between two looks at the costmap.
const LOOK_EVERY: f64 = 0.5;
/// With no plan that leads round an obstacle, a robot waits this many metres before it, where it sees it go.
const STANDOFF: f64 = 0.8;
/// The most seconds between two calls for a plan that leads round an obstacle.
const LONGEST_BACKOFF: f64 = 24.0;

/// Why a robot calls for a new plan.
pub(super) enum Trouble {
    /// It has none, or a new goal.
    NeedsPlan,
    /// This plan will not keep a promise, for the reason in the notice.
    Promise(Notice),
    /// It gets no further, perhaps as it waits for this robot.
    Stuck { awaited: Option<usize> },
    /// Something that is not on the map stands on its route, here.
    Obstructed(Vec2),
}

pub(super) struct Journey {
    pub(super) agreement: Agreement,
    mission: Arc<Mission>,
    event_log: EventLog,
    follower: Follower,
    /// Seconds between its calls for a new plan, and the mission time before which it makes none.
    backoff: f64,
    quiet_until: f64,
    headway: Headway,
    /// The first obstacle on the rest of its route.
    obstruction: Option<Vec2>,
    /// Whether it has called for a plan that leads round that.
    has_called: bool,
    /// When it last looked at the costmap.
    looked_at: f64,
    /// How it gets on once it has left its path.
    errands: Errands,
    has_left_path: bool,
    /// Whether it has yet to stop once, which ends any detour that its pilot began on the old route.
    is_new_route: bool,
    /// The robots that wait for word of an event that has just happened.
    pub(super) to_tell: Vec<usize>,
}

impl Journey {
    pub(super) fn new(agreement: Agreement, me: usize, time: f64, before: Option<Self>) -> Self {
        let mission = &Arc::clone(&agreement.amended.mission);
        let bookings = before.as_ref().map_or(Vec::new(), |old| old.agreement.amended.ids());
        let start = agreement.start().max(time);
        let is_new_route = before.is_some();
        let (mut event_log, backoff) =
            before.map_or((EventLog::default(), FIRST_BACKOFF), |old| (old.event_log, old.backoff));
        agreement.amended.renumber(&mut event_log.meetings, &bookings);
        event_log.meetings.retain(|meeting, _| agreement.begun.contains_key(meeting));
        event_log.stop_began = event_log.stop_under_way(agreement.start());
        event_log.stops_made = agreement.itinerary.stops_made;
        Self {
            errands: Errands::new(Arc::clone(mission), me, agreement.itinerary.goal),
            follower: Follower::new(agreement.itinerary.clone(), Arc::clone(mission), me),
            agreement,
            mission: Arc::clone(mission),
            to_tell: Vec::new(),
            event_log,
            backoff,
            quiet_until: start + backoff,
            headway: Headway::default(),
            obstruction: None,
            looked_at: f64::NEG_INFINITY,
            has_called: false,
            has_left_path: false,
            is_new_route,
        }
    }

    /// Whether all its events are behind it, and it is surely at its goal and faces its way.
    pub(super) fn is_done(&self, own: &State) -> bool {
        let itinerary = &self.agreement.itinerary;
        let sure = sure_radius(&itinerary.trajectory.margins);
        (if self.has_left_path { self.errands.is_done() } else { self.follower.is_done() })
            && self.goal().is_none_or(|goal| (own.position - goal).norm() <= sure)
            && is_facing(own, itinerary.goal_yaw)
    }

    /// A robot that has left its path drives no plan.
    pub(super) fn progress(&self, is_paused: bool) -> Progress {
        let trajectory = &self.agreement.itinerary.trajectory;
        Progress {
            plan: Some(self.agreement.id).filter(|_| !self.has_left_path),
            // It stops a tolerance short of a gate, and another robot may wait for it to get there.
            along: (self.follower.along() + 2.0 * trajectory.margins.tolerance).min(trajectory.route.end().along),
            passed: self.follower.passed(),
            is_paused,
            is_behind: self.follower.is_behind,
            ..Progress::default()
        }
    }

    /// The robots that it needs word of, each with how far along that must be for the word to matter.
    pub(super) fn awaited(&self) -> impl Iterator<Item = (usize, f64)> {
        self.follower.awaited().filter(|_| !self.has_left_path)
    }

    /// What it has done. A robot whose route has yet to take it away from its goal has not arrived.
    pub(super) fn report(&self) -> EventLog {
        let last_entry =
            self.goal().and_then(|goal| self.agreement.itinerary.trajectory.route.last_entry(goal, AT_GOAL));
        let leaves_again =
            !self.has_left_path && last_entry.is_some_and(|along| along > self.follower.along() + AT_GOAL);
        EventLog { arrived: self.event_log.arrived.filter(|_| !leaves_again), ..self.event_log.clone() }
    }

    pub(super) fn goal(&self) -> Option<Vec2> {
        self.agreement.itinerary.goal
    }

    pub(super) fn event_log(&self) -> &EventLog {
        &self.event_log
    }

    /// Drops the last trip's stops from the log, before a plan for another. The first `own` are the mission's, and stay.
    pub(super) fn forget_trip(&mut self, own: usize) {
        self.event_log.forget_trip(own);
    }

    /// The metres of its route that are left, and the least seconds that they take.
    pub(super) fn way_left(&self) -> [f64; 2] {
        let (itinerary, along) = (&self.agreement.itinerary, self.follower.along());
        let end = itinerary.trajectory.route.end().along;
        [end - along, itinerary.profile.reaches(end) - itinerary.profile.reaches(along)].map(|left| left.max(0.0))
    }

    /// The event whose promise the robot would break if it stood until this `time`.
    pub(super) fn at_stake(&self, time: f64, own: &State) -> Option<&str> {
        let (checkpoint, seconds) = self.follower.overrun(time, own, &self.event_log)?;
        // To stand does no harm to a meeting that is under way.
        let is_under_way = |number| self.agreement.begun.contains_key(&number);
        let is_safe = matches!(checkpoint.role, Role::MeetingStart(it) | Role::MeetingEnd(it) if is_under_way(it));
        (seconds > 0.0 && !is_safe && !self.has_left_path).then_some(&checkpoint.at_stake)
    }

    /// Whether a meeting or the clock may keep it standing.
    pub(super) fn has_appointments(&self, time: f64) -> bool {
        let binds = |event: &Checkpoint| matches!(event.role, Role::MeetingEnd(_)) || event.earliest > time;
        !self.has_left_path && self.follower.ahead().iter().any(binds)
    }

    /// When a meeting that began before this plan has lasted its duration. That may be while the robots wait for its start.
    fn held_by(&self, number: usize) -> Option<f64> {
        let (since, meeting) = (self.agreement.begun.get(&number)?, &self.mission.meetings[number]);
        Some((since + meeting.duration).min(meeting.until))
    }

    /// Every member is in place `duration` before this robot's window for leaving opens, so the meeting is held by then.
    pub(super) fn appointment(&self, id: OrderId, time: f64, here: Vec2) -> Option<Appointment> {
        let number = self.agreement.amended.number_of(id)?;
        let meeting = &self.mission.meetings[number];
        let Some(end) = self.follower.ahead().iter().find(|event| event.role == Role::MeetingEnd(number)) else {
            return Some(Appointment { place: here, window: [meeting.from, self.held_by(number)?.max(time)] });
        };
        let start = self.follower.ahead().iter().find(|event| event.role == Role::MeetingStart(number))?;
        let soonest =
            time + (start.along - meeting.within).max(0.0) / self.agreement.itinerary.trajectory.body.max_speed;
        let window = [
            if self.agreement.begun.contains_key(&number) { meeting.from } else { soonest.max(meeting.from) },
            (end.window[0] + COUNT_ERROR).min(meeting.until),
        ];
        Some(Appointment { place: self.agreement.meeting_place(number)?, window })
    }

    /// At this mission `time`.
    pub(super) fn booking_status(&self, id: OrderId, time: f64) -> BookingStatus {
        let Some(number) = self.agreement.amended.number_of(id) else {
            let was_held = self.agreement.amended.closed.get(&id) == Some(&true);
            return if was_held {
                BookingStatus::Held
            } else {
                BookingStatus::Missed("one of its robots has given it up")
            };
        };
        let has_left = self.event_log.meetings.get(&number).is_some_and(|span| span.1.is_some());
        match self.agreement.meeting(number) {
            None if self.held_by(number).is_some_and(|end| time < end) => BookingStatus::Ahead,
            None if self.held_by(number).is_some() => BookingStatus::Held,
            None => BookingStatus::Missed("the robots were held up, and no new plan could keep it"),
            Some(_) if has_left && self.follower.has_seen_kept(number) => BookingStatus::Held,
            Some(_) if has_left => {
                BookingStatus::Missed("the robot was in place, but had no word that the others were")
            }
            Some(_) if self.has_left_path => BookingStatus::Missed("the robot cannot get there"),
            Some(_) => BookingStatus::Ahead,
        }
    }

    /// Looks in the costmap for an obstacle on the rest of its route, now and then.
    pub(super) fn look_ahead(&mut self, time: f64, costmap: &Costmap) {
        if time >= self.looked_at + LOOK_EVERY {
            let trajectory = &self.agreement.itinerary.trajectory;
            let (route, along) = (&trajectory.route, self.follower.along());
            let corners = route.corners().iter().filter(|corner| corner.along > along).map(|corner| corner.position);
            let legs = corners.scan(route.point_at(along), |from, to| Some([std::mem::replace(from, to), to]));
            let obstacle = costmap.first_on(legs, trajectory.body.radius).filter(|_| !self.has_left_path);
            (self.obstruction, self.looked_at) = (obstacle, time);
            self.has_called &= obstacle.is_some();
        }
    }

    /// Whether it stands to let a robot pass that is getting on.
    pub(super) fn awaits_its_turn(&self, time: f64, peers: &ProgressTable) -> bool {
        !self.has_left_path && self.follower.awaits_its_turn(time, peers)
    }

    /// The obstacle that a robot which is `here` waits before.
    pub(super) fn blocked_at(&self, here: Vec2) -> Option<Vec2> {
        let reach = self.agreement.itinerary.trajectory.body.radius + STANDOFF;
        self.obstruction.filter(|point| self.has_called && (point - here).norm() < reach)
    }

    /// Takes the robot's situation, and says what it would like to do.
    pub(super) fn follow(&mut self, situation: Situation, notices: &mut Vec<Notice>) -> Wish {
        self.event_log.note_place(situation.own.position, situation.time, self.agreement.itinerary.home, self.goal());
        if self.has_left_path {
            let margins = &self.agreement.itinerary.trajectory.margins;
            let Situation { time, own, neighbours, is_held, .. } = situation;
            let situation = errands::Situation { time, own, neighbours, is_held };
            return self.errands.follow(situation, margins, &mut self.event_log, notices);
        }
        let on_pass = |checkpoint: &Checkpoint| {
            notices.push(Notice::Passed(checkpoint.name.clone()));
            self.to_tell.extend(&checkpoint.listeners);
        };
        let wish = self.follower.follow(situation, &mut self.event_log, on_pass);
        let is_asked = situation.neighbours.iter().any(|other| other.yield_request.is_some());
        if is_asked && self.follower.is_done() && !self.agreement.itinerary.is_arrival_promised {
            // No plan has a robot wedged against it, so this is a last resort.
            return errands::idle(situation.own);
        }
        self.watch_headway(situation, notices);
        let is_blocked = self.blocked_at(situation.own.position).is_some();
        if std::mem::take(&mut self.is_new_route) {
            Wish::Stop
        } else if is_blocked {
            errands::idle(situation.own)
        } else {
            wish
        }
    }

    /// What the robot tells those that it meets.
    pub(super) fn rendezvous(&self, situation: Situation) -> Option<Rendezvous> {
        self.follower.rendezvous(situation).filter(|_| !self.has_left_path)
    }

    fn watch_headway(&mut self, situation: Situation, notices: &mut Vec<Notice>) {
        let Situation { time, peers, is_held, is_waiting, is_cut_off, .. } = situation;
        let setback = self.follower.setback(time, peers).filter(|_| !(is_held || is_waiting || is_cut_off));
        let (body, is_setting_off) = (&self.agreement.itinerary.trajectory.body, self.headway.along == 0.0);
        if self.headway.watch(time, self.follower.along(), setback) {
            if is_setting_off {
                // It moves again, so the next plan can be trusted, and is worth having soon.
                self.quiet_until = self.quiet_until.min(time + FIRST_BACKOFF);
            }
            if self.follower.along() > UNDER_WAY {
                self.backoff = FIRST_BACKOFF;
            }
        } else if self.headway.is_lost(body) {
            self.has_left_path = true;
            notices.push(Notice::LeavesPath);
        }
    }

    /// Why to call for a new plan now, if at all.
    pub(super) fn trouble(&mut self, time: f64, own: &State, peers: &ProgressTable) -> Option<Trouble> {
        // A new obstacle is news to the plan, however young that is.
        let is_news = self.obstruction.is_some() && !self.has_called && time > self.agreement.start() + LOOK_EVERY;
        if time < self.quiet_until && !is_news || self.has_left_path {
            return None;
        }
        if let Some(obstacle) = self.obstruction {
            let pause = if is_news { FIRST_BACKOFF } else { (2.0 * self.backoff).min(LONGEST_BACKOFF) };
            (self.has_called, self.backoff, self.quiet_until) = (true, pause, time + pause);
            return Some(Trouble::Obstructed(obstacle));
        }
        let partner = self.follower.lost_partner(time, peers);
        let trouble = if let Some(setback) = self.headway.stuck(&self.agreement.itinerary.trajectory.body) {
            Trouble::Stuck { awaited: setback.robot() }
        } else if let Some(robot) = partner {
            Trouble::Promise(Notice::LostTrackOf(self.mission.name_of(robot)))
        } else {
            Trouble::Promise(self.follower.lateness(time, own, &self.event_log)?)
        };
        self.backoff *= 2.0;
        self.quiet_until = time + self.backoff;
        Some(trouble)
    }
}
