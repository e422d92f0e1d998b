//! Where the members of one meeting should stand, given where each comes from and goes on to.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::planning::constraints::Spacing;
use crate::planning::context::{Context, Link};
use crate::planning::draft::Work;
use crate::planning::grid::{Cost, Distances, Graph, NEVER, NONE, Node, Point};

/// The work after which no further centres are tried, once one has a formation.
const ENOUGH_WORK: u64 = 1_000_000;
/// The work after which none are tried at all.
const MOST_WORK: u64 = 10_000_000;
/// The most places that are tried round one centre.
const MOST_PLACES: usize = 2000;

/// One member's way through the meeting.
pub(super) struct Member {
    pub robot: usize,
    /// Where it comes from, the seconds from which it is there, and those at which it may leave.
    pub origin: Node,
    pub there: f64,
    pub ready: f64,
    pub from: Arc<Distances>,
    pub onward: Arc<Distances>,
    /// The seconds by which it must have reached its next place, and those by which it must have got there if it drives.
    pub due: [f64; 2],
    /// For each node, what it costs to stand in the way of other robots there.
    pub in_the_way: Vec<Cost>,
    /// For each node, the seconds until which another meeting has it.
    pub taken: Vec<f32>,
}

/// A meeting that has its members' ways and its window, and no place yet.
pub(super) struct FormationSearch<'a> {
    pub context: &'a Context,
    /// In the order of [`Meeting::pairs`](crate::planning::Meeting::pairs).
    pub links: &'a [Link],
    pub members: Vec<Member>,
    /// The earliest and the latest start.
    pub starts: [f64; 2],
    pub earliest_end: f64,
    pub duration: f64,
}

impl Member {
    /// The seconds for a drive of so many steps to or from a meeting, with the margins round the meeting.
    pub(super) fn drive(context: &Context, steps: u32) -> f64 {
        match steps {
            0 => 0.0,
            NONE => f64::INFINITY,
            _ => context.seconds(steps) + 2.0 * context.margins.meeting,
        }
    }

    fn arrival(&self, context: &Context, node: Node) -> f64 {
        let driven = self.ready + Self::drive(context, self.from.steps[node as usize]);
        if node == self.origin { self.there } else { driven.max(self.taken[node as usize].into()) }
    }
}

impl FormationSearch<'_> {
    /// A node for each member, at the least cost that is found.
    pub(super) fn best_formation(&self, work: &mut Work) -> Option<Vec<Node>> {
        let (context, graph) = (self.context, self.graph(0));
        let side = (0.5 * self.radius()).max(0.9 * context.cell);
        let mut boxes = FxHashSet::default();
        let own = self.members.iter().map(|member| context.point(member.robot, member.origin));
        let spread = (0..graph.len() as Node).map(|node| graph.point(node));
        let spread = spread.filter(|point| boxes.insert(point.map(|metres| (metres / side).floor() as i64)));
        let centres = own.chain(spread).filter(|&centre| self.links[0].off_place(centre) <= self.radius());
        let mut rated: Vec<(Cost, Point)> =
            centres.filter_map(|centre| Some((self.estimate(&self.choices(centre, false, work)?), centre))).collect();
        rated.sort_by_key(|centre| centre.0);
        let spacing = |link: &Link| Spacing::new(context, link.robots[0], link.robots[1]);
        let spacings: Vec<Spacing> = self.links.iter().map(spacing).collect();
        let (mut best, began) = (None::<(Cost, Vec<Node>)>, work.0);
        for (estimate, centre) in rated {
            let budget = if best.is_some() { ENOUGH_WORK } else { MOST_WORK };
            if best.as_ref().is_some_and(|best| best.0 <= estimate) || work.0 - began > budget {
                break;
            }
            let Some(mut choices) = self.choices(centre, self.links[0].sight.is_some(), work) else { continue };
            choices.iter_mut().for_each(|choices| choices.sort_unstable());
            let allowed = MOST_PLACES + 200 * self.members.len();
            let mut tries = allowed;
            self.fill(&choices, &spacings, (&mut Vec::new(), 0), &mut tries, &mut best);
            work.add((allowed - tries) * if self.links[0].sight.is_some() { 10 } else { 3 });
        }
        best.map(|best| best.1)
    }

    fn graph(&self, member: usize) -> &Graph {
        &self.context.errands[self.members[member].robot].graph
    }

    /// Robots within reach of each other fit in a disc of this radius (Jung's theorem).
    fn radius(&self) -> f64 {
        let within = self.links.iter().map(|link| link.within).fold(f64::INFINITY, f64::min);
        within * if self.members.len() == 2 { 0.5 } else { 0.578 }
    }

    /// What these seconds cost one robot.
    fn cost_of_time(&self, seconds: f64) -> Cost {
        (self.context.per_step as f64 * seconds / self.context.step) as Cost
    }

    /// What a member's way costs by `node`, if the meeting starts at `start`. `None` if it is then late.
    fn cost_of(&self, member: &Member, node: Node, start: f64) -> Option<Cost> {
        let end = (start + self.duration).max(self.earliest_end);
        let onward = Member::drive(self.context, member.onward.steps[node as usize]);
        let is_in_time = start <= self.starts[1] + 1e-9 && end + onward <= member.due[usize::from(onward > 0.0)] + 1e-9;
        let [from, to] = [&member.from, &member.onward].map(|distances| distances.costs[node as usize]);
        (is_in_time && from + to < NEVER)
            .then(|| self.cost_of_time(end + onward) + from + to + member.in_the_way[node as usize])
    }

    /// For each member, the nodes round `centre` that it could use, and their cost with the delay that they cause to all.
    /// With `in_sight`, only those that no wall hides from there.
    fn choices(&self, centre: Point, in_sight: bool, work: &mut Work) -> Option<Vec<Vec<(Cost, Node)>>> {
        let (context, link, range) = (self.context, &self.links[0], self.radius() + 0.71 * self.context.cell);
        let near = |(index, member): (usize, &Member)| {
            let (graph, mut nodes) = (self.graph(index), Vec::new());
            graph.for_each_near(centre, range, |node| {
                let (point, apart) = (graph.point(node), (graph.point(node) - centre).norm());
                let is_in_sight =
                    || !in_sight || graph.room(node) > apart || (context.sight)(centre, point, 1e-3) > 0.0;
                if apart <= range && link.off_place(point) == 0.0 && is_in_sight() {
                    nodes.push((node, member.arrival(context, node)));
                }
            });
            nodes
        };
        let near: Vec<Vec<(Node, f64)>> = self.members.iter().enumerate().map(near).collect();
        work.add(20 + near.iter().map(|nodes| nodes.len() * if in_sight { 20 } else { 2 }).sum::<usize>());
        let first = |nodes: &Vec<(Node, f64)>| nodes.iter().map(|node| node.1).fold(f64::INFINITY, f64::min);
        let start = near.iter().map(first).fold(self.starts[0], f64::max);
        let rated = |(nodes, member): (Vec<(Node, f64)>, &Member)| {
            let rate = |(node, arrival): (Node, f64)| {
                let others = (self.members.len() - 1) as Cost * self.cost_of_time((arrival - start).clamp(0.0, 1e7));
                Some((self.cost_of(member, node, start.max(arrival))? + others, node))
            };
            Some(nodes.into_iter().filter_map(rate).collect::<Vec<_>>()).filter(|nodes| !nodes.is_empty())
        };
        near.into_iter().zip(&self.members).map(rated).collect()
    }

    /// The cost if each member had its best choice.
    fn estimate(&self, choices: &[Vec<(Cost, Node)>]) -> Cost {
        choices.iter().filter_map(|choices| choices.iter().min()).map(|choice| choice.0).sum()
    }

    /// Gives the next member each of its choices that suits the `placed`, depth first, and keeps the `best` formation.
    fn fill(
        &self,
        choices: &[Vec<(Cost, Node)>],
        spacings: &[Spacing],
        (placed, so_far): (&mut Vec<Node>, Cost),
        tries: &mut usize,
        best: &mut Option<(Cost, Vec<Node>)>,
    ) {
        let (context, count, next) = (self.context, self.members.len(), placed.len());
        if next == count {
            let ways = || self.members.iter().zip(placed.iter().copied());
            let start = ways().map(|(member, node)| member.arrival(context, node)).fold(self.starts[0], f64::max);
            let cost: Option<Cost> = ways().map(|(member, node)| self.cost_of(member, node, start)).sum();
            if let Some(cost) = cost.filter(|&cost| best.as_ref().is_none_or(|best| cost < best.0)) {
                *best = Some((cost, placed.clone()));
            }
            return;
        }
        let rest: Cost = choices[next + 1..].iter().map(|choices| choices[0].0).sum();
        for &(cost, node) in &choices[next] {
            // No formation costs less than its members' choices do, but for a delay that several of them cause.
            if best.as_ref().is_some_and(|best| so_far + cost + rest >= best.0) {
                return;
            }
            let Some(left) = tries.checked_sub(1) else { return };
            *tries = left;
            let suits = |(earlier, &theirs): (usize, &Node)| {
                let link = earlier * (2 * count - earlier - 1) / 2 + next - earlier - 1;
                let (a, b) = (self.graph(earlier).point(theirs), self.graph(next).point(node));
                !spacings[link].is_broken([a; 2], [b; 2]) && self.links[link].miss(context, a, b) == 0.0
            };
            if placed.iter().enumerate().all(suits) {
                placed.push(node);
                self.fill(choices, spacings, (placed, so_far + cost), tries, best);
                placed.pop();
            }
        }
    }
}
