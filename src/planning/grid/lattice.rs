//! Lays a lattice over the part of a floor that the robots can reach.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node_placement::CellNearWalls;
use super::{Graph, GraphBuilder, Node, Plot, Point, Terrain, cost_of};
use crate::world::Vec2;

/// Cells that the longest move of a lattice with sixteen directions covers: √5.
pub(super) const KNIGHT: f64 = 2.2361;
/// The most nodes in a graph, with the points that slow moves are cut at.
pub(super) const MOST_NODES: usize = 1_500_000;

/// What the lattice is made for.
#[derive(Clone, Copy)]
pub(crate) struct Lattice<'a> {
    pub terrain: Terrain<'a>,
    pub plot: Plot,
    /// Cells from the plot's origin to the middle of cell (0, 0).
    pub offset: f64,
    pub cell: f64,
    /// Seconds.
    pub step: f64,
    /// Metres that cost one [`CELL`](super::CELL), and the share of that cost which a move in the open is charged.
    pub unit: f64,
    pub length_weight: f64,
    pub radius: f64,
    /// The gap to walls that it should keep where it can.
    pub wall_gap: f64,
    /// The gap at which a row of nodes runs along the walls, so that robots can pass abreast.
    pub wall_row_gap: Option<f64>,
    /// Whether nodes stay in the middle of their cells, joined to eight neighbours.
    pub strict: bool,
}

/// What a metre costs with `gap` metres between the body and a wall: a door that barely fits is worth a long way round.
pub(crate) fn wall_factor(gap: f64, wanted: f64) -> f64 {
    let lack = if wanted > 0.0 { (1.0 - gap / wanted).clamp(0.0, 1.0) } else { 0.0 };
    1.0 + 3.0 * lack + 30.0 * lack.powi(4)
}

pub(crate) fn lift(point: Vec2) -> Point {
    Point::new(point.x, point.y, 0.0)
}

/// A cell's column and row.
type CellIndex = [i32; 2];

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unreached,
    Queued,
    Joined,
}

/// A flood fill from the starts, which lays nodes only in the cells that it reaches.
struct Flood<'a> {
    lattice: Lattice<'a>,
    builder: GraphBuilder,
    /// The starts, stops and goals in each cell, and then their nodes.
    ends: FxHashMap<CellIndex, Vec<(usize, Vec2)>>,
    end_nodes: Vec<Node>,
    cells: FxHashMap<CellIndex, Range<Node>>,
    progress: Vec<Progress>,
    /// The nodes that stand in cells.
    placed: usize,
}

impl Lattice<'_> {
    /// The graph, and the nodes of `ends`, of which the first `starts` are starts. `None` past `most` nodes in cells.
    pub(crate) fn build(self, ends: &[Vec2], starts: usize, most: usize) -> Option<(Graph, Vec<Node>)> {
        let mut flood = Flood {
            lattice: self,
            builder: GraphBuilder::default(),
            ends: FxHashMap::default(),
            end_nodes: vec![0; ends.len()],
            cells: FxHashMap::default(),
            progress: Vec::new(),
            placed: 0,
        };
        let homes: Vec<CellIndex> = ends.iter().map(|&end| flood.home(end)).collect();
        if self.plot.floor_area > most as f64 * self.cell.powi(2) && self.surely_exceeds(&homes[..starts], most) {
            return None;
        }
        for (index, &home) in homes.iter().enumerate() {
            flood.ends.entry(home).or_default().push((index, ends[index]));
        }
        for &home in &homes {
            flood.nodes_in(home);
        }
        let mut queue = Vec::new();
        for (start, &home) in homes.iter().enumerate().take(starts) {
            flood.reach(flood.end_nodes[start], home, &mut queue);
        }
        while let Some((node, home)) = queue.pop() {
            flood.join_neighbours(node, home, &mut queue);
            if flood.placed > most || flood.builder.points.len() > MOST_NODES {
                return None;
            }
        }
        Some((flood.builder.finish(self.cell, &mut flood.end_nodes), flood.end_nodes))
    }

    /// Whether more than `most` cells are joined to these `homes` by roomy cells alone. To count them takes a tenth of
    /// the time that it takes to lay them.
    fn surely_exceeds(&self, homes: &[CellIndex], most: usize) -> bool {
        let is_roomy = |home: CellIndex| {
            let local = Vec2::from(home.map(|index| (f64::from(index) + self.offset) * self.cell));
            let (centre, needed) = (self.plot.to_world(local), self.radius.hypot(0.5 * self.cell));
            self.plot.contains(local) && self.terrain.obstacles.segment_clearance(centre, centre, needed) >= needed
        };
        let (mut seen, mut queue, mut count) = (FxHashSet::default(), homes.to_vec(), 0);
        while let Some([x, y]) = queue.pop().filter(|_| count <= most) {
            if seen.insert([x, y]) && is_roomy([x, y]) {
                count += 1;
                queue.extend([[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]]);
            }
        }
        count > most
    }

    fn clearance(&self, point: Vec2) -> f64 {
        self.terrain.obstacles.clearance(point).min(1e9)
    }
}

impl Flood<'_> {
    fn home(&self, point: Vec2) -> CellIndex {
        let at = self.lattice.plot.to_local(point) / self.lattice.cell;
        at.map(|x| (x - self.lattice.offset).round().clamp(-1e9, 1e9) as i32).into()
    }

    fn nodes_in(&mut self, home: CellIndex) -> Range<Node> {
        if let Some(nodes) = self.cells.get(&home) {
            return nodes.clone();
        }
        let first = self.builder.points.len() as Node;
        let mut points = self.standing_points(home);
        for (index, end) in self.ends.remove(&home).unwrap_or_default() {
            let same = points.iter().position(|point| (point.0 - end).norm() < 1e-7).unwrap_or(points.len());
            points.resize(points.len().max(same + 1), (end, 0.0));
            points[same] = (end, self.lattice.clearance(end));
            self.end_nodes[index] = first + same as Node;
        }
        self.placed += points.len();
        for (point, room) in points {
            self.builder.add(lift(point), room);
        }
        self.progress.resize(self.builder.points.len(), Progress::Unreached);
        self.cells.entry(home).or_insert(first..self.builder.points.len() as Node).clone()
    }

    fn standing_points(&self, home: CellIndex) -> Vec<(Vec2, f64)> {
        let Lattice { terrain: Terrain { obstacles, .. }, plot, cell, radius, wall_gap, wall_row_gap, strict, .. } =
            self.lattice;
        let local = Vec2::from(home.map(|index| (f64::from(index) + self.lattice.offset) * cell));
        if !plot.contains(local) {
            return Vec::new();
        }
        let centre = plot.to_world(local);
        let along = |x: f64, y: f64| plot.to_world(local + Vec2::new(x, y) * cell) - centre;
        let (room, wanted) = (self.lattice.clearance(centre), radius + wall_gap + 0.05 * cell);
        let mut points = vec![(centre, room)];
        if !strict && room < wanted + cell && room + 0.71 * cell >= radius {
            let near_walls = CellNearWalls::new(obstacles, centre, [along(0.5, 0.0), along(0.0, 0.5)], radius, wanted);
            let best = (room < wanted).then(|| near_walls.best_point());
            points.retain(|_| best.is_none());
            let beside_wall = wall_row_gap.and_then(|gap| near_walls.point_beside_wall(radius + gap));
            let more = best.flatten().into_iter().chain(near_walls.door_points()).chain(beside_wall);
            points.extend(more.map(|point| (point, obstacles.clearance(point))));
        }
        points.retain(|point| point.1 >= radius - 1e-9);
        points
    }

    fn reach(&mut self, node: Node, home: CellIndex, queue: &mut Vec<(Node, CellIndex)>) {
        if self.progress[node as usize] == Progress::Unreached {
            self.progress[node as usize] = Progress::Queued;
            queue.push((node, home));
        }
    }

    fn join_neighbours(&mut self, node: Node, home: CellIndex, queue: &mut Vec<(Node, CellIndex)>) {
        let Lattice { terrain, cell, step, strict, .. } = self.lattice;
        self.progress[node as usize] = Progress::Joined;
        let reach = terrain.cruise() * step;
        let longest = if strict { reach } else { reach.max((KNIGHT * cell).min(2.0 * reach)) };
        let span = if strict { 1 } else { ((longest / cell + 1e-6) as i32).clamp(1, 4) };
        for (x, y) in (-span..=span).flat_map(|y| (-span..=span).map(move |x| (x, y))) {
            let (there, adjacent) = ([home[0] + x, home[1] + y], x.abs().max(y.abs()) <= 1);
            for other in self.nodes_in(there) {
                if self.progress[other as usize] == Progress::Joined {
                    continue;
                }
                let length = (self.builder.points[node as usize] - self.builder.points[other as usize]).norm();
                if (adjacent || length <= longest) && self.join([node, other], length, adjacent) {
                    self.reach(other, there, queue);
                }
            }
        }
    }

    /// Joins two nodes if a straight move can. A slow move is cut into steps, which only those of `adjacent` cells are
    /// worth many of.
    fn join(&mut self, nodes: [Node; 2], length: f64, adjacent: bool) -> bool {
        let Lattice { terrain, step, unit, length_weight, radius, wall_gap, .. } = self.lattice;
        let [a, b] = nodes.map(|node| self.builder.points[node as usize].xy());
        let (reach, is_open) = (terrain.speed(a, b) * step, [terrain.allows(a, b), terrain.allows(b, a)]);
        let is_useful = reach > 0.0 && (adjacent || length <= 3.0 * reach) && is_open != [false; 2];
        let Some(room) = is_useful.then(|| self.room_between(nodes[0], nodes[1], length)).flatten() else {
            return false;
        };
        let cost = cost_of(length / unit * (length_weight + wall_factor(room - radius, wall_gap) - 1.0));
        self.builder.join(nodes, is_open, cost, reach, room);
        self.progress.resize(self.builder.points.len(), Progress::Joined);
        true
    }

    /// The clearance of a straight move, up to what is wanted; `None` if the body touches a wall.
    fn room_between(&self, a: Node, b: Node, length: f64) -> Option<f64> {
        let Lattice { terrain, radius, wall_gap, .. } = self.lattice;
        let (wanted, at_ends) = (radius + wall_gap, self.builder.room[a as usize].min(self.builder.room[b as usize]));
        if at_ends.powi(2) - (length / 2.0).powi(2) >= wanted.powi(2) {
            return Some(wanted);
        }
        let [from, to] = [a, b].map(|node| self.builder.points[node as usize].xy());
        let room = terrain.obstacles.segment_clearance(from, to, wanted);
        // A start that grazes a wall may be left, as long as that gets no worse.
        (room > 0.0 && room >= radius.min(at_ends) - 1e-9).then_some(room)
    }
}
