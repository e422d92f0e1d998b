//! A complete search for robots that block each other.
//!
//! It leaves time out, and moves one robot at a time. As in Okumura's LaCAM, a search that misses no configuration of the
//! group is led by a quick generator that mostly goes straight to the end. The moves then get times. Those in the way of
//! the result plan round it, or else join the group (Standley's independence detection).

mod group;
mod push;
mod schedule;
mod search;

use group::Group;
use push::Pusher;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use search::Exhaustive;

use super::constraints::{Constraint, Weights};
use super::context::Context;
use super::draft::{Draft, Work};
use super::grid::{Cost, Node, Way};
use super::moves;
use super::search::Terms;
use crate::world::lists::distinct;

/// The most robots in a group. Its table of spacings grows with the square of this.
const MOST_MEMBERS: usize = 500;
/// The best of so many solutions is taken.
const ENOUGH_SOLUTIONS: usize = 8;
/// After this work, the best so far is taken.
const ENOUGH_WORK: u64 = 10_000_000;
/// After so many solutions that all miss a time, the times are taken to be what is in the way.
const MOST_LATE: usize = 32;

/// A draft in which `robots` touch nobody, nor do those that had to change for them. It gives up at the `limit` of work.
///
/// A robot that meets on the move cannot join the group, so contacts may be left for the penalty loop.
pub(super) fn untangle(
    context: &Context,
    draft: &Draft,
    mut robots: Vec<usize>,
    limit: Work,
    work: &mut Work,
) -> Option<Draft> {
    loop {
        let group = (robots.len() <= MOST_MEMBERS).then(|| Group::new(context, draft, &robots))??;
        let mut changed = solve(&group, draft, limit, work)?;
        let broken = moves::broken_after(context, draft, &changed);
        let contacts = broken.iter().filter(|constraint| matches!(constraint, Constraint::Contact(_)));
        let mut others =
            distinct(contacts.flat_map(|contact| contact.robots(context)).filter(|robot| !robots.contains(robot)));
        others.retain(|&other| {
            let round = moves::replan_one(&changed, other, Terms::hard(context), work);
            round.map(|round| changed = round).is_none()
        });
        if others.is_empty() || Group::new(context, draft, &others).is_none() {
            return Some(changed);
        }
        robots.extend(others);
    }
}

/// The group's tracks, as if it had the floor to itself. Guesses and the exhaustive search get equal shares of the work.
fn solve(group: &Group, draft: &Draft, limit: Work, work: &mut Work) -> Option<Draft> {
    let (context, began, mut random) = (group.context, work.0, ChaCha8Rng::seed_from_u64(work.0));
    let (mut exhaustive, mut found, mut late) = (Exhaustive::new(group), Vec::new(), 0);
    for guess in 0.. {
        let has_enough = found.len() >= ENOUGH_SOLUTIONS || !found.is_empty() && work.0 - began > ENOUGH_WORK;
        if has_enough || late >= MOST_LATE || *work >= limit {
            break;
        }
        // With nothing left to expand and no configuration that ends well, there is no way.
        let frontier = exhaustive.frontier()?;
        let (configuration, actions) = if guess % 4 == 3 { frontier } else { (group.start(), Vec::new()) };
        let (order, before) = (deepest_first(group, (guess > 0).then_some(&mut random), work), work.0);
        let pusher = Pusher { group, configuration, actions, random: &mut random, work, limit };
        match pusher.finish(order) {
            Some(actions) => {
                let timed =
                    schedule::schedule(group, draft, &actions, work).and_then(|draft| punctual(group, draft, work));
                late += usize::from(timed.is_none());
                found.extend(timed);
            }
            None => exhaustive.run(Work(2 * work.0 - before).min(limit), work),
        }
    }
    found.into_iter().min_by_key(|draft| group.robots.iter().map(|&robot| draft.cost_of(context, robot)).sum::<Cost>())
}

/// The members, with the goals that are furthest from a root first, so that a blind aisle is filled from its end.
/// The root is the roomiest node, or a `random` one.
fn deepest_first(group: &Group, random: Option<&mut ChaCha8Rng>, work: &mut Work) -> Vec<usize> {
    let (errand, graph) = (group.errand(0), &group.errand(0).graph);
    let roomiest = || (0..graph.len() as Node).max_by(|&a, &b| graph.room(a).total_cmp(&graph.room(b)));
    let root = random.map(|random| random.random_range(0..graph.len() as Node)).or_else(roomiest);
    let costs = graph.distances(root.unwrap_or(errand.start), Way::Forward, 0, None).costs;
    work.add(20 * graph.len());
    let depth = |&member: &usize| {
        let (mut least, goal) = (Cost::MAX, group.errand(member).goal.map(|goal| group.point(member, goal)));
        goal.inspect(|&goal| {
            graph.for_each_near(goal, 0.5 * group.context.cell, |node| least = least.min(costs[node as usize]))
        });
        -least
    };
    let mut order: Vec<usize> = (0..group.robots.len()).collect();
    order.sort_by_cached_key(depth);
    order
}

/// The schedule knows nothing of rules that have a robot leave soon or arrive late. Such a robot plans again for them.
fn punctual(group: &Group, draft: Draft, work: &mut Work) -> Option<Draft> {
    let (context, weights) = (group.context, Weights::opening(group.context));
    group.robots.iter().try_fold(draft, |draft, &robot| {
        if draft.is_punctual(context, robot) {
            Some(draft)
        } else {
            moves::replan_one(&draft, robot, Terms::new(context, &weights), work)
        }
    })
}
