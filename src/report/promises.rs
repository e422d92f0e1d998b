//! Judges a run's promises from the robots' true positions alone, one tick at a time.

use serde::Serialize;

use crate::mission::{AT_GOAL, Event, Mission, Rule};
use crate::world::{State, TICK};

/// Events are seen at ticks, so two of them may seem up to this many seconds off.
const SAMPLING: f64 = TICK + 1e-6;

/// One promise of a mission, and how it turned out.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Promise {
    /// `contact`, `goal`, `departure`, `meeting` or `timing`.
    pub(crate) kind: &'static str,
    pub(crate) promise: String,
    pub(crate) kept: bool,
    /// What happened, in words.
    pub(crate) outcome: String,
    /// The moment at which it was kept or broken.
    pub(crate) time: f64,
    pub(crate) robots: Vec<String>,
}

/// What has happened so far.
pub(crate) struct Witness {
    departed: Vec<Option<f64>>,
    arrived: Vec<Option<f64>>,
    to_go: Vec<f64>,
    /// For each meeting, the spans in which its robots were together.
    together: Vec<Vec<[f64; 2]>>,
    time: f64,
}

impl Witness {
    pub(crate) fn new(mission: &Mission) -> Self {
        let robots = mission.robots.len();
        let together = vec![Vec::new(); mission.meetings.len()];
        Self {
            departed: vec![None; robots],
            arrived: vec![None; robots],
            to_go: vec![0.0; robots],
            together,
            time: 0.0,
        }
    }

    /// `states` has every robot of the mission, in its order.
    pub(crate) fn watch(&mut self, mission: &Mission, time: f64, states: &[State]) {
        for (robot, (spec, state)) in mission.robots.iter().zip(states).enumerate() {
            if (state.position - spec.start.position).norm() > AT_GOAL {
                self.departed[robot].get_or_insert(time);
            }
            self.to_go[robot] = (state.position - spec.goal).norm();
            self.arrived[robot] = (self.to_go[robot] <= AT_GOAL).then(|| self.arrived[robot].unwrap_or(time));
        }
        for (meeting, spans) in mission.meetings.iter().zip(&mut self.together) {
            let is_due = (meeting.from - TICK / 2.0..=meeting.until + TICK / 2.0).contains(&time);
            let places = meeting.robots.iter().map(|&robot| states[robot].position);
            match spans.last_mut() {
                _ if !is_due || !meeting.is_held_at(mission.map.as_deref(), places) => {}
                Some(span) if span[1] == self.time => span[1] = time,
                _ => spans.push([time, time]),
            }
        }
        self.time = time;
    }

    /// When a robot's departure or arrival took place, or a meeting began or ended.
    ///
    /// Robots are often together for longer than they must be. A meeting then counts at its `planned` times if they
    /// were together throughout these, and otherwise as early as it can.
    pub(crate) fn time_of(&self, mission: &Mission, event: Event, planned: &[Option<[f64; 2]>]) -> Option<f64> {
        let held = |meeting: usize| {
            let (spans, duration) = (&self.together[meeting], mission.meetings[meeting].duration);
            let is_covered =
                |[start, end]: &[f64; 2]| spans.iter().any(|s| s[0] <= start + SAMPLING && s[1] >= end - SAMPLING);
            let as_planned =
                planned[meeting].filter(is_covered).filter(|[start, end]| end - start >= duration - SAMPLING);
            let first = spans.iter().find(|span| span[1] - span[0] >= duration - SAMPLING);
            as_planned.or(first.map(|span| [span[0], span[0] + duration]))
        };
        match event {
            Event::Origin => Some(0.0),
            Event::Depart(robot) => self.departed[robot],
            Event::Arrive(robot) => self.arrived[robot],
            Event::MeetingStart(meeting) => held(meeting).map(|span| span[0]),
            Event::MeetingEnd(meeting) => held(meeting).map(|span| span[1]),
        }
    }

    pub(crate) fn promises(&self, mission: &Mission, planned: &[Option<[f64; 2]>]) -> Vec<Promise> {
        let meetings = (0..mission.meetings.len()).map(|meeting| self.meeting(mission, meeting, planned));
        let rules = mission.timing.iter().map(|rule| self.rule(mission, rule, planned));
        let robots = 0..mission.robots.len();
        let departures = robots.clone().filter_map(|robot| self.departure(mission, robot));
        meetings.chain(rules).chain(departures).chain(robots.map(|robot| self.goal(mission, robot))).collect()
    }

    fn goal(&self, mission: &Mission, robot: usize) -> Promise {
        let spec = &mission.robots[robot];
        let (arrived, to_go) = (self.arrived[robot], self.to_go[robot]);
        Promise {
            kind: "goal",
            promise: format!("{} is at its goal by {} s", spec.name, spec.arrive_by),
            kept: arrived.is_some_and(|time| time <= spec.arrive_by + SAMPLING),
            outcome: arrived
                .map_or_else(|| format!("it ended {to_go:.2} m away"), |time| format!("it arrived at {time:.1} s")),
            time: arrived.unwrap_or(self.time),
            robots: names(mission, &[robot]),
        }
    }

    fn departure(&self, mission: &Mission, robot: usize) -> Option<Promise> {
        let (spec, departed) = (&mission.robots[robot], self.departed[robot]);
        (spec.depart_after > 0.0).then(|| Promise {
            kind: "departure",
            promise: format!("{} stays at its start until {} s", spec.name, spec.depart_after),
            kept: departed.is_none_or(|time| time >= spec.depart_after - SAMPLING),
            outcome: departed.map_or_else(|| "it never left".to_owned(), |time| format!("it left at {time:.1} s")),
            time: departed.unwrap_or(self.time),
            robots: names(mission, &[robot]),
        })
    }

    fn meeting(&self, mission: &Mission, index: usize, planned: &[Option<[f64; 2]>]) -> Promise {
        let meeting = &mission.meetings[index];
        let start = self.time_of(mission, Event::MeetingStart(index), planned);
        let longest = self.together[index].iter().copied().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let robots = names(mission, &meeting.robots);
        Promise {
            kind: "meeting",
            promise: format!(
                "{}: {} are within {} m for {} s",
                meeting.name,
                robots.join(" and "),
                meeting.within,
                meeting.duration
            ),
            kept: start.is_some(),
            outcome: longest.map_or_else(
                || format!("they never met between {} s and {} s", meeting.from, meeting.until),
                |[start, end]| format!("they were together from {start:.1} s to {end:.1} s"),
            ),
            time: start.or(longest.map(|span| span[1])).unwrap_or(meeting.from.min(self.time)),
            robots,
        }
    }

    fn rule(&self, mission: &Mission, rule: &Rule, planned: &[Option<[f64; 2]>]) -> Promise {
        let [first, then] = [rule.first, rule.then].map(|event| self.time_of(mission, event, planned));
        let [first_name, then_name] = [rule.first, rule.then].map(|event| mission.event_name(event));
        let span = if rule.max.is_finite() {
            format!("{} to {}", rule.min, rule.max)
        } else {
            format!("at least {}", rule.min)
        };
        // A robot that never leaves does not leave too early.
        let never_leaves = then.is_none() && matches!(rule.then, Event::Depart(_)) && rule.max.is_infinite();
        let involved = |event| match event {
            Event::Origin => Vec::new(),
            Event::Depart(robot) | Event::Arrive(robot) => vec![robot],
            Event::MeetingStart(meeting) | Event::MeetingEnd(meeting) => mission.meetings[meeting].robots.clone(),
        };
        let gap = then.zip(first).map(|(then, first)| then - first);
        Promise {
            kind: "timing",
            promise: format!("{then_name} comes {span} s after {first_name}"),
            kept: gap.map_or(never_leaves, |gap| (rule.min - SAMPLING..=rule.max + SAMPLING).contains(&gap)),
            outcome: gap.map_or_else(
                || format!("{} never came", if first.is_none() { &first_name } else { &then_name }),
                |gap| format!("it came {gap:.1} s after"),
            ),
            time: then.unwrap_or(self.time),
            robots: names(mission, &[involved(rule.first), involved(rule.then)].concat()),
        }
    }
}

fn names(mission: &Mission, robots: &[usize]) -> Vec<String> {
    robots.iter().map(|&robot| mission.robots[robot].name.clone()).collect()
}
