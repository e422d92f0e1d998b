//! What is left of a mission, given where the robots stand and what they have done.

mod concessions;
mod history;
mod obstacles;

use std::collections::{BTreeMap, BTreeSet};

use history::{When, is_kept, logged_span, place, robot_times, stop_times};

use super::follow::COUNT_ERROR;
use super::start_report::{Obstacle, Reports, StartReport, at_goal_radii};
use crate::mission::{AT_GOAL, Mission, PlanningOptions};
use crate::planning::{Event, Meeting, Passerby, Problem, Robot, Rule, Stop};
use crate::robot::drive::costmap::CellIndex;
use crate::world::Vec2;

/// A deadline, in seconds, that is too short to leave a goal and come back.
const STAYING: f64 = 0.5;

/// Robots and meetings are numbered afresh, and times count from `origin`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Remainder {
    /// In mission time; `None` for the whole mission, which starts at 0 whenever the fleet is ready.
    pub(super) origin: Option<f64>,
    pub(super) horizon: f64,
    pub(super) robots: Vec<Robot>,
    /// Where each robot's departure is measured from, unless it has departed.
    pub(super) homes: Vec<Option<Vec2>>,
    /// Where its arrival is measured from. The planner leaves a parked robot where it stands, which is close by.
    pub(super) goals: Vec<Option<Vec2>>,
    /// How many of its stops are behind it, which is the mission's number of the first that is left.
    pub(super) stops_made: Vec<usize>,
    /// Whether it has surely arrived.
    pub(super) is_parked: Vec<bool>,
    /// Whether a deadline or a rule rests on its arrival.
    pub(super) is_arrival_promised: Vec<bool>,
    /// Each with its number in the mission.
    pub(super) meetings: Vec<(usize, Meeting)>,
    /// By that number, the true `until` of each meeting that is to end in the window that its client was given.
    deadlines: BTreeMap<usize, f64>,
    pub(super) rules: Vec<Rule>,
    /// The mission's meetings whose logged times still count, each with when it began.
    pub(super) begun: BTreeMap<usize, f64>,
    pub(super) obstacles: Vec<Obstacle>,
    traffic: Vec<Passerby>,
    /// Whether the plan is to try an order, for which no promise may be given up.
    pub(super) is_for_order: bool,
    /// The cells of the members' costmaps.
    unmapped: BTreeSet<CellIndex>,
    /// The promises that cannot be saved, in words.
    pub(super) given_up: Vec<String>,
    /// The meetings that go by the measured positions alone, each with why.
    pub(super) unsure: Vec<String>,
}

impl Remainder {
    /// The mission's meetings from `first_booking` on were ordered under way.
    pub(super) fn of(mission: &Mission, reports: &Reports, first_booking: usize) -> Self {
        let origin = reports.iter().filter_map(|(_, report)| report.ready_at).reduce(f64::max);
        let now = origin.unwrap_or(0.0);
        // A goal may be set long after the horizon; there is then as much time again.
        let horizon = if now < mission.horizon - 1.0 { mission.horizon - now } else { mission.horizon };
        let made = reports.iter().map(|(robot, report)| report.stops_made.min(mission.robots[*robot].stops.len()));
        let (stops_made, obstacles) = (made.collect(), obstacles::reported(mission, reports));
        let unmapped = reports.iter().flat_map(|(_, report)| report.unmapped.iter().copied()).collect();
        let traffic = reports.iter().flat_map(|(_, report)| report.traffic.iter().cloned()).collect();
        let mut remainder = Self { origin, horizon, stops_made, obstacles, unmapped, traffic, ..Self::default() };
        reports.iter().for_each(|(robot, report)| remainder.take_robot(mission, *robot, report, reports));
        let meeting_times: Vec<[When; 2]> =
            (0..mission.meetings.len()).map(|meeting| remainder.take_meeting(mission, meeting, reports)).collect();
        let made = &remainder.stops_made;
        let when = |event| match event {
            Event::Origin => When::Past(0.0),
            Event::Depart(robot) => robot_times(mission, robot, reports)[0],
            Event::Arrive(robot) => robot_times(mission, robot, reports)[1],
            Event::MeetingStart(meeting) => meeting_times[meeting][0],
            Event::MeetingEnd(meeting) => meeting_times[meeting][1],
            Event::StopStart(robot, stop) => stop_times(robot, stop, reports, made, now)[0],
            Event::StopEnd(robot, stop) => stop_times(robot, stop, reports, made, now)[1],
        };
        for rule in &mission.timing {
            match rest_of(rule, when(rule.first), when(rule.then), now) {
                Some(rest) if rest.max < rest.min => {
                    remainder.given_up.push(timing_of(&[rule.first, rule.then].map(|event| mission.event_name(event))))
                }
                rest => remainder.rules.extend(rest),
            }
        }
        if let Some(options) = mission.planning.filter(|_| !remainder.meetings.is_empty()) {
            let mut problem = remainder.problem(mission, options);
            // Whoever orders a meeting can be told that it is too near, and ask again.
            problem.meetings.truncate(remainder.meetings.partition_point(|entry| entry.0 < first_booking));
            remainder.unsure = problem.trust_poses_for_near_meetings();
            remainder.meetings.iter_mut().zip(problem.meetings).for_each(|(entry, meeting)| entry.1 = meeting);
        }
        remainder
    }

    fn take_robot(&mut self, mission: &Mission, robot: usize, report: &StartReport, reports: &Reports) {
        let (spec, now, here) = (&mission.robots[robot], self.origin.unwrap_or(0.0), report.pose.position);
        let [depart, arrive] = robot_times(mission, robot, reports);
        let (stops, standing) = self.take_stops(spec, report);
        let is_near = report.goal().is_some_and(|goal| (here - goal).norm() <= at_goal_radii(&report.margins)[0]);
        let is_parked = matches!(arrive, When::Past(_)) && is_near && stops.is_empty();
        // The mission's deadline, rules and yaw are for the mission's goal, and not for one that was set later.
        let is_own_goal = spec.has_goal && report.goal() == Some(spec.goal);
        let is_ruled = mission.timing.iter().any(|rule| rule.names(Event::Arrive(robot)));
        let is_promised = is_own_goal && (is_ruled || spec.arrive_by < mission.horizon);
        let is_due = is_own_goal && !matches!(arrive, When::Past(_));
        let arrive_by = match spec.arrive_by - now {
            // To leave its goal, if only to make room, would undo its arrival.
            _ if is_parked && is_promised => STAYING,
            left if left >= 0.0 && is_due => left,
            _ => self.horizon,
        };
        if is_due && spec.arrive_by < now && spec.arrive_by < mission.horizon {
            self.given_up.push(format!("{}'s deadline", spec.name));
        }
        self.robots.push(Robot {
            start: report.pose,
            stops,
            goal: report.goal().filter(|_| !is_parked).unwrap_or(here),
            goal_yaw: spec.goal_yaw.filter(|_| is_own_goal),
            has_goal: report.goal().is_some(),
            depart_after: (spec.depart_after - now).max(standing),
            arrive_by: arrive_by.min(self.horizon),
            margins: Some(report.margins),
            ..spec.clone()
        });
        let home = if (here - spec.start.position).norm() <= AT_GOAL { spec.start.position } else { here };
        self.homes.push(matches!(depart, When::Ahead(_)).then_some(home));
        self.goals.push(report.goal());
        self.is_parked.push(is_parked);
        self.is_arrival_promised.push(is_promised);
    }

    /// The stops that the next robot has left, and the seconds for which it must go on standing at one that is under way.
    fn take_stops(&mut self, spec: &Robot, report: &StartReport) -> (Vec<Stop>, f64) {
        let now = self.origin.unwrap_or(0.0);
        let mut began = report.event_log.as_ref().and_then(|event_log| event_log.stop_under_way(now));
        let (mut stops, mut standing) = (spec.stops[self.stops_made[self.robots.len()]..].to_vec(), 0.0);
        for stop in &mut stops {
            let since = began.take();
            let is_missed = self.origin.is_some() && since.unwrap_or(now) + stop.wait > stop.until + 1e-9;
            if is_missed {
                self.given_up.push(window_of(spec, stop));
            }
            stop.until = if is_missed || since.is_some() { f64::INFINITY } else { stop.until - now };
            stop.from = (stop.from - now).max(0.0);
            stop.wait = stop.wait.min(stop.until - stop.from).max(0.0);
            if let Some(since) = since {
                standing = (since + stop.wait - now).max(0.0);
                (stop.at, stop.yaw, stop.wait) = (report.pose.position, stop.yaw.and(Some(report.pose.yaw)), standing);
            }
        }
        (stops, standing)
    }

    /// Whether a robot is parked, and a promise rests on its staying so.
    pub(super) fn is_awaited(&self, robot: usize) -> bool {
        self.is_parked[robot] && self.is_arrival_promised[robot]
    }

    /// Whether a rule names the event.
    pub(super) fn is_ruled(&self, event: Event) -> bool {
        self.rules.iter().any(|rule| rule.names(event))
    }

    /// Adds what is left of a meeting, and returns when it starts and ends.
    fn take_meeting(&mut self, mission: &Mission, number: usize, reports: &Reports) -> [When; 2] {
        let (meeting, now) = (&mission.meetings[number], self.origin.unwrap_or(0.0));
        let robots: Vec<usize> = meeting.robots.iter().filter_map(|&robot| place(robot, reports)).collect();
        if robots.is_empty() {
            return [When::Never; 2];
        }
        // One that lacks a member is over, or cannot be planned.
        let is_whole = robots.len() == meeting.robots.len();
        let index = self.meetings.len();
        let end = When::Ahead(Event::MeetingEnd(index));
        let members: Vec<&StartReport> = robots.iter().map(|&robot| &*reports[robot].1).collect();
        let (start, from, until, duration) = match logged_span(mission, number, &members, now) {
            Some((since, left)) if (is_whole || left.is_some()) && is_kept(meeting, since, left, now) => {
                self.begun.insert(number, since);
                return [When::Past(since), When::Past(since + meeting.duration)];
            }
            Some((since, None)) if is_whole && since + meeting.duration <= meeting.until + COUNT_ERROR => {
                self.begun.insert(number, since);
                let rest = (since + meeting.duration).min(meeting.until).max(now) - now;
                (When::Past(since), 0.0, rest, rest)
            }
            _ if is_whole && now + meeting.duration <= meeting.until + 1e-9 => {
                let start = When::Ahead(Event::MeetingStart(index));
                (start, (meeting.from - now).max(0.0), meeting.until - now, meeting.duration)
            }
            _ => {
                self.given_up.push(format!("meeting {}", meeting.name));
                return [When::Never; 2];
            }
        };
        let duration = duration.min(until - from);
        self.meetings.push((number, Meeting { robots, from, until, duration, ..meeting.clone() }));
        [start, end]
    }

    pub(super) fn problem(&self, mission: &Mission, options: PlanningOptions) -> Problem {
        let meetings = self.meetings.iter().map(|(_, meeting)| meeting.clone()).collect();
        let (mut robots, rules, keep_outs) = (self.robots.clone(), self.rules.clone(), self.keep_outs(mission));
        for robot in robots.iter_mut().filter(|_| !keep_outs.is_empty()) {
            robot.zones = robot.zones.iter().chain(&keep_outs).cloned().collect();
        }
        let empty = options.problem(mission.map.clone(), self.horizon);
        let mut problem = Problem { robots, meetings, rules, traffic: self.traffic.clone(), ..empty };
        if self.is_for_order {
            self.keep_time_in_hand(&mut problem);
        }
        problem
    }
}

fn window_of(robot: &Robot, stop: &Stop) -> String {
    format!("the window of {}.{}", robot.name, stop.name)
}

fn timing_of(events: &[String]) -> String {
    format!("the timing of {}", events.join(" and "))
}

/// The rule among the events that are still ahead, if it binds any. If its time is up, its max is less than its min.
fn rest_of(rule: &Rule, first: When, then: When, now: f64) -> Option<Rule> {
    let (event, earliest, latest) = match (first, then) {
        (When::Ahead(first), When::Ahead(then)) => return Some(Rule::new(first, then, rule.min, rule.max)),
        (When::Past(time), When::Ahead(then)) => (then, time + rule.min, time + rule.max),
        (When::Ahead(first), When::Past(time)) => (first, time - rule.max, time - rule.min),
        _ => return None,
    };
    Some(Rule::new(Event::Origin, event, (earliest - now).max(0.0), latest - now))
}
