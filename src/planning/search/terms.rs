//! What one robot pays, at each place and time, for its meetings and its timetable.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use crate::planning::constraints::{Constraint, FORBIDDEN, Weights, penalty};
use crate::planning::context::{Context, Link};
use crate::planning::draft::Draft;
use crate::planning::errand::Errand;
use crate::planning::grid::{Cost, NONE, Node, Point};
use crate::planning::timetable::{StopWindow, TimeWindows, Visit};
use crate::world::lists::{distinct, merged_spans};

/// A blacklisted ball in the joint space of a link's two robots: they may not hold their meeting there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::planning) struct Ball {
    pub link: usize,
    /// In the order of the link's robots.
    pub centre: [Point; 2],
    pub radius: f64,
}

impl Ball {
    pub(crate) fn holds(&self, points: [Point; 2]) -> bool {
        (points[0] - self.centre[0]).norm_squared() + (points[1] - self.centre[1]).norm_squared() < self.radius.powi(2)
    }
}

/// A node that a robot must stand on, from one step to another.
pub(in crate::planning) type Pin = ([u32; 2], Node);

/// Where a search runs, what it minimises, and what it must keep to.
#[derive(Clone, Copy)]
pub(in crate::planning) struct Terms<'a> {
    pub context: &'a Context,
    pub weights: &'a Weights,
    pub blacklist: &'a [Ball],
    /// Homotopy classes that the track may not be in.
    pub blocked_classes: &'a [u64],
    pub pins: &'a [Pin],
    /// What each step until the robot has finished costs.
    pub per_step: Cost,
    /// No track that costs more, penalties included, is of interest.
    pub limit: Cost,
    /// The most states that a search expands, for each leg.
    pub most_expanded: usize,
}

impl<'a> Terms<'a> {
    pub(crate) fn new(context: &'a Context, weights: &'a Weights) -> Self {
        let (limit, per_step) = (FORBIDDEN - 1, context.per_step);
        Self {
            context,
            weights,
            blacklist: &[],
            blocked_classes: &[],
            pins: &[],
            per_step,
            limit,
            most_expanded: 150_000,
        }
    }

    /// Terms under which nothing may be broken.
    pub(crate) fn hard(context: &'a Context) -> Self {
        Self::new(context, const { &Weights::HARD })
    }
}

/// One term W·Ω of a robot's cost: that of a link with a partner whose track is fixed.
struct LinkTerm<'a> {
    index: usize,
    link: &'a Link,
    partner: usize,
    span: [u32; 2],
    weight: f64,
    /// For each node, if a line of sight matters: the partner's node when last asked, and the miss.
    remembered: Vec<Cell<(Node, f64)>>,
}

/// The [`Terms`] as they fall on one robot.
pub(super) struct RobotTerms<'a> {
    pub context: &'a Context,
    pub errand: &'a Errand,
    pub time_windows: TimeWindows,
    pub stops: &'a [StopWindow],
    pub per_step: Cost,
    /// The last step at which its place matters, if there is one.
    pub busy_until: Option<u32>,
    robot: usize,
    draft: &'a Draft,
    terms: Terms<'a>,
    link_terms: Vec<LinkTerm<'a>>,
    /// The spans of steps at which its place matters.
    marked: Vec<[u32; 2]>,
    /// The spans of all its meetings.
    meetings: Vec<[u32; 2]>,
}

impl<'a> RobotTerms<'a> {
    /// Meetings with robots that have no track in `draft` cost nothing.
    pub(super) fn new(draft: &'a Draft, robot: usize, terms: Terms<'a>) -> Self {
        let context = terms.context;
        let term = |&index: &usize| {
            let link = &context.links[index];
            let weight = terms.weights.of(Constraint::Link(index));
            let remembered = vec![Cell::new((NONE, 0.0)); link.sight.map_or(0, |_| context.errands[robot].graph.len())];
            LinkTerm {
                index,
                link,
                partner: link.partner_of(robot),
                span: draft.timetable.spans[link.meeting],
                weight,
                remembered,
            }
        };
        let mut link_terms: Vec<LinkTerm> = context.links_of[robot].iter().map(term).collect();
        let meetings = distinct(link_terms.iter().map(|term| term.span));
        link_terms.retain(|term| !draft.tracks[term.partner].is_empty());
        let time_windows = draft.timetable.time_windows[robot];
        let instants = time_windows.gone_by.into_iter().chain(time_windows.away_at).map(|step| [step; 2]);
        let pins = terms.pins.iter().map(|pin| pin.0);
        let marked = merged_spans(link_terms.iter().map(|term| term.span).chain(instants).chain(pins).collect());
        let is_bound = !(marked.is_empty() && meetings.is_empty());
        Self {
            context,
            errand: &context.errands[robot],
            time_windows,
            stops: &draft.timetable.stops[robot],
            per_step: terms.per_step,
            busy_until: is_bound.then(|| draft.timetable.busy_until(context, robot)),
            robot,
            draft,
            terms,
            link_terms,
            marked,
            meetings,
        }
    }

    /// The stop that ends `leg`, as it is made by a robot that is there at `step`.
    pub(super) fn visit(&self, leg: usize, step: u32) -> Option<(Node, Visit)> {
        Some((*self.errand.stops.get(leg)?, self.stops[leg].visit(self.context, step)?))
    }

    /// Whether the robot has nothing left to do.
    pub(super) fn may_rest(&self, leg: usize, node: Node, step: u32) -> bool {
        leg == self.stops.len()
            && self.errand.goal.is_none_or(|goal| goal == node)
            && self.busy_until.is_none_or(|busy| step >= busy)
    }

    /// The penalty for being on `node` after one step and before another.
    pub(super) fn of_stay(&self, node: Node, [from, until]: [u32; 2]) -> Cost {
        let steps = self.marked.iter().flat_map(|span| span[0].max(from + 1)..until.min(span[1].saturating_add(1)));
        steps.fold(0, |sum, step| (sum + self.of_place(node, step)).min(FORBIDDEN))
    }

    pub(super) fn may_move(&self, step: u32) -> bool {
        (self.time_windows.release..self.time_windows.deadline).contains(&step)
    }

    pub(super) fn is_marked(&self, step: u32) -> bool {
        self.marked.iter().any(|span| (span[0]..=span[1]).contains(&step))
    }

    /// The first step from `step` on that is not like the one before it.
    pub(super) fn next_change(&self, step: u32) -> u32 {
        let spans = self.marked.iter().chain(&self.meetings).copied().chain([[self.time_windows.release; 2]]);
        spans.filter(|span| span[1] >= step).map(|span| span[0].max(step)).fold(self.context.steps, u32::min)
    }

    /// What a move of `cost` is charged at `step`: more in a meeting, where standing is better.
    pub(super) fn move_cost(&self, step: u32) -> impl Fn(u32) -> Cost + use<> {
        let in_meeting = self.meetings.iter().any(|span| (span[0]..span[1]).contains(&step));
        let surcharge = in_meeting.then(|| self.context.surcharge());
        move |cost| surcharge.map_or(cost.into(), |surcharge| surcharge.on(cost))
    }

    /// The penalty for being on `node` at `step`.
    pub(super) fn of_place(&self, node: Node, step: u32) -> Cost {
        if self.busy_until.is_none_or(|busy| step > busy) {
            return 0;
        }
        let graph = &self.errand.graph;
        let point = graph.point(node);
        let at = |end: Node| (point - graph.point(end)).norm() <= self.context.margins.home(self.robot);
        if self.terms.pins.iter().any(|&([first, last], pin)| (first..=last).contains(&step) && pin != node)
            || self.time_windows.gone_by == Some(step) && at(self.errand.start)
            || self.time_windows.away_at == Some(step) && self.errand.goal.is_some_and(at)
        {
            return FORBIDDEN;
        }
        let of_link = |term: &LinkTerm| {
            let there = self.draft.point(self.context, term.partner, step);
            let pair = if term.link.robots[1] == term.partner { [point, there] } else { [there, point] };
            let listed = self.terms.blacklist.iter().any(|ball| ball.link == term.index && ball.holds(pair));
            let (theirs, memory) = (self.draft.tracks[term.partner].at(step), term.remembered.get(node as usize));
            let known = memory.map(Cell::get).filter(|known| known.0 == theirs);
            let miss = known.map_or_else(|| term.link.miss(self.context, point, there), |known| known.1);
            memory.inspect(|memory| memory.set((theirs, miss)));
            penalty(term.weight, miss + 2.0 * f64::from(listed))
        };
        self.link_terms
            .iter()
            .filter(|term| (term.span[0]..=term.span[1]).contains(&step))
            .map(of_link)
            .sum::<Cost>()
            .min(FORBIDDEN)
    }

    /// The penalty for losing sight of a partner during the move `own`, which starts at `step`.
    pub(super) fn of_move(&self, own: [Point; 2], step: u32) -> Cost {
        let of_link = |term: &LinkTerm| {
            let theirs = [step, step + 1].map(|step| self.draft.point(self.context, term.partner, step));
            let lost = term.link.loses_sight(self.context, own, theirs)
                && term.link.miss(self.context, own[0], theirs[0]) == 0.0;
            penalty(term.weight, f64::from(lost))
        };
        let watched = |term: &&LinkTerm| term.link.sight.is_some() && (term.span[0]..term.span[1]).contains(&step);
        self.link_terms.iter().filter(watched).map(of_link).sum()
    }
}
