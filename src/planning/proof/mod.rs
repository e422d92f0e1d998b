//! What can be proved about every plan: how long it is and takes at least, or that there is none.

mod advice;
mod bound;
mod outline;
mod soonest;
mod timely;

pub(super) use bound::{bound_from_opening, has_one_timetable};
use outline::Outline;

use super::context::Context;
use super::draft::{Draft, Track, Work};
use super::search::{Outcome, Terms, plan_pair};
use super::{Culprit, NoPlan, Plan, Problem, placement};

/// Says in a valid plan how good any could be. `on_grid` is the opening's bound on the length, if it had one.
pub(super) fn add_bounds(context: &Context, plan: &mut Plan, on_grid: Option<f64>) {
    let mut legs = bound::Legs::new(context);
    let lower_bound = on_grid.unwrap_or_else(|| bound::lower_bound(context, plan, &mut legs));
    plan.lower_bound = lower_bound.min(plan.length());
    plan.aim = Some(soonest::aim(context, plan, &mut legs));
}

/// A proof that the robots have no way or no time, on any grid or off it.
pub(super) fn impossible(context: &Context) -> Option<NoPlan> {
    let problem = &*context.problem;
    let cut_off = (0..problem.robots.len()).filter_map(|robot| Some((robot, context.errands[robot].cut_off()?)));
    for (index, leg) in cut_off.take(3) {
        let (robot, radius) = (&problem.robots[index], outline::radius_of(problem, index));
        let target = robot.places().nth(leg + 1)?;
        let joins = |share: f64| Outline::new(problem, radius, share * radius, 2e7).joins(robot.start.position, target);
        if !(joins(0.5) && joins(0.05)) {
            let (name, width, advice) = (&robot.name, 2.0 * robot.body.radius, advice::on_way(context, index, leg));
            let culprit = if leg < robot.stops.len() { Culprit::Stop(index, leg) } else { Culprit::Goal(index) };
            let place = robot.end_of_leg(leg);
            return Some(NoPlan::impossible(
                culprit,
                format!("no way {width} m wide leads from {name}'s start to {place}{advice}"),
            ));
        }
    }
    timely::check(context).err()
}

/// Whether the user has fixed the grid and all times, so that an exact search that fails is a proof.
fn leaves_no_choice(problem: &Problem) -> bool {
    bound::is_plain_grid(problem)
        && bound::has_one_timetable(problem)
        && problem.cell.is_some()
        && problem.step.is_some()
}

/// A proof that the user's own grid has no plan, after the opening or the loop's `draft` has failed on `culprit`.
pub(super) fn impossible_on_grid(context: &Context, draft: Option<&Draft>, culprit: Culprit) -> Option<NoPlan> {
    let pairs = match culprit {
        Culprit::Contact(a, b) => vec![[a, b]],
        Culprit::Meeting(meeting) => {
            context.links.iter().filter(|link| link.meeting == meeting).map(|link| link.robots).collect()
        }
        _ => Vec::new(),
    };
    let fails_exactly = |draft: &Draft| {
        let alone = Draft { tracks: vec![Track::default(); draft.tracks.len()], ..draft.clone() };
        let is_stuck = |robots| matches!(plan_pair(&alone, robots, Terms::hard(context), &mut Work(0)), Outcome::None);
        pairs.into_iter().take(3).any(is_stuck)
    };
    (leaves_no_choice(&context.problem)
        && context.has_true_graphs()
        && draft.map_or(placement::applies(context), fails_exactly))
    .then(|| {
        let grid = format!("a grid of {} m cells and {} s steps", context.cell, context.step);
        NoPlan::impossible(culprit, format!("on {grid}, {}", trouble(context, culprit)))
    })
}

/// What went wrong with `culprit`, and what might help.
pub(super) fn trouble(context: &Context, culprit: Culprit) -> String {
    let problem = &*context.problem;
    let name = |robot: usize| &problem.robots[robot].name;
    match culprit {
        Culprit::Meeting(index) => {
            let (meeting, advice) = (&problem.meetings[index], advice::on_meeting(context, index));
            let advice = match advice.is_empty() {
                true if context.cell > meeting.within => "; try a planning.cell that is less than its within",
                true => "; try a larger within, or more time round it",
                false => &advice,
            };
            format!("{} miss meeting {}{advice}", advice::names(problem, &meeting.robots), meeting.name)
        }
        Culprit::Rule(index) => {
            let [first, then] =
                [problem.rules[index].first, problem.rules[index].then].map(|event| problem.name_of(event));
            format!(
                "the rule from {first} to {then} is broken; try a wider gap between its min and max, or later deadlines"
            )
        }
        Culprit::Deadline(robot) => format!(
            "{} is too late for {}{}",
            name(robot),
            advice::limit_of(problem, robot),
            advice::on_deadline(context, robot)
        ),
        Culprit::Stop(robot, stop) if context.errands[robot].cut_off().is_none() => {
            let stop = &problem.robots[robot].stops[stop].name;
            format!("{} is too late for stop {stop}; try a later until, or less to do before it", name(robot))
        }
        Culprit::Goal(robot) | Culprit::Start(robot) | Culprit::Stop(robot, _) => {
            let leg = context.errands[robot].cut_off().unwrap_or(problem.robots[robot].stops.len());
            let zones = if problem.robots[robot].zones.is_empty() { "" } else { " that its zones allow" };
            let (place, advice) = (problem.robots[robot].end_of_leg(leg), advice::on_way(context, robot, leg));
            format!("{} finds no way to {place}{zones}{advice}", name(robot))
        }
        Culprit::Contact(a, b) => format!(
            "{} and {} do not get past each other; try more time, or another start or goal for one",
            name(a),
            name(b)
        ),
        Culprit::Grid => "the meetings' times do not fit together; try wider windows".into(),
    }
}
