//! What a robot hears and senses of those that it meets: whether they are together, and for how long they have been.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::super::estimate::Estimate;
use super::super::start_report::EventLog;
use crate::mission::{Meeting, Mission};
use crate::robot::drive::pilot::{Neighbour, Role};
use crate::robot::drive::{Link, Rendezvous, RobotId};
use crate::world::{Margins, State, TICK, Vec2};

/// Seconds by which two members' counts of one meeting may differ, for their news of each other is late.
pub(in crate::robot::navigator) const COUNT_ERROR: f64 = 0.2;

struct Partner {
    estimate: Estimate,
    error: f64,
    robot: usize,
    is_standing: bool,
    is_heard: bool,
    /// Whether it says that it has reached its place in a meeting with this robot.
    is_in_place: bool,
    /// How far its convoy has got, in mission time.
    progress: Option<f64>,
}

pub(super) struct MeetingMonitor {
    mission: Arc<Mission>,
    me: usize,
    margins: Margins,
    /// By meeting, the furthest that the plan has two members from each other.
    widest: BTreeMap<usize, f64>,
    /// Those of which there is fresh news.
    partners: BTreeMap<usize, Partner>,
    /// The meetings that the robot has seen kept.
    kept: BTreeSet<usize>,
}

impl MeetingMonitor {
    pub(super) fn new(mission: Arc<Mission>, me: usize, margins: Margins, widest: BTreeMap<usize, f64>) -> Self {
        Self { mission, me, margins, widest, partners: BTreeMap::new(), kept: BTreeSet::new() }
    }

    pub(super) fn meeting(&self, number: usize) -> &Meeting {
        &self.mission.meetings[number]
    }

    /// Takes the last tick's `neighbours`, of which only the members of these `meetings` matter.
    pub(super) fn hear(&mut self, time: f64, neighbours: &[Neighbour], meetings: &[usize]) {
        let known = std::mem::take(&mut self.partners);
        for other in neighbours.iter().filter(|other| !matches!(other.role, Role::Silent | Role::Stopped)) {
            let (robot, age) = (other.id as usize, other.age + TICK);
            if !meetings.iter().any(|&number| self.meeting(number).robots.contains(&robot)) {
                continue;
            }
            let state = State { position: other.state.position + other.state.velocity * age, ..other.state };
            let (word, error) = (other.rendezvous.as_deref(), other.freedom.spread);
            let partner = Partner {
                estimate: Estimate::after(known.get(&robot).map(|partner| partner.estimate), time, &state, error),
                error,
                robot,
                is_standing: state.velocity.norm() < 0.1 * other.body.max_speed,
                is_heard: other.is_heard,
                is_in_place: word.and_then(|word| word.reach_to(self.me as RobotId)).is_some(),
                progress: word.and_then(|word| word.progress).map(|progress| progress + age),
            };
            self.partners.insert(robot, partner);
        }
    }

    fn others(&self, number: usize) -> impl Iterator<Item = Option<&Partner>> + Clone {
        let others = self.meeting(number).robots.iter().filter(|&&robot| robot != self.me);
        others.map(|robot| self.partners.get(robot))
    }

    /// Whether the members are together, as far as the robot can tell. `None` if that rests on one that is silent.
    pub(super) fn are_together(&self, number: usize, here: Vec2) -> Option<bool> {
        let places = self.others(number).flatten().map(|partner| partner.estimate.state.position).chain([here]);
        let is_held = self.meeting(number).is_held_at(self.mission.map.as_deref(), places);
        (!is_held || self.others(number).all(|partner| partner.is_some())).then_some(is_held)
    }

    /// Counts a meeting that the robot is in place for. The count starts afresh while the members are apart.
    pub(super) fn count(&mut self, number: usize, time: f64, here: Vec2, event_log: &mut EventLog) {
        let since = &mut event_log.meetings.entry(number).or_insert((time, None)).0;
        let meeting = self.meeting(number);
        match self.are_together(number, here).filter(|_| !self.kept.contains(&number)) {
            Some(false) => *since = time,
            Some(true) if time >= (since.max(meeting.from) + meeting.duration - COUNT_ERROR).max(meeting.from) => {
                self.kept.insert(number);
            }
            _ => {}
        }
    }

    /// Logs that the robot leaves a meeting. One that it leaves apart, and has not seen kept, never took place.
    pub(super) fn leave(&self, number: usize, time: f64, here: Vec2, event_log: &mut EventLog) {
        if !self.is_known_unkept(number, here) {
            event_log.meetings.entry(number).or_insert((time, None)).1 = Some(time);
        } else {
            event_log.meetings.remove(&number);
        }
    }

    pub(super) fn has_seen_kept(&self, number: usize) -> bool {
        self.kept.contains(&number)
    }

    /// Whether the members are known to be apart, and have not been seen to keep the meeting.
    pub(super) fn is_known_unkept(&self, number: usize, here: Vec2) -> bool {
        !self.kept.contains(&number) && self.are_together(number, here) == Some(false)
    }

    /// Whether a meeting that began late is under way, and would be kept by staying on.
    pub(super) fn is_worth_staying(&self, number: usize, time: f64, here: Vec2, event_log: &EventLog) -> bool {
        let meeting = self.meeting(number);
        let since = event_log.meetings.get(&number).map_or(time, |span| span.0);
        time < (since + COUNT_ERROR).max(meeting.from) + meeting.duration
            && since.max(meeting.from) + meeting.duration <= meeting.until
            && self.are_together(number, here) == Some(true)
    }

    /// The way to get well within reach of the furthest partner that stands out of it, if the meeting still needs that.
    /// With `is_due` every member should be in place by now. With `is_closing` the robot has set off already.
    pub(super) fn way_to_close(
        &self,
        number: usize,
        time: f64,
        here: Vec2,
        is_due: bool,
        is_closing: bool,
    ) -> Option<Vec2> {
        let (meeting, own) = (self.meeting(number), &self.margins);
        let way = |partner: &Partner| {
            let offset = partner.estimate.state.position - here;
            let well_within = self.well_within(meeting, partner.robot, partner.error);
            let sure =
                (meeting.within - own.error - partner.error).max((well_within + own.tolerance).min(meeting.within));
            let stays =
                partner.is_in_place || is_due || !partner.is_heard && offset.norm() < meeting.within + own.comfort;
            let is_needed = if is_closing { offset.norm() > well_within + own.tolerance } else { offset.norm() > sure };
            (is_needed && stays && (is_closing || partner.is_standing))
                .then(|| offset * (1.0 - well_within / offset.norm()))
        };
        let ways = self.others(number).flatten().filter_map(way);
        ways.max_by(|a, b| a.norm().total_cmp(&b.norm())).filter(|_| self.is_open(number, time))
    }

    /// The distance at which this robot and one that errs by `error` are surely within reach, with some to spare. Where
    /// `within` is too tight for that, it is as near as they can get.
    fn well_within(&self, meeting: &Meeting, partner: usize, error: f64) -> f64 {
        let (own, robots) = (&self.margins, &self.mission.robots);
        let sure = meeting.within - own.error - error - own.tolerance;
        let nearest = robots[self.me].body.radius + robots[partner].body.radius + 2.0 * own.gap;
        let least = nearest.min(meeting.within - own.tolerance) - 2.0 * own.tolerance;
        (sure - own.comfort.min(0.25 * (sure - nearest)).max(0.0)).max(least)
    }

    fn is_open(&self, number: usize, time: f64) -> bool {
        time <= self.meeting(number).until && !self.kept.contains(&number)
    }

    /// The least progress of the partners in these `meetings`.
    pub(super) fn slowest(&self, meetings: &[usize]) -> f64 {
        meetings
            .iter()
            .flat_map(|&number| self.others(number))
            .flatten()
            .filter_map(|partner| partner.progress)
            .fold(f64::INFINITY, f64::min)
    }

    /// What to tell the others, for these meetings, each with whether the robot is in place for it.
    pub(super) fn rendezvous(
        &self,
        time: f64,
        meetings: &[(usize, bool)],
        progress: Option<f64>,
    ) -> Option<Rendezvous> {
        let mut reaches: BTreeMap<usize, Option<f64>> = BTreeMap::new();
        for &(number, is_in_place) in meetings {
            let meeting = self.meeting(number);
            // The barrier row that holds the meeting must never keep a robot from its planned place.
            let planned = self.widest.get(&number).map_or(0.0, |widest| widest + 2.0 * self.margins.tolerance);
            for &robot in meeting.robots.iter().filter(|&&robot| robot != self.me) {
                // Two partners take the mean of their reaches, which allows for the errors of both.
                let reach = self.well_within(meeting, robot, self.margins.error).max(planned);
                let reach = (is_in_place && time <= meeting.until).then_some(reach);
                let least = reaches.entry(robot).or_default();
                *least = least.iter().copied().chain(reach).reduce(f64::min);
            }
        }
        let link = |(robot, reach): (usize, Option<f64>)| Link { partner: robot as RobotId, reach };
        (!reaches.is_empty()).then(|| Rendezvous::new(progress, reaches.into_iter().map(link)))
    }
}
