//! What to try after an attempt has failed, and what to tell the user when nothing is left.

use super::state::{Attempt, PenaltyState};
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Work};
use crate::planning::timetable_builder::PADDINGS;
use crate::planning::{Culprit, Flaw, NoPlan, proof};

/// How an attempt failed.
pub(super) enum Failure {
    /// The opening found no room or no time for this.
    Opening(Culprit),
    /// The loop could not mend this in its draft.
    Loop(Culprit, Draft),
    /// The finished plan is not valid.
    Flaw(Flaw),
}

impl Failure {
    fn culprit(&self) -> Culprit {
        match self {
            Self::Opening(culprit) | Self::Loop(culprit, _) => *culprit,
            Self::Flaw(flaw) => flaw.culprit(),
        }
    }
}

/// The attempt that follows the one in `penalties`.
pub(super) fn next(context: &Context, penalties: &PenaltyState, failure: &Failure) -> Result<Attempt, NoPlan> {
    let (attempt, culprit) = (penalties.attempt, failure.culprit());
    tracing::debug!(?attempt, ?culprit, opened = !matches!(failure, Failure::Opening(_)), "an attempt has failed");
    let draft = if let Failure::Loop(_, draft) = failure { Some(draft) } else { None };
    let is_out_of_time = penalties.work >= penalties.time_limit(context);
    let is_exhausted = !is_out_of_time && !matches!(failure, Failure::Flaw(_));
    // What holds off the grid holds for every attempt, so it is looked for once.
    let proof = (attempt.spent == Work(0)).then(|| proof::impossible(context)).flatten();
    if let Some(proof) = proof.or_else(|| is_exhausted.then(|| proof::impossible_on_grid(context, draft, culprit))?) {
        return Err(proof);
    }
    let spent = Work(attempt.spent.0 + penalties.work.0 + 1);
    let attempt = Attempt { spent, ..attempt };
    let speed_may_help = match culprit {
        Culprit::Start(_) | Culprit::Goal(_) => false,
        Culprit::Contact(..) => context.is_last_level(),
        _ => true,
    };
    let padding_may_help =
        draft.is_some() || matches!(failure, Failure::Opening(Culprit::Meeting(_))) && attempt.padding == 0;
    if !is_out_of_time {
        if padding_may_help && attempt.padding + 1 < PADDINGS && !proof::has_one_timetable(&context.problem) {
            return Ok(Attempt { padding: attempt.padding + 1, ..attempt });
        } else if speed_may_help && context.may_hurry() {
            return Ok(Attempt { is_hurried: true, ..attempt });
        } else if !context.is_last_level() {
            return Ok(Attempt { level: attempt.level + 1, is_hurried: false, ..attempt });
        }
    }
    let trouble = match failure {
        Failure::Flaw(flaw) => format!("in the best draft, {flaw}"),
        _ if is_out_of_time && (draft.is_none() || culprit == Culprit::Grid) => {
            "not every robot has a path yet".to_owned()
        }
        _ => proof::trouble(context, culprit),
    };
    let advice =
        format!("; the time limit of {} s is over, which planning.time_limit raises", context.problem.time_limit);
    Err(NoPlan::not_found(Some(culprit), trouble + if is_out_of_time { &advice } else { "" }))
}
