//! Judges a run's promises from the robots' true poses alone, one tick at a time.

mod events;
mod meetings;
mod orders;
mod stops;
#[cfg(test)]
mod tests;
mod zones;

use events::{Events, SAMPLING};
use meetings::Attendance;
pub(crate) use meetings::Together;
pub(crate) use orders::OrderRecord;
use orders::Orders;
use serde::Serialize;
use stops::Visits;
use zones::Conduct;

use super::causes::Cause;
use crate::mission::{AT_GOAL, Event, FACING, Mission, Rule, TimedOrder, TimedWork, WorkOrder};
use crate::robot::OrderNews;
use crate::world::geometry::wrap_angle;
use crate::world::{State, TICK};

/// One promise of a mission, and how it turned out.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Promise {
    /// `contact`, `goal`, `departure`, `stop`, `meeting`, `timing`, `zone` or `order`; on a road also `road` or `flow`.
    pub(crate) kind: &'static str,
    pub(crate) promise: String,
    pub(crate) kept: bool,
    /// What happened, in words.
    pub(crate) outcome: String,
    /// The moment at which it was kept or broken.
    pub(crate) time: f64,
    pub(crate) robots: Vec<String>,
    /// Of a meeting whose robots came together: the longest time that they were.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) together: Option<Together>,
    /// Of a broken one, if anything is known to have come before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cause: Option<Cause>,
    /// Nothing after this can have broken it. `None` if that is its `time`.
    #[serde(skip)]
    pub(crate) due: Option<f64>,
}

/// What has happened so far.
#[derive(Clone)]
pub(crate) struct Witness {
    departed: Vec<Option<f64>>,
    /// Since when each robot has been at its goal.
    at_goal: Vec<Option<f64>>,
    /// By robot.
    visits: Vec<Visits>,
    /// By meeting.
    attendances: Vec<Attendance>,
    /// By zone.
    conducts: Vec<Conduct>,
    orders: Orders,
    /// By robot: its state when an order ended the promise on its goal.
    reassigned: Vec<Option<State>>,
    states: Vec<State>,
    time: f64,
}

impl Witness {
    pub(crate) fn new(mission: &Mission) -> Self {
        let robots = mission.robots.len();
        Self {
            departed: vec![None; robots],
            at_goal: vec![None; robots],
            visits: mission.robots.iter().map(Visits::new).collect(),
            attendances: vec![Attendance::default(); mission.meetings.len()],
            conducts: mission.zones.iter().map(Conduct::new).collect(),
            orders: Orders::default(),
            reassigned: vec![None; robots],
            states: Vec::new(),
            time: 0.0,
        }
    }

    /// `states` has every robot of the mission, in its order.
    pub(crate) fn watch(&mut self, mission: &Mission, time: f64, states: &[State]) {
        let step = [self.time, time];
        for (robot, (spec, state)) in mission.robots.iter().zip(states).enumerate() {
            if (state.position - spec.start.position).norm() > AT_GOAL {
                self.departed[robot].get_or_insert(time);
            }
            let is_at_goal = (state.position - spec.goal).norm() <= AT_GOAL;
            if self.reassigned[robot].is_none() {
                self.at_goal[robot] = is_at_goal.then(|| self.at_goal[robot].unwrap_or(time));
            }
            self.visits[robot].watch(step, state);
            for (_, conduct) in mission.zones.iter().zip(&mut self.conducts).filter(|(zone, _)| zone.binds(robot)) {
                conduct.watch((robot, spec), time, state);
            }
        }
        for (meeting, attendance) in mission.meetings.iter().zip(&mut self.attendances) {
            attendance.watch(meeting, mission.map.as_deref(), step, states);
        }
        self.orders.watch(mission, step, states);
        self.time = time;
        states.clone_into(&mut self.states);
    }

    /// Takes the news of an order, with its place among all. A trip takes the place of the robot's goal, and a meeting
    /// frees those of its members that have arrived.
    pub(crate) fn hear(&mut self, mission: &Mission, (index, order): (usize, &TimedOrder), news: &OrderNews) {
        let freed = match &order.work {
            _ if !self.orders.hear(mission, self.time, (index, order), news) => return,
            TimedWork::Give(WorkOrder::Meeting(request)) => {
                request.robots.iter().copied().filter(|&robot| self.at_goal[robot].is_some()).collect()
            }
            _ => vec![order.robot],
        };
        for robot in freed {
            self.reassigned[robot] = self.reassigned[robot].or(self.states.get(robot).copied());
        }
    }

    pub(crate) fn orders(&self) -> Vec<OrderRecord> {
        self.orders.records()
    }

    /// For each meeting whose robots have come together, the last time that they did. Of an order, only until it ends.
    pub(crate) fn meetings(&self, mission: &Mission) -> Vec<Together> {
        let all = mission.meetings.iter().zip(&self.attendances).chain(self.orders.meetings());
        all.filter_map(|(meeting, attendance)| Some(Together::of(meeting, *attendance.together.last()?))).collect()
    }

    /// Takes it that the robots stay where they were last seen until the horizon.
    fn stay(&mut self, mission: &Mission) {
        for (meeting, attendance) in mission.meetings.iter().zip(&mut self.attendances) {
            attendance.stay(meeting, mission.map.as_deref(), self.time, &self.states);
        }
        for (visits, state) in self.visits.iter_mut().zip(&self.states) {
            visits.watch([self.time, mission.horizon.max(self.time)], state);
        }
        // A run ends on a robot's word that its order is done, which comes a tick early.
        self.orders.watch(mission, [self.time, self.time + 2.0 * TICK], &self.states);
    }

    /// Each promise as it has turned out. Robots that stand still at the end are taken to stay there.
    pub(crate) fn promises(&self, mission: &Mission) -> Vec<Promise> {
        let mut witness = self.clone();
        if self.states.len() == mission.robots.len() && self.states.iter().all(State::is_at_rest) {
            witness.stay(mission);
        }
        let Self { departed, at_goal, visits, attendances, .. } = &witness;
        let together = attendances.iter().map(|attendance| &attendance.together[..]).collect();
        let stays: Vec<_> = visits.iter().map(Visits::stays).collect();
        let mut events = Events::new(mission, [departed, at_goal], together, &stays);
        let kept = events.keep(&mission.timing);

        let meetings = attendances.iter().enumerate().map(|(index, it)| it.promise(&events, index, self.time));
        let rules = mission.timing.iter().zip(kept).map(|(rule, kept)| self.rule(&events, rule, kept));
        let robots = 0..mission.robots.len();
        let departures = robots.clone().filter_map(|robot| self.departure(mission, robot));
        let stops = robots.clone().flat_map(|robot| visits[robot].promises(&events, robot, self.time));
        let goals = robots.filter_map(|robot| self.goal(&events, robot));
        let zones = mission.zones.iter().zip(&self.conducts).map(|(zone, conduct)| conduct.promise(mission, zone));
        let orders = witness.orders.promises(mission, self.time);
        meetings.chain(rules).chain(departures).chain(zones).chain(stops).chain(goals).chain(orders).collect()
    }

    fn goal(&self, events: &Events, robot: usize) -> Option<Promise> {
        let spec = Some(&events.mission.robots[robot]).filter(|spec| spec.has_goal)?;
        let arrived = events.time_of(Event::Arrive(robot));
        let last =
            self.reassigned[robot].or(self.states.get(robot).copied()).unwrap_or_else(|| State::at_rest(spec.start));
        let is_facing = faces(&last, spec.goal_yaw);
        // No order excuses a deadline that the robots could have refused it for.
        let has_deadline = spec.arrive_by < events.mission.horizon && events.mission.planning.is_some();
        if self.reassigned[robot].is_some() && !(is_facing && arrived.is_some()) && !has_deadline {
            return None;
        }
        let facing = spec.goal_yaw.map(|yaw| format!(", and ends facing {yaw} rad")).unwrap_or_default();
        Some(Promise {
            kind: "goal",
            promise: format!("{} is at its goal by {} s{facing}", spec.name, spec.arrive_by),
            kept: is_facing && arrived.is_some_and(|time| time <= spec.arrive_by + SAMPLING),
            outcome: match arrived {
                None => format!("it ended {:.2} m away", (last.position - spec.goal).norm()),
                Some(time) if is_facing => format!("it arrived at {time:.1} s"),
                Some(time) => format!("it arrived at {time:.1} s, and ended facing {:.2} rad", last.yaw),
            },
            time: arrived.filter(|_| is_facing).unwrap_or(self.time).min(self.time),
            robots: events.mission.names(&[robot]),
            due: Some(spec.arrive_by),
            ..Promise::default()
        })
    }

    fn departure(&self, mission: &Mission, robot: usize) -> Option<Promise> {
        let (spec, departed) = (&mission.robots[robot], self.departed[robot]);
        (spec.depart_after > 0.0).then(|| Promise {
            kind: "departure",
            promise: format!("{} stays at its start until {} s", spec.name, spec.depart_after),
            kept: departed.is_none_or(|time| time >= spec.depart_after - SAMPLING),
            outcome: departed.map_or_else(|| "it never left".to_owned(), |time| format!("it left at {time:.1} s")),
            time: departed.unwrap_or(self.time),
            robots: mission.names(&[robot]),
            ..Promise::default()
        })
    }

    fn rule(&self, events: &Events, rule: &Rule, kept: bool) -> Promise {
        let mission = events.mission;
        let [first, then] = [rule.first, rule.then].map(|event| events.time_of(event));
        let [first_name, then_name] = [rule.first, rule.then].map(|event| mission.event_name(event));
        let span = if rule.max.is_finite() {
            format!("{} to {}", rule.min, rule.max)
        } else {
            format!("at least {}", rule.min)
        };
        let involved = |event| match event {
            Event::Origin => Vec::new(),
            Event::Depart(robot) | Event::Arrive(robot) | Event::StopStart(robot, _) | Event::StopEnd(robot, _) => {
                vec![robot]
            }
            Event::MeetingStart(meeting) | Event::MeetingEnd(meeting) => mission.meetings[meeting].robots.clone(),
        };
        let gap = then.zip(first).map(|(then, first)| then - first);
        Promise {
            kind: "timing",
            promise: format!("{then_name} comes {span} s after {first_name}"),
            kept,
            outcome: gap.map_or_else(
                || format!("{} never came", if first.is_none() { &first_name } else { &then_name }),
                |gap| format!("it came {gap:.1} s after"),
            ),
            time: then.unwrap_or(self.time),
            robots: mission.names(&[involved(rule.first), involved(rule.then)].concat()),
            ..Promise::default()
        }
    }
}

/// Whether the robot faces that way, if a way is asked for.
fn faces(state: &State, yaw: Option<f64>) -> bool {
    yaw.is_none_or(|yaw| wrap_angle(state.yaw - yaw).abs() <= FACING)
}
