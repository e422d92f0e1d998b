//! The least cost of reaching every node within a number of steps.

use crate::planning::draft::Work;
use crate::planning::grid::{Cost, Distances, Graph, NEVER, NONE, Node, Way};

/// The cost and the steps that a robot has left to get to its end. States that exceed either are pruned.
#[derive(Clone, Copy)]
pub(super) struct Budget<'a> {
    /// Which way in time the robot is followed.
    pub way: Way,
    /// To where it must end.
    pub distances: &'a Distances,
    /// The most that it may have cost there.
    pub ceiling: Cost,
    /// The steps that it has left after the part in hand.
    pub steps: u32,
}

impl Budget<'_> {
    /// The cost that a robot on `node` has to spare, if it has `more` steps besides; negative if it is of no use.
    pub(super) fn spare(&self, node: Node, more: u32) -> Cost {
        let in_time = self.distances.steps[node as usize] <= self.steps + more;
        if in_time { self.ceiling - self.distances.costs[node as usize] } else { -NEVER }
    }
}

pub(super) struct Field {
    pub costs: Vec<Cost>,
    /// The nodes from which one more step might lower some cost.
    pub frontier: Vec<Node>,
    /// Each node's latest entry in `trail`.
    latest: Vec<u32>,
    /// A node, and the entry that it was reached from.
    trail: Vec<(Node, u32)>,
}

impl Field {
    /// Bellman and Ford's rounds, a step each, from the nodes that have a cost already.
    pub(super) fn grow(graph: &Graph, costs: Vec<Cost>, steps: u32, budget: Budget, work: &mut Work) -> Self {
        let mut field = Self { latest: vec![NONE; costs.len()], costs, frontier: Vec::new(), trail: Vec::new() };
        for (node, cost) in (0..).zip(&mut field.costs).filter(|(_, cost)| **cost < NEVER) {
            if *cost > budget.spare(node, steps) {
                *cost = NEVER;
                continue;
            }
            field.latest[node as usize] = field.trail.len() as u32;
            field.trail.push((node, NONE));
        }
        let (mut round_start, mut sources) = (0, Vec::new());
        for steps_left in (0..steps).rev() {
            sources.clear();
            sources.extend(
                (round_start..)
                    .zip(&field.trail[round_start as usize..])
                    .map(|(entry, &(node, _))| (entry, node, field.costs[node as usize])),
            );
            if sources.is_empty() {
                break;
            }
            round_start = field.trail.len() as u32;
            for &(entry, node, cost) in &sources {
                work.add(graph.edges(node).len());
                for edge in graph.edges_by(budget.way, node) {
                    let (to, cost) = (edge.to as usize, cost + Cost::from(edge.cost));
                    if cost < field.costs[to] && cost <= budget.spare(edge.to, steps_left) {
                        field.costs[to] = cost;
                        if field.latest[to] == NONE || field.latest[to] < round_start {
                            field.latest[to] = field.trail.len() as u32;
                            field.trail.push((edge.to, entry));
                        } else {
                            field.trail[field.latest[to] as usize].1 = entry;
                        }
                    }
                }
            }
        }
        work.add(graph.len());
        field.frontier = field.trail[round_start as usize..].iter().map(|entry| entry.0).collect();
        field
    }

    pub(super) fn is_empty(&self) -> bool {
        self.trail.is_empty()
    }

    /// The cheapest way to `node`, from there back to where it began.
    pub(super) fn way_back(&self, node: Node) -> Vec<Node> {
        let last = self.trail.get(self.latest[node as usize] as usize);
        std::iter::successors(last, |entry| self.trail.get(entry.1 as usize)).map(|entry| entry.0).collect()
    }
}
