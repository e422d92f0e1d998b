//! The places where one kind of robot can stand, and the moves that take it one step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::world::PointIndex;
use crate::world::lists::Buckets;

/// A place; on a floor its height is 0.
pub(crate) type Point = nalgebra::Vector3<f64>;
/// An index into a [`Graph`].
pub(crate) type Node = u32;
/// Length and penalties, in whole numbers so that equal lengths compare equal.
pub(crate) type Cost = i64;

/// The cost of driving one cell.
pub(crate) const CELL: Cost = 1 << 16;
/// The cost of what cannot be done. A few of them can be added up without overflow.
pub(crate) const NEVER: Cost = Cost::MAX / 64;
/// The index of nothing.
pub(crate) const NONE: u32 = u32::MAX;

/// Steps past twice a drive's own for which its distances are exact: room for the detours that traffic asks for.
const BEYOND: u32 = 8;

/// The cost of driving `cells` cells, rounded down so that bounds stay bounds.
pub(crate) fn cost_of(cells: f64) -> Cost {
    ((cells * CELL as f64 + 1e-3) as Cost).min(NEVER)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    pub to: Node,
    pub cost: u32,
}

/// Whether a search runs with time, or against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Way {
    Forward,
    Backward,
}

impl Way {
    pub(crate) fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// A graph whose nodes are numbered so that near ones are near in memory.
#[derive(Debug)]
pub(crate) struct Graph {
    points: Vec<Point>,
    room: Vec<f64>,
    edges: Buckets<Edge>,
    /// The edges into each node, if any is one-way.
    reversed: Option<Buckets<Edge>>,
    point_index: PointIndex,
    /// The longest move, in metres.
    pub reach: f64,
}

#[derive(Default)]
pub(crate) struct GraphBuilder {
    pub points: Vec<Point>,
    /// Metres from each point to the nearest wall, or less.
    pub room: Vec<f64>,
    joins: Vec<Join>,
}

#[derive(Clone, Copy)]
struct Join {
    ends: [Node; 2],
    cost: u32,
    /// Whether it may be driven from each end.
    is_open: [bool; 2],
}

impl GraphBuilder {
    pub(crate) fn add(&mut self, point: Point, room: f64) -> Node {
        self.points.push(point);
        self.room.push(room);
        self.points.len() as Node - 1
    }

    /// Joins two nodes, with points on the way if they are more than `reach` apart. `is_open` is for the move from each.
    pub(crate) fn join(&mut self, [a, b]: [Node; 2], is_open: [bool; 2], cost: Cost, reach: f64, room: f64) {
        let (from, to) = (self.points[a as usize], self.points[b as usize]);
        let pieces = ((to - from).norm() / reach - 1e-9).ceil().clamp(1.0, 1e4) as u32;
        let cost = (cost / Cost::from(pieces)).clamp(1, Cost::from(u32::MAX)) as u32;
        let mut last = a;
        for piece in 1..pieces {
            let next = self.add(from.lerp(&to, f64::from(piece) / f64::from(pieces)), room);
            self.joins.push(Join { ends: [last, next], cost, is_open });
            last = next;
        }
        self.joins.push(Join { ends: [last, b], cost, is_open });
    }

    /// Drops the nodes that nothing joins, other than `kept`, which it renumbers.
    pub(crate) fn finish(self, cell: f64, kept: &mut [Node]) -> Graph {
        let mut used = vec![false; self.points.len()];
        for node in self.joins.iter().flat_map(|join| join.ends).chain(kept.iter().copied()) {
            used[node as usize] = true;
        }
        let old: Vec<usize> = (0..used.len()).filter(|&node| used[node]).collect();
        let (point_index, order) =
            PointIndex::sort(&old.iter().map(|&node| self.points[node]).collect::<Vec<_>>(), cell);
        let old: Vec<usize> = order.iter().map(|&index| old[index as usize]).collect();
        let mut renumbered = vec![NONE; used.len()];
        for (new, &node) in old.iter().enumerate() {
            renumbered[node] = new as Node;
        }
        kept.iter_mut().for_each(|node| *node = renumbered[*node as usize]);

        let edges = |way: Way| {
            let both = |&Join { ends, cost, is_open }: &Join| {
                let ends = ends.map(|node| renumbered[node as usize]);
                let sides = [0, 1].into_iter().filter(move |&side| is_open[side ^ usize::from(way == Way::Backward)]);
                sides.map(move |side| (ends[side] as usize, Edge { to: ends[1 - side], cost }))
            };
            Buckets::sort(old.len(), self.joins.iter().flat_map(both))
        };
        let reversed = self.joins.iter().any(|join| join.is_open != [true; 2]).then(|| edges(Way::Backward));
        let edges = edges(Way::Forward);
        let squared =
            |&Join { ends: [a, b], .. }: &Join| (self.points[a as usize] - self.points[b as usize]).norm_squared();
        let reach = self.joins.iter().map(squared).fold(0.0, f64::max).sqrt();
        let points = old.iter().map(|&node| self.points[node]).collect();
        let room = old.iter().map(|&node| self.room[node]).collect();
        Graph { points, room, edges, reversed, point_index, reach }
    }
}

impl Graph {
    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn point(&self, node: Node) -> Point {
        self.points[node as usize]
    }

    /// Metres from `node` to the nearest wall, or less.
    pub(crate) fn room(&self, node: Node) -> f64 {
        self.room[node as usize]
    }

    pub(crate) fn edges(&self, node: Node) -> &[Edge] {
        self.edges.of(node as usize)
    }

    /// The edges out of `node`, or backwards those into it.
    pub(crate) fn edges_by(&self, way: Way, node: Node) -> &[Edge] {
        self.reversed.as_ref().filter(|_| way == Way::Backward).unwrap_or(&self.edges).of(node as usize)
    }

    /// The cost of one step from `from` to `to`, if there is such a step. Waiting is free.
    pub(crate) fn step_cost(&self, from: Node, to: Node) -> Option<Cost> {
        if from == to {
            Some(0)
        } else {
            self.edges(from).iter().find(|edge| edge.to == to).map(|edge| edge.cost.into())
        }
    }

    /// Visits every node within `range` of `centre`, and some that are a little farther.
    pub(crate) fn for_each_near(&self, centre: Point, range: f64, visit: impl FnMut(Node)) {
        self.point_index.for_each_near(centre, range, visit);
    }

    /// The least cost, and apart from that the fewest steps, from `source` to every node, or backwards to it.
    ///
    /// Each step costs `per_step` on top of its edge. Nodes well beyond `far_end` get only a lower bound.
    pub(crate) fn distances(&self, source: Node, way: Way, per_step: Cost, far_end: Option<Node>) -> Distances {
        let (mut costs, mut steps) = (vec![NEVER; self.len()], vec![NONE; self.len()]);
        (costs[source as usize], steps[source as usize]) = (0, 0);
        let (mut queue, mut head, mut most) = (vec![source], 0, NONE);
        while let Some(&node) = queue.get(head).filter(|&&node| steps[node as usize] < most) {
            head += 1;
            if Some(node) == far_end {
                most = 2 * steps[node as usize] + BEYOND;
            }
            for edge in self.edges_by(way, node) {
                if steps[edge.to as usize] == NONE {
                    steps[edge.to as usize] = steps[node as usize] + 1;
                    queue.push(edge.to);
                }
            }
        }
        let mut open = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((cost, node))) = open.pop() {
            if most < NONE && steps[node as usize] >= most && far_end.is_none_or(|end| costs[end as usize] <= cost) {
                costs.iter_mut().for_each(|known| *known = cost.min(*known));
                steps.iter_mut().for_each(|known| *known = most.min(*known));
                break;
            }
            if cost > costs[node as usize] {
                continue;
            }
            for edge in self.edges_by(way, node) {
                let cost = cost + per_step + Cost::from(edge.cost);
                if cost < costs[edge.to as usize] {
                    costs[edge.to as usize] = cost;
                    open.push(Reverse((cost, edge.to)));
                }
            }
        }
        Distances { costs, steps }
    }
}

/// See [`Graph::distances`]; [`NEVER`] and [`NONE`] where there is no way.
#[derive(Clone, Debug)]
pub(crate) struct Distances {
    pub costs: Vec<Cost>,
    pub steps: Vec<u32>,
}

impl Distances {
    /// Those of a robot that may end anywhere.
    pub(crate) fn zero(nodes: usize) -> Self {
        Self { costs: vec![0; nodes], steps: vec![0; nodes] }
    }
}
