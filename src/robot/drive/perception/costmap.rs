//! What stands on the floor and is not on the map: seen by this robot or told by another, until it is seen to be gone.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::world::Vec2;
use crate::world::geometry::distance_to_segment;

/// The side of a cell in metres.
pub(crate) const CELL: f64 = 0.05;
const MOST_CELLS: usize = 16_384;
/// A cell counts once it has been seen occupied over this many seconds.
const SETTLING: f64 = 0.5;
/// Seconds after which a cell that nobody has seen again is forgotten: one that is occupied, and one that was emptied.
const OCCUPIED_MEMORY: f64 = 600.0;
const EMPTIED_MEMORY: f64 = 70.0;
/// Seconds between two messages, and the most cells in one, which then fits a Wi-Fi frame.
const MESSAGE_PERIOD: f64 = 1.0;
const MOST_MARKS: usize = 160;
/// A change is told this often.
const REPEATS: u8 = 2;
/// All else is told again in one of so many messages, for robots that missed it.
const CYCLE: i32 = 32;

/// A column and a row, in the map's frame.
pub(crate) type CellIndex = [i32; 2];

/// One robot's word on a cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mark {
    cell: CellIndex,
    is_occupied: bool,
    /// Tenths of a second since it saw that.
    age: u16,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    is_occupied: bool,
    /// When it was last seen to be so.
    time: f64,
    /// Since when this robot has seen it occupied, until that counts.
    suspected: Option<f64>,
    /// How often it has yet to be told as a change. `None` if it is another robot's word.
    untold: Option<u8>,
}

#[derive(Debug, Default)]
pub(crate) struct Costmap {
    cells: FxHashMap<CellIndex, Entry>,
    next_message: Option<f64>,
    messages: i32,
}

pub(crate) fn centre_of([column, row]: CellIndex) -> Vec2 {
    Vec2::new(f64::from(column) + 0.5, f64::from(row) + 0.5) * CELL
}

impl Costmap {
    /// The cells that are occupied.
    pub(crate) fn cells(&self) -> impl Iterator<Item = CellIndex> {
        self.cells.iter().filter(|(_, entry)| entry.is_occupied).map(|(&cell, _)| cell)
    }

    /// Their centres.
    pub(crate) fn points(&self) -> impl Iterator<Item = Vec2> {
        self.cells().map(centre_of)
    }

    /// The first thing that a disc of this `radius` meets along these `legs`.
    pub(crate) fn first_on(&self, legs: impl IntoIterator<Item = [Vec2; 2]>, radius: f64) -> Option<Vec2> {
        legs.into_iter().take_while(|_| !self.cells.is_empty()).find_map(|[a, b]| {
            let met = self.points().filter(|&point| distance_to_segment(point, a, b) < radius);
            met.min_by(|p, q| (p - a).norm().total_cmp(&(q - a).norm()))
        })
    }

    /// Takes a return from something that stands still.
    pub(super) fn mark(&mut self, time: f64, point: Vec2) {
        let cell = (point / CELL).map(|at| at.floor() as i32).into();
        if self.cells.len() < MOST_CELLS || self.cells.contains_key(&cell) {
            let unknown = Entry { is_occupied: false, time, suspected: None, untold: None };
            let entry = self.cells.entry(cell).or_insert(unknown);
            if entry.is_occupied {
                (entry.time, entry.untold) = (time, entry.untold.or(Some(0)));
            } else if time - *entry.suspected.get_or_insert(time) >= SETTLING {
                *entry = Entry { is_occupied: true, time, suspected: None, untold: Some(REPEATS) };
            }
        }
    }

    /// Empties the cells whose centre `is_empty` by a scan of this `time`.
    pub(super) fn clear(&mut self, time: f64, is_empty: impl Fn(Vec2) -> bool) {
        for (&cell, entry) in &mut self.cells {
            if (entry.is_occupied || entry.suspected.is_some()) && entry.time < time && is_empty(centre_of(cell)) {
                let untold = if entry.is_occupied { Some(REPEATS) } else { entry.untold };
                *entry = Entry { is_occupied: false, time, suspected: None, untold };
            }
        }
    }

    /// Takes another robot's word where it is the later.
    pub(in crate::robot::drive) fn hear(&mut self, now: f64, marks: &[Mark]) {
        for &Mark { cell, is_occupied, age } in marks.iter().take(MOST_MARKS) {
            let time = now - 0.1 * f64::from(age);
            if self.cells.get(&cell).map_or(self.cells.len() < MOST_CELLS, |known| known.time < time) {
                self.cells.insert(cell, Entry { is_occupied, time, suspected: None, untold: None });
            }
        }
    }

    /// Forgets what is too old, and returns what the others should now be told.
    pub(in crate::robot::drive) fn news(&mut self, now: f64) -> Vec<Mark> {
        if self.cells.is_empty() || self.next_message.is_some_and(|next| now < next) {
            return Vec::new();
        }
        (self.next_message, self.messages) = (Some(now + MESSAGE_PERIOD), (self.messages + 1) % CYCLE);
        self.cells.retain(|_, entry| {
            let memory = match (entry.is_occupied, entry.untold) {
                (true, _) => OCCUPIED_MEMORY,
                (false, Some(_)) => EMPTIED_MEMORY,
                (false, None) => 4.0 * SETTLING,
            };
            now - entry.time < memory
        });
        let is_its_turn = |[column, row]: CellIndex| (column ^ row).rem_euclid(CYCLE) == self.messages;
        let mut due: Vec<_> = self.cells.iter_mut().collect();
        due.retain(|(cell, entry)| entry.untold.is_some_and(|left| left > 0 || is_its_turn(**cell)));
        due.sort_by_key(|(cell, entry)| (std::cmp::Reverse(entry.untold), **cell));
        let tell = |(&cell, entry): (&CellIndex, &mut Entry)| {
            entry.untold = entry.untold.map(|left| left.saturating_sub(1));
            Mark { cell, is_occupied: entry.is_occupied, age: (10.0 * (now - entry.time)).ceil() as u16 }
        };
        due.into_iter().take(MOST_MARKS).map(tell).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: Vec2 = Vec2::new(1.025, -0.475);

    fn seen() -> Costmap {
        let mut costmap = Costmap::default();
        costmap.mark(0.0, BOX);
        assert_eq!(costmap.points().count(), 0, "a passer-by is there for one scan");
        costmap.mark(0.6, BOX);
        costmap
    }

    #[test]
    fn the_later_word_on_a_cell_holds_whoever_says_it_and_whatever_their_clocks_show() {
        let (mut ada, mut bob) = (seen(), Costmap::default());
        let first = ada.news(1.0);
        bob.hear(501.0, &first);
        assert!(bob.points().map(|point| (point - BOX).norm() < 1e-9).eq([true]));
        bob.clear(503.0, |_| true);
        bob.hear(504.0, &ada.news(4.0));
        ada.hear(5.0, &bob.news(505.0));
        assert_eq!([ada.points().count(), bob.points().count()], [0, 0]);
    }

    #[test]
    fn a_robot_that_comes_later_is_told_and_what_nobody_sees_again_is_forgotten() {
        let (mut ada, mut bob) = (seen(), Costmap::default());
        (1..10).for_each(|second| drop(ada.news(second.into())));
        (10..42).for_each(|second| bob.hear(second.into(), &ada.news(second.into())));
        assert_eq!(bob.points().count(), 1);
        bob.news(601.0);
        assert_eq!(bob.points().count(), 0);
    }
}
