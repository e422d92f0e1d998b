//! Judges a run from the true positions, with none of the product's own verdict.

use flockstep::mission::Mission;
use flockstep::planning::{AT_GOAL, Event, Meeting};
use flockstep::world::{State, TICK, Vec2};

/// Events are seen at ticks.
const SAMPLING: f64 = TICK + 1e-6;

/// Each robot's position at each tick. The last lasts.
pub(crate) struct Tracks(Vec<Vec<Vec2>>);

impl Tracks {
    pub(crate) fn new(mission: &Mission) -> Self {
        Self(vec![Vec::new(); mission.robots().len()])
    }

    pub(crate) fn record(&mut self, states: &[State]) {
        self.0.iter_mut().zip(states).for_each(|(track, state)| track.push(state.position));
    }

    /// The first promise that was broken, in words.
    pub(crate) fn judge(&self, mission: &Mission) -> Result<(), String> {
        self.contact(mission)?;
        for (index, robot) in mission.robots().iter().enumerate() {
            let arrival = self.arrival(mission, index).ok_or(format!("{} never arrives", robot.name))?;
            if arrival > robot.arrive_by + SAMPLING {
                return Err(format!("{} is late by {:.2} s", robot.name, arrival - robot.arrive_by));
            }
            if self.departure(mission, index).is_some_and(|time| time < robot.depart_after - SAMPLING) {
                return Err(format!("{} leaves early", robot.name));
            }
        }
        let spans: Vec<_> = mission.meetings().iter().map(|meeting| self.spans(mission, meeting)).collect();
        if let Some(missed) = spans.iter().position(Vec::is_empty) {
            return Err(format!("meeting {} is missed", mission.meetings()[missed].name));
        }
        // One span for each meeting, tried in every way.
        let choices = spans.iter().fold(vec![Vec::new()], |choices, spans| {
            choices.iter().flat_map(|choice| spans.iter().map(move |span| [&choice[..], &[*span]].concat())).collect()
        });
        let is_kept = choices.iter().any(|spans| self.keep_rules(mission, spans));
        if is_kept { Ok(()) } else { Err("no times of the events suit the rules".into()) }
    }

    fn contact(&self, mission: &Mission) -> Result<(), String> {
        for (a, (track, robot)) in self.0.iter().zip(mission.robots()).enumerate() {
            let hits_wall =
                mission.map().is_some_and(|map| track.iter().any(|&p| map.clearance(p) < robot.body.radius));
            let hits = |b: usize| {
                let needed = robot.body.radius + mission.robots()[b].body.radius;
                track.iter().zip(&self.0[b]).any(|(p, q)| (p - q).norm() < needed)
            };
            if hits_wall || (0..a).any(hits) {
                return Err(format!("{} touches something", robot.name));
            }
        }
        Ok(())
    }

    fn departure(&self, mission: &Mission, robot: usize) -> Option<f64> {
        let start = mission.robots()[robot].start.position;
        self.0[robot].iter().position(|point| (point - start).norm() > AT_GOAL).map(|tick| tick as f64 * TICK)
    }

    fn arrival(&self, mission: &Mission, robot: usize) -> Option<f64> {
        let (track, goal) = (&self.0[robot], mission.robots()[robot].goal);
        let tick = track.iter().rposition(|point| (point - goal).norm() > AT_GOAL).map_or(0, |last| last + 1);
        (tick < track.len()).then_some(tick as f64 * TICK)
    }

    /// The spans in which the members are together for long enough.
    fn spans(&self, mission: &Mission, meeting: &Meeting) -> Vec<[f64; 2]> {
        let at = |robot: usize, tick: usize| self.0[robot][tick.min(self.0[robot].len() - 1)];
        let map = mission.map().filter(|_| meeting.line_of_sight);
        let is_held = |tick: usize| {
            let places = || meeting.robots.iter().map(|&robot| at(robot, tick));
            let meet = |a: Vec2, b: Vec2| {
                (a - b).norm() <= meeting.within + 1e-6 && map.is_none_or(|map| map.segment_clearance(a, b, 1e-3) > 0.0)
            };
            places().all(|a| places().all(|b| meet(a, b)))
        };
        let [first, last] = [meeting.from, meeting.until].map(|time| (time / TICK).round() as usize);
        let ticks: Vec<usize> = (first..=last).collect();
        let runs = ticks.split(|&tick| !is_held(tick)).filter_map(|run| Some([*run.first()?, *run.last()?]));
        let spans = runs.map(|run| run.map(|tick| tick as f64 * TICK));
        spans.filter(|[start, end]| end - start >= meeting.duration - SAMPLING).collect()
    }

    /// Whether the rules hold for some start and end of each meeting within its span: Floyd and Warshall's test of a
    /// temporal network for a negative cycle.
    fn keep_rules(&self, mission: &Mission, spans: &[[f64; 2]]) -> bool {
        let nodes = 1 + 2 * spans.len();
        // `most[a][b]` bounds b − a. Node 0 is time 0.
        let mut most = vec![vec![f64::INFINITY; nodes]; nodes];
        let mut limit = |a: usize, b: usize, seconds: f64| most[a][b] = most[a][b].min(seconds);
        for (index, (span, meeting)) in spans.iter().zip(mission.meetings()).enumerate() {
            limit(2 * index + 1, 0, -span[0]);
            limit(2 * index + 2, 2 * index + 1, -meeting.duration);
            limit(0, 2 * index + 2, span[1] + SAMPLING);
        }
        let place = |event| match event {
            Event::Depart(robot) => Some((0, self.departure(mission, robot)?)),
            Event::Arrive(robot) => Some((0, self.arrival(mission, robot)?)),
            Event::MeetingStart(index) => Some((2 * index + 1, 0.0)),
            Event::MeetingEnd(index) => Some((2 * index + 2, 0.0)),
            _ => Some((0, 0.0)),
        };
        for rule in mission.rules() {
            let Some(((first, a), (then, b))) = place(rule.first).zip(place(rule.then)) else { return false };
            limit(first, then, rule.max + SAMPLING + a - b);
            limit(then, first, SAMPLING - rule.min + b - a);
        }
        for via in 0..nodes {
            for (a, b) in (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b))) {
                most[a][b] = most[a][b].min(most[a][via] + most[via][b]);
            }
        }
        (0..nodes).all(|node| most[node][node] >= 0.0)
    }
}
