//! Opens with the shortest ways through the meetings, and looks for times that suit them.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Opening;
use crate::planning::Culprit;
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Work};
use crate::planning::grid::Cost;
use crate::planning::placement::{Frame, Layout, Slot, lay_out};
use crate::planning::timetable::Timetable;
use crate::planning::timetable_builder::TimetableBuilder;

/// The work after which no further times and orders are tried, once one works.
const ENOUGH_WORK: u64 = 60_000_000;
/// The work after which none are tried at all.
const MOST_WORK: u64 = 150_000_000;

struct Opener<'a> {
    context: &'a Context,
    builder: TimetableBuilder<'a>,
    random: ChaCha8Rng,
    best: Result<Opening, Culprit>,
    work: Work,
    limit: Work,
}

/// Each level makes other choices where meetings form cycles or may come in any order.
pub(super) fn open<'a>(
    context: &'a Context,
    builder: &TimetableBuilder<'a>,
    limit: Work,
    work: &mut Work,
) -> Result<Opening, Culprit> {
    let (builder, random) = (builder.clone(), ChaCha8Rng::seed_from_u64(context.level.into()));
    let mut opener = Opener {
        context,
        builder,
        random,
        best: Err(Culprit::Grid),
        work: Work(0),
        limit: Work(limit.0.saturating_sub(work.0)),
    };
    let slots = opener.builder.open_slots();
    let open: Vec<usize> = (0..slots.len())
        .filter(|&meeting| slots[meeting].enter + slots[meeting].moves > slots[meeting].leave)
        .collect();
    if open.is_empty() && context.problem.rules.is_empty() {
        opener.try_timetable(opener.builder.clone().finish());
    } else if !opener.try_places_first(&slots) {
        opener.try_times_first(&open);
    }
    work.0 += opener.work.0;
    opener.best
}

impl Opener<'_> {
    fn is_over_budget(&self) -> bool {
        self.work.0 > if self.best.is_ok() { ENOUGH_WORK } else { MOST_WORK } || self.work > self.limit
    }

    fn blame(&mut self, link: usize) {
        if self.best.is_err() {
            self.best = Err(Culprit::Meeting(self.context.links[link].meeting));
        }
    }

    /// Keeps the draft if it is the best so far; `None` if the layout does not fit the timetable.
    fn offer(&mut self, timetable: &Timetable, layout: &Layout, detours: Cost) -> Option<()> {
        let (context, frame) = (self.context, Frame::fixed(self.context, timetable));
        let tracks = (0..context.errands.len()).map(|robot| layout.track(&frame, robot)).collect::<Option<_>>()?;
        let unplaced: Vec<usize> = (0..context.links.len()).filter(|&link| !layout.is_placed(link)).collect();
        let cost = layout.cost(context);
        if self.best.as_ref().ok().is_none_or(|best| (unplaced.len(), cost) < (best.unplaced.len(), best.cost)) {
            let draft = Draft { timetable: Arc::new(timetable.clone()), tracks };
            self.best = Ok(Opening { draft, unplaced, detours, cost });
        }
        Some(())
    }

    fn try_timetable(&mut self, timetable: Timetable) {
        let frame = Frame::fixed(self.context, &timetable);
        let mut unavoidable = 0;
        for attempt in 0..self.context.links.len().clamp(1, 6) {
            match lay_out(&frame, usize::from(self.context.level) + attempt, &mut self.work) {
                Ok((layout, detours)) => {
                    unavoidable = detours.max(unavoidable);
                    self.offer(&timetable, &layout, unavoidable);
                    if let Some(best) = self.best.as_mut().ok().filter(|best| *best.draft.timetable == timetable) {
                        best.detours = unavoidable;
                    }
                    // In a cycle, the link that is placed last has the worst of it: let others be last too.
                    if self.is_over_budget() || !layout.has_cycle(&frame) {
                        break;
                    }
                }
                Err(link) => return self.blame(link),
            }
        }
    }

    /// Places the meetings as if each could be at its best time, and then looks for such times. True if that settles it.
    fn try_places_first(&mut self, slots: &[Slot]) -> bool {
        let (context, time_windows) = (self.context, self.builder.open_time_windows());
        let (mut orders, mut settled) = (Vec::new(), false);
        for attempt in 0..12 {
            let shuffled = attempt > 0 || context.level > 0;
            let mut middle = |slot: &Slot| {
                if shuffled {
                    self.random.random_range(slot.leave - slot.moves..=slot.enter) + slot.moves / 2
                } else {
                    slot.middle()
                }
            };
            let middles: Vec<u32> = slots.iter().map(&mut middle).collect();
            let frame = Frame::new(context, &time_windows, slots, &middles);
            if self.is_over_budget() || orders.contains(&frame.order) {
                continue;
            }
            orders.push(frame.order.clone());
            match lay_out(&frame, context.level.into(), &mut self.work) {
                Ok((layout, detours)) => {
                    if let Some(timetable) =
                        self.builder.clone().with_legs(&frame, &layout).map(TimetableBuilder::finish)
                    {
                        match self.offer(&timetable, &layout, detours) {
                            Some(()) => settled |= (0..context.links.len()).all(|link| layout.is_placed(link)),
                            None => self.try_timetable(timetable),
                        }
                    }
                }
                Err(link) => self.blame(link),
            }
        }
        settled
    }

    /// Tries times for the meetings in `open`: all alike, then one meeting at a time, ever closer to the best.
    fn try_times_first(&mut self, open: &[usize]) {
        let count = self.context.problem.meetings.len();
        let (mut tried, mut best) = (Vec::new(), vec![0.5; count]);
        let mut attempt = |this: &mut Self, shares: Vec<f64>, best: &mut Vec<f64>| {
            let timetable = this.builder.clone().with_starts(shares.iter().copied().enumerate()).finish();
            if !this.is_over_budget() && !tried.contains(&timetable.spans) {
                tried.push(timetable.spans.clone());
                let before = this.best.as_ref().ok().map(|best| best.cost);
                this.try_timetable(timetable);
                if this.best.as_ref().ok().map(|best| best.cost) != before {
                    *best = shares;
                }
            }
        };
        for share in [0.5, 0.75, 0.25, 1.0, 0.0, 0.625, 0.375, 0.875, 0.125] {
            attempt(self, vec![share; count], &mut best);
        }
        for _ in 0..60 {
            if self.best.is_err() && !self.is_over_budget() {
                let shares = (0..count).map(|_| self.random.random()).collect();
                attempt(self, shares, &mut best);
            }
        }
        for change in [0.25, -0.25, 0.125, -0.125, 0.06, -0.06, 0.03, -0.03] {
            for &meeting in open {
                if self.best.is_ok() && !self.is_over_budget() {
                    let mut shares = best.clone();
                    shares[meeting] = (shares[meeting] + change).clamp(0.0, 1.0);
                    attempt(self, shares, &mut best);
                }
            }
        }
    }
}
