//! Proves that there is not enough time, even for robots that take their shortest ways at the greatest speed that a plan
//! may have, and never meet traffic.

use rustc_hash::FxHashMap;

use super::advice;
use super::outline::{self, Outline};
use crate::planning::context::Context;
use crate::planning::timetable::Network;
use crate::planning::{AT_GOAL, Culprit, Event, Meeting, NoPlan, Problem};
use crate::world::Vec2;

/// The corners of the outline that the searches for the robots' drives may cover together.
const MOST_CORNERS: usize = 50_000_000;

/// The start or the end of a meeting, and the window that it falls in.
struct Moment {
    meeting: usize,
    is_end: bool,
    window: [f64; 2],
}

/// Where one robot can be, and when.
struct Reachability {
    speed: f32,
    /// The earliest time at each corner, as metres driven since time 0.
    soonest: Vec<f32>,
    /// Metres from each corner to its arrival.
    onward: Vec<f32>,
    /// The latest time at which it is away from its goal.
    deadline: f32,
}

impl Reachability {
    fn new(problem: &Problem, outline: &Outline, index: usize) -> Self {
        let (robot, speed) = (&problem.robots[index], problem.fastest(index));
        let (mut soonest, mut onward) =
            (outline.distances(robot.start.position, |_, _| true), outline.distances(robot.goal, |_, _| true));
        let held = (robot.depart_after * speed - AT_GOAL) as f32;
        soonest.iter_mut().filter(|metres| **metres > AT_GOAL as f32).for_each(|metres| *metres += held.max(0.0));
        onward.iter_mut().for_each(|metres| *metres = if robot.has_goal { *metres - AT_GOAL as f32 } else { 0.0 });
        Self { speed: speed as f32, soonest, onward, deadline: problem.deadline(index) as f32 }
    }

    /// The earliest time at each corner, from `from` on.
    fn times(&self, from: f64) -> impl Iterator<Item = f32> {
        self.soonest.iter().map(move |metres| (metres / self.speed).max(from as f32))
    }

    /// A time for each corner; with `in_time`, only where the deadline can still be kept from there.
    fn feasible(&self, times: impl Iterator<Item = f32>, in_time: bool) -> Vec<f32> {
        let is_late = |time: f32, onward: f32| onward > 0.0 && time + onward / self.speed > self.deadline + 1e-3;
        let kept = |(time, &onward)| if in_time && is_late(time, onward) { f32::INFINITY } else { time };
        times.zip(&self.onward).map(kept).collect()
    }
}

fn least(values: &[f32]) -> f64 {
    values.iter().copied().fold(f32::INFINITY, f32::min).into()
}

pub(super) fn check(context: &Context) -> Result<(), NoPlan> {
    let problem = &*context.problem;
    let outline =
        outline::for_fleet(problem, (2e7 / (problem.robots.len() + 8 * context.links.len()) as f64).clamp(1e4, 6e5));
    let mut network = Network::new(problem);
    let mut known = FxHashMap::default();
    let mut metres = |a: Vec2, b: Vec2| {
        let search = || f64::from(outline.distances(a, |_, _| true)[outline.corner(b)]);
        let may_search = known.len() * outline.len() < MOST_CORNERS && problem.map.is_some();
        let key = [a.x, a.y, b.x, b.y].map(f64::to_bits);
        let found =
            if may_search { *known.entry(key).or_insert_with(search) } else { known.get(&key).copied().unwrap_or(0.0) };
        if found.is_finite() { found.max((b - a).norm()) } else { 0.0 }
    };
    (0..problem.robots.len()).try_for_each(|robot| drive(context, robot, &mut network, &mut metres))?;
    for (index, [starts, ends]) in meet(context, &outline)?.into_iter().enumerate() {
        let (meeting, start, end) = (&problem.meetings[index], Event::MeetingStart(index), Event::MeetingEnd(index));
        let _ = network
            .bound(start, starts, meeting.until)
            .and(network.bound(end, ends, meeting.until))
            .and(network.require(start, end, meeting.duration));
    }
    for (index, rule) in problem.rules.iter().enumerate() {
        let (first, then) = (problem.name_of(rule.first), problem.name_of(rule.then));
        let reason = match network.require(rule.first, rule.then, rule.min) {
            Err(excess) => format!(
                "{then} cannot come {} s or more after {first}; min must be {:.1} s or less",
                rule.min,
                rule.min - excess
            ),
            Ok(()) => match network.require(rule.then, rule.first, -rule.max) {
                Err(excess) => format!(
                    "{then} cannot come within {} s after {first}; max must be {:.1} s or more",
                    rule.max,
                    rule.max + excess
                ),
                Ok(()) => continue,
            },
        };
        return Err(NoPlan::impossible(
            Culprit::Rule(index),
            format!("{reason}, given the distances, deadlines and earlier rules"),
        ));
    }
    Ok(())
}

/// Adds one robot's drives and stops to the `network`. `metres` is the least way between two places.
fn drive(
    context: &Context,
    index: usize,
    network: &mut Network,
    metres: &mut dyn FnMut(Vec2, Vec2) -> f64,
) -> Result<(), NoPlan> {
    let (problem, robot) = (&*context.problem, &context.problem.robots[index]);
    let (name, speed, depart) = (&robot.name, problem.fastest(index), Event::Depart(index));
    let _ = network.require(Event::Origin, depart, robot.depart_after.max(AT_GOAL / speed));
    let (mut since, mut way) = (Event::Origin, 0.0);
    for (leg, (from, to)) in robot.legs().enumerate() {
        let (stop, is_far) = (robot.stops.get(leg), (to - from).norm() > 2.0 * AT_GOAL);
        let (comes, length) = (stop.map_or(Event::Arrive(index), |_| Event::StopStart(index, leg)), metres(from, to));
        let seconds = (length - 2.0 * AT_GOAL).max(0.0) / speed;
        way += length;
        if is_far || stop.is_some() {
            let _ = network.require(if leg == 0 && is_far { depart } else { since }, comes, seconds);
        }
        let (soonest, pace) = (network.earliest(comes), advice::speed_of(problem, index));
        if let Some(stop) = stop {
            let (until, end) = (stop.until.min(problem.horizon), Event::StopEnd(index, leg));
            let kept = network.require(Event::Origin, comes, stop.from).and(network.require(comes, end, stop.wait));
            if kept.and(network.bound(end, 0.0, until)).is_err() {
                let reason = format!(
                    "{name} cannot be at its stop {} before {soonest:.1} s, and must have waited {} s there by {until} s: it has at least {way:.1} m to go at {pace}",
                    stop.name, stop.wait
                );
                return Err(NoPlan::impossible(Culprit::Stop(index, leg), reason));
            }
            since = end;
        } else if network.bound(comes, 0.0, problem.deadline(index)).is_err() {
            let reason = format!(
                "{name} cannot arrive before {soonest:.1} s, and {} is {} s: it has at least {way:.1} m to go at {pace}{}",
                advice::limit_of(problem, index),
                problem.deadline(index),
                advice::on_deadline(context, index)
            );
            return Err(NoPlan::impossible(Culprit::Deadline(index), reason));
        }
    }
    Ok(())
}

/// Goes through the meetings' starts and ends in order. Returns the earliest time of each.
fn meet(context: &Context, outline: &Outline) -> Result<Vec<[f64; 2]>, NoPlan> {
    let problem = &*context.problem;
    let both = |(meeting, spec): (usize, &Meeting)| {
        let windows =
            [(false, [spec.from, spec.until - spec.duration]), (true, [spec.from + spec.duration, spec.until])];
        windows.map(|(is_end, window)| Moment { meeting, is_end, window })
    };
    let mut moments: Vec<Moment> = problem.meetings.iter().enumerate().flat_map(both).collect();
    moments.sort_by(|a, b| a.window[1].total_cmp(&b.window[1]));
    let reachability =
        |robot: usize| (!context.links_of[robot].is_empty()).then(|| Reachability::new(problem, outline, robot));
    let mut fleet: Vec<Option<Reachability>> = (0..problem.robots.len()).map(reachability).collect();
    let mut earliest: Vec<[f64; 2]> = problem.meetings.iter().map(|meeting| [meeting.from; 2]).collect();
    for (nth, moment) in moments.iter().enumerate() {
        let meeting = &problem.meetings[moment.meeting];
        let from =
            moment.window[0].max(if moment.is_end { earliest[moment.meeting][0] + meeting.duration } else { 0.0 });
        let members: Vec<&Reachability> = meeting.robots.iter().filter_map(|&robot| fleet[robot].as_ref()).collect();
        // For each member: the earliest time at each corner with all the others near.
        let gathered = |in_time: bool| {
            let alone = members.iter().map(|member| member.feasible(member.times(from), in_time));
            let near: Vec<Vec<f32>> = alone.map(|times| outline.least_near(times, meeting.within)).collect();
            let with_all = |(corner, time): (usize, f32)| near.iter().map(|near| near[corner]).fold(time, f32::max);
            let with_others =
                |member: &&Reachability| member.feasible(member.times(from).enumerate().map(with_all), in_time);
            members.iter().map(with_others).collect::<Vec<_>>()
        };
        let soonest = |times: &[Vec<f32>]| times.iter().map(|times| least(times)).fold(0.0, f64::max);
        let latest = moment.window[1] * (1.0 + 1e-6) + 1e-3;
        let times = gathered(true);
        if soonest(&times) > latest {
            return Err(refuse(context, moment, soonest(&gathered(false))));
        }
        earliest[moment.meeting][usize::from(moment.is_end)] = (soonest(&times) - 1e-2).max(meeting.from);
        for (&robot, times) in meeting.robots.iter().zip(times) {
            let later: Vec<&Moment> = moments[nth + 1..]
                .iter()
                .filter(|later| problem.meetings[later.meeting].robots.contains(&robot))
                .collect();
            let comes_first =
                later.iter().all(|later| later.meeting == moment.meeting || later.window[0] >= moment.window[1]);
            if let Some(member) = fleet[robot].as_mut().filter(|_| comes_first && !later.is_empty()) {
                let in_window = |time: f32| {
                    if f64::from(time) <= latest { time * member.speed } else { f32::INFINITY }
                };
                let mut after: Vec<f32> = times.into_iter().map(in_window).collect();
                outline.spread(&mut after, |_, _| true);
                member.soonest.iter_mut().zip(after).for_each(|(soonest, after)| *soonest = soonest.max(after));
            }
        }
    }
    Ok(earliest)
}

/// `soonest` is when the robots could be together if they had no deadlines.
fn refuse(context: &Context, moment: &Moment, soonest: f64) -> NoPlan {
    let (problem, meeting) = (&*context.problem, &context.problem.meetings[moment.meeting]);
    let (who, within) = (advice::names(problem, &meeting.robots), meeting.within);
    let reason = if !soonest.is_finite() {
        format!("walls keep {who} more than {within} m apart")
    } else if soonest > moment.window[1] {
        let (verb, advice) = (if moment.is_end { "end" } else { "start" }, advice::on_meeting(context, moment.meeting));
        format!(
            "{who} cannot be within {within} m of each other before {soonest:.1} s, and it must {verb} by {} s{advice}",
            moment.window[1]
        )
    } else {
        format!(
            "{who} cannot be together at {soonest:.1} s or later and still reach their goals in time{}",
            advice::on_meeting(context, moment.meeting)
        )
    };
    NoPlan::impossible(Culprit::Meeting(moment.meeting), format!("meeting {}: {reason}", meeting.name))
}
