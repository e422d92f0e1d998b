//! A simple temporal network (STN), with a solution that follows as constraints are added.
//!
//! Dijkstra's search over the constraints' spare time finds all that must move later (Cotton and Maler, "Fast and
//! Flexible Difference Constraint Propagation for DPLL(T)"). Coming back to the constraint's own start bounds the move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Seconds within which two times are the same.
const ROUNDING: f64 = 1e-9;

/// Constraints `time[to] − time[from] ≥ min`, which are numbered as they are added.
#[derive(Clone, Debug)]
pub(crate) struct Stn {
    times: Vec<f64>,
    edges: Vec<(usize, usize, f64)>,
    leaving: Vec<Vec<usize>>,
    /// During a search: the spare time on the way to each event, and the last constraint on that way.
    distance: Vec<(f64, usize)>,
    /// How many constraints the searches have looked at.
    pub(crate) work: usize,
}

/// Why a constraint cannot hold.
#[derive(Debug)]
pub(crate) struct Conflict {
    /// By how much it asks too much.
    pub(crate) seconds: f64,
    /// The constraints that lead from its end back to its start.
    pub(crate) path: Vec<usize>,
}

impl Stn {
    /// Events at these times, which only ever move later.
    pub(crate) fn new(times: Vec<f64>) -> Self {
        let (leaving, distance) = (vec![Vec::new(); times.len()], vec![(f64::INFINITY, 0); times.len()]);
        Self { times, edges: Vec::new(), leaving, distance, work: 0 }
    }

    pub(crate) fn time(&self, event: usize) -> f64 {
        self.times[event]
    }

    /// Adds a constraint with as much of `min` as leaves a solution. Returns it, and the seconds that it falls short by.
    pub(crate) fn require(&mut self, from: usize, to: usize, min: f64) -> (usize, f64) {
        let held = min.min(self.times[to] - self.times[from]);
        let edge = self.add(from, to, held);
        (edge, min - held - self.stretch(edge, min - held))
    }

    /// Adds a constraint whole, or changes nothing.
    pub(crate) fn try_require(&mut self, from: usize, to: usize, min: f64) -> Result<(), Conflict> {
        let wish = min - (self.times[to] - self.times[from]);
        if wish > ROUNDING {
            let (push, reached) = self.search(to, from, wish);
            if wish - push > ROUNDING {
                let last = |event: usize| (event != to).then(|| self.distance[event].1);
                let mut path: Vec<_> = std::iter::successors(last(from), |&edge| last(self.edges[edge].0)).collect();
                path.reverse();
                self.postpone(&reached, 0.0);
                return Err(Conflict { seconds: wish - push, path });
            }
            self.postpone(&reached, push);
        }
        self.add(from, to, min);
        Ok(())
    }

    /// Raises a constraint's `min` by as much of `wish` as leaves a solution, and returns by how much.
    pub(crate) fn stretch(&mut self, edge: usize, wish: f64) -> f64 {
        let ((from, to, _), free) = (self.edges[edge], self.spare(edge).min(wish));
        let (push, reached) = self.search(to, from, wish - free);
        self.postpone(&reached, push);
        self.edges[edge].2 += free + push;
        free + push
    }

    /// As [`Stn::stretch`] for each of these constraints, while `origin` stays. Returns what each is granted.
    ///
    /// Only a constraint on a cycle needs a search of its own. The others get their turns in one pass, the earliest first.
    pub(crate) fn stretch_all(&mut self, origin: usize, wishes: &[(usize, f64)]) -> Vec<f64> {
        let mut graph =
            petgraph::Graph::<(), (), petgraph::Directed, usize>::with_capacity(self.times.len(), self.edges.len());
        self.times.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(self.edges.iter().filter(|edge| edge.1 != origin).map(|edge| (edge.0, edge.1)));
        let events =
            |component: Vec<petgraph::graph::NodeIndex<usize>>| component.iter().map(|event| event.index()).collect();
        // The latest first.
        let components: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph).into_iter().map(events).collect();
        let (mut component_of, mut granted) = (vec![0; self.times.len()], vec![0.0; self.edges.len()]);
        for (index, component) in components.iter().enumerate() {
            component.iter().for_each(|&event| component_of[event] = index);
        }
        let mut wished = granted.clone();
        for &(edge, wish) in wishes {
            let (from, to, _) = self.edges[edge];
            if component_of[from] == component_of[to] {
                granted[edge] = self.stretch(edge, wish)
            } else {
                wished[edge] = wish
            }
        }
        let leaving =
            |component: &[usize]| component.iter().flat_map(|&event| self.leaving[event].clone()).collect::<Vec<_>>();
        let leaving: Vec<Vec<usize>> = components.iter().map(|component| leaving(component)).collect();
        let mut latest = vec![f64::INFINITY; self.times.len()];
        latest[origin] = self.times[origin];
        for (edges, component) in leaving.iter().zip(&components) {
            self.lower(
                &mut latest,
                edges.iter().copied().filter(|&edge| self.edges[edge].0 != origin),
                component.len(),
            );
        }
        for (edges, component) in leaving.iter().zip(&components).rev() {
            self.raise(edges, component.len() - 1, origin);
            for &edge in edges {
                let (from, to, min) = self.edges[edge];
                let more = (latest[to] - self.times[from] - min).clamp(0.0, wished[edge]);
                (self.edges[edge].2, granted[edge]) = (min + more, granted[edge] + more);
            }
            self.raise(edges, 1, origin);
        }
        wishes.iter().map(|wish| granted[wish.0]).collect()
    }

    /// Moves events later until these constraints hold, in at most so many `rounds`.
    fn raise(&mut self, edges: &[usize], rounds: usize, origin: usize) {
        for _ in 0..rounds {
            let mut has_changed = false;
            for (from, to, min) in edges.iter().map(|&edge| self.edges[edge]).filter(|edge| edge.1 != origin) {
                has_changed |= self.times[from] + min > self.times[to] + ROUNDING;
                self.times[to] = self.times[to].max(self.times[from] + min);
            }
            if !has_changed {
                break;
            }
        }
    }

    /// Lowers the `latest` times until these constraints hold, in at most so many `rounds`.
    fn lower(&self, latest: &mut [f64], edges: impl Iterator<Item = usize> + Clone, rounds: usize) {
        for _ in 0..rounds {
            let mut has_changed = false;
            for (from, to, min) in edges.clone().map(|edge| self.edges[edge]) {
                if latest[to] - min < latest[from] - ROUNDING {
                    (latest[from], has_changed) = (latest[to] - min, true);
                }
            }
            if !has_changed {
                break;
            }
        }
    }

    /// The latest time of each event while `origin` stays, by Bellman and Ford's relaxation.
    pub(crate) fn latest(&self, origin: usize) -> Vec<f64> {
        let mut latest = vec![f64::INFINITY; self.times.len()];
        latest[origin] = self.times[origin];
        // Constraints mostly come in the order of time, so the last first saves rounds.
        self.lower(
            &mut latest,
            (0..self.edges.len()).rev().filter(|&edge| self.edges[edge].0 != origin),
            self.times.len(),
        );
        latest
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

    /// How much of `push` the event `first` can be moved by without moving `fixed`, and the events that this may move.
    fn search(&mut self, first: usize, fixed: usize, mut push: f64) -> (f64, Vec<usize>) {
        let mut reached = vec![first];
        // Non-negative floats are ordered as their bits are.
        let mut queue = BinaryHeap::from([Reverse((0, first))]);
        self.distance[first].0 = 0.0;
        while let Some(Reverse((bits, event))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance >= push || event == fixed {
                push = push.min(distance);
                break;
            }
            if distance > self.distance[event].0 {
                continue;
            }
            self.work += self.leaving[event].len();
            for &edge in &self.leaving[event] {
                let (to, further) = (self.edges[edge].1, distance + self.spare(edge));
                if further < self.distance[to].0.min(push) {
                    self.distance[to] = (further, edge);
                    reached.push(to);
                    queue.push(Reverse((further.to_bits(), to)));
                }
            }
        }
        (push, reached)
    }

    /// Ends a search by moving the events that it has `reached`.
    fn postpone(&mut self, reached: &[usize], push: f64) {
        for &event in reached {
            self.times[event] += (push - std::mem::replace(&mut self.distance[event].0, f64::INFINITY)).max(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two drives of 3 s and 4 s within 10 s leave 3 s.
    fn two_drives() -> Stn {
        let mut stn = Stn::new(vec![0.0; 3]);
        for (from, to, min) in [(0, 1, 3.0), (1, 2, 4.0), (2, 0, -10.0)] {
            stn.require(from, to, min);
        }
        stn
    }

    #[test]
    fn a_constraint_stretches_until_its_cycle_has_no_time_to_spare() {
        let mut stn = two_drives();
        assert_eq!([stn.stretch(0, 2.0), stn.stretch(1, 5.0), stn.stretch(0, 5.0)], [2.0, 1.0, 0.0]);
        assert_eq!(stn.times, [0.0, 5.0, 10.0]);
    }

    #[test]
    fn constraints_that_stretch_together_get_the_time_to_spare_in_their_order() {
        let mut stn = two_drives();
        assert_eq!(stn.stretch_all(0, &[(1, 5.0), (0, 2.0)]), [1.0, 2.0]);
        assert_eq!(stn.times, [0.0, 5.0, 10.0]);
        // The second drive may now take 4.5 s at most, and moves as a whole when the first grows.
        let mut stn = two_drives();
        stn.require(2, 1, -4.5);
        assert_eq!(stn.stretch_all(0, &[(0, 5.0), (1, 5.0)]), [2.5, 0.5]);
        assert_eq!(stn.times, [0.0, 5.5, 10.0]);
    }

    #[test]
    fn a_constraint_that_asks_too_much_changes_nothing_and_is_told_why() {
        let mut stn = two_drives();
        let Conflict { seconds, path } = stn.try_require(0, 1, 8.0).unwrap_err();
        assert_eq!((seconds, path, stn.latest(0)), (2.0, vec![1, 2], vec![0.0, 6.0, 10.0]));
        assert_eq!(stn.times, [0.0, 3.0, 7.0]);
    }
}
