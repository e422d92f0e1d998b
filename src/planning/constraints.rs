//! The pair constraints Ω, their weights W, and which of them a draft breaks.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::context::{Context, Link};
use super::draft::Draft;
use super::grid::{CELL, Cost, Point};

/// A penalty so high that no path pays it.
pub(super) const FORBIDDEN: Cost = CELL << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Constraint {
    /// Ω counts the cells by which this link is missed, over its steps.
    Link(usize),
    /// Ω counts the steps in which these two are too close; the lower index first.
    Contact([usize; 2]),
}

impl Constraint {
    pub(super) fn contact(a: usize, b: usize) -> Self {
        Self::Contact([a.min(b), a.max(b)])
    }

    pub(super) fn robots(self, context: &Context) -> [usize; 2] {
        match self {
            Self::Link(link) => context.links[link].robots,
            Self::Contact(robots) => robots,
        }
    }
}

/// What a unit of each Ω costs, in cells of path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Weights {
    pub of_links: f64,
    pub of_contacts: f64,
    /// Those that differ from the two above.
    pub own: BTreeMap<Constraint, f64>,
}

impl Weights {
    /// Weights at which nothing may be broken.
    pub(super) const HARD: Self = Self { of_links: f64::INFINITY, of_contacts: f64::INFINITY, own: BTreeMap::new() };

    /// Weights at which a placed meeting holds, and a contact is avoided if that is cheap.
    pub(super) fn opening(context: &Context) -> Self {
        let (of_links, of_contacts) = if context.is_timed() {
            // Waiting costs too, so a contact must outweigh the wait that avoids it.
            (24.0, 12.0)
        } else if context.problem.slack > 0.0 {
            (8.0, 4.0)
        } else {
            (3.0, 0.5)
        };
        Self { of_links, of_contacts, own: BTreeMap::new() }
    }

    pub(super) fn of(&self, constraint: Constraint) -> f64 {
        let usual = if matches!(constraint, Constraint::Link(_)) { self.of_links } else { self.of_contacts };
        self.own.get(&constraint).copied().unwrap_or(usual)
    }
}

/// W·Ω as a cost.
pub(super) fn penalty(weight: f64, violation: f64) -> Cost {
    if violation > 0.0 { ((weight * violation * CELL as f64) as Cost).clamp(0, FORBIDDEN) } else { 0 }
}

/// The least squared length of a vector that changes steadily from `from` to `to`.
pub(super) fn closest_squared(from: Point, to: Point) -> f64 {
    let change = to - from;
    let approach = -from.dot(&change);
    if approach <= 0.0 {
        return from.norm_squared();
    }
    (from + change * (approach / change.norm_squared()).min(1.0)).norm_squared()
}

/// How far apart the centres of two robots stay.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    pub distance: f64,
    /// Where the two start or end closer than that, and the distance that holds near there.
    cramped: [Option<(Point, Point, f64)>; 2],
}

impl Spacing {
    pub(super) fn new(context: &Context, a: usize, b: usize) -> Self {
        let shared =
            context.links_of[a].iter().map(|&link| &context.links[link]).filter(|link| link.partner_of(a) == b);
        // A link's gap may be only what their starts leave. That excuses them there, and not on the whole way.
        let least = context.margins.least_gap([a, b]);
        let gap = shared.map(|link| link.gap.max(least)).fold(context.margins.gap([a, b]), f64::min);
        let (a, b) = (&context.errands[a], &context.errands[b]);
        let distance = a.radius + b.radius + gap - 1e-9;
        let cramped = [Some((a.start, b.start)), a.goal.zip(b.goal)].map(|ends| {
            let (p, q) = ends.map(|(p, q)| (a.graph.point(p), b.graph.point(q)))?;
            ((p - q).norm() < distance).then(|| (p, q, (p - q).norm() - 1e-9))
        });
        Self { distance, cramped }
    }

    /// From a robot of this `radius` that is outside the plan.
    pub(super) fn from_passerby(context: &Context, robot: usize, radius: f64) -> Self {
        Self { distance: context.errands[robot].radius + radius + context.margins.gap([robot; 2]), cramped: [None; 2] }
    }

    /// Whether the two come too close while the first makes the move `a` and the second the move `b`.
    pub(super) fn is_broken(&self, a: [Point; 2], b: [Point; 2]) -> bool {
        let closest = closest_squared(a[0] - b[0], a[1] - b[1]);
        let near = |ends: [Point; 2], place: Point| ends.iter().any(|end| (end - place).norm() < self.distance / 2.0);
        let excused =
            |&(p, q, distance): &(Point, Point, f64)| closest >= distance * distance && near(a, p) && near(b, q);
        closest < self.distance * self.distance && !self.cramped.iter().flatten().any(excused)
    }
}

impl Link {
    /// The cells by which robots at `a` and `b` miss this link. Any miss counts at least one.
    pub(super) fn miss(&self, context: &Context, a: Point, b: Point) -> f64 {
        let beyond = ((a - b).norm() - self.within - 1e-9).max(0.0) + self.off_place(a) + self.off_place(b);
        if beyond > 0.0 { 1.0 + beyond / context.cell } else { f64::from(!self.in_sight(context, a, b)) }
    }

    /// The metres by which a robot at `point` is too far from the meeting's place.
    pub(super) fn off_place(&self, point: Point) -> f64 {
        self.at.map_or(0.0, |(at, within)| ((point - at).norm() - within - 1e-9).max(0.0))
    }

    pub(super) fn in_sight(&self, context: &Context, a: Point, b: Point) -> bool {
        self.sight.is_none_or(|needed| (context.sight)(a, b, needed) >= needed - 1e-9)
    }

    /// Whether a wall comes between robots that are in sight before and after the moves `a` and `b`.
    pub(super) fn loses_sight(&self, context: &Context, a: [Point; 2], b: [Point; 2]) -> bool {
        self.sight.is_some_and(|needed| is_hidden_on_the_way(context, a, b, needed / 2.0, 6))
    }
}

/// No point of the line moves farther than its ends do, so a clear line in the middle of short moves settles it.
fn is_hidden_on_the_way(context: &Context, a: [Point; 2], b: [Point; 2], needed: f64, halvings: u32) -> bool {
    let sweep = (a[1] - a[0]).norm().max((b[1] - b[0]).norm()) / 2.0;
    if sweep == 0.0 {
        return false;
    }
    let (p, q) = ((a[0] + a[1]) / 2.0, (b[0] + b[1]) / 2.0);
    let clearance = (context.sight)(p, q, needed + sweep);
    if clearance < needed || halvings == 0 {
        return clearance < needed.max(sweep);
    }
    let halves = [([a[0], p], [b[0], q]), ([p, a[1]], [q, b[1]])];
    clearance < needed + sweep
        && halves.into_iter().any(|(a, b)| is_hidden_on_the_way(context, a, b, needed, halvings - 1))
}

/// A constraint that does not hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Breach {
    pub constraint: Constraint,
    /// The first step at which it is broken.
    pub step: u32,
}

/// The constraints that `robot` breaks, with those of the others that have a track.
pub(super) fn breaches_of(context: &Context, draft: &Draft, robot: usize) -> Vec<Breach> {
    let mut breaches = Vec::new();
    let mut note = |constraint, first: Option<u32>| breaches.extend(first.map(|step| Breach { constraint, step }));
    let moves = |robot, step| [draft.point(context, robot, step), draft.point(context, robot, step + 1)];
    for &index in &context.links_of[robot] {
        let link = &context.links[index];
        let ([first, last], other) = (draft.timetable.spans[link.meeting], link.partner_of(robot));
        let is_missed = |&step: &u32| {
            let (a, b) = (moves(robot, step), moves(other, step));
            link.miss(context, a[0], b[0]) > 0.0 || step < last && link.loses_sight(context, a, b)
        };
        if !draft.tracks[other].is_empty() {
            note(Constraint::Link(index), (first..=last).find(is_missed));
        }
    }
    for other in (0..draft.tracks.len()).filter(|&other| other != robot && !draft.tracks[other].is_empty()) {
        let closing = context.errands[robot].graph.reach + context.errands[other].graph.reach;
        let (end, mut step) = (draft.tracks[robot].end().max(draft.tracks[other].end()), 0);
        let spacing = Spacing::new(context, robot, other);
        while step < end {
            let (a, b) = (moves(robot, step), moves(other, step));
            if spacing.is_broken(a, b) {
                break;
            }
            step = step.saturating_add(((((a[0] - b[0]).norm() - spacing.distance) / closing) as u32).max(1));
        }
        note(Constraint::contact(robot, other), (step < end).then_some(step));
    }
    breaches
}
