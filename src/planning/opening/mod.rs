//! The first draft: a time and a place for every meeting, and tracks for the robots that have any.

mod exact;
mod formation;
mod greedy;

use std::sync::Arc;

use super::context::Context;
use super::draft::{Draft, Track, Work};
use super::grid::Cost;
use super::timetable_builder::TimetableBuilder;
use super::{Culprit, placement};

pub(super) struct Opening {
    pub draft: Draft,
    /// For the links that are not yet placed.
    pub unplaced: Vec<usize>,
    /// The cost of the detours that no plan with this timetable can avoid.
    pub detours: Cost,
    cost: Cost,
}

/// The exact placement is for length, and can have robots meet on the move. The greedy one is for time, and knows stops.
/// The one that suits what is preferred goes first, and the other has its turn if that leaves a meeting without a place.
/// Once both have run, the greedy one counts only if the exact one has failed.
/// Neither begins anything new past the `limit` of work.
pub(super) fn open(context: &Context, padding: u8, limit: Work, work: &mut Work) -> Result<Opening, Culprit> {
    let builder = TimetableBuilder::new(context, padding)?;
    if context.links.is_empty() {
        let draft =
            Draft { timetable: Arc::new(builder.finish()), tracks: vec![Track::default(); context.errands.len()] };
        return Ok(Opening { draft, unplaced: Vec::new(), detours: 0, cost: 0 });
    } else if !placement::applies(context) {
        return greedy::open(context, &builder, limit, work);
    }
    let [first, second] = if context.is_timed() { [greedy::open, exact::open] } else { [exact::open, greedy::open] };
    let unplaced = |opening: &Result<Opening, _>| opening.as_ref().map_or(usize::MAX, |opening| opening.unplaced.len());
    let first = first(context, &builder, limit, work);
    if unplaced(&first) == 0 {
        return first;
    }
    let second = second(context, &builder, limit, work);
    let (exact, greedy) = if context.is_timed() { (second, first) } else { (first, second) };
    if exact.is_err() && greedy.is_ok() { greedy } else { exact }
}
