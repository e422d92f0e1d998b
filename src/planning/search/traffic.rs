//! The other robots, as one robot sees them from each of its nodes.

use std::ops::Range;

use super::terms::Terms;
use crate::planning::constraints::{Constraint, FORBIDDEN, Spacing, closest_squared, penalty};
use crate::planning::draft::{Draft, Work};
use crate::planning::grid::{Cost, Graph, NONE, Node, Passage, Point, Reservations};
use crate::world::lists::merged_spans;

/// The weight of a step too near a robot outside the plan: about what waiting a dozen steps for it costs.
const PASSERBY: f64 = 24.0;
/// A stay in the way of such robots costs at most so many of those steps: they can go round it, or ask it aside.
const MOST_STEPS_IN_THE_WAY: Cost = 2;

/// The spacing from each other robot, and the cost of a step inside it. They are worked out when first asked for.
struct Others<'a> {
    terms: Terms<'a>,
    robot: usize,
    places: Vec<u32>,
    known: Vec<(Spacing, Cost)>,
}

impl Others<'_> {
    fn of(&mut self, other: u32) -> &(Spacing, Cost) {
        if self.places[other as usize] == NONE {
            let (Terms { context, weights, .. }, other) = (self.terms, other as usize);
            let (spacing, weight) = match other.checked_sub(context.errands.len()) {
                Some(nth) => {
                    (Spacing::from_passerby(context, self.robot, context.problem.traffic[nth].radius), PASSERBY)
                }
                None if other == self.robot => (Spacing::new(context, other, other), 0.0),
                None => (Spacing::new(context, self.robot, other), weights.of(Constraint::contact(self.robot, other))),
            };
            self.places[other] = self.known.len() as u32;
            self.known.push((spacing, penalty(weight, 1.0)));
        }
        &self.known[self.places[other as usize] as usize]
    }

    /// The penalty for each step in which the move `own` and `passage` are made together.
    fn penalty(&mut self, own: [Point; 2], passage: &Passage) -> Cost {
        let (spacing, cost) = self.of(passage.robot);
        if *cost > 0 && spacing.is_broken(own, passage.ends) { *cost } else { 0 }
    }
}

pub(super) struct Traffic<'a> {
    graph: &'a Graph,
    reservations: Reservations,
    others: Others<'a>,
    /// For each node that was asked about, its part of `unsafe_spans`.
    known: Vec<[u32; 2]>,
    /// The first and the last step of each spell in which standing on a node is penalised, in the order of time.
    unsafe_spans: Vec<[u32; 2]>,
    /// The passages that matter at the node and step last visited.
    present: Vec<Passage>,
    /// The passages that have been looked at.
    pub effort: usize,
}

impl Drop for Traffic<'_> {
    fn drop(&mut self) {
        let reservations = std::mem::replace(&mut self.reservations, Reservations::new(0, 1.0));
        self.others.terms.context.give_back(reservations);
    }
}

impl<'a> Traffic<'a> {
    pub(super) fn new(draft: &Draft, robot: usize, terms: Terms<'a>, work: &mut Work) -> Self {
        let (context, robots) = (terms.context, draft.tracks.len());
        let (graph, mut reservations) = (&*context.errands[robot].graph, context.take_reservations());
        for (other, track) in draft.tracks.iter().enumerate().filter(|(other, _)| *other != robot) {
            reservations.enter(other, &context.errands[other].graph, track.nodes());
        }
        work.add(2000 + 4 * robots + graph.len() / 8);
        Self {
            graph,
            reservations,
            others: Others {
                terms,
                robot,
                places: vec![NONE; robots + context.problem.traffic.len()],
                known: Vec::new(),
            },
            known: vec![[NONE; 2]; graph.len()],
            unsafe_spans: Vec::new(),
            present: Vec::new(),
            effort: 0,
        }
    }

    fn spans_of(&mut self, node: Node) -> Range<usize> {
        if self.known[node as usize][0] == NONE {
            let (first, point) = (self.unsafe_spans.len(), self.graph.point(node));
            // Whether the table has the robot's own track depends on who used it last, and must not show in the effort.
            let own = self.others.robot as u32;
            let passages = self
                .reservations
                .near(point)
                .all()
                .filter(|passage| passage.robot != own)
                .inspect(|_| self.effort += 1);
            let spans =
                passages.filter(|passage| self.others.penalty([point; 2], passage) > 0).map(|passage| passage.steps);
            self.unsafe_spans.extend(merged_spans(spans.collect()));
            self.known[node as usize] = [first as u32, self.unsafe_spans.len() as u32];
        }
        self.known[node as usize][0] as usize..self.known[node as usize][1] as usize
    }

    /// The end of the safe interval: the first step from `step` on in which standing on `node` is penalised.
    pub(super) fn safe_until(&mut self, node: Node, step: u32) -> u32 {
        let spans = self.spans_of(node);
        let spans = &self.unsafe_spans[spans];
        spans.get(spans.partition_point(|span| span[1] < step)).map_or(NONE, |span| span[0].max(step))
    }

    /// The penalty for standing on `node` from one step until another.
    pub(super) fn of_stay(&mut self, node: Node, [from, until]: [u32; 2]) -> Cost {
        if self.safe_until(node, from) >= until {
            return 0;
        }
        let point = self.graph.point(node);
        let (members, mut costs) = (self.others.terms.context.errands.len(), [0; 2]);
        for passage in self.reservations.near(point).during(from, until - 1) {
            let steps = passage.steps[1].min(until - 1) - passage.steps[0].max(from) + 1;
            let sum = &mut costs[usize::from(passage.robot as usize >= members)];
            *sum = (*sum + self.others.penalty([point; 2], passage) * Cost::from(steps.min(1 << 14))).min(FORBIDDEN);
        }
        (costs[0] + costs[1].min(MOST_STEPS_IN_THE_WAY * penalty(PASSERBY, 1.0))).min(FORBIDDEN)
    }

    /// The step from which nobody passes `node`, and the penalty for standing there a step sooner. 0 if somebody stays.
    pub(super) fn free_from(&mut self, node: Node) -> (u32, Cost) {
        let spans = self.spans_of(node);
        let last = self.unsafe_spans[spans].last().map(|span| span[1]).filter(|&last| last < NONE - 1);
        last.map_or((0, 0), |last| (last + 1, self.of_stay(node, [last, last + 1])))
    }

    /// Whether a move from `point` could come too close to `passage`.
    fn is_near(others: &mut Others, reach: f64, point: Point, passage: &Passage) -> bool {
        let (spacing, cost) = others.of(passage.robot);
        *cost > 0
            && closest_squared(passage.ends[0] - point, passage.ends[1] - point) < (reach + spacing.distance).powi(2)
    }

    /// Looks round from `node` at `step`, for [`Traffic::of_move`].
    pub(super) fn visit(&mut self, node: Node, step: u32) {
        let (point, reach) = (self.graph.point(node), self.graph.reach);
        let passages = self.reservations.near(point).during(step, step);
        self.present.clear();
        self.present.extend(passages.filter(|passage| Self::is_near(&mut self.others, reach, point, passage)));
        self.effort += 4 * self.present.len();
    }

    /// The first step from `step` on at which anyone near `node` moves, comes or goes.
    pub(super) fn quiet_until(&mut self, node: Node, step: u32) -> u32 {
        let (point, reach) = (self.graph.point(node), self.graph.reach);
        let passages = self.reservations.near(point).during(step, NONE);
        let near = passages.filter(|passage| Self::is_near(&mut self.others, reach, point, passage));
        near.map(|passage| passage.steps[usize::from(passage.steps[0] <= step)]).min().unwrap_or(NONE)
    }

    /// The penalty for the move `own` from the node and step last visited, and the first step at which it could be less.
    pub(super) fn of_move(&mut self, own: [Point; 2]) -> (Cost, u32) {
        self.present.iter().fold((0, NONE), |(sum, retry), passage| match self.others.penalty(own, passage) {
            0 => (sum, retry),
            cost => ((sum + cost).min(FORBIDDEN), retry.min(passage.steps[1] + 1)),
        })
    }
}
