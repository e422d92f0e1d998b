//! The smallest change that would help, found by trying changes on the planner's own grid.

use crate::planning::Problem;
use crate::planning::context::Context;
use crate::planning::draft::Work;
use crate::planning::grid::{NONE, Way};
use crate::planning::placement::{Frame, Layout, Slot, applies, place};
use crate::planning::timetable::{TimeWindows, span};

/// The work after which advice is given as it stands.
const MOST_WORK: u64 = 300_000_000;

pub(super) fn names(problem: &Problem, robots: &[usize]) -> String {
    robots.iter().map(|&robot| problem.robots[robot].name.as_str()).collect::<Vec<_>>().join(" and ")
}

pub(super) fn limit_of(problem: &Problem, robot: usize) -> &'static str {
    if problem.robots[robot].arrive_by < problem.horizon { "its arrive_by" } else { "the horizon" }
}

pub(super) fn speed_of(problem: &Problem, robot: usize) -> String {
    format!(
        "{:.2} m/s{}",
        problem.fastest(robot),
        if problem.slack > 0.0 && !problem.slack_may_yield { " (max_speed less planning.slack)" } else { "" }
    )
}

/// A deadline that the robot can keep if it has nothing else to do.
pub(super) fn on_deadline(context: &Context, robot: usize) -> String {
    let errand = &context.errands[robot];
    let departs = (context.problem.robots[robot].depart_after.max(0.0) / context.step).ceil() * context.step;
    let spec = &context.problem.robots[robot];
    let arrives = errand.legs().iter().enumerate().fold(departs, |time, (leg, way)| {
        let there = time + context.seconds(way.steps);
        spec.stops.get(leg).map_or(there, |stop| {
            context.seconds(context.step_after(there.max(stop.from) + stop.wait)).max(there + stop.wait)
        })
    });
    let needed = arrives.ceil();
    if errand.cut_off().is_some() || needed <= context.problem.deadline(robot) {
        String::new()
    } else {
        format!("; allow it {needed} s")
    }
}

/// How near the robot gets to the end of a leg that it cannot reach.
pub(super) fn on_way(context: &Context, robot: usize, leg: usize) -> String {
    let errand = &context.errands[robot];
    let (target, from) =
        (errand.target(leg).unwrap_or(errand.start), errand.distances(errand.origin(leg), Way::Forward, 0, None));
    let reached = (0..).zip(&from.steps).filter(|node| *node.1 != NONE).map(|node| errand.graph.point(node.0));
    let away =
        reached.map(|point| ((point - errand.graph.point(target)).norm(), point)).min_by(|a, b| a.0.total_cmp(&b.0));
    away.map_or(String::new(), |(metres, at)| {
        format!("; it can get to [{:.2}, {:.2}], which is {metres:.2} m from there", at.x, at.y)
    })
}

/// The least delay of the meeting, or failing that of the deadlines too, with which it and those before it fit.
pub(super) fn on_meeting(context: &Context, index: usize) -> String {
    let (problem, meeting) = (&*context.problem, &context.problem.meetings[index]);
    let mut work = Work(0);
    let latest = meeting.until - meeting.duration;
    let is_earlier = |other: usize| other == index || problem.meetings[other].until <= latest;
    let links: Vec<usize> = (0..context.links.len()).filter(|&link| is_earlier(context.links[link].meeting)).collect();
    let slots: Vec<Slot> = (problem.meetings.iter())
        .map(|meeting| Slot::fixed(span(context, meeting.from, meeting.from + meeting.duration)))
        .collect();
    let mut fits = |delay: u32, extension: u32| {
        let (mut slots, first) = (slots.clone(), span(context, latest, latest)[0]);
        for (other, slot) in slots.iter_mut().enumerate().filter(|(other, _)| is_earlier(*other)) {
            let spec = &problem.meetings[other];
            slot.enter = slot.enter.max(span(context, spec.until - spec.duration, spec.until)[0]);
        }
        let moves = slots[index].moves + u32::from(context.margins.meeting > 0.0);
        slots[index] = Slot::fixed([first + delay, first + delay + moves]);
        let time_windows = |robot: usize| {
            let time_windows = TimeWindows::widest(context, robot);
            TimeWindows { deadline: time_windows.deadline + extension, ..time_windows }
        };
        let time_windows: Vec<TimeWindows> = (0..problem.robots.len()).map(time_windows).collect();
        let frame = Frame { lead: 0, ..Frame::of_slots(context, &time_windows, &slots) };
        (work.0 < MOST_WORK && applies(context))
            .then(|| place(&frame, &links, &mut Layout::empty(context), &mut work).is_ok())
    };
    const AGES: u32 = 1 << 20;
    let Some(delay) = least_that(|delay| fits(delay, AGES)) else { return String::new() };
    let extension = least_that(|extension| fits(delay, extension)).unwrap_or(0);
    let start = (context.seconds(span(context, latest, latest)[0] + delay) + context.margins.meeting).ceil();
    let later = (delay > 0).then(|| format!("let it start at {start} s"));
    let longer = (extension > 0)
        .then(|| format!("allow the robots {} s more to reach their goals", context.seconds(extension + 1).ceil()));
    let changes: Vec<String> = later.into_iter().chain(longer).collect();
    if changes.is_empty() { String::new() } else { format!("; {}", changes.join(", and ")) }
}

/// The least number of steps that `fits`, which answers `None` once it is out of time.
fn least_that(mut fits: impl FnMut(u32) -> Option<bool>) -> Option<u32> {
    let (mut low, mut high) = (0, 0);
    while !fits(high)? {
        (low, high) = (high + 1, 3 * high + 8);
        if high > 50_000 {
            return None;
        }
    }
    while low < high {
        match fits((low + high) / 2) {
            Some(true) => high = (low + high) / 2,
            Some(false) => low = (low + high) / 2 + 1,
            None => break,
        }
    }
    Some(high)
}
