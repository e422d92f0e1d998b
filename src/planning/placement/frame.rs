//! The steps that meetings, and the legs between them, have to fit into.

use crate::planning::context::{Context, Link};
use crate::planning::search::Ball;
use crate::planning::timetable::{TimeWindows, Timetable};

/// A link with more pairs of places than this, over its steps, is placed at one instant only.
const MOST_PAIR_STATES: f64 = 1e8;

/// A meeting's steps. While its time is open the robots have until the latest start to come, and may leave from
/// the earliest end: no real time gives them more, so a cost under such slots is a lower bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::planning) struct Slot {
    pub enter: u32,
    pub leave: u32,
    /// How many steps it lasts.
    pub moves: u32,
}

impl Slot {
    pub(crate) fn fixed([enter, leave]: [u32; 2]) -> Self {
        Self { enter, leave, moves: leave - enter }
    }

    /// For a meeting that covers the steps `first` to `leave` at the earliest, and starts by the step `latest`.
    pub(crate) fn open([first, leave]: [u32; 2], latest: u32) -> Self {
        Self { enter: latest.max(first), leave, moves: leave - first }
    }

    pub(crate) fn middle(self) -> u32 {
        (self.enter + self.leave) / 2
    }
}

pub(in crate::planning) struct Frame<'a> {
    pub context: &'a Context,
    pub time_windows: &'a [TimeWindows],
    /// One for each link.
    pub slots: Vec<Slot>,
    /// Each robot's links in the order of time.
    pub order: Vec<Vec<usize>>,
    /// Steps by which robots should be early for meetings, if that costs little.
    pub lead: u32,
    pub blacklist: &'a [Ball],
}

impl<'a> Frame<'a> {
    /// A frame from each meeting's slot, and a step for each to put them in order by.
    ///
    /// A robot's meetings that overlap are cut back until they only touch, and vast ones to an instant. The penalty
    /// loop sees to the rest of them.
    pub(crate) fn new(context: &'a Context, time_windows: &'a [TimeWindows], slots: &[Slot], middles: &[u32]) -> Self {
        let middle = |link: usize| middles[context.links[link].meeting];
        let slot = |link: &Link| {
            let (slot, middle) = (slots[link.meeting], middles[link.meeting]);
            let nodes = context.errands[link.robots[0]].graph.len() as f64;
            let is_vast = nodes * link.choices(context) * f64::from(slot.moves.min(100)) > MOST_PAIR_STATES;
            let (first, slip) = (slot.leave - slot.moves, slot.enter + slot.moves - slot.leave);
            let instant = first + middle.saturating_sub(first + slip / 2).min(slot.moves);
            if is_vast { Slot { enter: instant + slip, leave: instant, moves: 0 } } else { slot }
        };
        let mut slots: Vec<Slot> = context.links.iter().map(slot).collect();
        let mut order = context.links_of.clone();
        order.iter_mut().for_each(|links| links.sort_by_key(|&link| middle(link)));
        for pair in order.iter().flat_map(|links| links.windows(2)) {
            let (first, then) = (slots[pair[0]], slots[pair[1]]);
            if first.leave > then.enter {
                let cut = ((first.leave + then.enter) / 2).clamp(middle(pair[0]), middle(pair[1]));
                let (leave, enter) = (first.leave.min(cut), then.enter.max(cut));
                slots[pair[0]] = Slot { leave, moves: first.moves.saturating_sub(first.leave - leave), ..first };
                slots[pair[1]] = Slot { enter, moves: then.moves.saturating_sub(enter - then.enter), ..then };
            }
        }
        Self { context, time_windows, slots, order, lead: context.step_after(context.margins.lead), blacklist: &[] }
    }

    /// With the meetings in the order of their slots' middles.
    pub(crate) fn of_slots(context: &'a Context, time_windows: &'a [TimeWindows], slots: &[Slot]) -> Self {
        Self::new(context, time_windows, slots, &slots.iter().map(|slot| slot.middle()).collect::<Vec<_>>())
    }

    pub(crate) fn fixed(context: &'a Context, timetable: &'a Timetable) -> Self {
        let slots: Vec<Slot> = timetable.spans.iter().copied().map(Slot::fixed).collect();
        Self::of_slots(context, &timetable.time_windows, &slots)
    }

    /// The steps in which `robot` can drive between two links; `None` stands for its start and for its goal.
    pub(crate) fn steps_between(&self, robot: usize, first: Option<usize>, then: Option<usize>) -> u32 {
        let TimeWindows { release, deadline, .. } = self.time_windows[robot];
        let since = first.map_or(release, |link| self.slots[link].leave.max(release));
        then.map_or(deadline, |link| self.slots[link].enter.min(deadline)).saturating_sub(since)
    }
}
