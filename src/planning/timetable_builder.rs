//! A timetable in the making: what must hold, then as much time to spare as fits, then fixed times.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::timetable::{Network, StopWindow, TimeWindows, Timetable, must_step_out, span, steps_to_leave};
use crate::planning::context::Context;
use crate::planning::placement::{Frame, Layout, Slot};
use crate::planning::{AT_GOAL, Culprit, Event, Stop};
use crate::world::lists::Buckets;

/// How many grades there are of time for traffic before meetings and rules. The first leaves none.
pub(super) const PADDINGS: u8 = 4;

/// A drive between two events, and the seconds that it takes at least.
type Leg = (Event, Event, f64);

#[derive(Clone)]
pub(super) struct TimetableBuilder<'a> {
    context: &'a Context,
    pub network: Network,
    /// How generous the time to spare is, below [`PADDINGS`].
    padding: u8,
    /// The rules and deadlines, as least gaps with their margins.
    gaps: Vec<(Event, Event, f64)>,
    legs: Vec<Leg>,
    /// The events that rules name.
    ruled: Arc<BTreeSet<Event>>,
}

impl<'a> TimetableBuilder<'a> {
    pub(crate) fn new(context: &'a Context, padding: u8) -> Result<Self, Culprit> {
        let problem = &*context.problem;
        let ruled = Arc::new(problem.rules.iter().flat_map(|rule| [rule.first, rule.then]).collect());
        let mut builder =
            Self { context, ruled, network: Network::new(problem), padding, gaps: Vec::new(), legs: Vec::new() };
        for (index, meeting) in problem.meetings.iter().enumerate() {
            let (start, end) = (Event::MeetingStart(index), Event::MeetingEnd(index));
            let network = &mut builder.network;
            let [starts, ends] = [start, end].map(|event| network.bound(event, meeting.from, meeting.until));
            starts.and(ends).and(network.require(start, end, meeting.duration)).map_err(|_| Culprit::Meeting(index))?;
        }
        for (robot, errand) in context.errands.iter().enumerate() {
            match errand.cut_off() {
                Some(leg) if leg < errand.stops.len() => return Err(Culprit::Stop(robot, leg)),
                Some(_) => return Err(Culprit::Goal(robot)),
                None => builder.add_errand(robot)?,
            }
        }
        for (index, rule) in problem.rules.iter().enumerate() {
            builder
                .keep(rule.first, rule.then, rule.min)
                .and(builder.keep(rule.then, rule.first, -rule.max))
                .map_err(|_| Culprit::Rule(index))?;
        }
        Ok(builder)
    }

    /// A robot's departure, stops and arrival, and the drives between them.
    fn add_errand(&mut self, robot: usize) -> Result<(), Culprit> {
        let (context, problem) = (self.context, &*self.context.problem);
        let (spec, depart, arrive) = (&problem.robots[robot], Event::Depart(robot), Event::Arrive(robot));
        let late = |_| Culprit::Deadline(robot);
        self.keep(Event::Origin, depart, spec.depart_after).map_err(late)?;
        if self.ruled.contains(&depart) {
            self.keep(Event::Origin, depart, AT_GOAL / problem.cruise(robot)).map_err(late)?;
        }
        let seconds = |leg: usize| context.seconds(context.errands[robot].legs()[leg].steps);
        // The last event before the robot drives on, and the last after which it has yet to drive to its goal.
        let (mut since, mut has_left) = (Event::Origin, false);
        let mut last_drive = ((spec.goal - spec.start.position).norm() > AT_GOAL).then_some((depart, seconds(0)));
        for (index, stop) in spec.stops.iter().enumerate() {
            let (start, end) = (Event::StopStart(robot, index), Event::StopEnd(robot, index));
            let missed = |_| Culprit::Stop(robot, index);
            if !has_left && (stop.at - spec.start.position).norm() > AT_GOAL {
                self.network.require(since, depart, 0.0).map_err(missed)?;
                (since, has_left) = (depart, true);
            }
            self.drive(since, start, seconds(index)).map_err(missed)?;
            self.keep(Event::Origin, start, stop.from).map_err(missed)?;
            self.network.require(start, end, stop.wait).map_err(missed)?;
            self.keep(end, Event::Origin, -stop.until).map_err(missed)?;
            self.keep(end, Event::Origin, -problem.horizon).map_err(late)?;
            since = end;
            if (spec.goal - stop.at).norm() > AT_GOAL {
                last_drive = Some((end, seconds(index + 1)));
            }
        }
        if must_step_out(context, robot) {
            last_drive = Some((depart, context.seconds(2 * steps_to_leave(context, robot))));
        }
        if let Some((first, seconds)) = last_drive.filter(|_| spec.has_goal) {
            if !has_left && !spec.stops.is_empty() {
                self.network.require(since, depart, 0.0).and(self.drive(depart, arrive, seconds)).map_err(late)?;
            }
            self.drive(first, arrive, seconds).map_err(late)?;
        }
        self.keep(arrive, Event::Origin, -problem.deadline(robot)).map_err(late)
    }

    /// Requires a gap that a rule or a deadline asks for, and notes it for the margins and the windows.
    fn keep(&mut self, first: Event, then: Event, gap: f64) -> Result<(), f64> {
        self.gaps.extend(gap.is_finite().then_some((first, then, gap)));
        self.network.require(first, then, gap)
    }

    /// Makes time for a drive, which gets its share of what there is to spare.
    pub(crate) fn drive(&mut self, first: Event, then: Event, seconds: f64) -> Result<(), f64> {
        self.network.require(first, then, seconds).map(|()| self.legs.push((first, then, seconds)))
    }

    /// The earliest and the latest start of each meeting.
    pub(crate) fn starts(&self) -> Vec<[f64; 2]> {
        let latest = self.network.latest();
        let starts = (0..self.context.problem.meetings.len()).map(Event::MeetingStart);
        starts.map(|start| [self.network.earliest(start), latest[self.network.index(start)]]).collect()
    }

    /// Slots that leave each meeting's time open.
    pub(crate) fn open_slots(&self) -> Vec<Slot> {
        let slot = |(index, [earliest, latest]): (usize, [f64; 2])| {
            let soonest = span(self.context, earliest, self.network.earliest(Event::MeetingEnd(index)));
            Slot::open(soonest, span(self.context, latest, latest)[0])
        };
        self.starts().into_iter().enumerate().map(slot).collect()
    }

    /// The widest time windows that each robot could have.
    pub(crate) fn open_time_windows(&self) -> Vec<TimeWindows> {
        let latest = self.network.latest();
        let time_windows = |robot| {
            let depart = [self.network.earliest(Event::Depart(robot)), f64::INFINITY];
            TimeWindows::new(self.context, robot, depart, [0.0, latest[self.network.index(Event::Arrive(robot))]])
        };
        (0..self.context.errands.len()).map(time_windows).collect()
    }

    /// Makes time for the legs of a layout. `None` if there is none.
    pub(crate) fn with_legs(mut self, frame: &Frame, layout: &Layout) -> Option<Self> {
        let context = self.context;
        for robot in 0..context.errands.len() {
            let mut parts = Vec::new();
            let mut since = Event::Depart(robot);
            let moves =
                |nodes: &[u32]| context.seconds(nodes.windows(2).filter(|step| step[0] != step[1]).count() as u32);
            for link in layout.itinerary(frame, robot) {
                let (start, end) =
                    (Event::MeetingStart(context.links[link].meeting), Event::MeetingEnd(context.links[link].meeting));
                parts.push((since, start, moves(layout.legs.get(&(robot, Some(link)))?), false));
                parts.push((start, end, moves(&layout.during(context, link, robot)), true));
                since = end;
            }
            let Some(last) = layout.legs.get(&(robot, None)) else { continue };
            parts.push((since, Event::Arrive(robot), moves(last), false));
            // It departs with its first move and arrives with its last, which need not be on its first and last leg.
            let Some(first) = parts.iter().position(|part| part.2 > 0.0) else { continue };
            let last = parts.iter().rposition(|part| part.2 > 0.0)?;
            for (index, &(from, to, seconds, is_meeting)) in parts.iter().enumerate().take(last + 1).skip(first) {
                let seconds = seconds + if is_meeting { 0.0 } else { context.margins.meeting * 2.0 };
                if index == first && index > 0 {
                    self.network
                        .require(from, Event::Depart(robot), 0.0)
                        .and(self.network.require(Event::Depart(robot), to, seconds))
                        .ok()?;
                }
                if index == last && index + 1 < parts.len() {
                    self.network
                        .require(Event::Arrive(robot), to, 0.0)
                        .and(self.network.require(from, Event::Arrive(robot), seconds))
                        .ok()?;
                }
                if !is_meeting && parts[index].2 > 0.0 {
                    self.drive(from, to, seconds).ok()?;
                } else if !is_meeting && self.network.require(from, to, 0.0).is_ok() {
                    self.legs.push((from, to, 0.0));
                }
            }
        }
        Some(self)
    }

    /// Starts each of these meetings its share of the way through what is left of its window, and guesses at the legs.
    pub(crate) fn with_starts(mut self, shares: impl Iterator<Item = (usize, f64)> + Clone) -> Self {
        for (meeting, share) in shares.clone() {
            let [earliest, latest] = self.starts()[meeting];
            self.fix(Event::MeetingStart(meeting), earliest + share * (latest - earliest));
        }
        let links = self.context.links.iter().filter(|link| shares.clone().any(|share| share.0 == link.meeting));
        for (robot, link) in links.flat_map(|link| link.robots.map(|robot| (robot, link))) {
            // Four times what the errand takes alone: as much of it as fits is granted.
            let guess = 4.0 * self.context.seconds(self.context.errands[robot].legs()[0].steps + 8);
            for share in [0.0, 0.125, 0.25, 0.5, 1.0] {
                let _ = self.network.require(Event::Depart(robot), Event::MeetingStart(link.meeting), share * guess);
                let _ = self.network.require(Event::MeetingEnd(link.meeting), Event::Arrive(robot), share * guess);
            }
        }
        self
    }

    /// Fixes `event` near `time`: on a step if it can, or for a meeting its margin after one.
    fn fix(&mut self, event: Event, time: f64) {
        let offset = if matches!(event, Event::MeetingStart(_)) { self.context.margins.meeting } else { 0.0 };
        let steps = (time - offset) / self.context.step;
        let on_step = [(steps - 1e-9).ceil(), steps.floor()].map(|steps| steps * self.context.step + offset);
        for time in on_step.into_iter().chain([time]) {
            if time >= self.network.earliest(event) - 1e-9 && self.network.bound(event, time, time).is_ok() {
                return;
            }
        }
    }

    /// The seconds from `event` to the next step, at which a track can go on. They are not known for every event.
    fn rounding(&self, event: Event) -> f64 {
        let (context, problem) = (self.context, &*self.context.problem);
        let up = |seconds: f64| (context.seconds(context.step_after(seconds)) - seconds).max(0.0);
        match event {
            Event::Origin => 0.0,
            Event::MeetingEnd(meeting) => up(problem.meetings[meeting].duration + 2.0 * context.margins.meeting),
            _ if self.ruled.contains(&event) => context.step,
            Event::Depart(robot) => up(problem.robots[robot].depart_after),
            Event::StopEnd(robot, stop) if problem.robots[robot].stops[stop].from == 0.0 => {
                up(problem.robots[robot].stops[stop].wait)
            }
            _ => context.step,
        }
    }

    /// Shares out the time to spare, a little to everything first.
    fn pad(&mut self) {
        let (step, margins) = (self.context.step, &self.context.margins);
        let usual = [(0.0, 0.0), (0.0, step), (0.0, 2.0 * step), (0.05, 3.0 * step), (0.15, 4.0 * step + margins.lead)];
        let all = usual.into_iter().chain([(0.5, 8.0 * step + 30.0), (1.5, 16.0 * step + 120.0)]);
        for (nth, (share, seconds)) in all.take(1 + 2 * usize::from(self.padding)).enumerate() {
            for &(first, then, least) in &self.legs {
                let _ = self.network.require(first, then, least * (1.0 + share) + seconds.max(self.rounding(first)));
            }
            if nth == usize::from(2 * self.padding).min(2) {
                for (first, then, gap) in self.gaps.iter_mut().filter(|gap| gap.0 != Event::Origin) {
                    let both_ways = self.context.problem.rules.iter().find(|rule| {
                        [rule.first, rule.then] == [*first, *then] || [rule.then, rule.first] == [*first, *then]
                    });
                    let margin =
                        margins.timing.min(both_ways.map_or(f64::INFINITY, |rule| (rule.max - rule.min) / 3.0));
                    if self.network.require(*first, *then, *gap + margin).is_ok() {
                        *gap += margin;
                    }
                }
            }
        }
    }

    pub(crate) fn finish(mut self) -> Timetable {
        let (context, problem) = (self.context, &*self.context.problem);
        self.pad();
        let ruled = self
            .ruled
            .iter()
            .copied()
            .filter(|event| !matches!(event, Event::Origin | Event::MeetingStart(_) | Event::MeetingEnd(_)));
        let mut events: Vec<Event> = (0..problem.meetings.len()).map(Event::MeetingStart).chain(ruled).collect();
        events.sort_by(|a, b| self.network.earliest(*a).total_cmp(&self.network.earliest(*b)));
        for event in events {
            self.fix(event, self.network.earliest(event));
        }
        let windows = self.windows();
        let of = |event| windows[self.network.index(event)];
        let time_windows = (0..context.errands.len())
            .map(|robot| TimeWindows::new(context, robot, of(Event::Depart(robot)), of(Event::Arrive(robot))));
        let stops = problem.robots.iter().enumerate().map(|(robot, spec)| {
            let window = |(index, stop): (usize, &Stop)| StopWindow {
                start: of(Event::StopStart(robot, index)),
                end: of(Event::StopEnd(robot, index)),
                wait: stop.wait,
            };
            spec.stops.iter().enumerate().map(window).collect()
        });
        let times = |meeting| {
            [Event::MeetingStart(meeting), Event::MeetingEnd(meeting)].map(|event| self.network.earliest(event))
        };
        let meetings: Vec<[f64; 2]> = (0..problem.meetings.len()).map(times).collect();
        Timetable {
            spans: meetings.iter().map(|times| span(context, times[0], times[1])).collect(),
            meetings,
            time_windows: time_windows.collect(),
            stops: stops.collect(),
        }
    }

    /// Widens each robot's own events from a point to all that the rules leave them, half at first. By the events' index.
    fn windows(&self) -> Vec<[f64; 2]> {
        let own = self.context.errands.iter().enumerate().flat_map(|(robot, errand)| {
            let stops = (0..errand.stops.len())
                .flat_map(move |stop| [Event::StopStart(robot, stop), Event::StopEnd(robot, stop)]);
            [Event::Depart(robot), Event::Arrive(robot)].into_iter().chain(stops)
        });
        let mut windows: Vec<[f64; 2]> = self.network.all_earliest().map(|time| [time; 2]).collect();
        let gaps = self.gaps.iter().filter(|gap| gap.0 != gap.1);
        let gaps = gaps.map(|&(first, then, seconds)| (self.network.index(first), self.network.index(then), seconds));
        let before = Buckets::sort(windows.len(), gaps.clone().map(|(first, then, seconds)| (then, (first, seconds))));
        let after = Buckets::sort(windows.len(), gaps.map(|(first, then, seconds)| (first, (then, seconds))));
        for share in [0.5, 1.0] {
            for event in own.clone().map(|event| self.network.index(event)) {
                let from = before.of(event).iter().map(|&(first, gap)| windows[first][1] + gap).fold(0.0, f64::max);
                let until =
                    after.of(event).iter().map(|&(then, gap)| windows[then][0] - gap).fold(f64::INFINITY, f64::min);
                let [low, high] = windows[event];
                windows[event] = [
                    from + (1.0 - share) * (low - from),
                    if until.is_finite() { high + share * (until - high) } else { until },
                ];
            }
        }
        windows
    }
}
