//! Specks: stray pixels that a laser leaves on a map, from dust or a passing foot.
//!
//! A speck is one blocked cell with eight free ones round it. One may also be a table's leg, so only the user clears them.

use std::collections::VecDeque;
use std::fmt;

use super::geometry::nearest_on_segment;
use super::{Cell, Map, Obstacles, Vec2, Zones};

/// Metres. A lone cell that is wider is a pillar.
pub(crate) const WIDEST_SPECK: f64 = 0.1;
/// The most points of the lattice on which a way is sought, at three bytes each.
const MOST_POINTS: f64 = 2e7;
/// A message gives the places of this many.
const MOST_TOLD: usize = 3;

const AROUND: [[i64; 2]; 8] = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];

/// The centres of one or more specks. It prints as where they are and what to do about them.
#[derive(Debug)]
pub(crate) struct Specks(Vec<Vec2>);

impl fmt::Display for Specks {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let told: Vec<String> = self.0.iter().take(MOST_TOLD).map(|at| format!("[{:.2}, {:.2}]", at.x, at.y)).collect();
        let places = told.join(", ");
        match self.0.len() {
            1 => write!(out, "a speck, one stray pixel of the map at {places}"),
            count @ ..=MOST_TOLD => write!(out, "{count} specks, stray pixels of the map at {places}"),
            count => write!(out, "{count} specks, stray pixels of the map, the first at {places}"),
        }?;
        out.write_str("; if nothing stands there, add `clear_specks: true` to the mission")
    }
}

impl Map {
    fn is_speck(&self, [column, row]: [i64; 2]) -> bool {
        self.resolution() <= WIDEST_SPECK
            && !self.is_free(column, row)
            && AROUND.iter().all(|[x, y]| self.is_free(column + x, row + y))
    }

    /// The same map with its specks made free. `None` if it has none.
    pub(crate) fn without_specks(&self) -> Option<Self> {
        let mut cells = None;
        for (index, _) in self.cells().iter().enumerate().filter(|(_, cell)| **cell != Cell::Free) {
            if self.is_speck([index % self.width(), index / self.width()].map(|at| at as i64)) {
                cells.get_or_insert_with(|| self.cells().to_vec())[index] = Cell::Free;
            }
        }
        Self::new(self.width(), cells?, self.resolution(), self.origin())
    }

    /// Those that a disc of this `radius` touches at any of these `places`, in that order.
    pub(crate) fn specks_under(&self, places: impl IntoIterator<Item = Vec2>, radius: f64) -> Option<Specks> {
        let (mut found, reach) = (Vec::new(), radius / self.resolution());
        for at in places.into_iter().map(|place| self.to_cells(place)) {
            let span = |at: f64, size: usize| (at - reach).max(0.0) as i64..=(at + reach).min(size as f64) as i64;
            for cell in span(at.y, self.height()).flat_map(|y| span(at.x, self.width()).map(move |x| [x, y])) {
                let middle = Vec2::from(cell.map(|index| index as f64 + 0.5));
                let is_touched = (at - middle).map(|off| (off.abs() - 0.5).max(0.0)).norm() <= reach;
                if is_touched && self.is_speck(cell) && !found.contains(&self.to_metres(middle)) {
                    found.push(self.to_metres(middle));
                }
            }
        }
        (!found.is_empty()).then_some(Specks(found))
    }
}

/// Whether a disc's centre can be on a point of the lattice.
#[derive(Clone, Copy, PartialEq)]
enum Footing {
    Open,
    /// Only specks keep it off.
    Specked,
    Closed,
}

/// Everywhere that a disc could get to from its start if the map had no specks, by the ways that cross the fewest.
pub(crate) struct Ways<'a> {
    map: &'a Map,
    radius: f64,
    /// The map's cells between two points of the lattice, and its points along each axis.
    spacing: f64,
    size: [usize; 2],
    footing: Vec<Footing>,
    /// For each point, the entry of [`AROUND`] by which it was reached.
    came_by: Vec<u8>,
    /// And how many specked points lie on the way there, as far as a byte counts.
    crossed: Vec<u8>,
}

const UNREACHED: u8 = u8::MAX;
const START: u8 = AROUND.len() as u8;

impl<'a> Ways<'a> {
    /// `None` if the map has no specks, or is too large for a lattice that is fine enough to tell.
    pub(crate) fn new(map: &'a Map, zones: &Zones, radius: f64, start: Vec2) -> Option<Self> {
        // With half a cell or less, the middle of every straight corridor is on the lattice.
        let finest = (radius / map.resolution() / 8.0).log2().floor();
        let affordable = (0.5 * (map.cells().len() as f64 / MOST_POINTS).log2()).ceil();
        let spacing =
            Some(finest.min(-1.0).max(affordable).exp2()).filter(|cells| cells * map.resolution() < radius)?;
        let cleared = map.without_specks()?;
        let size = [map.width(), map.height()].map(|cells| (cells as f64 / spacing) as usize + 1);
        let unreached = vec![UNREACHED; size[0] * size[1]];
        let footing = vec![Footing::Open; unreached.len()];
        let mut ways = Self { map, radius, spacing, size, footing, came_by: unreached.clone(), crossed: unreached };
        ways.mark(Obstacles::new(Some(map), Zones::none()), Footing::Specked);
        ways.mark(Obstacles::new(Some(&cleared), zones), Footing::Closed);
        ways.spread(start, Obstacles::new(Some(&cleared), zones));
        Some(ways)
    }

    /// The specks that close the way to within `reach` metres of `place`. `None` if it is open, or closed anyway.
    pub(crate) fn specks_before(&self, place: Vec2, reach: f64) -> Option<Specks> {
        let end = self.points_near([place; 2], reach + self.snap()).min_by_key(|&end| self.crossed[end])?;
        let back = |&point: &usize| {
            let [x, y] = AROUND.get(usize::from(self.came_by[point]))?;
            self.beside(point, [-x, -y])
        };
        let way = std::iter::successors((1..UNREACHED).contains(&self.crossed[end]).then_some(end), back);
        let specked: Vec<usize> = way.filter(|&point| self.footing[point] == Footing::Specked).collect();
        self.map.specks_under(specked.iter().rev().map(|&point| self.place(point)), self.radius)
    }

    fn mark(&mut self, obstacles: Obstacles, footing: Footing) {
        let corner = self.place(self.footing.len() - 1);
        let range = (corner - self.place(0)).norm() + 2.0 * self.radius;
        obstacles.for_each_wall_near(corner, range, |from, to| {
            // The box round a long diagonal would be most of the floor.
            let pieces = ((to - from).norm() / (8.0 * self.radius)).ceil().clamp(1.0, 1e4);
            for piece in (0..pieces as u32).map(f64::from) {
                let ends = [piece, piece + 1.0].map(|end| from.lerp(&to, end / pieces));
                self.points_near(ends, self.radius - 1e-9).for_each(|point| self.footing[point] = footing);
            }
        });
    }

    /// A search in which only specked points cost anything, so that a queue with two ends keeps it in order.
    fn spread(&mut self, start: Vec2, obstacles: Obstacles) {
        // A start may overlap a wall.
        let reach = 2.0 * (self.radius - obstacles.clearance(start)).max(0.0) + self.snap();
        let mut queue = VecDeque::new();
        self.points_near([start; 2], reach).for_each(|point| self.reach(point, START, 0, &mut queue));
        while let Some(point) = queue.pop_front().map(|point| point as usize) {
            let crossed = self.crossed[point];
            for (step, offset) in (0..).zip(AROUND) {
                self.beside(point, offset).into_iter().for_each(|next| self.reach(next, step, crossed, &mut queue));
            }
        }
    }

    fn reach(&mut self, point: usize, step: u8, crossed: u8, queue: &mut VecDeque<u32>) {
        match self.footing[point] {
            _ if self.came_by[point] != UNREACHED => return,
            Footing::Closed => return,
            Footing::Open => queue.push_front(point as u32),
            Footing::Specked => queue.push_back(point as u32),
        }
        self.came_by[point] = step;
        self.crossed[point] = (crossed + u8::from(self.footing[point] == Footing::Specked)).min(UNREACHED - 1);
    }

    /// Metres within which any place has a point of the lattice on each side.
    fn snap(&self) -> f64 {
        1.5 * self.spacing * self.map.resolution()
    }

    fn place(&self, point: usize) -> Vec2 {
        self.map.to_metres(Vec2::new((point % self.size[0]) as f64, (point / self.size[0]) as f64) * self.spacing)
    }

    fn beside(&self, point: usize, [right, up]: [i64; 2]) -> Option<usize> {
        let [x, y] = [(point % self.size[0]) as i64 + right, (point / self.size[0]) as i64 + up];
        ((0..self.size[0] as i64).contains(&x) && (0..self.size[1] as i64).contains(&y))
            .then(|| y as usize * self.size[0] + x as usize)
    }

    /// Those within so many `metres` of a segment.
    fn points_near(&self, segment: [Vec2; 2], metres: f64) -> impl Iterator<Item = usize> + use<> {
        let [a, b] = segment.map(|end| self.map.to_cells(end) / self.spacing);
        let (reach, size) = (metres / self.map.resolution() / self.spacing, self.size);
        let span = move |axis: usize| {
            (a[axis].min(b[axis]) - reach) as usize..((a[axis].max(b[axis]) + reach + 1.0) as usize).min(size[axis])
        };
        span(1).flat_map(move |y| span(0).map(move |x| (x, y))).filter_map(move |(x, y)| {
            let at = Vec2::new(x as f64, y as f64);
            ((at - nearest_on_segment(at, a, b)).norm_squared() <= reach * reach).then_some(y * size[0] + x)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_small_cell_with_free_floor_all_round_is_a_speck() {
        let drawing = "......... .#..#.... .....#... ......... .##....#. ......... ....#....";
        let cleared = "......... ....#.... .....#... ......... .##...... ......... ....#....";
        let [map, expected] = [drawing, cleared].map(|drawing| Map::from_drawing(drawing, 0.1).unwrap());
        assert_eq!(map.without_specks().unwrap().cells(), expected.cells());
        assert!(expected.without_specks().is_none());
        assert!(Map::from_drawing(drawing, 0.11).unwrap().without_specks().is_none());
    }
}
