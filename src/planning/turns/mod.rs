//! The robots take turns. A turn depends on the planner state alone, so whoever takes it and whenever, it ends the same.

mod attempts;
mod escape;
mod penalty_loop;
mod shorten;
mod state;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use attempts::Failure;
pub(super) use penalty_loop::PenaltyLoop;
use state::Conclusion;
pub(super) use state::{Attempt, PenaltyState, PlannerState, Stage};

use super::context::Context;
use super::draft::{Draft, Work};
use super::{Culprit, Flaw, opening, proof, smoothing, validate};

/// Seconds of work between two reports of progress.
const REPORT_EVERY: f64 = 2.0;

impl PlannerState {
    /// Takes the turn that is due. `context` is that of the penalty state's attempt.
    pub(super) fn advance(&mut self, context: &Context) {
        let (mut penalties, mover) = (PenaltyState::clone(&self.penalties), self.penalties.mover);
        let outcome = match (self.draft.take(), &penalties.stage) {
            (Some(draft), Stage::Smooth) => {
                let outcome = self.smooth(context, &draft, &mut penalties);
                outcome.map(|()| draft).map_err(Failure::Flaw)
            }
            (Some(draft), Stage::Join | Stage::Ascend | Stage::Shorten) => {
                let mut penalty_loop = PenaltyLoop { context, draft, penalties };
                let outcome = penalty_loop.advance();
                penalties = penalty_loop.penalties;
                match outcome {
                    Ok(()) => Ok(penalty_loop.draft),
                    Err(culprit) => Err(Failure::Loop(culprit, penalty_loop.draft)),
                }
            }
            _ => open(context, &mut penalties).map_err(Failure::Opening),
        };
        tracing::trace!(mover, stage = ?self.penalties.stage, attempt = ?penalties.attempt, work = penalties.work.0, broken = penalties.broken.len(), "turn");
        report_progress(context, &self.penalties, &penalties);
        match outcome {
            Ok(draft) => self.draft = Some(draft),
            Err(failure) => {
                self.paths.fill(Arc::default());
                penalties = match attempts::next(context, &penalties, &failure) {
                    Ok(attempt) => PenaltyState::new(attempt, mover),
                    Err(no_plan) => {
                        let no_plan = super::specks::blame(&context.problem, no_plan);
                        PenaltyState::refused(penalties.attempt, mover, no_plan)
                    }
                };
            }
        }
        self.penalties = Arc::new(penalties);
    }

    fn smooth(&mut self, context: &Context, draft: &Draft, penalties: &mut PenaltyState) -> Result<(), Flaw> {
        let robot = penalties.mover;
        if context.problem.smooth {
            self.paths[robot] = smoothing::smooth(context, draft, &self.paths, robot).into();
            if robot + 1 < self.paths.len() {
                penalties.mover += 1;
                return Ok(());
            }
        }
        let mut plan = smoothing::finish(context, draft, &self.paths);
        for (robot, path) in plan.paths.iter().enumerate() {
            if *self.paths[robot] != **path {
                self.paths[robot] = path.as_slice().into();
            }
        }
        validate(&context.problem, &plan)?;
        proof::add_bounds(context, &mut plan, penalties.grid_bound);
        let slack = context.is_hurried.then_some(context.problem.slack);
        let conclusion = Conclusion { stops: plan.stops, lower_bound: plan.lower_bound, aim: plan.aim, slack };
        penalties.stage = Stage::Done(Ok(Arc::new(conclusion)));
        Ok(())
    }
}

/// The first draft, with `penalties` as they are before any robot has joined.
pub(super) fn open(context: &Context, penalties: &mut PenaltyState) -> Result<Draft, Culprit> {
    // A plan for length loses nothing by leaving time to spare from the first.
    penalties.attempt.padding = penalties.attempt.padding.max(2 * u8::from(!context.is_timed()));
    let opening =
        opening::open(context, penalties.attempt.padding, penalties.time_limit(context), &mut penalties.work)?;
    penalties.start(context, &opening);
    Ok(opening.draft)
}

fn report_progress(context: &Context, before: &PenaltyState, after: &PenaltyState) {
    let seconds = |state: &PenaltyState| Work(state.attempt.spent.0 + state.work.0).seconds();
    if (seconds(after) / REPORT_EVERY).floor() == (seconds(before) / REPORT_EVERY).floor() {
        return;
    }
    let (robots, joined) = (context.order.len(), context.order.iter().position(|&robot| robot == after.mover));
    let doing = match after.stage {
        Stage::Open => "placing the meetings".to_owned(),
        Stage::Join => format!("{} of {robots} robots have a path", joined.unwrap_or(0)),
        Stage::Ascend => format!("{} conflicts are left", after.broken.len()),
        _ => "every robot has a path, and they look for better ones".to_owned(),
    };
    tracing::info!("planning, {:.0} of at most {} s: {doing}", seconds(after), context.problem.time_limit);
}
