//! Who passes each part of the floor, and when. It follows a fleet's tracks as they change, one robot at a time.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Graph, NONE, Node, Point, lift};
use crate::world::Vec2;
use crate::world::geometry::nearest_on_segment;

/// A tile's column and row.
type Key = [i32; 2];

/// One move of a robot, or one stay.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub robot: u32,
    /// The first and the last step that it takes up.
    pub steps: [u32; 2],
    pub ends: [Point; 2],
}

/// The passages that come within range of one square of the floor.
#[derive(Default)]
pub(crate) struct Tile {
    /// Those of one step, in the order of time.
    moves: Vec<Passage>,
    stays: Vec<Passage>,
}

impl Tile {
    pub(crate) fn all(&self) -> impl Iterator<Item = &Passage> {
        self.moves.iter().chain(&self.stays)
    }

    /// Those that take up any step from `first` to `last`.
    pub(crate) fn during(&self, first: u32, last: u32) -> impl Iterator<Item = &Passage> {
        let moves = &self.moves[self.moves.partition_point(|passage| passage.steps[0] < first)..];
        let stays = self.stays.iter().filter(move |stay| stay.steps[0] <= last && first <= stay.steps[1]);
        moves.iter().take_while(move |passage| passage.steps[0] <= last).chain(stays)
    }
}

pub(crate) struct Reservations {
    range: f64,
    tiles: FxHashMap<Key, Tile>,
    /// Each robot's track as it was entered, and the tiles that it is in.
    entered: Vec<(Arc<[Node]>, Vec<Key>)>,
    nowhere: Tile,
}

impl Reservations {
    /// An empty table for so many `robots`, in which a passage counts for all places within `range` metres.
    pub(crate) fn new(robots: usize, range: f64) -> Self {
        Self { range, tiles: FxHashMap::default(), entered: vec![Default::default(); robots], nowhere: Tile::default() }
    }

    pub(crate) fn near(&self, point: Point) -> &Tile {
        self.tiles.get(&self.tile_of(point.xy())).unwrap_or(&self.nowhere)
    }

    /// Makes `track` the robot's, unless it is already.
    pub(crate) fn enter(&mut self, robot: usize, graph: &Graph, track: &Arc<[Node]>) {
        if Arc::ptr_eq(&self.entered[robot].0, track) || self.entered[robot].0 == *track {
            return;
        }
        for key in std::mem::take(&mut self.entered[robot].1) {
            let tile = self.tiles.entry(key).or_default();
            tile.moves.retain(|passage| passage.robot != robot as u32);
            tile.stays.retain(|passage| passage.robot != robot as u32);
        }
        let (mut keys, mut step) = (Vec::new(), 0);
        for stay in track.chunk_by(|a, b| a == b) {
            let (here, leaves) = (graph.point(stay[0]), step + stay.len() as u32 - 1);
            let mut pass = |steps, to| self.add(Passage { robot: robot as u32, steps, ends: [here, to] }, &mut keys);
            let Some(&next) = track.get(leaves as usize + 1) else {
                pass([step, NONE - 1], here);
                break;
            };
            if leaves > step {
                pass([step, leaves - 1], here);
            }
            pass([leaves; 2], graph.point(next));
            step = leaves + 1;
        }
        self.sort(&mut keys);
        self.entered[robot] = (track.clone(), keys);
    }

    /// Enters a robot outside the plan, which is on one of these `places` each step. Its `number` follows the plan's.
    pub(crate) fn enter_passerby(&mut self, number: usize, places: &[Vec2]) {
        let mut keys = Vec::new();
        for (step, ends) in (0..).zip(places.windows(2)) {
            let ends = [lift(ends[0]), lift(ends[1])];
            self.add(Passage { robot: number as u32, steps: [step; 2], ends }, &mut keys);
        }
        self.sort(&mut keys);
    }

    fn sort(&mut self, keys: &mut Vec<Key>) {
        keys.sort_unstable();
        keys.dedup();
        for &mut key in keys {
            self.tiles.entry(key).or_default().moves.sort_by_key(|passage| passage.steps[0]);
        }
    }

    fn add(&mut self, passage: Passage, keys: &mut Vec<Key>) {
        let ([a, b], side) = (passage.ends.map(|end| end.xy()), self.side());
        let [low, high] =
            [a.inf(&b).add_scalar(-self.range), a.sup(&b).add_scalar(self.range)].map(|at| self.tile_of(at));
        for key in (low[1]..=high[1]).flat_map(|y| (low[0]..=high[0]).map(move |x| [x, y])) {
            let centre = Vec2::from(key.map(|index| (f64::from(index) + 0.5) * side));
            if (centre - nearest_on_segment(centre, a, b)).norm() > self.range + 0.7072 * side {
                continue;
            }
            let tile = self.tiles.entry(key).or_default();
            if passage.steps[0] == passage.steps[1] { &mut tile.moves } else { &mut tile.stays }.push(passage);
            keys.push(key);
        }
    }

    fn side(&self) -> f64 {
        self.range / 1.5
    }

    fn tile_of(&self, point: Vec2) -> Key {
        point.map(|metres| (metres / self.side()).floor() as i32).into()
    }
}
