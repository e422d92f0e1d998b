//! Ways to change a draft. Each reads a shared context and returns a new draft, which may break constraints.

use std::collections::BTreeSet;

use super::constraints::{Constraint, Weights, breaches_of};
use super::context::Context;
use super::draft::{Draft, Track, Work};
use super::grid::Cost;
use super::placement::{self, Frame, Layout};
use super::search::{Ball, Outcome, Terms, plan_one, plan_pair};

/// One robot's best track against all the others'.
pub(super) fn replan_one(draft: &Draft, robot: usize, terms: Terms, work: &mut Work) -> Option<Draft> {
    let mut changed = draft.clone();
    changed.tracks[robot] = plan_one(draft, robot, terms, work)?;
    Some(changed)
}

/// As [`replan_one`]. If the traffic is too much for the search, the robot takes no heed of it, and the loop mends that.
pub(super) fn replan_one_or_ignore_traffic(
    draft: &Draft,
    robot: usize,
    terms: Terms,
    work: &mut Work,
) -> Option<Draft> {
    replan_one(draft, robot, terms, work).or_else(|| {
        let heedless = Weights { of_contacts: 0.0, ..terms.weights.clone() };
        replan_one(draft, robot, Terms { weights: &heedless, ..terms }, work)
    })
}

/// Two robots' best tracks, exactly, against all the others'. Gives up where their joint space is too large.
pub(super) fn replan_pair(draft: &Draft, robots: [usize; 2], terms: Terms, work: &mut Work) -> Option<Draft> {
    let Outcome::Found(tracks) = plan_pair(draft, robots, terms, work) else { return None };
    let mut changed = draft.clone();
    robots.into_iter().zip(tracks).for_each(|(robot, track)| changed.tracks[robot] = track);
    Some(changed)
}

/// Plans `robots` in that order, each against the rest of the fleet and those before it.
///
/// A robot's partners in meetings keep their old tracks until their own turn.
pub(super) fn replan_few(draft: &Draft, robots: &[usize], terms: Terms, work: &mut Work) -> Option<Draft> {
    let mut changed = draft.clone();
    let meets_one = |robot: usize| terms.context.partners(robot).any(|partner| robots.contains(&partner));
    robots.iter().filter(|&&robot| !meets_one(robot)).for_each(|&robot| changed.tracks[robot] = Track::default());
    robots.iter().try_fold(changed, |changed, &robot| replan_one(&changed, robot, terms, work))
}

/// The robot's best track that winds round the large obstacles in another way than now, and in none of `blocked_classes`.
pub(super) fn other_side(draft: &Draft, robot: usize, terms: Terms, work: &mut Work) -> Option<Draft> {
    let context = terms.context;
    if context.islands().is_empty() {
        return None;
    }
    let mut blocked = terms.blocked_classes.to_vec();
    blocked.push(context.islands().class_of(&context.errands[robot].graph, draft.tracks[robot].nodes()));
    replan_one(draft, robot, Terms { blocked_classes: &blocked, ..terms }, work)
}

/// Places a link and its neighbours exactly, outside the `blacklist`. Contact with other robots is not looked at.
pub(super) fn replace_meeting(
    context: &Context,
    draft: &Draft,
    link: usize,
    blacklist: &[Ball],
    work: &mut Work,
) -> Option<Draft> {
    placement::applies(context).then_some(())?;
    let frame = Frame { blacklist, ..Frame::fixed(context, &draft.timetable) };
    let holds = |index: usize| {
        let (link, slot) = (&context.links[index], frame.slots[index]);
        let at = |side: usize, step| draft.point(context, link.robots[side], step);
        (slot.enter..=slot.leave).all(|step| link.miss(context, at(0, step), at(1, step)) == 0.0)
    };
    let before = Layout::of(&frame, draft, holds);
    let mut layout = before.clone();
    placement::mend(&frame, link, &mut layout, work).ok()?;
    let mut changed = draft.clone();
    for robot in 0..context.errands.len() {
        let track = layout.track(&frame, robot)?;
        if track != before.track(&frame, robot)? {
            changed.tracks[robot] = track;
            if !changed.is_punctual(context, robot) {
                let weights = Weights::opening(context);
                changed = replan_one(&changed, robot, Terms::new(context, &weights), work)?;
            }
        }
    }
    Some(changed)
}

/// By how much `after` costs less than `before`.
pub(super) fn gain(context: &Context, before: &Draft, after: &Draft) -> Cost {
    after.differences(before).map(|robot| before.cost_of(context, robot) - after.cost_of(context, robot)).sum()
}

/// What the robots whose tracks differ from `before` break in `after`.
pub(super) fn broken_after(context: &Context, before: &Draft, after: &Draft) -> BTreeSet<Constraint> {
    after
        .differences(before)
        .flat_map(|robot| breaches_of(context, after, robot))
        .map(|breach| breach.constraint)
        .collect()
}
