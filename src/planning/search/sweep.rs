//! The cost to go of one robot that has the floor to itself: the heuristic of the A* searches.
//!
//! Until its last meeting this is a sweep over the steps, from the last. It cannot finish before then, so waiting is free.
//! Outside meetings a node's cost therefore changes only a few times, and a step has only to look at the nodes that
//! changed in the one after.

use std::sync::Arc;

use super::terms::RobotTerms;
use super::tour::Tour;
use crate::planning::draft::Work;
use crate::planning::grid::{Cost, Distances, NEVER, NONE, Node, Way};
use crate::world::lists::Buckets;

pub(super) struct CostToGo<'a> {
    pub tour: &'a Tour<'a>,
    /// The steps before this one are swept.
    swept: u32,
    /// For each leg and node, the steps at which its cost to go changes, latest first.
    changes: Vec<Buckets<(u32, Cost)>>,
}

impl<'a> CostToGo<'a> {
    /// Leaves out the states that the robot cannot reach in time, and those on no track within `limit`.
    pub(super) fn sweep(robot_terms: &RobotTerms, tour: &'a Tour<'a>, limit: Cost, work: &mut Work) -> Self {
        let Some(last) = robot_terms.busy_until else { return Self { tour, swept: 0, changes: Vec::new() } };
        let (errand, mut layers) = (robot_terms.errand, Vec::new());
        let mut so_far = (0, robot_terms.time_windows.release);
        for leg in 0..=errand.stops.len() {
            let behind = errand.distances(errand.origin(leg), Way::Forward, 0, None);
            layers.push(Layer {
                robot_terms,
                leg,
                behind: behind.clone(),
                ceiling: limit - so_far.0,
                since: so_far.1,
                last,
            });
            let Some(&stop) = errand.stops.get(leg) else { break };
            so_far = (so_far.0 + behind.costs[stop as usize], so_far.1.saturating_add(behind.steps[stop as usize]));
            if so_far.1 > last.max(robot_terms.time_windows.release) {
                break;
            }
        }
        // A leg's costs go on from those of the next, so the last leg is swept first.
        let mut changes: Vec<Buckets<_>> = Vec::new();
        for layer in layers.iter().rev() {
            let after = |node: Node, step: u32| match changes.last() {
                Some(next) if step <= last => cost_at(next.of(node as usize), step),
                _ => tour.cost(layer.leg + 1, node, step),
            };
            changes.push(layer.sweep(tour, after, work));
        }
        changes.reverse();
        Self { tour, swept: last + 1, changes }
    }

    /// The least that it costs from `node` at `step` on, with the penalty for being there and all steps since time 0.
    pub(super) fn at(&self, leg: usize, node: Node, step: u32) -> Cost {
        match self.changes.get(leg) {
            Some(changes) if step < self.swept => cost_at(changes.of(node as usize), step),
            _ => self.tour.cost(leg, node, step),
        }
    }
}

fn cost_at(changes: &[(u32, Cost)], step: u32) -> Cost {
    changes[..changes.partition_point(|change| change.0 >= step)].last().map_or(NEVER, |change| change.1)
}

/// The states of one leg.
struct Layer<'a> {
    robot_terms: &'a RobotTerms<'a>,
    leg: usize,
    /// From where the leg begins, which is at step `since` at the earliest.
    behind: Arc<Distances>,
    since: u32,
    /// The most that this leg and the rest may cost.
    ceiling: Cost,
    /// The step at which the sweep starts.
    last: u32,
}

impl Layer<'_> {
    fn is_useful(&self, node: usize, step: u32, cost: Cost) -> bool {
        cost + self.behind.costs[node] <= self.ceiling && self.behind.steps[node] <= step.saturating_sub(self.since)
    }

    /// `after` is the cost to go on the next leg.
    fn sweep(&self, tour: &Tour, after: impl Fn(Node, u32) -> Cost, work: &mut Work) -> Buckets<(u32, Cost)> {
        let (robot_terms, graph) = (self.robot_terms, &*self.robot_terms.errand.graph);
        let at_last = |node: usize| {
            Some(tour.cost(self.leg, node as Node, self.last)).filter(|&cost| self.is_useful(node, self.last, cost))
        };
        let mut costs: Vec<Cost> = (0..graph.len()).map(|node| at_last(node).unwrap_or(NEVER)).collect();
        let mut live: Vec<Node> = (0..graph.len() as Node).filter(|&node| costs[node as usize] < NEVER).collect();
        let (mut changed, mut changed_at) = (live.clone(), vec![NONE; graph.len()]);
        let (mut frontier, mut log) = (Vec::<(Node, Cost)>::new(), Vec::new());
        for step in (0..=self.last).rev() {
            let mut offer = |to: Node, cost: Cost| {
                if cost < costs[to as usize] && self.is_useful(to as usize, step, cost) {
                    live.extend((costs[to as usize] == NEVER).then_some(to));
                    changed.extend((changed_at[to as usize] != step).then_some(to));
                    (costs[to as usize], changed_at[to as usize]) = (cost, step);
                }
            };
            let move_cost = robot_terms.move_cost(step);
            for (node, cost) in frontier.drain(..) {
                work.add(graph.edges(node).len());
                graph.edges_by(Way::Backward, node).iter().for_each(|edge| offer(edge.to, cost + move_cost(edge.cost)));
            }
            if let Some((node, visit)) = robot_terms.visit(self.leg, step) {
                // A visit that takes no step has this step's penalty in both legs.
                let twice = if visit.steps[1] == step { robot_terms.of_place(node, step) } else { 0 };
                offer(node, robot_terms.of_stay(node, visit.steps) + after(node, visit.steps[1]) - twice);
            }
            if robot_terms.is_marked(step) {
                work.add(4 * live.len());
                changed.clone_from(&live);
                live.retain(|&node| {
                    let cost = costs[node as usize] + robot_terms.of_place(node, step);
                    costs[node as usize] = if self.is_useful(node as usize, step, cost) { cost } else { NEVER };
                    costs[node as usize] < NEVER
                });
            }
            let may_move = robot_terms.may_move(step.wrapping_sub(1));
            log.extend(changed.drain(..).map(|node| (node, step, costs[node as usize])).inspect(|&(node, _, cost)| {
                frontier.extend((cost < NEVER && may_move).then_some((node, cost)));
            }));
            // Where moves get cheaper or the robot is free to move again, every node has something new to offer.
            if may_move
                && (step == robot_terms.time_windows.deadline || robot_terms.move_cost(step - 1)(1) < move_cost(1))
            {
                frontier = live.iter().map(|&node| (node, costs[node as usize])).collect();
            }
        }
        work.add(2 * graph.len() + 2 * log.len() + 4 * self.last as usize);
        Buckets::sort(graph.len(), log.iter().map(|&(node, step, cost)| (node as usize, (step, cost))))
    }
}
