//! The cheapest way for two robots to get through a meeting, to every pair of places.
//!
//! Most pairs of places are best reached by going there beforehand and standing still, and those are never stored.
//! Moving together only gains where a robot had no time to get there first, so the search starts from the fields'
//! frontiers. A step moves one robot and then the other: 9 + 9 branches, not 81.

use std::ops::Range;

use super::field::{Budget, Field};
use crate::planning::context::{Context, Link};
use crate::planning::draft::Work;
use crate::planning::grid::{Cost, Edge, Graph, NEVER, NONE, Node};
use crate::planning::search::Ball;

/// Where a robot has more places than this near its partner, their line of sight is left to the penalty loop.
const MOST_SIGHT_LINES: f64 = 500.0;

/// One of the two robots.
pub(super) struct Member<'a> {
    pub graph: &'a Graph,
    /// The cost of being at each node when the meeting starts.
    pub before: &'a Field,
    pub budget: Budget<'a>,
    /// The steps of the meeting in which it may move.
    pub free: Range<u32>,
}

/// Where two robots may be during their meeting.
pub(super) struct PairSpace<'a> {
    pub context: &'a Context,
    pub link: &'a Link,
    pub members: [Member<'a>; 2],
    /// With their centres in the order of `members`.
    pub blacklist: Vec<Ball>,
    /// The least and the most squared distance.
    pub band: [f64; 2],
}

impl PairSpace<'_> {
    fn holds(&self, u: Node, v: Node) -> bool {
        let (first, second) = (self.members[0].graph, self.members[1].graph);
        let (a, b) = (first.point(u), second.point(v));
        let plainly_in_sight = |needed: f64| first.room(u) + second.room(v) - (a - b).norm() >= 2.0 * needed;
        (self.band[0]..=self.band[1]).contains(&(a - b).norm_squared())
            && self.link.off_place(a) + self.link.off_place(b) == 0.0
            && !self.blacklist.iter().any(|ball| ball.holds([a, b]))
            && (self.link.sight.is_none_or(plainly_in_sight)
                || self.link.choices(self.context) > MOST_SIGHT_LINES
                || self.link.in_sight(self.context, a, b))
    }
}

/// The second robot's node, the pair's cost, and its entry in the trail.
type Reached = (Node, Cost, u32);

/// The least of what was offered for each of the second robot's nodes.
struct Cheapest {
    best: Vec<(Cost, u32)>,
    touched: Vec<Node>,
}

impl Cheapest {
    fn offer(&mut self, (node, cost, entry): Reached) {
        let best = &mut self.best[node as usize];
        if cost < best.0 {
            if best.0 == NEVER {
                self.touched.push(node);
            }
            *best = (cost, entry);
        }
    }

    fn drain(&mut self) -> impl Iterator<Item = Reached> {
        self.touched.drain(..).map(|node| {
            let (cost, entry) = std::mem::replace(&mut self.best[node as usize], (NEVER, NONE));
            (node, cost, entry)
        })
    }
}

/// What the second robot's way costs from each node when the meeting is over.
pub(super) struct Onward<'a> {
    after: &'a [Cost],
    /// The nodes where it can stand through the meeting.
    cheapest_first: Vec<Node>,
}

impl<'a> Onward<'a> {
    pub(super) fn new(before: &Field, after: &'a Field) -> Self {
        let cost = |node: &Node| before.costs[*node as usize] + after.costs[*node as usize];
        let mut cheapest_first: Vec<Node> = (0..after.costs.len() as Node).filter(|node| cost(node) < NEVER).collect();
        cheapest_first.sort_by_key(cost);
        Self { after: &after.costs, cheapest_first }
    }
}

pub(super) struct Convoy {
    /// For each node of the first robot: the pairs that are cheaper to reach together.
    rows: Vec<Vec<Reached>>,
    /// Two nodes, the step at which they are reached, and the entry before.
    trail: Vec<([Node; 2], u32, u32)>,
}

impl Convoy {
    pub(super) fn search(space: &PairSpace, steps: u32, work: &mut Work) -> Self {
        let members @ [a, b] = &space.members;
        let mut convoy = Self { rows: vec![Vec::new(); a.graph.len()], trail: Vec::new() };
        let surcharge = space.context.surcharge();
        let mut cheapest = Cheapest { best: vec![(NEVER, NONE); b.graph.len()], touched: Vec::new() };
        let (mut place_in_row, mut is_target) = (vec![NONE; b.graph.len()], vec![false; a.graph.len()]);
        let (mut halfway, mut halfway_of) = (Vec::<Reached>::new(), vec![0..0; a.graph.len()]);
        let mut active: Vec<(Node, Reached)> = Vec::new();
        for step in 0..steps {
            let spare = |u: Node, v: Node, left: u32| a.budget.spare(u, left) + b.budget.spare(v, left);
            if members.iter().any(|member| member.free.start == step && !member.free.is_empty()) {
                active = convoy.seeds(space, |u, v| spare(u, v, steps - step), work);
            }
            let moves_by = |way, side: usize, node| {
                if members[side].free.contains(&step) {
                    members[side].graph.edges_by(way, node)
                } else {
                    &[] as &[Edge]
                }
            };
            let moves = |side: usize, node| moves_by(a.budget.way, side, node);
            let (mut sources, mut targets) = (Vec::new(), Vec::new());
            // First the second robot moves, from each pair that the last step has improved.
            halfway.clear();
            for row in active.chunk_by(|x, y| x.0 == y.0) {
                for &(_, (v, cost, entry)) in row {
                    cheapest.offer((v, cost, entry));
                    moves(1, v)
                        .iter()
                        .for_each(|edge| cheapest.offer((edge.to, cost + surcharge.on(edge.cost), entry)));
                }
                let (u, first) = (row[0].0, halfway.len());
                halfway.extend(cheapest.drain());
                halfway_of[u as usize] = first..halfway.len();
                sources.push(u);
                let reached = [u].into_iter().chain(moves(0, u).iter().map(|edge| edge.to));
                targets.extend(reached.filter(|&to| !std::mem::replace(&mut is_target[to as usize], true)));
                work.add(
                    row.len() * (1 + moves(1, row[0].1.0).len()) + (halfway.len() - first) * (1 + moves(0, u).len()),
                );
            }
            // Then the first robot moves, and the pairs that get cheaper are kept.
            active.clear();
            for u in targets {
                is_target[u as usize] = false;
                if a.budget.spare(u, steps - step - 1) < 0 {
                    continue;
                }
                for (from, move_cost) in [(u, 0)].into_iter().chain(
                    moves_by(a.budget.way.opposite(), 0, u).iter().map(|edge| (edge.to, surcharge.on(edge.cost))),
                ) {
                    halfway[halfway_of[from as usize].clone()]
                        .iter()
                        .for_each(|&(v, cost, entry)| cheapest.offer((v, cost + move_cost, entry)));
                }
                let row = &mut convoy.rows[u as usize];
                (0..).zip(row.iter()).for_each(|(place, reached)| place_in_row[reached.0 as usize] = place);
                for (v, cost, parent) in cheapest.drain() {
                    let known = row.get_mut(place_in_row[v as usize] as usize);
                    let to_beat =
                        known.as_ref().map_or(a.before.costs[u as usize] + b.before.costs[v as usize], |known| known.1);
                    if cost < to_beat && cost <= spare(u, v, steps - step - 1) && (known.is_some() || space.holds(u, v))
                    {
                        let reached = (v, cost, convoy.trail.len() as u32);
                        convoy.trail.push(([u, v], step + 1, parent));
                        active.push((u, reached));
                        match known {
                            Some(known) => *known = reached,
                            None => row.push(reached),
                        }
                    }
                }
                row.iter().for_each(|reached| place_in_row[reached.0 as usize] = NONE);
            }
            sources.into_iter().for_each(|u| halfway_of[u as usize] = 0..0);
        }
        convoy
    }

    /// Every pair from which a move might gain, grouped by the first robot's node.
    fn seeds(
        &mut self,
        space: &PairSpace,
        spare: impl Fn(Node, Node) -> Cost,
        work: &mut Work,
    ) -> Vec<(Node, Reached)> {
        let [a, b] = &space.members;
        let mut seeds: Vec<(Node, Reached)> =
            (0..).zip(&self.rows).flat_map(|(u, row)| row.iter().map(move |&reached| (u, reached))).collect();
        let mut on_frontier = vec![false; a.graph.len()];
        a.before.frontier.iter().for_each(|&u| on_frontier[u as usize] = true);
        let mut seed = |u: Node, v: Node| {
            work.add(2);
            let cost = a.before.costs[u as usize] + b.before.costs[v as usize];
            if cost <= spare(u, v) && space.holds(u, v) {
                seeds.push((u, (v, cost, self.trail.len() as u32)));
                self.trail.push(([u, v], 0, NONE));
            }
        };
        for &u in &a.before.frontier {
            b.graph.for_each_near(a.graph.point(u), space.link.within, |v| seed(u, v));
        }
        for &v in &b.before.frontier {
            a.graph.for_each_near(b.graph.point(v), space.link.within, |u| {
                if !on_frontier[u as usize] {
                    seed(u, v);
                }
            });
        }
        seeds.sort_by_key(|seed| seed.0);
        seeds
    }

    /// For the first robot on `u` as the meeting ends: the best place for the second.
    pub(super) fn best_partner(
        &self,
        space: &PairSpace,
        u: Node,
        onward: &Onward,
        ceiling: Cost,
        work: &mut Work,
    ) -> Option<Reached> {
        let [a, b] = &space.members;
        let mut best = (NONE, ceiling + 1, NONE);
        let (own, Onward { after, cheapest_first }) = (a.before.costs[u as usize], onward);
        let cost_with = |v: Node| own + b.before.costs[v as usize] + after[v as usize];
        let affordable = &cheapest_first[..cheapest_first.partition_point(|&v| cost_with(v) <= ceiling)];
        if (affordable.len() as f64) < 2.0 * space.link.choices(space.context) {
            let found = affordable.iter().position(|&v| space.holds(u, v));
            work.add(found.unwrap_or(affordable.len()));
            best = found.map_or(best, |found| (affordable[found], cost_with(affordable[found]), NONE));
        } else {
            b.graph.for_each_near(a.graph.point(u), space.link.within, |v| {
                work.add(1);
                if cost_with(v) < best.1 && space.holds(u, v) {
                    best = (v, cost_with(v), NONE);
                }
            });
        }
        for &(v, cost, entry) in &self.rows[u as usize] {
            if cost + after[v as usize] < best.1 {
                best = (v, cost + after[v as usize], entry);
            }
        }
        (best.0 != NONE).then_some(best)
    }

    /// The pair's nodes at each of the meeting's `steps` and after the last, on the way to `end`, which is `entry`.
    pub(super) fn way_to(&self, end: [Node; 2], entry: u32, steps: u32) -> Vec<[Node; 2]> {
        let (mut way, mut until) = (vec![end; steps as usize + 1], steps as usize + 1);
        for &(nodes, step, _) in
            std::iter::successors(self.trail.get(entry as usize), |entry| self.trail.get(entry.2 as usize))
        {
            way[step as usize..until].fill(nodes);
            until = step as usize;
        }
        way
    }
}
