//! Mends what a bold change has broken, with the planner's own penalty loop.

use crate::planning::constraints::Weights;
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Work};
use crate::planning::moves::broken_after;
use crate::planning::turns::{Attempt, PenaltyLoop, PenaltyState, Stage};

/// The search effort after which a repair is given up.
const MOST_WORK: u64 = 10_000_000;
const MOST_TURNS: usize = 60;
/// Beyond this the loop would turn to its escapes, and a new attempt is cheaper than those.
const MOST_RAISES: u8 = 5;

/// `changed`, which was made from the sound draft `before`, with nothing broken. Gives up once it `is_hopeless`.
pub(super) fn repair(
    context: &Context,
    before: &Draft,
    changed: Draft,
    is_hopeless: &dyn Fn(&Draft) -> bool,
    spent: &mut Work,
) -> Option<Draft> {
    // Low weights let robots find the ways out that cost nothing, such as waiting, before they take detours.
    let weights = Weights { of_contacts: 0.2, of_links: 1.0, ..Weights::HARD };
    let mut penalties = PenaltyState {
        stage: Stage::Ascend,
        weights,
        ..PenaltyState::new(Attempt { level: context.level, ..Attempt::default() }, 0)
    };
    penalties.broken = broken_after(context, before, &changed);
    let Some(first) = penalties.broken.first() else { return Some(changed) };
    let robots = first.robots(context);
    penalties.mover = robots[usize::from(before.tracks[robots[0]] != changed.tracks[robots[0]])];
    let mut penalty_loop = PenaltyLoop { context, draft: changed, penalties };
    for _ in 0..MOST_TURNS {
        let PenaltyState { stage, work, strains, .. } = &penalty_loop.penalties;
        let is_stuck = work.0 > MOST_WORK || strains.values().any(|strain| strain.raises >= MOST_RAISES);
        if *stage == Stage::Smooth || is_stuck || is_hopeless(&penalty_loop.draft) || penalty_loop.advance().is_err() {
            break;
        }
    }
    spent.0 += penalty_loop.penalties.work.0;
    penalty_loop.penalties.broken.is_empty().then_some(penalty_loop.draft)
}
