//! What is left of a mission, given where the robots stand and what they have done.

mod concessions;
mod history;

use std::sync::Arc;

use history::{LOG_ERROR, When, is_kept, logged_span, place, robot_times};

use super::stand::Stand;
use crate::mission::{AT_GOAL, Mission, PlanningOptions};
use crate::planning::{Event, Meeting, Problem, Robot, Rule};
use crate::world::Vec2;

/// A deadline, in seconds, that is too short to leave a goal and come back.
const STAYING: f64 = 0.5;

/// Robots and meetings are numbered afresh, and times count from `origin`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Remainder {
    /// In mission time; `None` for the whole mission, which starts at 0 whenever the fleet is ready.
    pub(super) origin: Option<f64>,
    pub(super) horizon: f64,
    pub(super) robots: Vec<Robot>,
    /// Where each robot's departure is measured from. One that has shuffled without departing keeps its first start.
    pub(super) homes: Vec<Vec2>,
    /// Each with its number in the mission.
    pub(super) meetings: Vec<(usize, Meeting)>,
    pub(super) rules: Vec<Rule>,
    /// The mission's meetings whose logged times still count.
    pub(super) begun: Vec<usize>,
    /// The promises that cannot be saved, in words.
    pub(super) given_up: Vec<String>,
}

impl Remainder {
    /// `stands` has each robot that takes part, by its number in the mission, in that order.
    pub(super) fn of(mission: &Mission, stands: &[(usize, Arc<Stand>)]) -> Self {
        let origin = stands.iter().filter_map(|(_, stand)| stand.ready_at).reduce(f64::max);
        let now = origin.unwrap_or(0.0);
        // A goal may be set long after the horizon; there is then as much time again.
        let horizon = if now < mission.horizon - 1.0 { mission.horizon - now } else { mission.horizon };
        let robot = |(robot, stand): &(usize, Arc<Stand>)| {
            let spec = &mission.robots[*robot];
            let is_due = stand.goal == spec.goal && spec.arrive_by > now;
            let arrive_by = match robot_times(mission, *robot, stands)[1] {
                // To leave its goal, if only to make room, would undo an arrival that a promise rests on.
                When::Past(_) if stand.goal == spec.goal && is_awaited(mission, *robot) => STAYING.min(horizon),
                _ if is_due => (spec.arrive_by - now).min(horizon),
                _ => horizon,
            };
            let depart_after = (spec.depart_after - now).max(0.0);
            Robot { depart_after, arrive_by, ..Robot::new(&spec.name, spec.body, stand.pose, stand.goal) }
        };
        let robots = stands.iter().map(robot).collect();
        let home = |(robot, stand): &(usize, Arc<Stand>)| {
            let (start, here) = (mission.robots[*robot].start.position, stand.pose.position);
            if (here - start).norm() <= AT_GOAL { start } else { here }
        };
        let homes = stands.iter().map(home).collect();
        let (meetings, rules, begun, given_up) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut remainder = Self { origin, horizon, robots, homes, meetings, rules, begun, given_up };
        let meeting_times: Vec<[When; 2]> =
            (0..mission.meetings.len()).map(|meeting| remainder.take_meeting(mission, meeting, stands)).collect();
        let when = |event| match event {
            Event::Origin => When::Past(0.0),
            Event::Depart(robot) => robot_times(mission, robot, stands)[0],
            Event::Arrive(robot) => robot_times(mission, robot, stands)[1],
            Event::MeetingStart(meeting) => meeting_times[meeting][0],
            Event::MeetingEnd(meeting) => meeting_times[meeting][1],
        };
        remainder.rules =
            mission.timing.iter().filter_map(|rule| rest_of(rule, when(rule.first), when(rule.then), now)).collect();
        remainder
    }

    /// Adds what is left of a meeting, and returns when it starts and ends.
    fn take_meeting(&mut self, mission: &Mission, number: usize, stands: &[(usize, Arc<Stand>)]) -> [When; 2] {
        let (meeting, now) = (&mission.meetings[number], self.origin.unwrap_or(0.0));
        let Some(robots) = meeting.robots.iter().map(|&robot| place(robot, stands)).collect::<Option<Vec<_>>>() else {
            self.given_up.push(format!("meeting {}", meeting.name));
            return [When::Never; 2];
        };
        let index = self.meetings.len();
        let end = When::Ahead(Event::MeetingEnd(index));
        let members: Vec<&Stand> = robots.iter().map(|&robot| &*stands[robot].1).collect();
        let (start, from, until, duration) = match logged_span(mission, number, &members, now) {
            Some((since, left)) if is_kept(meeting, since, left, now) => {
                self.begun.push(number);
                return [When::Past(since), When::Past(since + meeting.duration)];
            }
            Some((since, None)) if since + meeting.duration <= meeting.until + LOG_ERROR => {
                self.begun.push(number);
                let rest = (since + meeting.duration).min(meeting.until).max(now) - now;
                (When::Past(since), 0.0, rest, rest)
            }
            _ if now + meeting.duration <= meeting.until + 1e-9 => {
                let start = When::Ahead(Event::MeetingStart(index));
                (start, (meeting.from - now).max(0.0), meeting.until - now, meeting.duration)
            }
            _ => {
                self.given_up.push(format!("meeting {}", meeting.name));
                return [When::Never; 2];
            }
        };
        let rest = Meeting::new(&meeting.name, robots, meeting.within, from, until);
        self.meetings.push((
            number,
            Meeting { duration: duration.min(until - from), line_of_sight: meeting.line_of_sight, ..rest },
        ));
        [start, end]
    }

    pub(super) fn problem(&self, mission: &Mission, options: PlanningOptions) -> Problem {
        let meetings = self.meetings.iter().map(|(_, meeting)| meeting.clone()).collect();
        let (robots, rules) = (self.robots.clone(), self.rules.clone());
        Problem { robots, meetings, rules, ..options.problem(mission.map.clone(), self.horizon) }
    }
}

fn is_awaited(mission: &Mission, robot: usize) -> bool {
    let arrival = Event::Arrive(robot);
    mission.robots[robot].arrive_by < mission.horizon
        || mission.timing.iter().any(|rule| rule.first == arrival || rule.then == arrival)
}

/// The rule among the events that are still ahead, if it binds any.
fn rest_of(rule: &Rule, first: When, then: When, now: f64) -> Option<Rule> {
    let (event, earliest, latest) = match (first, then) {
        (When::Ahead(first), When::Ahead(then)) => return Some(Rule::new(first, then, rule.min, rule.max)),
        (When::Past(time), When::Ahead(then)) => (then, time + rule.min, time + rule.max),
        (When::Ahead(first), When::Past(time)) => (first, time - rule.max, time - rule.min),
        _ => return None,
    };
    (latest >= now).then(|| Rule::new(Event::Origin, event, (earliest - now).max(0.0), latest - now))
}
