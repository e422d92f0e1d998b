//! What the planner is asked. Robots, meetings and rules are referred to by their index.

use std::sync::Arc;

use super::context::Contexts;
use super::{Culprit, Passerby, Preference};
use crate::world::{Assumptions, Body, Map, Margins, Obstacles, Pose, Vec2, Zones};

/// A robot within this many metres of its start has not left, and of its goal has arrived.
pub const AT_GOAL: f64 = 0.15;
/// A robot within this many radians of a stop's or a goal's yaw faces that way.
pub const FACING: f64 = 0.1;

/// Seconds of search after which the planner gives up, unless it is told otherwise.
pub(crate) const USUAL_TIME_LIMIT: f64 = 60.0;

/// Robots, their errands, and who must meet whom and when.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// `None` is open ground.
    pub map: Option<Arc<Map>>,
    /// Everything is over by then.
    pub horizon: f64,
    /// Metres between grid points; `None` derives it from the robots.
    pub cell: Option<f64>,
    /// Seconds a step; `None` derives it from the robots.
    pub step: Option<f64>,
    /// The share of top speed held back. At 0 the plan keeps no margin of any kind.
    pub slack: f64,
    /// Whether to give up most of the slack if a promise needs the speed. [`Plan::slack`](super::Plan::slack) then tells.
    pub slack_may_yield: bool,
    /// What the plan aims for.
    pub prefer: Preference,
    /// Seconds of search, counted in work so that every computer ends with the same answer.
    pub time_limit: f64,
    /// Whether paths may leave the grid.
    pub smooth: bool,
    /// At least one.
    pub robots: Vec<Robot>,
    /// Who must be close to whom.
    pub meetings: Vec<Meeting>,
    /// What must come after what.
    pub rules: Vec<Rule>,
    pub(crate) traffic: Vec<Passerby>,
    pub(crate) contexts: Contexts,
}

impl Problem {
    /// A problem with no robots yet, a derived grid, a binding slack of 0.2 and smooth paths, planned for time.
    pub fn new(map: Option<Arc<Map>>, horizon: f64) -> Self {
        let (robots, meetings, rules) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            map,
            horizon,
            cell: None,
            step: None,
            slack: 0.2,
            slack_may_yield: false,
            prefer: Preference::default(),
            time_limit: USUAL_TIME_LIMIT,
            smooth: true,
            robots,
            meetings,
            rules,
            traffic: Vec::new(),
            contexts: Contexts::default(),
        }
    }

    /// Asks that a promise be kept with so many more `seconds` to spare, or with as many as its window has.
    pub(crate) fn tighten(&mut self, promise: Culprit, seconds: f64) {
        match promise {
            Culprit::Deadline(robot) => self.robots[robot].arrive_by = self.deadline(robot) - seconds,
            Culprit::Stop(robot, stop) => {
                let stop = &mut self.robots[robot].stops[stop];
                stop.until = (stop.until.min(self.horizon) - seconds).max(stop.from + stop.wait);
            }
            Culprit::Meeting(meeting) => {
                let meeting = &mut self.meetings[meeting];
                meeting.until = (meeting.until - seconds).max(meeting.from + meeting.duration);
            }
            Culprit::Rule(rule) => {
                let rule = &mut self.rules[rule];
                let seconds = seconds.min((rule.max - rule.min) / 3.0);
                (rule.min, rule.max) = (rule.min + seconds, rule.max - seconds);
            }
            _ => {}
        }
    }

    /// Whether a promise has no time to spare in its window, so that to tighten it changes nothing.
    pub(crate) fn is_rigid(&self, promise: Culprit) -> bool {
        let (from, until, duration) = match promise {
            Culprit::Stop(robot, stop) => {
                let stop = &self.robots[robot].stops[stop];
                (stop.from, stop.until, stop.wait)
            }
            Culprit::Meeting(meeting) => {
                let meeting = &self.meetings[meeting];
                (meeting.from, meeting.until, meeting.duration)
            }
            _ => return false,
        };
        until - from - duration < 1e-9
    }

    /// The speed that `robot` is planned at.
    pub(super) fn cruise(&self, robot: usize) -> f64 {
        self.robots[robot].body.max_speed * (1.0 - self.slack)
    }

    /// The speed that no plan has `robot` go above.
    pub(super) fn fastest(&self, robot: usize) -> f64 {
        if self.slack_may_yield { self.robots[robot].body.max_speed } else { self.cruise(robot) }
    }

    /// The walls, and the zones that `robot` keeps out of.
    pub(super) fn obstacles(&self, robot: usize) -> Obstacles<'_> {
        Obstacles::new(self.map.as_deref(), &self.robots[robot].zones)
    }

    pub(super) fn deadline(&self, robot: usize) -> f64 {
        let robot = &self.robots[robot];
        if robot.has_goal { robot.arrive_by.min(self.horizon) } else { self.horizon }
    }

    pub(crate) fn name_of(&self, event: Event) -> String {
        event.name(&self.robots, |meeting| &self.meetings[meeting])
    }
}

/// One robot and its errand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robot {
    /// For messages.
    pub name: String,
    /// Shape and limits.
    pub body: Body,
    /// Where it stands at time 0.
    pub start: Pose,
    /// What it does before its goal, in order.
    pub stops: Vec<Stop>,
    /// Where it stays in the end, if it [`has_goal`](Self::has_goal).
    pub goal: Vec2,
    /// The way that it faces there, if that matters.
    pub goal_yaw: Option<f64>,
    /// If not, it may end anywhere once its stops and meetings are done, and `goal` is its start.
    pub has_goal: bool,
    /// It does not leave its start before then.
    pub depart_after: f64,
    /// It is at its goal for good by then, and in any case by the horizon.
    pub arrive_by: f64,
    /// What its own program says that it needs; `None` for a robot that follows its path exactly.
    pub(crate) margins: Option<Margins>,
    /// The zones that bind it.
    pub(crate) zones: Zones,
}

impl Robot {
    /// A robot that may leave at once and has no deadline.
    pub fn new(name: impl Into<String>, body: Body, start: Pose, goal: Vec2) -> Self {
        Self {
            name: name.into(),
            body,
            start,
            stops: Vec::new(),
            goal,
            goal_yaw: None,
            has_goal: true,
            depart_after: 0.0,
            arrive_by: f64::INFINITY,
            margins: None,
            zones: Zones::default(),
        }
    }

    /// A robot that has nowhere to be in the end. It makes way, or serves as a relay.
    pub fn without_goal(name: impl Into<String>, body: Body, start: Pose) -> Self {
        Self { has_goal: false, ..Self::new(name, body, start, start.position) }
    }

    /// Its start, its stops and its goal, in order.
    pub(crate) fn places(&self) -> impl Iterator<Item = Vec2> + Clone {
        let stops = self.stops.iter().map(|stop| stop.at);
        [self.start.position].into_iter().chain(stops).chain(self.has_goal.then_some(self.goal))
    }

    /// Each two of its [`places`](Self::places) in a row. Leg k leads to stop k, and the last to the goal.
    pub(super) fn legs(&self) -> impl Iterator<Item = (Vec2, Vec2)> {
        self.places().zip(self.places().skip(1))
    }

    /// Where a leg ends, in words.
    pub(super) fn end_of_leg(&self, leg: usize) -> String {
        self.stops.get(leg).map_or("its goal".to_owned(), |stop| format!("its stop {}", stop.name))
    }

    /// Its own, or else those of a robot that knows its pose.
    pub(crate) fn margins(&self) -> Margins {
        self.margins.unwrap_or_else(|| Margins::new(&self.body, &Assumptions::EXACT))
    }
}

/// A robot is within [`AT_GOAL`] of a place for `wait` seconds on end, somewhere between `from` and `until`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// For messages and events; no two stops of a robot have the same.
    pub name: String,
    /// The place.
    pub at: Vec2,
    /// The way that the robot faces, within [`FACING`], if that matters.
    pub yaw: Option<f64>,
    /// Seconds.
    pub wait: f64,
    /// The earliest start.
    pub from: f64,
    /// The latest end; infinite for no bound but the horizon.
    pub until: f64,
}

impl Stop {
    /// A stop at any time, facing any way.
    pub fn new(name: impl Into<String>, at: Vec2, wait: f64) -> Self {
        Self { name: name.into(), at, yaw: None, wait, from: 0.0, until: f64::INFINITY }
    }
}

/// Robots that are close together for `duration` on end, somewhere between `from` and `until`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Meeting {
    /// For messages.
    pub name: String,
    /// Two or more.
    pub robots: Vec<usize>,
    /// The greatest distance between any two of their centres.
    pub within: f64,
    /// The earliest start.
    pub from: f64,
    /// The latest end.
    pub until: f64,
    /// At most `until − from`.
    pub duration: f64,
    /// Whether no wall may stand between them.
    pub line_of_sight: bool,
    /// A place that each member is also within `within` of.
    pub at: Option<Vec2>,
}

impl Meeting {
    /// A meeting that lasts from `from` to `until` and needs no line of sight.
    pub fn new(name: impl Into<String>, robots: Vec<usize>, within: f64, from: f64, until: f64) -> Self {
        Self { name: name.into(), robots, within, from, until, duration: until - from, line_of_sight: false, at: None }
    }

    /// Each two of its robots.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.robots.iter().enumerate().flat_map(|(nth, &a)| self.robots[nth + 1..].iter().map(move |&b| [a, b]))
    }

    /// Whether robots at these `places` are near enough to each other and to `at`, and in sight if that is asked for.
    pub(crate) fn is_held_at(&self, map: Option<&Map>, places: impl Iterator<Item = Vec2> + Clone) -> bool {
        let map = map.filter(|_| self.line_of_sight);
        let meet = |a: Vec2, b: Vec2| {
            (a - b).norm() <= self.within + 1e-6 && map.is_none_or(|map| map.segment_clearance(a, b, 1e-3) > 0.0)
        };
        let is_in_place = |a: Vec2| self.at.is_none_or(|at| (a - at).norm() <= self.within + 1e-6);
        places.clone().enumerate().all(|(nth, a)| is_in_place(a) && places.clone().take(nth).all(|b| meet(a, b)))
    }
}

/// A moment that a rule can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Event {
    /// Time 0.
    Origin,
    /// This robot leaves the [`AT_GOAL`] metres around its start.
    Depart(usize),
    /// This robot is within [`AT_GOAL`] metres of its goal for good.
    Arrive(usize),
    /// This meeting starts.
    MeetingStart(usize),
    /// This meeting ends.
    MeetingEnd(usize),
    /// This robot's stop, by its index, starts.
    StopStart(usize, usize),
    /// This robot's stop ends.
    StopEnd(usize, usize),
}

impl Event {
    /// As a mission file spells it.
    pub(crate) fn name<'a>(self, robots: &[Robot], meeting: impl FnOnce(usize) -> &'a Meeting) -> String {
        match self {
            Self::Origin => "time 0".into(),
            Self::Depart(robot) => format!("{}.depart", robots[robot].name),
            Self::Arrive(robot) => format!("{}.arrive", robots[robot].name),
            Self::MeetingStart(index) => format!("{}.start", meeting(index).name),
            Self::MeetingEnd(index) => format!("{}.end", meeting(index).name),
            Self::StopStart(robot, stop) => format!("{}.{}.start", robots[robot].name, robots[robot].stops[stop].name),
            Self::StopEnd(robot, stop) => format!("{}.{}.end", robots[robot].name, robots[robot].stops[stop].name),
        }
    }
}

/// Numbers the events of a fleet: time 0, two for each robot, two for each meeting, two for each stop.
#[derive(Clone, Debug)]
pub(crate) struct EventIndex {
    /// The number of each robot's first stop's start, and then the count of all events.
    first_stops: Arc<[usize]>,
}

impl EventIndex {
    pub(crate) fn new(robots: &[Robot], meetings: usize) -> Self {
        let mut first_stops = vec![1 + 2 * (robots.len() + meetings)];
        for (index, robot) in robots.iter().enumerate() {
            first_stops.push(first_stops[index] + 2 * robot.stops.len());
        }
        Self { first_stops: first_stops.into() }
    }

    pub(crate) fn count(&self) -> usize {
        self.first_stops[self.first_stops.len() - 1]
    }

    pub(crate) fn of(&self, event: Event) -> usize {
        let robots = self.first_stops.len() - 1;
        match event {
            Event::Origin => 0,
            Event::Depart(robot) => 1 + 2 * robot,
            Event::Arrive(robot) => 2 + 2 * robot,
            Event::MeetingStart(meeting) => 1 + 2 * (robots + meeting),
            Event::MeetingEnd(meeting) => 2 + 2 * (robots + meeting),
            Event::StopStart(robot, stop) => self.first_stops[robot] + 2 * stop,
            Event::StopEnd(robot, stop) => self.first_stops[robot] + 2 * stop + 1,
        }
    }
}

/// `then` comes between `min` and `max` seconds after `first`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The event that the rule counts from.
    pub first: Event,
    /// The event that it binds.
    pub then: Event,
    /// Seconds; may be negative, or minus infinity for no bound.
    pub min: f64,
    /// Seconds; infinite for no bound.
    pub max: f64,
}

impl Rule {
    /// The rule `min ≤ then − first ≤ max`.
    pub fn new(first: Event, then: Event, min: f64, max: f64) -> Self {
        Self { first, then, min, max }
    }

    /// Whether it counts from `event` or binds it.
    pub(crate) fn names(&self, event: Event) -> bool {
        self.first == event || self.then == event
    }
}
