//! The O(n²) linear program of decoupling.
//!
//! With `w` an agent's own shortest-path distances and windows that respect them, the distance from its event i to
//! its event j is `min(w_ij, hi_j − lo_i)`. So Hunsberger's flexibility of an agent with n events is
//!
//! ```text
//! n Σ_i (hi_i − lo_i) − Σ_{i≠j} max(0, hi_j − lo_i − w_ij)
//! ```
//!
//! and needs neither a variable for each pair of events nor the thesis' O(n³) triangle rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::nanos::{self, NEVER, Nanos};
use super::space::{Space, hi, lo};
use super::{Measure, Network, NoDecoupling, Settings};

/// An agent's program grows with the square of its events.
const MOST_EVENTS_OF_AN_AGENT: usize = 2000;
const MOST_PAIRS: usize = 10_000_000;

/// A term in `x[head] − x[tail] − weight`: at most 0 if it is hard, and else charged for what it is above 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Difference {
    pub tail: u32,
    pub head: u32,
    pub weight: f64,
    pub hard: bool,
}

/// Minimise `slope · x` plus the soft differences' charges, which is minus the flexibility, for `0 ≤ x ≤ range`.
#[derive(Clone, Debug)]
pub(super) struct Program {
    pub range: Vec<f64>,
    pub slope: Vec<f64>,
    pub differences: Vec<Difference>,
}

impl Program {
    pub(super) fn new(network: &Network, space: &Space, settings: &Settings) -> Self {
        let mut differences = Vec::new();
        let mut add = |tail: usize, head: usize, weight: Nanos, hard: bool| {
            differences.push(Difference {
                tail: tail as u32,
                head: head as u32,
                weight: nanos::to_seconds(weight),
                hard,
            });
        };
        for (tail, heads) in space.heads.iter().enumerate() {
            heads.iter().for_each(|&(head, weight)| add(tail, head, weight, true));
        }
        let mut slope = vec![0.0; space.range.len()];
        let mut search = Search::new(space);
        for (agent, events) in network.events_by_agent().iter().enumerate() {
            let counts_pairs = settings.measure_of(agent) == Measure::Hunsberger;
            for &event in events {
                slope[lo(event)] = if counts_pairs { events.len() as f64 } else { 1.0 };
                slope[hi(event)] = -slope[lo(event)];
                if counts_pairs {
                    search.visit_from(hi(event), |head, distance| add(lo(event), head, distance, false));
                }
            }
        }
        Self { range: space.range.iter().map(|&range| nanos::to_seconds(range)).collect(), slope, differences }
    }

    /// Each agent's flexibility at a valid point.
    pub(super) fn flexibilities(&self, network: &Network, x: &[f64]) -> Vec<f64> {
        let mut flexibility = vec![0.0; network.agents.len()];
        for (index, event) in network.events.iter().enumerate() {
            flexibility[event.agent] += self.slope[lo(index)] * (x[hi(index)] - x[lo(index)]);
        }
        for soft in self.differences.iter().filter(|difference| !difference.hard) {
            let (tail, head) = (soft.tail as usize, soft.head as usize);
            flexibility[network.events[tail / 2].agent] -= (x[head] - x[tail] - soft.weight).max(0.0);
        }
        flexibility
    }

    /// Every `lo` at its earliest and every `hi` at its latest, whether that is valid or not.
    pub(super) fn widest(&self) -> Vec<f64> {
        self.range.iter().zip(&self.slope).map(|(&range, &slope)| if slope < 0.0 { range } else { 0.0 }).collect()
    }
}

/// Refuses a network whose program would not fit in memory.
pub(super) fn check_size(network: &Network) -> Result<(), NoDecoupling> {
    let owned = network.events_by_agent();
    if let Some(agent) = owned.iter().position(|events| events.len() > MOST_EVENTS_OF_AN_AGENT) {
        let (name, count) = (&network.agents[agent], owned[agent].len());
        return Err(NoDecoupling::Invalid(format!(
            "agent {name:?} has {count} events, and the limit is {MOST_EVENTS_OF_AN_AGENT}"
        )));
    }
    match owned.iter().map(|events| events.len().pow(2)).sum() {
        ..=MOST_PAIRS => Ok(()),
        pairs => Err(NoDecoupling::Invalid(format!(
            "the squares of the agents' numbers of events add up to {pairs}, and the limit is {MOST_PAIRS}"
        ))),
    }
}

/// Dijkstra's search among `hi` variables, which only an agent's own constraints join.
struct Search<'a> {
    space: &'a Space,
    distance: Vec<Nanos>,
    reached: Vec<usize>,
    frontier: BinaryHeap<Reverse<(Nanos, usize)>>,
}

impl<'a> Search<'a> {
    fn new(space: &'a Space) -> Self {
        Self { space, distance: vec![NEVER; space.range.len()], reached: Vec::new(), frontier: BinaryHeap::new() }
    }

    /// Visits each other variable whose distance is short enough to matter: less than its range.
    fn visit_from(&mut self, start: usize, mut visit: impl FnMut(usize, Nanos)) {
        self.distance[start] = 0;
        self.frontier.push(Reverse((0, start)));
        while let Some(Reverse((distance, tail))) = self.frontier.pop() {
            if distance > self.distance[tail] {
                continue;
            }
            self.reached.push(tail);
            if tail != start {
                visit(tail, distance);
            }
            for &(head, weight) in self.space.heads[tail].iter().filter(|(head, _)| *head == hi(head / 2)) {
                if distance + weight < self.distance[head].min(self.space.range[head]) {
                    self.distance[head] = distance + weight;
                    self.frontier.push(Reverse((distance + weight, head)));
                }
            }
        }
        self.reached.drain(..).for_each(|variable| self.distance[variable] = NEVER);
    }
}
