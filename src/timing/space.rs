//! The set of valid windows, and exact moves within it.
//!
//! Each event has two variables, `lo` and `hi`, counted from its earliest time. Every constraint on them is a
//! difference with a weight of at least 0, so all zeros is valid, and so is the greatest solution below any guess.

use super::bounds::Bounds;
use super::graph::Queue;
use super::nanos::{self, Nanos};
use super::{Measure, Network, Settings, Window};

pub(super) const fn lo(event: usize) -> usize {
    2 * event
}

pub(super) const fn hi(event: usize) -> usize {
    2 * event + 1
}

/// For each variable, others with the weight of the difference that joins them.
pub(super) type Neighbours = Vec<Vec<(usize, Nanos)>>;

#[derive(Clone, Debug)]
pub(super) struct Space {
    earliest: Vec<Nanos>,
    /// Each variable lies between 0 and this.
    pub range: Vec<Nanos>,
    /// `x[head] − x[tail] ≤ weight` for each `(head, weight)` in `heads[tail]`.
    pub heads: Neighbours,
    tails: Neighbours,
}

impl Space {
    /// The bounds must be finite and propagated.
    pub(super) fn new(network: &Network, bounds: &Bounds, settings: &Settings) -> Self {
        let earliest = bounds.earliest.clone();
        let range: Vec<Nanos> = earliest.iter().zip(&bounds.latest).flat_map(|(e, l)| [(l - e).max(0); 2]).collect();
        let (mut heads, mut tails) = (vec![Vec::new(); range.len()], vec![Vec::new(); range.len()]);
        let mut require = |tail: usize, head: usize, weight: Nanos| {
            if weight < range[head] {
                heads[tail].push((head, weight));
                tails[head].push((tail, weight));
            }
        };
        for event in 0..earliest.len() {
            require(hi(event), lo(event), 0);
        }
        for edge in bounds.graph.edges.iter().filter(|edge| edge.from != edge.to) {
            let weight = edge.weight + earliest[edge.from] - earliest[edge.to];
            let owner = network.events[edge.from].agent;
            if owner == network.events[edge.to].agent && settings.measure_of(owner) == Measure::Hunsberger {
                require(hi(edge.from), hi(edge.to), weight);
                require(lo(edge.from), lo(edge.to), weight);
            } else {
                require(lo(edge.from), hi(edge.to), weight);
            }
        }
        Self { earliest, range, heads, tails }
    }

    /// The valid point just below a guess in seconds.
    pub(super) fn repair(&self, guess: &[f64]) -> Vec<Nanos> {
        let mut x: Vec<_> = guess.iter().zip(&self.range).map(|(&x, &range)| nanos::round(x).clamp(0, range)).collect();
        self.lower(&mut x, (0..guess.len()).rev());
        x
    }

    /// Lowers variables, as little as it can, until every difference that starts at a `changed` one holds again.
    pub(super) fn lower(&self, x: &mut [Nanos], changed: impl IntoIterator<Item = usize>) {
        let mut queue = Queue::of(x.len(), changed);
        while let Some(tail) = queue.pop() {
            for &(head, weight) in &self.heads[tail] {
                if x[tail] + weight < x[head] {
                    x[head] = x[tail] + weight;
                    queue.push(head);
                }
            }
        }
    }

    /// Moves every `hi` as late as the `lo`s and the `(event, limit)` pairs allow.
    pub(super) fn widen_late(&self, x: &mut [Nanos], limits: impl IntoIterator<Item = (usize, Nanos)>) {
        for event in 0..self.earliest.len() {
            x[hi(event)] = self.range[hi(event)];
        }
        for (event, limit) in limits {
            x[hi(event)] = x[hi(event)].min(limit).max(x[lo(event)]);
        }
        self.lower(x, (0..x.len()).rev());
    }

    /// Moves every `lo` as early as the `hi`s and the `(event, limit)` pairs allow.
    pub(super) fn widen_early(&self, x: &mut [Nanos], limits: impl IntoIterator<Item = (usize, Nanos)>) {
        for event in 0..self.earliest.len() {
            x[lo(event)] = 0;
        }
        for (event, limit) in limits {
            x[lo(event)] = x[lo(event)].max(limit).min(x[hi(event)]);
        }
        let mut queue = Queue::of(x.len(), 0..x.len());
        while let Some(head) = queue.pop() {
            for &(tail, weight) in &self.tails[head] {
                if x[head] - weight > x[tail] {
                    x[tail] = x[head] - weight;
                    queue.push(tail);
                }
            }
        }
    }

    pub(super) fn windows<'a>(&'a self, x: &'a [Nanos]) -> impl Iterator<Item = Window> + 'a {
        self.earliest.iter().enumerate().map(|(event, earliest)| Window {
            lo: nanos::to_seconds(earliest + x[lo(event)]),
            hi: nanos::to_seconds(earliest + x[hi(event)]),
        })
    }
}
