//! Once nothing is broken, robots that gave way see whether they still have to, or whether another could for less.

use std::collections::BTreeSet;

use super::{PenaltyLoop, Stage};
use crate::planning::constraints::{Constraint, Weights};
use crate::planning::draft::{Draft, Work};
use crate::planning::grid::{CELL, Cost};
use crate::planning::moves;
use crate::planning::search::Terms;

/// A plan that is within this factor of the bound is not worth a search of a pair's joint space.
const CLOSE_ENOUGH: f64 = 1.005;
/// The work that this stage may take in a plan for time, and in one for length.
const WORK_FOR_TIME: u64 = 25_000_000;
const WORK_FOR_LENGTH: u64 = 100_000_000;
/// The most robots that are asked to make way for one.
const MOST_IN_THE_WAY: usize = 3;

impl<'a> PenaltyLoop<'a> {
    /// The robots whose tracks cost more than they would alone take turns, again and again while that gains.
    pub(super) fn next_to_shorten(&mut self) -> Option<usize> {
        let context = self.context;
        let is_pass_due = self.penalties.stage != Stage::Shorten || self.penalties.has_gained;
        if self.penalties.detoured.is_empty() && is_pass_due {
            let is_detoured = |&robot: &usize| self.draft.cost_of(context, robot) > context.errands[robot].least();
            self.penalties.detoured = (0..context.errands.len()).filter(is_detoured).collect();
            self.penalties.has_gained = false;
        }
        if self.penalties.stage != Stage::Shorten {
            let allowed = if context.is_timed() { WORK_FOR_TIME } else { WORK_FOR_LENGTH };
            self.penalties.shorten_until =
                Work(self.penalties.work.0 + allowed).min(self.penalties.time_limit(context));
        }
        self.penalties.detoured.first().copied().filter(|_| self.has_time())
    }

    pub(super) fn shorten(&mut self, robot: usize) {
        self.penalties.detoured.remove(&robot);
        let mut others = self.claim_right_of_way(robot);
        if !others.is_empty() {
            let terms = self.cheaper_than_now(&[robot]);
            let alone = moves::replan_one(&self.draft, robot, terms, &mut self.penalties.work);
            self.keep_if_shorter(alone);
        }
        others.extend(self.context.partners(robot));
        for other in others {
            if self.is_far_off() && self.has_time() {
                let terms = self.cheaper_than_now(&[robot, other]);
                let together = moves::replan_pair(&self.draft, [robot, other], terms, &mut self.penalties.work);
                self.keep_if_shorter(together);
            }
        }
    }

    fn is_far_off(&self) -> bool {
        !self.context.is_timed()
            && self.penalties.grid_bound.is_some_and(|bound| self.draft.length(self.context) > CLOSE_ENOUGH * bound)
    }

    fn has_time(&self) -> bool {
        self.penalties.work < self.penalties.shorten_until
    }

    /// Gives `robot` its shortest track if those in its way can avoid it for less. If not, returns them.
    fn claim_right_of_way(&mut self, robot: usize) -> BTreeSet<usize> {
        let (context, bold) = (self.context, Weights { of_contacts: 1e-3, ..Weights::HARD });
        let terms = Terms { weights: &bold, ..self.cheaper_than_now(&[robot]) };
        let draft = moves::replan_one(&self.draft, robot, terms, &mut self.penalties.work);
        let Some(draft) = draft.filter(|draft| moves::gain(context, &self.draft, draft) > 0) else {
            return BTreeSet::new();
        };
        let touched = |constraint| match constraint {
            Constraint::Contact([a, b]) => Some(a + b - robot),
            Constraint::Link(_) => None,
        };
        let others: BTreeSet<usize> =
            moves::broken_after(context, &self.draft, &draft).into_iter().filter_map(touched).collect();
        let gain = moves::gain(context, &self.draft, &draft);
        let make_way = |draft: Draft, &other: &usize| {
            let terms = self.cheaper_than_now(&[other]);
            moves::replan_one(&draft, other, Terms { limit: terms.limit + gain, ..terms }, &mut self.penalties.work)
        };
        let cleared = if others.len() <= MOST_IN_THE_WAY { others.iter().try_fold(draft, make_way) } else { None };
        if self.keep_if_shorter(cleared) { BTreeSet::new() } else { others }
    }

    /// Terms that allow no breach, and only tracks that may cost less than those that `robots` have.
    fn cheaper_than_now(&self, robots: &[usize]) -> Terms<'a> {
        let context = self.context;
        let cost: Cost = robots.iter().map(|&robot| self.draft.cost_of(context, robot)).sum();
        let surcharged = context.problem.slack > 0.0 && robots.iter().any(|&robot| !context.links_of[robot].is_empty());
        let limit = cost + Cost::from(surcharged) * cost / 16 - CELL / 64;
        Terms { limit, most_expanded: 20_000, ..Terms::hard(context) }
    }

    fn keep_if_shorter(&mut self, draft: Option<Draft>) -> bool {
        let (context, old) = (self.context, &self.draft);
        let better =
            draft.filter(|new| moves::gain(context, old, new) > 0 && moves::broken_after(context, old, new).is_empty());
        self.penalties.has_gained |= better.as_ref().is_some_and(|new| moves::gain(context, old, new) >= CELL / 4);
        better.map(|draft| self.draft = draft).is_some()
    }
}
