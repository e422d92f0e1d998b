//! A network's distance graph (Dechter, Meiri and Pearl), free of negative cycles.

use std::collections::VecDeque;

use super::nanos::{self, FORGIVEN, Nanos};
use super::{Constraint, Network, Source};

/// `t(to) − t(from) ≤ weight`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub weight: Nanos,
    pub source: Source,
}

impl Edge {
    /// One edge for each finite bound of the constraint.
    pub(super) fn of(index: usize, constraint: &Constraint) -> impl Iterator<Item = Self> {
        let &Constraint { first, then, min, max } = constraint;
        [(then, first, -min, Source::Min(index)), (first, then, max, Source::Max(index))]
            .into_iter()
            .filter(|(_, _, seconds, _)| seconds.is_finite())
            .map(|(from, to, seconds, source)| Self { from, to, weight: nanos::ceil(seconds), source })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    pub edges: Vec<Edge>,
    /// For each event, indices into `edges`.
    pub leaving: Vec<Vec<usize>>,
    pub entering: Vec<Vec<usize>>,
}

impl Graph {
    /// The graph of the constraints, without time 0. The error is a negative cycle, each bound followed by its reason.
    pub(super) fn new(network: &Network) -> Result<Self, Vec<Source>> {
        let edges: Vec<Edge> = network
            .constraints
            .iter()
            .enumerate()
            .flat_map(|(index, constraint)| Edge::of(index, constraint))
            .collect();
        let mut leaving = vec![Vec::new(); network.events.len()];
        let mut entering = leaving.clone();
        for (index, edge) in edges.iter().enumerate() {
            leaving[edge.from].push(index);
            entering[edge.to].push(index);
        }
        let mut graph = Self { edges, leaving, entering };
        graph.forgive_rounding()?;
        Ok(graph)
    }

    /// Bellman–Ford from all events at once. A negative cycle within [`FORGIVEN`] is loosened away.
    fn forgive_rounding(&mut self) -> Result<(), Vec<Source>> {
        let count = self.leaving.len();
        let written: Vec<Nanos> = self.edges.iter().map(|edge| edge.weight).collect();
        let mut times: Vec<Nanos> = vec![0; count];
        let mut reasons = vec![None; count];
        let mut queue = Queue::of(count, 0..count);
        let mut visits = 0_usize;
        while let Some(event) = queue.pop() {
            for &index in &self.entering[event] {
                let Edge { from, weight, .. } = self.edges[index];
                if times[event] - weight > times[from] {
                    times[from] = times[event] - weight;
                    reasons[from] = Some(index);
                    queue.push(from);
                }
            }
            visits += 1;
            if !visits.is_multiple_of(count) {
                continue;
            }
            for cycle in self.cycles_among(&reasons) {
                if cycle.iter().map(|&index| written[index]).sum::<Nanos>() < -FORGIVEN {
                    return Err(cycle.iter().map(|&index| self.edges[index].source).collect());
                }
                self.edges[cycle[0]].weight -= cycle.iter().map(|&index| self.edges[index].weight).sum::<Nanos>();
                reasons[self.edges[cycle[0]].from] = None;
            }
        }
        Ok(())
    }

    /// The cycles met by following each event's one edge. In Bellman–Ford every such cycle is negative.
    fn cycles_among(&self, reasons: &[Option<usize>]) -> Vec<Vec<usize>> {
        let mut first_reached_from = vec![usize::MAX; reasons.len()];
        let mut cycles = Vec::new();
        let mut walk = Vec::new();
        for start in 0..reasons.len() {
            walk.clear();
            let mut event = start;
            while let (usize::MAX, Some(index)) = (first_reached_from[event], reasons[event]) {
                first_reached_from[event] = start;
                walk.push(index);
                event = self.edges[index].to;
            }
            if first_reached_from[event] == start {
                cycles.push(walk.iter().copied().skip_while(|&index| self.edges[index].from != event).collect());
            }
        }
        cycles
    }
}

/// First in, first out, and no index twice.
#[derive(Clone, Debug)]
pub(super) struct Queue {
    order: VecDeque<usize>,
    waiting: Vec<bool>,
}

impl Queue {
    pub(super) fn of(count: usize, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut queue = Self { order: VecDeque::new(), waiting: vec![false; count] };
        indices.into_iter().for_each(|index| queue.push(index));
        queue
    }

    pub(super) fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.waiting[index], true) {
            self.order.push_back(index);
        }
    }

    pub(super) fn remove(&mut self, index: usize) {
        self.waiting[index] = false;
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        loop {
            let index = self.order.pop_front()?;
            if std::mem::take(&mut self.waiting[index]) {
                return Some(index);
            }
        }
    }
}
