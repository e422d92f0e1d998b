//! One robot's turn at a draft. While a constraint is broken, that is one round of the paper's loop.

use super::{PenaltyState, Stage};
use crate::planning::ascent::Penalised;
use crate::planning::constraints::{Constraint, Weights, breaches_of};
use crate::planning::context::Context;
use crate::planning::draft::Draft;
use crate::planning::opening::Opening;
use crate::planning::search::Terms;
use crate::planning::{Culprit, moves, proof};

/// How the weight of a broken constraint rises.
struct Rise {
    /// In each turn.
    factor: f64,
    /// After so many raises, an escape is tried instead.
    most_raises: u8,
}

const CONTACT_RISE: Rise = Rise { factor: 3.0, most_raises: 6 };
/// A link's rises slowly, so that both robots bend and meet half way.
const LINK_RISE: Rise = Rise { factor: 1.6, most_raises: 12 };
const MOST_WEIGHT: f64 = 2e4;
/// An attempt gives up on a broken meeting once it has used one part in so many of the time that was left for it.
const ATTEMPTS_LEFT: u64 = 8;

/// A draft and the loop's state, while one robot works on them.
pub(in crate::planning) struct PenaltyLoop<'a> {
    pub context: &'a Context,
    pub draft: Draft,
    pub penalties: PenaltyState,
}

impl PenaltyState {
    /// Sets the weights as they are before any robot has joined.
    pub(crate) fn start(&mut self, context: &Context, opening: &Opening) {
        self.grid_bound = proof::bound_from_opening(context, opening.detours);
        (self.stage, self.mover, self.weights) = (Stage::Join, context.order[0], Weights::opening(context));
        opening.unplaced.iter().for_each(|&link| self.loosen(context, &opening.draft, link));
    }

    /// Gives a link a weight at which its robots only begin to bend.
    pub(crate) fn loosen(&mut self, context: &Context, draft: &Draft, link: usize) {
        let span = draft.span_of(context, link);
        self.weights.own.insert(Constraint::Link(link), 0.25 / f64::from(span[1] - span[0] + 1));
        self.strains.entry(Constraint::Link(link)).or_default().raises = 0;
    }
}

impl PenaltyLoop<'_> {
    /// Takes the turn that is due and names the next. Fails with what it could not mend.
    pub(crate) fn advance(&mut self) -> Result<(), Culprit> {
        let (context, robot, robots) = (self.context, self.penalties.mover, self.context.errands.len());
        match self.penalties.stage {
            Stage::Join => self.join(robot)?,
            Stage::Ascend => self.ascend(robot)?,
            _ => self.shorten(robot),
        }
        let next_to_join = context.order.iter().skip_while(|&&other| other != robot).nth(1);
        let troubled = self.penalties.broken.iter().flat_map(|constraint| constraint.robots(context));
        let next_troubled = troubled.min_by_key(|&other| (other + robots - robot - 1) % robots);
        (self.penalties.stage, self.penalties.mover) = match (next_to_join, next_troubled) {
            (Some(&other), _) if self.penalties.stage == Stage::Join => (Stage::Join, other),
            (_, Some(other)) => (Stage::Ascend, other),
            (_, None) => match self.next_to_shorten() {
                Some(other) => (Stage::Shorten, other),
                None => (Stage::Smooth, if context.problem.smooth { 0 } else { robot }),
            },
        };
        Ok(())
    }

    fn join(&mut self, robot: usize) -> Result<(), Culprit> {
        let (context, draft) = (self.context, &self.draft);
        if self.is_out_of_time() {
            return Err(Culprit::Grid);
        }
        let must = draft.tracks[robot].is_empty() || !draft.is_punctual(context, robot);
        if must
            || breaches_of(context, draft, robot)
                .iter()
                .any(|breach| matches!(breach.constraint, Constraint::Contact(_)))
        {
            match moves::replan_one_or_ignore_traffic(
                draft,
                robot,
                Terms::new(context, &self.penalties.weights),
                &mut self.penalties.work,
            ) {
                Some(draft) => self.adopt(draft),
                None if must => return Err(Culprit::Deadline(robot)),
                None => {}
            }
        }
        self.review(robot);
        Ok(())
    }

    fn ascend(&mut self, robot: usize) -> Result<(), Culprit> {
        self.penalties.work.add(20_000);
        for breach in breaches_of(self.context, &self.draft, robot) {
            let culprit = match breach.constraint {
                Constraint::Link(link) => Culprit::Meeting(self.context.links[link].meeting),
                Constraint::Contact([a, b]) => Culprit::Contact(a, b),
            };
            // Another attempt has other times and margins, which a meeting that stays broken may need.
            let is_overdue = matches!(culprit, Culprit::Meeting(_))
                && self.penalties.work.0 > self.penalties.time_limit(self.context).0 / ATTEMPTS_LEFT;
            if is_overdue || self.is_out_of_time() {
                return Err(culprit);
            }
            let (strain, most_raises) =
                (self.penalties.strains.entry(breach.constraint).or_default(), rise(breach.constraint).most_raises);
            if strain.raises >= most_raises {
                let nth = strain.escapes;
                (strain.raises, strain.escapes) = (most_raises / 2, nth.saturating_add(1));
                return if self.escape(robot, breach, nth) { Ok(()) } else { Err(culprit) };
            }
        }
        if !self.take_turn(robot) {
            self.review(robot);
        }
        Ok(())
    }

    pub(super) fn is_out_of_time(&self) -> bool {
        self.penalties.work >= self.penalties.time_limit(self.context)
    }

    pub(super) fn adopt(&mut self, draft: Draft) {
        let before = std::mem::replace(&mut self.draft, draft);
        for robot in 0..before.tracks.len() {
            if before.tracks[robot] != self.draft.tracks[robot] {
                self.review(robot);
            }
        }
    }

    /// Brings the list of what `robot` breaks up to date.
    pub(super) fn review(&mut self, robot: usize) {
        self.penalties.broken.retain(|constraint| !constraint.robots(self.context).contains(&robot));
        self.penalties
            .broken
            .extend(breaches_of(self.context, &self.draft, robot).iter().map(|breach| breach.constraint));
    }
}

fn rise(constraint: Constraint) -> Rise {
    if matches!(constraint, Constraint::Link(_)) { LINK_RISE } else { CONTACT_RISE }
}

impl Penalised for PenaltyLoop<'_> {
    type Pair = Constraint;

    /// Every Ω is at least 0, so raising just the broken constraints is an ascent direction.
    fn step_direction(&mut self, robot: usize) -> Vec<(Constraint, f64)> {
        let broken = breaches_of(self.context, &self.draft, robot).into_iter().map(|breach| breach.constraint);
        broken
            .map(|constraint| (constraint, self.penalties.weights.of(constraint) * (rise(constraint).factor - 1.0)))
            .collect()
    }

    fn add_weight(&mut self, constraint: Constraint, amount: f64) {
        self.penalties
            .weights
            .own
            .insert(constraint, (self.penalties.weights.of(constraint) + amount).min(MOST_WEIGHT));
        let raises = &mut self.penalties.strains.entry(constraint).or_default().raises;
        *raises = raises.saturating_add(1);
    }

    fn minimise(&mut self, robot: usize) {
        let PenaltyState { weights, blacklist, blocked_classes, work, .. } = &mut self.penalties;
        let blocked_classes = blocked_classes.get(&robot).map_or(&[][..], Vec::as_slice);
        let terms = Terms { blacklist, blocked_classes, ..Terms::new(self.context, weights) };
        if let Some(draft) = moves::replan_one(&self.draft, robot, terms, work) {
            self.adopt(draft);
        }
    }
}
