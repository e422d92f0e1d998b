//! Difference constraints whose solution follows as they are tightened.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Constraints `time[to] − time[from] ≥ min`, with a solution that is kept up to date.
pub(super) struct System {
    times: Vec<f64>,
    edges: Vec<(usize, usize, f64)>,
    leaving: Vec<Vec<usize>>,
    distance: Vec<f64>,
}

impl System {
    pub(super) fn new(times: Vec<f64>) -> Self {
        let nodes = times.len();
        Self { times, edges: Vec::new(), leaving: vec![Vec::new(); nodes], distance: vec![f64::INFINITY; nodes] }
    }

    pub(super) fn time(&self, node: usize) -> f64 {
        self.times[node]
    }

    /// Adds an edge with as much of `min` as leaves a solution. Returns it, and the seconds that it falls short by.
    pub(super) fn require(&mut self, from: usize, to: usize, min: f64) -> (usize, f64) {
        let held = min.min(self.times[to] - self.times[from]);
        let edge = self.add(from, to, held);
        (edge, min - held - self.stretch(edge, min - held))
    }

    fn add(&mut self, from: usize, to: usize, min: f64) -> usize {
        self.leaving[from].push(self.edges.len());
        self.edges.push((from, to, min));
        self.edges.len() - 1
    }

    fn spare(&self, edge: usize) -> f64 {
        let (from, to, min) = self.edges[edge];
        (self.times[to] - self.times[from] - min).max(0.0)
    }

    /// Raises an edge's `min` by as much of `wish` as leaves a solution, and returns by how much.
    ///
    /// Dijkstra over the edges' spare time finds all that must move later (Cotton and Maler, "Fast and Flexible
    /// Difference Constraint Propagation for DPLL(T)"); coming back to the edge's own start bounds the move.
    pub(super) fn stretch(&mut self, edge: usize, wish: f64) -> f64 {
        let (start, end, _) = self.edges[edge];
        let free = self.spare(edge).min(wish);
        let mut push = wish - free;
        let mut reached = vec![end];
        // Non-negative floats are ordered as their bits are.
        let mut queue = BinaryHeap::from([Reverse((0, end))]);
        self.distance[end] = 0.0;
        while let Some(Reverse((bits, node))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance >= push || node == start {
                push = push.min(distance);
                break;
            }
            if distance > self.distance[node] {
                continue;
            }
            for &next in &self.leaving[node] {
                let (to, further) = (self.edges[next].1, distance + self.spare(next));
                if further < self.distance[to].min(push) {
                    self.distance[to] = further;
                    reached.push(to);
                    queue.push(Reverse((further.to_bits(), to)));
                }
            }
        }
        for node in reached {
            self.times[node] += (push - std::mem::replace(&mut self.distance[node], f64::INFINITY)).max(0.0);
        }
        self.edges[edge].2 += free + push;
        free + push
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_stretches_until_its_cycle_has_no_time_to_spare() {
        // Two drives of 3 s and 4 s within 10 s leave 3 s.
        let mut system = System::new(vec![0.0, 3.0, 8.0]);
        let (first, second) = (system.add(0, 1, 3.0), system.add(1, 2, 4.0));
        system.add(2, 0, -10.0);
        assert_eq!(system.stretch(first, 2.0), 2.0);
        assert_eq!(system.stretch(second, 5.0), 1.0);
        assert_eq!(system.stretch(first, 5.0), 0.0);
        assert_eq!(system.times, [0.0, 5.0, 10.0]);
    }
}
