//! A guess at the rest of the way: robots go to their places one by one, and push those in the way aside.
//!
//! This is the push of Luna and Bekris ("Push and Swap"), for discs. Where a push fails, the robot backs off to a place
//! chosen at random and tries from there, which stands in for their swap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::group::{Action, Configuration, Group};
use crate::planning::draft::Work;
use crate::planning::grid::{CELL, Cost, NEVER, NONE, Node, Way};
use crate::world::lists::Buckets;

/// What a move costs for each robot that it must push aside.
const PUSH_COST: Cost = 8 * CELL;
/// The most places that a robot backs off to for one drive. After each tenth it stays there.
const MOST_RETREATS: u32 = 80;
/// The longest chain of robots that push each other.
const MOST_PUSHERS: usize = 12;

#[derive(Clone, Copy)]
enum Destination {
    Node(Node),
    /// The first node that is off all the ways being cleared, after so many have been passed over.
    Aside(u32),
}

pub(super) struct Pusher<'a> {
    pub group: &'a Group<'a>,
    pub configuration: Configuration,
    pub actions: Vec<Action>,
    pub random: &'a mut ChaCha8Rng,
    pub work: &'a mut Work,
    /// The work at which it gives up.
    pub limit: Work,
}

impl Pusher<'_> {
    /// The actions that get every member to its goal, taking tasks in the draft's order and goals in this `order`.
    pub(super) fn finish(mut self, mut order: Vec<usize>) -> Option<Vec<Action>> {
        let group = self.group;
        for _ in 0..group.tasks.iter().map(|tasks| tasks.len() + 6).sum() {
            let tasks = order
                .iter()
                .filter_map(|&member| Some((group.next_task(&self.configuration, member)?.steps[0], member)));
            let mut pending = tasks.min().map(|task| task.1).into_iter().chain(order.iter().copied());
            let Some((member, target)) =
                pending.find_map(|member| Some((member, group.target(&self.configuration, member)?)))
            else {
                return Some(self.actions);
            };
            let before = self.configuration.clone();
            self.bring(member, target)?;
            if group.next_task(&self.configuration, member).is_some() {
                self.act(Action::Task { member });
            }
            // A robot that was pushed off its goal should have gone there later.
            order.sort_by_key(|&other| {
                group.target(&before, other).is_none() && before.0[other] != self.configuration.0[other]
            });
        }
        None
    }

    fn act(&mut self, action: Action) {
        self.configuration.apply(action);
        self.actions.push(action);
    }

    fn bring(&mut self, member: usize, target: Node) -> Option<()> {
        let mut saved = (self.configuration.clone(), self.actions.len());
        for retreat in 0..MOST_RETREATS {
            let far = (self.group.errand(member).graph.len() as f64).powf(self.random.random::<f64>().sqrt()) as u32;
            let has_room = retreat == 0 || self.send(member, Destination::Aside(far), &mut Vec::new()).is_some();
            if has_room && retreat % 10 == 9 {
                saved = (self.configuration.clone(), self.actions.len());
            }
            if has_room && self.send(member, Destination::Node(target), &mut Vec::new()).is_some() {
                return Some(());
            }
            self.configuration.clone_from(&saved.0);
            self.actions.truncate(saved.1);
            (*self.work < self.limit).then_some(())?;
        }
        None
    }

    /// Clears a way for `member` and drives it. `clearing` has the robots that wait for it to move, and their ways.
    fn send(&mut self, member: usize, to: Destination, clearing: &mut Vec<(usize, Vec<Node>)>) -> Option<()> {
        (clearing.len() < MOST_PUSHERS && *self.work < self.limit).then_some(())?;
        let (group, way) = (self.group, self.route(member, to, clearing)?);
        clearing.push((member, way.clone()));
        for ends in way.windows(2).map(|ends| [ends[0], ends[1]]) {
            for other in 0..group.robots.len() {
                if group.blocks((other, self.configuration.0[other].0), member, ends) {
                    let further = if self.random.random_ratio(1, 4) { self.random.random_range(0..32) } else { 0 };
                    self.send(other, Destination::Aside(further), clearing)?;
                }
            }
        }
        clearing.pop();
        self.work.add(way.len() * group.robots.len());
        way[1..].iter().for_each(|&to| self.act(Action::Move { member, to }));
        Some(())
    }

    /// The nodes on which `member` would block one of these ways.
    fn in_the_way(&self, member: usize, clearing: &[(usize, Vec<Node>)]) -> FxHashSet<Node> {
        let (group, mut nodes) = (self.group, FxHashSet::default());
        for (other, ends) in
            clearing.iter().flat_map(|(other, way)| way.windows(2).map(move |ends| (*other, [ends[0], ends[1]])))
        {
            let range = group.spacing(member, other).distance + group.errand(other).graph.reach;
            group.errand(member).graph.for_each_near(group.point(other, ends[0]), range, |node| {
                nodes.extend(group.blocks((member, node), other, ends).then_some(node));
            });
        }
        nodes
    }

    /// The cheapest way that goes through none of the waiting robots, by A*.
    fn route(&mut self, member: usize, mut to: Destination, clearing: &[(usize, Vec<Node>)]) -> Option<Vec<Node>> {
        let (group, errand, places) = (self.group, self.group.errand(member), &self.configuration.0);
        let (graph, mut near) = (&*errand.graph, Vec::new());
        for (other, place) in places.iter().enumerate().filter(|(other, _)| *other != member) {
            let range = group.spacing(member, other).distance + graph.reach;
            graph.for_each_near(group.point(other, place.0), range, |node| near.push((node as usize, other)));
        }
        let (near, taken) = (Buckets::sort(graph.len(), near.into_iter()), self.in_the_way(member, clearing));
        self.work.add(graph.len() + 2 * near.items.len() + 10 * taken.len());
        let guide = if let Destination::Node(node) = to {
            Some(errand.distances(node, Way::Backward, CELL, None))
        } else {
            None
        };
        let (mut best, mut found) = (vec![(NEVER, NONE); graph.len()], None);
        best[places[member].0 as usize].0 = 0;
        let mut open = BinaryHeap::from([Reverse((0, 0, places[member].0))]);
        while let Some(Reverse((_, cost, node))) = open.pop() {
            match &mut to {
                _ if cost > best[node as usize].0 => continue,
                Destination::Node(target) if *target == node => found = Some((node, true)),
                Destination::Aside(further) if !taken.contains(&node) => {
                    found = Some((node, *further == 0));
                    *further = further.saturating_sub(1);
                }
                _ => {}
            }
            if found.is_some_and(|found| found.1) {
                break;
            }
            self.work.add(20 + graph.edges(node).len() * (2 + 2 * near.of(node as usize).len()));
            for edge in graph.edges(node) {
                let blockers = near
                    .of(node as usize)
                    .iter()
                    .filter(|&&other| group.blocks((other, places[other].0), member, [node, edge.to]));
                let push_costs =
                    blockers.map(|&other| clearing.iter().all(|waiting| waiting.0 != other).then_some(PUSH_COST));
                let cost = cost + CELL + Cost::from(edge.cost) + push_costs.sum::<Option<Cost>>().unwrap_or(NEVER);
                if cost < best[edge.to as usize].0 {
                    best[edge.to as usize] = (cost, node);
                    open.push(Reverse((
                        cost + guide.as_ref().map_or(0, |guide| guide.costs[edge.to as usize]),
                        cost,
                        edge.to,
                    )));
                }
            }
        }
        let back =
            std::iter::successors(Some(found?.0), |&node| Some(best[node as usize].1).filter(|&node| node != NONE));
        let mut way: Vec<Node> = back.collect();
        way.reverse();
        Some(way)
    }
}
