//! A robot's errands without a plan: it finds its own way to each stop in turn, and then to its goal.

use std::f64::consts::PI;
use std::sync::Arc;

use super::AT_REST;
use super::phase::Notice;
use super::start_report::{EventLog, at_goal_radii, sure_radius};
use super::steering::{face, facing_time, head_for, stop_began, stopping_speed};
use crate::mission::{AT_GOAL, Mission};
use crate::planning::{Robot, Stop};
use crate::robot::drive::Wish;
use crate::robot::drive::pilot::{Neighbour, Role};
use crate::world::{Command, Margins, State, Vec2};

/// A queue begins this many of the larger robot's radii from the robot at the station, so that it can drive out between.
const QUEUE_GAP: f64 = 3.0;
/// A neighbour slower than this share of its top speed is not on its way.
const STANDING: f64 = 0.1;

/// The part of the follower's `Situation` that a robot without a plan needs.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub(super) time: f64,
    pub(super) own: &'a State,
    pub(super) neighbours: &'a [Neighbour],
    pub(super) is_held: bool,
}

pub(super) struct Errands {
    mission: Arc<Mission>,
    me: usize,
    goal: Option<Vec2>,
    /// Whether it stands on the place that it was heading for.
    is_berthed: bool,
    is_done: bool,
}

impl Errands {
    pub(super) fn new(mission: Arc<Mission>, me: usize, goal: Option<Vec2>) -> Self {
        Self { mission, me, goal, is_berthed: false, is_done: false }
    }

    /// Whether it has made its stops, and is at its goal if it has one.
    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    /// It need not come back to its goal after making way.
    pub(super) fn drop_goal(&mut self) {
        self.goal = None;
    }

    /// Takes the robot's situation, logs its stops, and says what it would like to do.
    pub(super) fn follow(
        &mut self,
        situation: Situation,
        margins: &Margins,
        event_log: &mut EventLog,
        notices: &mut Vec<Notice>,
    ) -> Wish {
        let (mission, Situation { time, own, is_held, .. }) = (Arc::clone(&self.mission), situation);
        let spec = &mission.robots[self.me];
        let Some(stop) = spec.stops.get(event_log.stops_made) else { return self.finish(situation, margins) };
        let way_there = self.approach(situation, margins, stop.at);
        let turn = face(&spec.body, margins, own, stop.yaw);
        let (began, is_ready) = (event_log.stop_began, self.is_berthed && turn.is_none() && time >= stop.from);
        event_log.stop_began = stop_began(stop, margins, own, time, began, is_ready && !is_held);
        let mut tell = |edge| notices.push(Notice::Passed(format!("{}.{}.{edge}", spec.name, stop.name)));
        if began.is_none() && event_log.stop_began.is_some() {
            tell("start");
        }
        if event_log.has_waited(stop, time) && !is_held {
            tell("end");
            event_log.end_stop(time);
            self.is_berthed = false;
            return Wish::Stop;
        }
        // Until its window opens, it lets others have the place.
        let is_early = time + facing_time(&spec.body, margins, PI) < stop.from;
        let standing = if is_early { idle(own) } else { Wish::Stop };
        way_there.filter(|_| event_log.stop_began.is_none()).or(turn).unwrap_or(standing)
    }

    /// With its stops behind it.
    fn finish(&mut self, situation: Situation, margins: &Margins) -> Wish {
        let (spec, own) = (&self.mission.robots[self.me], situation.own);
        let Some(goal) = self.goal else {
            self.is_done = true;
            return idle(own);
        };
        let yaw = spec.goal_yaw.filter(|_| goal == spec.goal);
        let turn = face(&spec.body, margins, own, yaw);
        self.is_done = (own.position - goal).norm() < AT_GOAL && turn.is_none();
        if yaw.is_some() {
            self.approach(situation, margins, goal).or(turn).unwrap_or(idle(own))
        } else if self.must_queue(situation, margins, goal) {
            idle(own)
        } else {
            Wish::Goal(goal)
        }
    }

    /// What takes the robot onto `place`; `None` while it stands there.
    fn approach(&mut self, situation: Situation, margins: &Margins, place: Vec2) -> Option<Wish> {
        let (body, own) = (&self.mission.robots[self.me].body, situation.own);
        let (way, inner) = (place - own.position, at_goal_radii(margins)[0]);
        let has_stopped_there = way.norm() <= inner && own.velocity.norm() < AT_REST;
        self.is_berthed = has_stopped_there || self.is_berthed && way.norm() <= sure_radius(margins);
        if self.is_berthed {
            None
        } else if self.must_queue(situation, margins, place) {
            Some(idle(own))
        } else if margins.error > 0.0 && way.norm() <= AT_GOAL.min(body.radius) + margins.error {
            // The pilot parks by the measured position, and may be content too far out. The estimate is better.
            let speed = stopping_speed(body, margins, way.norm()).min(body.max_speed);
            let command = head_for(body, margins, own, way, speed, margins.comfort).unwrap_or_default();
            Some(Wish::Follow { command, towards: place })
        } else {
            Some(Wish::Goal(place))
        }
    }

    /// Whether the robot is near `place`, and a nearer one with a stop there holds it or is on its way in or out.
    fn must_queue(&self, Situation { own, neighbours, .. }: Situation, margins: &Margins, place: Vec2) -> bool {
        let (body, distance) = (&self.mission.robots[self.me].body, (own.position - place).norm());
        neighbours.iter().any(|other: &Neighbour| {
            let (theirs, touching) = ((other.state.position - place).norm(), body.radius + other.body.radius);
            let to_queue = distance - touching - QUEUE_GAP * body.radius.max(other.body.radius) - 2.0 * margins.error;
            let holds_it =
                theirs < touching + 2.0 * margins.gap && !matches!(other.role, Role::Negotiates | Role::Cooperates);
            // One that is only nudged, or makes room, has no claim.
            let is_on_its_way = other.intent.course.is_some()
                && other.intent.gives_way_to.is_none()
                && other.state.velocity.norm() > STANDING * other.body.max_speed;
            let is_there = |stop: &Stop| (stop.at - place).norm() < touching + 2.0 * margins.gap;
            let stops_there = |robot: &Robot| robot.stops.iter().any(is_there);
            theirs < distance
                && stopping_speed(body, margins, to_queue) <= own.velocity.norm()
                && (holds_it || is_on_its_way)
                && self.mission.robots.get(other.id as usize).is_some_and(stops_there)
        })
    }
}

/// Stands, but makes way for whoever asks.
pub(super) fn idle(own: &State) -> Wish {
    Wish::Follow { command: Command::default(), towards: own.position }
}
