//! A* in the joint space of two robots that have no stops: exact by length, and the way to keep a meeting on the move when
//! neither can gain by moving alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::closed::Closed;
use super::single::{Outcome, track_through};
use super::sweep::CostToGo;
use super::terms::{RobotTerms, Terms};
use super::tour::Tour;
use super::traffic::Traffic;
use crate::planning::constraints::{FORBIDDEN, Spacing};
use crate::planning::context::{Context, Link};
use crate::planning::draft::{Draft, Track, Work};
use crate::planning::grid::{Cost, NONE, Node, Point};

#[derive(Clone, Copy)]
struct State {
    nodes: [Node; 2],
    step: u32,
    cost: Cost,
    parent: u32,
}

/// One robot's part of a step.
struct Move {
    to: Node,
    ends: [Point; 2],
    /// With its penalties.
    cost: Cost,
    /// The cost to go after it.
    to_go: Cost,
}

/// The constraints between the two robots, which this search never breaks.
struct Coupling<'a> {
    context: &'a Context,
    spacing: Spacing,
    /// Each with the first and the last step of its meeting.
    links: Vec<(&'a Link, [u32; 2])>,
}

impl<'a> Coupling<'a> {
    fn new(context: &'a Context, draft: &Draft, [a, b]: [usize; 2]) -> Self {
        let shared =
            context.links_of[a].iter().map(|&link| &context.links[link]).filter(|link| link.robots.contains(&b));
        let links = shared.map(|link| (link, draft.timetable.spans[link.meeting])).collect();
        Self { context, spacing: Spacing::new(context, a, b), links }
    }

    /// Whether robots at `a` and `b` miss a meeting that is on at `step`.
    fn misses_meeting(&self, step: u32, a: Point, b: Point) -> bool {
        self.links.iter().any(|(link, span)| (span[0]..=span[1]).contains(&step) && link.miss(self.context, a, b) > 0.0)
    }

    /// Whether the two may make these moves together, from `step` until `arrival`.
    fn allows(&self, [step, arrival]: [u32; 2], a: [Point; 2], b: [Point; 2]) -> bool {
        let loses_sight = |(link, span): &(&Link, [u32; 2])| {
            (span[0]..span[1]).contains(&step) && link.loses_sight(self.context, a, b)
        };
        !self.spacing.is_broken(a, b)
            && !self.misses_meeting(arrival, a[1], b[1])
            && !self.links.iter().any(loses_sight)
    }
}

struct Member<'a> {
    robot_terms: &'a RobotTerms<'a>,
    to_go: CostToGo<'a>,
    traffic: Traffic<'a>,
    moves: Vec<Move>,
}

impl Member<'_> {
    /// Lists the moves from `node` at `step`. The first is to wait.
    fn list_moves(&mut self, node: Node, step: u32) {
        let Self { robot_terms, to_go, traffic, moves } = self;
        let (graph, move_cost, place) =
            (&robot_terms.errand.graph, robot_terms.move_cost(step), robot_terms.of_place(node, step));
        let edges =
            graph.edges(node).iter().filter(|_| robot_terms.may_move(step)).map(|edge| (edge.to, move_cost(edge.cost)));
        traffic.visit(node, step);
        moves.clear();
        moves.extend([(node, 0)].into_iter().chain(edges).map(|(to, move_cost)| {
            let ends = [graph.point(node), graph.point(to)];
            let cost = (place + move_cost + traffic.of_move(ends).0 + robot_terms.of_move(ends, step)).min(FORBIDDEN);
            Move { to, ends, cost, to_go: to_go.at(0, to, step + 1) }
        }));
    }

    /// The first step from `step` on at which the traffic or a penalty changes for a robot on `node`.
    fn quiet_until(&mut self, node: Node, step: u32) -> u32 {
        self.traffic.quiet_until(node, step).min(self.robot_terms.next_change(step))
    }
}

/// Plans `robots` together against the tracks of the rest: the cheapest two that keep all constraints between
/// the two. `terms.limit` is on the sum of their costs.
pub(in crate::planning) fn plan_pair(
    draft: &Draft,
    robots: [usize; 2],
    terms: Terms,
    work: &mut Work,
) -> Outcome<[Track; 2]> {
    let (context, terms) = (terms.context, Terms { per_step: 0, ..terms });
    if robots.iter().any(|&robot| !context.errands[robot].stops.is_empty()) {
        return Outcome::GaveUp;
    }
    let mut rest = draft.clone();
    robots.into_iter().for_each(|robot| rest.tracks[robot] = Track::default());
    let robot_terms = robots.map(|robot| RobotTerms::new(&rest, robot, terms));
    let tours = robot_terms.each_ref().map(|robot_terms| Tour::new(robot_terms, (0, 0)));
    let mut members = [0, 1].map(|side| {
        let (robot_terms, others) = (&robot_terms[side], tours[1 - side].ahead(0, robot_terms[1 - side].errand.start));
        let to_go = CostToGo::sweep(robot_terms, &tours[side], terms.limit - others, work);
        Member { robot_terms, to_go, traffic: Traffic::new(&rest, robots[side], terms, work), moves: Vec::new() }
    });
    let coupling = Coupling::new(context, draft, robots);

    let mut states =
        vec![State { nodes: robots.map(|robot| context.errands[robot].start), step: 0, cost: 0, parent: NONE }];
    let (mut open, mut closed) = (BinaryHeap::from([Reverse((0, 0, 0, 0))]), Closed::new());
    while let Some(Reverse((_, _, _, index))) = open.pop() {
        let State { nodes, step, cost, .. } = states[index as usize];
        // Until then waiting changes nothing, so states on the same nodes compete, as in a safe interval.
        let quiet_until = members[0].quiet_until(nodes[0], step).min(members[1].quiet_until(nodes[1], step));
        work.add(60);
        let key = (nodes, quiet_until, step == quiet_until);
        if closed.beats(&key, step, cost, 0)
            || coupling.misses_meeting(step, context.point(robots[0], nodes[0]), context.point(robots[1], nodes[1]))
        {
            continue;
        }
        closed.add(key, step, cost);
        if step == context.steps {
            let chain =
                || std::iter::successors(Some(&states[index as usize]), |state| states.get(state.parent as usize));
            return Outcome::Found(
                [0, 1].map(|side| track_through(chain().map(|state| (state.step, state.nodes[side])).collect())),
            );
        }
        if states.len() > 8 * terms.most_expanded {
            return Outcome::GaveUp;
        }
        [0, 1].into_iter().for_each(|side| members[side].list_moves(nodes[side], step));
        work.add(6 * members[0].moves.len() * members[1].moves.len());
        for (a, b) in members[0].moves.iter().flat_map(|a| members[1].moves.iter().map(move |b| (a, b))) {
            let (to, mut arrival) = ([a.to, b.to], step + 1);
            let (mut cost_of_move, mut to_go) = (a.cost + b.cost, a.to_go + b.to_go);
            // If both wait, they do so until something changes.
            if to == nodes && quiet_until > arrival {
                arrival = quiet_until;
                to_go = members[0].to_go.at(0, a.to, arrival) + members[1].to_go.at(0, b.to, arrival);
                cost_of_move *= Cost::from((arrival - step).min(1 << 13));
            }
            let cost = cost + cost_of_move;
            let is_beaten =
                || to != nodes && arrival <= quiet_until && closed.beats(&(to, quiet_until, false), arrival, cost, 0);
            if cost + to_go <= terms.limit && !is_beaten() && coupling.allows([step, arrival], a.ends, b.ends) {
                open.push(Reverse((cost + to_go, to_go, arrival, states.len() as u32)));
                states.push(State { nodes: to, step: arrival, cost, parent: index });
            }
        }
    }
    Outcome::None
}
