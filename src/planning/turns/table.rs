//! One robot's turn at a draft.

use std::collections::BTreeMap;

use super::{Ledger, Stage};
use crate::planning::ascent::Penalised;
use crate::planning::constraints::{Constraint, Weights, breaches_of};
use crate::planning::context::Context;
use crate::planning::draft::Draft;
use crate::planning::opening::Opening;
use crate::planning::search::Terms;
use crate::planning::{Culprit, moves, proof};

/// The factor by which the weight of a broken contact rises in a turn, and the turns until an escape.
const CONTACT_RISE: (f64, u8) = (3.0, 6);
/// The same for a link. It rises slowly, so that both robots bend and meet half way.
const LINK_RISE: (f64, u8) = (1.6, 12);
const HEAVIEST: f64 = 2e4;
const MOST_ESCAPES: u8 = 12;

/// Weights at which a placed meeting holds, and a contact is avoided if that is cheap.
pub(in crate::planning) fn opening_weights(context: &Context) -> Weights {
    let (of_links, of_contacts) = if context.problem.slack > 0.0 { (8.0, 4.0) } else { (3.0, 0.5) };
    Weights { of_links, of_contacts, own: BTreeMap::new() }
}

/// A draft and the loop's state, while one robot works on them.
pub(in crate::planning) struct Table<'a> {
    pub context: &'a Context,
    pub draft: Draft,
    pub ledger: Ledger,
}

impl<'a> Table<'a> {
    /// The table before any robot has joined.
    pub(crate) fn after(context: &'a Context, opening: Opening, mut ledger: Ledger) -> Self {
        ledger.grid_bound = proof::bound_from_opening(context, opening.detours);
        (ledger.stage, ledger.mover, ledger.weights) = (Stage::Join, 0, opening_weights(context));
        let mut table = Self { context, draft: opening.draft, ledger };
        opening.unplaced.into_iter().for_each(|link| table.loosen(link));
        table
    }

    /// Takes the turn that is due and names the next. Fails with what it could not mend.
    pub(crate) fn advance(&mut self) -> Result<(), Culprit> {
        let (robot, robots) = (self.ledger.mover, self.context.errands.len());
        match self.ledger.stage {
            Stage::Join => self.join(robot)?,
            Stage::Ascend => self.ascend(robot)?,
            _ => self.shorten(robot),
        }
        if self.ledger.stage != Stage::Shorten && self.ledger.broken.is_empty() && self.is_far_off() {
            self.ledger.detoured.extend((0..robots).filter(|&robot| !self.context.links_of[robot].is_empty()));
        }
        let troubled = self.ledger.broken.iter().flat_map(|constraint| constraint.robots(self.context));
        let next_troubled = troubled.min_by_key(|&other| (other + robots - robot - 1) % robots);
        (self.ledger.stage, self.ledger.mover) = match (next_troubled, self.ledger.detoured.first()) {
            _ if self.ledger.stage == Stage::Join && robot + 1 < robots => (Stage::Join, robot + 1),
            (Some(other), _) => (Stage::Ascend, other),
            (None, Some(&other)) => (Stage::Shorten, other),
            (None, None) => (Stage::Smooth, if self.context.problem.smooth { 0 } else { robot }),
        };
        Ok(())
    }

    fn join(&mut self, robot: usize) -> Result<(), Culprit> {
        let (context, draft) = (self.context, &self.draft);
        let must = draft.tracks[robot].is_empty() || !moves::keeps_hours(context, draft, robot);
        if must
            || breaches_of(context, draft, robot)
                .iter()
                .any(|breach| matches!(breach.constraint, Constraint::Contact(_)))
        {
            let heedless = Weights { of_contacts: 0.0, ..self.ledger.weights.clone() };
            let mut plan =
                |weights| moves::replan_one(context, draft, robot, Terms::new(weights), &mut self.ledger.work);
            match plan(&self.ledger.weights).or_else(|| plan(&heedless)) {
                Some(draft) => self.adopt(draft),
                None if must => return Err(Culprit::Deadline(robot)),
                None => {}
            }
        }
        self.review(robot);
        Ok(())
    }

    fn ascend(&mut self, robot: usize) -> Result<(), Culprit> {
        let budget = 500_000_000 + 10_000_000 * self.context.errands.len() as u64;
        self.ledger.work.add(20_000);
        for breach in breaches_of(self.context, &self.draft, robot) {
            let strain = self.ledger.strains.entry(breach.constraint).or_default();
            if strain.escapes >= MOST_ESCAPES || self.ledger.work.0 > budget {
                return Err(match breach.constraint {
                    Constraint::Link(link) => Culprit::Meeting(self.context.links[link].meeting),
                    Constraint::Contact([a, b]) => Culprit::Contact(a, b),
                });
            }
            let patience = rise(breach.constraint).1;
            if strain.raises >= patience {
                let nth = strain.escapes;
                (strain.raises, strain.escapes) = (patience / 2, nth + 1);
                self.ledger.blocked_classes.retain(|_, classes| classes.len() < 3);
                self.escape(robot, breach, nth);
                return Ok(());
            }
        }
        if !self.take_turn(robot) {
            self.review(robot);
        }
        Ok(())
    }

    pub(super) fn adopt(&mut self, draft: Draft) {
        let before = std::mem::replace(&mut self.draft, draft);
        for (robot, errand) in self.context.errands.iter().enumerate() {
            if before.tracks[robot] != self.draft.tracks[robot] {
                let least = if before.tracks[robot].is_empty() {
                    errand.shortest()
                } else {
                    before.tracks[robot].cost(&errand.graph)
                };
                self.ledger.detoured.extend((self.draft.tracks[robot].cost(&errand.graph) > least).then_some(robot));
                self.review(robot);
            }
        }
    }

    /// Brings the list of what `robot` breaks up to date.
    pub(super) fn review(&mut self, robot: usize) {
        self.ledger.broken.retain(|constraint| !constraint.robots(self.context).contains(&robot));
        self.ledger.broken.extend(breaches_of(self.context, &self.draft, robot).iter().map(|breach| breach.constraint));
    }

    /// Gives a link a weight at which its robots only begin to bend.
    pub(crate) fn loosen(&mut self, link: usize) {
        let span = self.draft.timetable.spans[self.context.links[link].meeting];
        self.ledger.weights.own.insert(Constraint::Link(link), 0.25 / f64::from(span[1] - span[0] + 1));
        self.ledger.strains.entry(Constraint::Link(link)).or_default().raises = 0;
    }
}

fn rise(constraint: Constraint) -> (f64, u8) {
    if matches!(constraint, Constraint::Link(_)) { LINK_RISE } else { CONTACT_RISE }
}

impl Penalised for Table<'_> {
    type Pair = Constraint;

    /// Every Ω is at least 0, so raising just the broken constraints is an ascent direction.
    fn step_direction(&mut self, robot: usize) -> Vec<(Constraint, f64)> {
        let broken = breaches_of(self.context, &self.draft, robot).into_iter().map(|breach| breach.constraint);
        broken.map(|constraint| (constraint, self.ledger.weights.of(constraint) * (rise(constraint).0 - 1.0))).collect()
    }

    fn add_weight(&mut self, constraint: Constraint, amount: f64) {
        self.ledger.weights.own.insert(constraint, (self.ledger.weights.of(constraint) + amount).min(HEAVIEST));
        let raises = &mut self.ledger.strains.entry(constraint).or_default().raises;
        *raises = raises.saturating_add(1);
    }

    fn minimise(&mut self, robot: usize) {
        let Ledger { weights, blacklist, blocked_classes, work, .. } = &mut self.ledger;
        let blocked_classes = blocked_classes.get(&robot).map_or(&[][..], Vec::as_slice);
        if let Some(draft) = moves::replan_one(
            self.context,
            &self.draft,
            robot,
            Terms { blacklist, blocked_classes, ..Terms::new(weights) },
            work,
        ) {
            self.adopt(draft);
        }
    }
}
