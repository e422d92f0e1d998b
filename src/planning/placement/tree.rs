//! Places a tree of meetings exactly, by passing cost fields from its leaves to its root.
//!
//! The meetings are the tree's vertices and the legs between them its edges. A field along a robot's leg holds that
//! robot's cost so far, and the detours of all the robots behind it in the tree.

use std::sync::Arc;

use super::convoy::{Convoy, Member, Onward, PairSpace};
use super::field::{Budget, Field};
use super::{Frame, Layout};
use crate::planning::draft::Work;
use crate::planning::grid::{CELL, Cost, Distances, NEVER, NONE, Node, Way};
use crate::planning::search::Ball;

/// The part of a robot's way between two places that are settled.
pub(super) struct Stretch {
    pub robot: usize,
    /// The second is `None` for a robot that may end anywhere.
    pub ends: [Option<Node>; 2],
    /// From the first end, and to the second.
    pub distances: [Arc<Distances>; 2],
    /// The links to place on it, in order.
    pub links: Vec<usize>,
    /// The steps for the leg before each link, and for the one after the last.
    pub steps: Vec<u32>,
    /// The settled link at its end, unless that is the goal.
    pub ends_at: Option<usize>,
}

impl Stretch {
    fn shortest(&self) -> Cost {
        self.ends[1].map_or(0, |end| self.distances[0].costs[end as usize])
    }

    /// The node on which a robot ends whose last leg has this `field`.
    fn end(&self, field: &Field) -> Node {
        let cheapest = || (0..).zip(&field.costs).min_by_key(|node| node.1).map_or(0, |node| node.0);
        self.ends[1].unwrap_or_else(cheapest)
    }
}

struct Leg {
    stretch: usize,
    index: usize,
    way: Way,
    field: Field,
    source: Option<Box<Passed>>,
}

/// A meeting that a field was passed through.
struct Passed {
    link: usize,
    /// The side of the link that the field goes on along.
    side: usize,
    /// This robot's leg into the meeting, the partner's, and the partner's other leg.
    legs: [Leg; 3],
    convoy: Convoy,
    /// For each node of this robot, the partner's best and the convoy's entry.
    partners: Vec<(Node, u32)>,
}

struct Pass<'a> {
    frame: &'a Frame<'a>,
    stretches: &'a [Stretch],
    /// For each link and side, the stretch and the place on it.
    places: &'a [[(usize, usize); 2]],
    /// The most that all detours together may cost.
    allowance: Cost,
    /// Steps by which robots are early for meetings.
    lead: u32,
}

/// Places the tree that `root` is part of. Returns the cost of its detours, or a link that there is no room for.
pub(super) fn place_tree(
    frame: &Frame,
    stretches: &[Stretch],
    places: &[[(usize, usize); 2]],
    root: usize,
    layout: &mut Layout,
    work: &mut Work,
) -> Result<Cost, usize> {
    let mut pass = Pass { frame, stretches, places, allowance: 8 * CELL, lead: 0 };
    // A low allowance keeps the fields small, and whatever is found within it is the best of all.
    let (leg, detour) = loop {
        match pass.run(root, work) {
            Err(_) if pass.allowance < 512 * CELL => pass.allowance = pass.allowance * 5 / 2,
            Err(_) if pass.allowance < NEVER / 4 => pass.allowance = NEVER / 4,
            outcome => break outcome?,
        }
    };
    if pass.record(&leg, stretches[root].end(&leg.field), layout) < frame.lead {
        (pass.lead, pass.allowance) = (frame.lead, detour + 4 * CELL + (detour + stretches[root].shortest()) / 16);
        if let Ok((leg, _)) = pass.run(root, work) {
            pass.record(&leg, stretches[root].end(&leg.field), layout);
        }
    }
    Ok(detour)
}

impl Pass<'_> {
    fn run(&self, root: usize, work: &mut Work) -> Result<(Leg, Cost), usize> {
        let stretch = &self.stretches[root];
        let leg = self.leg(root, stretch.links.len(), Way::Forward, work)?;
        let cost = leg.field.costs[stretch.end(&leg.field) as usize];
        if cost < NEVER { Ok((leg, cost - stretch.shortest())) } else { Err(stretch.links[stretch.links.len() - 1]) }
    }

    /// The budget from the point on a stretch that has `legs` legs and `links` meetings before it in time.
    fn budget(&self, stretch: usize, legs: usize, links: usize, way: Way) -> Budget<'_> {
        let stretch = &self.stretches[stretch];
        let (legs, links, distances) = match way {
            Way::Forward => (&stretch.steps[legs..], &stretch.links[links..], &stretch.distances[1]),
            Way::Backward => (&stretch.steps[..legs], &stretch.links[..links], &stretch.distances[0]),
        };
        let steps = legs
            .iter()
            .copied()
            .chain(links.iter().map(|&link| self.frame.slots[link].moves))
            .fold(0, u32::saturating_add);
        Budget { way, distances, ceiling: stretch.shortest() + self.allowance, steps: steps.min(NONE / 2) }
    }

    fn leg(&self, at: usize, index: usize, way: Way, work: &mut Work) -> Result<Leg, usize> {
        let (stretch, forward) = (&self.stretches[at], way == Way::Forward);
        let graph = &self.frame.context.errands[stretch.robot].graph;
        let (source, costs) = match stretch.links.get(if forward { index.wrapping_sub(1) } else { index }) {
            Some(&link) => {
                let (passed, costs) = self.through(link, usize::from(self.places[link][0].0 != at), way, work)?;
                (Some(passed), costs)
            }
            None => {
                let end = stretch.ends[usize::from(!forward)];
                (
                    None,
                    (0..graph.len() as Node)
                        .map(|node| if end.is_none_or(|end| node == end) { 0 } else { NEVER })
                        .collect(),
                )
            }
        };
        let steps = stretch.steps[index].saturating_sub(if index < stretch.links.len() { self.lead } else { 0 });
        let field = Field::grow(graph, costs, steps, self.budget(at, index + usize::from(forward), index, way), work);
        if field.is_empty() {
            return Err(source.map_or(stretch.links[index.min(stretch.links.len() - 1)], |passed| passed.link));
        }
        Ok(Leg { stretch: at, index, way, field, source })
    }

    /// The cost of leaving the meeting at each node, for the robot on `side`.
    fn through(&self, index: usize, side: usize, way: Way, work: &mut Work) -> Result<(Box<Passed>, Vec<Cost>), usize> {
        let (context, slot) = (self.frame.context, self.frame.slots[index]);
        let (link, places) = (&context.links[index], [self.places[index][side], self.places[index][1 - side]]);
        let (behind, back) = (usize::from(way == Way::Backward), way.opposite());
        let legs = [
            self.leg(places[0].0, places[0].1 + behind, way, work)?,
            self.leg(places[1].0, places[1].1 + behind, way, work)?,
            self.leg(places[1].0, places[1].1 + 1 - behind, back, work)?,
        ];
        let robots = places.map(|place| self.stretches[place.0].robot);
        let members = [0, 1].map(|nth| {
            let (time_windows, (stretch, place)) = (self.frame.time_windows[robots[nth]], places[nth]);
            let held =
                [time_windows.release.saturating_sub(slot.enter), slot.leave.saturating_sub(time_windows.deadline)];
            let free = held[behind]..slot.moves.saturating_sub(held[1 - behind]);
            let budget = self.budget(stretch, place + 1, place + 1 - behind, way);
            // The two share one allowance.
            let budget = Budget { ceiling: budget.ceiling - nth as Cost * self.allowance, ..budget };
            Member { graph: &context.errands[robots[nth]].graph, before: &legs[nth].field, budget, free }
        });
        let balls = self.frame.blacklist.iter().filter(|ball| ball.link == index);
        let bodies = context.errands[robots[0]].radius + context.errands[robots[1]].radius;
        let space = PairSpace {
            context,
            link,
            members,
            blacklist: balls.map(|ball| Ball { centre: [ball.centre[side], ball.centre[1 - side]], ..*ball }).collect(),
            band: [(bodies + link.gap - 1e-9).powi(2), (link.within + 1e-9).powi(2)],
        };
        let convoy = Convoy::search(&space, slot.moves, work);
        let onward = Onward::new(&legs[1].field, &legs[2].field);
        let partner_alone = self.stretches[places[1].0].shortest();
        let own = &space.members[0];
        let (mut costs, mut partners) = (vec![NEVER; own.graph.len()], vec![(NONE, NONE); own.graph.len()]);
        for u in 0..costs.len() {
            let spare = own.budget.spare(u as Node, 0);
            let best =
                (spare >= 0).then(|| convoy.best_partner(&space, u as Node, &onward, spare + partner_alone, work));
            if let Some((v, cost, entry)) = best.flatten() {
                (costs[u], partners[u]) = (cost - partner_alone, (v, entry));
            }
        }
        Ok((Box::new(Passed { link: index, side, legs, convoy, partners }), costs))
    }

    /// Writes down the choices behind the field's cost at `node`. Returns the fewest spare steps before any meeting.
    fn record(&self, leg: &Leg, node: Node, layout: &mut Layout) -> u32 {
        let (stretch, mut nodes) = (&self.stretches[leg.stretch], leg.field.way_back(node));
        let source = nodes[nodes.len() - 1];
        let into = stretch.links.get(leg.index).copied();
        let mut spare =
            if into.is_some() && nodes.len() > 1 { stretch.steps[leg.index] + 1 - nodes.len() as u32 } else { NONE };
        if leg.way == Way::Forward {
            nodes.reverse();
        }
        layout.legs.insert((stretch.robot, into.or(stretch.ends_at)), nodes);
        if let Some(passed) = &leg.source {
            let (partner, entry) = passed.partners[source as usize];
            let mut way = passed.convoy.way_to([source, partner], entry, self.frame.slots[passed.link].moves);
            for (leg, node) in passed.legs.iter().zip([way[0][0], way[0][1], partner]) {
                spare = spare.min(self.record(leg, node, layout));
            }
            if leg.way == Way::Backward {
                way.reverse();
            }
            way.iter_mut().for_each(|nodes| nodes.rotate_left(passed.side));
            layout.convoys[passed.link] = way;
        }
        spare
    }
}
