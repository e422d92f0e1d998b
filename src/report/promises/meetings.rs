//! Whether a meeting was held.

use serde::Serialize;

use super::Promise;
use super::events::{Events, Span, prolong};
use crate::mission::{Event, Meeting};
use crate::report::scene::short;
use crate::world::{Map, State, TICK};

/// A time in which the robots of a meeting were as near as it asks.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Together {
    name: String,
    /// By their places in the mission.
    robots: Vec<usize>,
    within: f64,
    span: Span,
}

impl Together {
    pub(super) fn of(meeting: &Meeting, span: Span) -> Self {
        Self {
            name: meeting.name.clone(),
            robots: meeting.robots.clone(),
            within: meeting.within,
            span: span.map(short),
        }
    }
}

/// What has become of one meeting.
#[derive(Clone, Default)]
pub(super) struct Attendance {
    /// The spans in which its robots were together.
    pub(super) together: Vec<Span>,
    /// How far apart its robots were while it was due and not held.
    apart: Option<Apart>,
    /// Of the times at which they were near each other but not all near `at`: the least metres of the furthest.
    astray: Option<f64>,
}

/// Metres between the two members that were furthest from each other.
#[derive(Clone, Copy)]
struct Apart {
    least: f64,
    /// The most since they were first together.
    most_after_meeting: f64,
}

impl Attendance {
    /// The fleet is in these `states` at the end of `step`.
    pub(super) fn watch(&mut self, meeting: &Meeting, map: Option<&Map>, step: Span, states: &[State]) {
        if !(meeting.from - TICK / 2.0..=meeting.until + TICK / 2.0).contains(&step[1]) {
            return;
        }
        let places = meeting.robots.iter().map(|&robot| states[robot].position);
        if meeting.is_held_at(map, places.clone()) {
            return prolong(&mut self.together, step);
        }
        let distance = |[a, b]: [usize; 2]| (states[a].position - states[b].position).norm();
        let widest = meeting.pairs().map(distance).fold(0.0, f64::max);
        let furthest = meeting.at.map_or(0.0, |at| places.map(|place| (place - at).norm()).fold(0.0, f64::max));
        if widest <= meeting.within && furthest > meeting.within {
            self.astray = Some(self.astray.map_or(furthest, |least| least.min(furthest)));
            return;
        }
        let apart = self.apart.get_or_insert(Apart { least: widest, most_after_meeting: 0.0 });
        apart.least = apart.least.min(widest);
        apart.most_after_meeting = apart.most_after_meeting.max(if self.together.is_empty() { 0.0 } else { widest });
    }

    /// Takes it that the fleet stays in the `states` that it had at `time`.
    pub(super) fn stay(&mut self, meeting: &Meeting, map: Option<&Map>, time: f64, states: &[State]) {
        let places = meeting.robots.iter().map(|&robot| states[robot].position);
        match self.together.last_mut() {
            _ if time >= meeting.until || !meeting.is_held_at(map, places) => {}
            Some(span) if span[1] == time => span[1] = meeting.until,
            _ => self.together.push([meeting.from, meeting.until]),
        }
    }

    pub(super) fn promise(&self, events: &Events, index: usize, end_of_run: f64) -> Promise {
        let (meeting, start) = (&events.mission.meetings[index], events.time_of(Event::MeetingStart(index)));
        let robots = events.mission.names(&meeting.robots);
        let place = meeting.at.map(|at| format!(" of each other and of [{}, {}]", at.x, at.y)).unwrap_or_default();
        Promise {
            kind: "meeting",
            promise: format!(
                "{}: {} are within {} m{place} for {} s",
                meeting.name,
                robots.join(" and "),
                meeting.within,
                meeting.duration
            ),
            kept: start.is_some(),
            outcome: self.outcome(meeting, start.is_some()),
            time: start.or(self.longest().map(|span| span[1])).unwrap_or(meeting.from.min(end_of_run)),
            robots,
            together: self.longest().map(|span| Together::of(meeting, span)),
            due: Some(meeting.until),
            cause: None,
        }
    }

    pub(super) fn longest(&self) -> Option<Span> {
        self.together.iter().copied().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
    }

    pub(super) fn outcome(&self, meeting: &Meeting, is_kept: bool) -> String {
        let why = if is_kept { String::new() } else { self.why_missed(meeting) };
        let [from, until] = [meeting.from, meeting.until].map(short);
        self.longest().map_or_else(
            || format!("they never met between {from} s and {until} s{why}"),
            |[start, end]| format!("they were together from {start:.1} s to {end:.1} s{why}"),
        )
    }

    fn why_missed(&self, meeting: &Meeting) -> String {
        match (self.apart, self.astray) {
            (Some(Apart { most_after_meeting: most, .. }), _) if most > meeting.within => {
                format!(", and got {most:.3} m apart")
            }
            (Some(Apart { least, .. }), _) if least <= meeting.within => {
                format!(", and were {least:.3} m apart with a wall between")
            }
            (_, Some(metres)) => format!(", and were near each other with one {metres:.3} m or more from the place"),
            (Some(Apart { least, .. }), _) if self.together.is_empty() => {
                format!(", and got no nearer than {least:.3} m")
            }
            (Some(Apart { least, .. }), _) => format!(", and before that were {least:.3} m apart or more"),
            (None, None) => String::new(),
        }
    }
}
