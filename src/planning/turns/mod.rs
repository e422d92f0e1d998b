//! The robots take turns. A turn depends on the board alone, so whoever takes it and whenever, it ends the same.

mod board;
mod escape;
mod shorten;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use board::{Board, Ledger, Stage};
pub(super) use table::{Table, opening_weights};

use super::context::Context;
use super::draft::Draft;
use super::{NoPlan, Plan, opening, proof, smoothing, validate};

impl Board {
    /// Takes the turn that is due. `context` is that of the ledger's level.
    pub(super) fn advance(&mut self, context: &Context) {
        let (mut ledger, mover) = (Ledger::clone(&self.ledger), self.ledger.mover);
        let outcome = match (self.draft.take(), &ledger.stage) {
            (Some(draft), Stage::Smooth) => {
                let outcome = self.smooth(context, &draft, &mut ledger);
                self.draft = Some(draft);
                outcome.map(|()| ledger)
            }
            (Some(draft), Stage::Join | Stage::Ascend | Stage::Shorten) => {
                let mut table = Table { context, draft, ledger };
                let outcome = table.advance();
                let outcome = outcome.map_err(|culprit| proof::without_end(context, &table.draft, culprit));
                self.draft = Some(table.draft);
                outcome.map(|()| table.ledger)
            }
            _ => open(context, ledger).map(|table| {
                self.draft = Some(table.draft);
                table.ledger
            }),
        };
        self.ledger = Arc::new(outcome.unwrap_or_else(|no_plan| {
            self.draft = None;
            self.paths.fill(Arc::default());
            if no_plan.is_impossible() || context.is_last() {
                Ledger { stage: Stage::Done(Err(no_plan)), ..Ledger::new(context.level, mover) }
            } else {
                Ledger::new(context.level + 1, mover)
            }
        }));
    }

    fn smooth(&mut self, context: &Context, draft: &Draft, ledger: &mut Ledger) -> Result<(), NoPlan> {
        let on_grid = |robot: usize| smoothing::on_grid(context, draft, robot);
        let mut paths: Vec<_> = (self.paths.iter().enumerate())
            .map(|(robot, path)| if path.is_empty() { on_grid(robot) } else { path.to_vec() })
            .collect();
        let robot = ledger.mover;
        if context.problem.smooth {
            paths[robot] = smoothing::smooth(context, draft, &paths, robot);
            self.paths[robot] = paths[robot].as_slice().into();
            if robot + 1 < paths.len() {
                ledger.mover += 1;
                return Ok(());
            }
        }
        smoothing::finish(context, draft, &mut paths);
        for (robot, path) in paths.iter().enumerate() {
            if *self.paths[robot] != **path {
                self.paths[robot] = path.as_slice().into();
            }
        }
        let plan = Plan::new(paths, draft.timetable.meetings.clone());
        validate(&context.problem, &plan)
            .map_err(|flaw| NoPlan::not_found(Some(flaw.culprit()), format!("in the best draft, {flaw}")))?;
        let bound = ledger.grid_bound.unwrap_or_else(|| proof::lower_bound(context, &plan));
        ledger.stage = Stage::Done(Ok(bound.min(plan.length())));
        Ok(())
    }
}

pub(super) fn open(context: &Context, mut ledger: Ledger) -> Result<Table<'_>, NoPlan> {
    let refuse = |culprit| proof::without_opening(context, culprit);
    let opening = opening::open(context, context.level.into(), &[], &mut ledger.work).map_err(refuse)?;
    Ok(Table::after(context, opening, ledger))
}
