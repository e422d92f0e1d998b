//! Where to stand in a cell that is near walls: a little away from them, and in the middle of each door.

use crate::world::geometry::nearest_on_segment;
use crate::world::{Obstacles, Vec2};

/// One cell of the lattice and the walls round it.
pub(super) struct CellNearWalls<'a> {
    obstacles: Obstacles<'a>,
    centre: Vec2,
    /// Half a side of the cell, along each of its axes.
    half: [Vec2; 2],
    radius: f64,
    /// The clearance that is enough.
    wanted: f64,
    walls: Vec<(Vec2, Vec2)>,
}

impl<'a> CellNearWalls<'a> {
    pub(super) fn new(obstacles: Obstacles<'a>, centre: Vec2, half: [Vec2; 2], radius: f64, wanted: f64) -> Self {
        let mut walls = Vec::new();
        obstacles.for_each_wall_near(centre, wanted + 2.0 * half[0].norm(), |a, b| walls.push((a, b)));
        Self { obstacles, centre, half, radius, wanted, walls }
    }

    /// The point near the centre with enough clearance, or else the cell's roomiest.
    pub(super) fn best_point(&self) -> Option<Vec2> {
        let at = |share: Vec2| self.centre + self.half[0] * share.x + self.half[1] * share.y;
        let score = |share: Vec2| self.clearance(at(share)).min(self.wanted);
        // Samples a radius apart miss no passage that the robot fits through.
        let count = ((2.0 * self.half[0].norm() / self.radius / 1.5).ceil() as u32).min(15) | 1;
        let share = |index: u32| f64::from(2 * index + 1) / f64::from(count) - 1.0;
        let samples = (0..count * count).map(|index| Vec2::new(share(index % count), share(index / count)));
        let merit = |&(share, room): &(Vec2, f64)| room - 1e-6 * share.norm_squared();
        let (mut best, mut room) = samples.map(|at| (at, score(at))).max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        if room <= 0.0 || room + 1.5 * self.half[0].norm() / f64::from(count) < self.radius {
            return None;
        }
        const COMPASS: [[f64; 2]; 8] =
            [[1., 0.], [0., 1.], [-1., 0.], [0., -1.], [0.7, 0.7], [-0.7, 0.7], [-0.7, -0.7], [0.7, -0.7]];
        let mut stride = 0.35 / f64::from(count);
        for _ in 0..24 {
            if room >= self.wanted || stride < 0.004 {
                break;
            }
            let moves = COMPASS.iter().map(|&way| (best + Vec2::from(way) * stride).map(|x| x.clamp(-1.0, 1.0)));
            match moves.map(|to| (to, score(to))).max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some(better) if better.1 > room + 1e-9 => (best, room) = better,
                _ => stride /= 3.0,
            }
        }
        (room >= self.radius - 1e-9).then(|| at(best))
    }

    /// The point with just this `clearance` that is nearest to the centre. Of the cells in a row that runs away from a wall,
    /// one has it.
    pub(super) fn point_beside_wall(&self, clearance: f64) -> Option<Vec2> {
        let offsets = self.walls.iter().map(|&(a, b)| self.centre - nearest_on_segment(self.centre, a, b));
        let offset = offsets.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))?;
        let (room, half) = (self.clearance(self.centre), self.half[0].norm());
        let nearest = (clearance - half).max(0.0);
        (room > nearest && room <= nearest + 2.0 * half).then(|| self.centre + offset * (clearance / room - 1.0))
    }

    /// Points in line through the middle of the cell's narrowest doors. A door is where a corner faces another wall.
    pub(super) fn door_points(&self) -> Vec<Vec2> {
        let side = 2.0 * self.half[0].norm();
        let widths = (2.0 * self.radius - 1e-9).powi(2)..(2.0 * self.wanted + side / 2.0).powi(2);
        let inside = |point: Vec2| {
            self.half.iter().all(|half| (point - self.centre).dot(half).abs() <= half.norm_squared() * 1.0001)
        };
        let mut doors: Vec<(f64, Vec2, Vec2)> = Vec::new();
        let boxes: Vec<[Vec2; 2]> = self
            .walls
            .iter()
            .map(|(a, b)| [a.inf(b).add_scalar(-1.42 * side), a.sup(b).add_scalar(1.42 * side)])
            .collect();
        let mut corners: Vec<Vec2> = self.walls.iter().flat_map(|wall| [wall.0, wall.1]).collect();
        let farthest = (self.clearance(self.centre) + 1.42 * side).powi(2);
        corners.retain(|corner| (corner - self.centre).norm_squared() <= farthest);
        corners.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        corners.dedup();
        for corner in corners {
            // The wall that it faces lies near the corner's mirror image in the cell's centre.
            let mirror = 2.0 * self.centre - corner;
            let is_near = |[low, high]: &[Vec2; 2]| {
                (low.x <= mirror.x) & (mirror.x <= high.x) & (low.y <= mirror.y) & (mirror.y <= high.y)
            };
            for (&(a, b), _) in self.walls.iter().zip(&boxes).filter(|wall| is_near(wall.1)) {
                let across = nearest_on_segment(corner, a, b) - corner;
                let middle = corner + across / 2.0;
                if widths.contains(&across.norm_squared())
                    && inside(middle)
                    && self.clearance(middle) > across.norm() / 2.0 - 1e-9
                {
                    doors.push((across.norm(), middle, Vec2::new(-across.y, across.x).normalize()));
                }
            }
        }
        doors.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&narrowest) = doors.first() else { return Vec::new() };
        let second = doors.iter().copied().find(|door| (door.1 - narrowest.1).norm() > side / 3.0);
        let stride = (0.7 * side).min(self.wanted);
        let line =
            |(_, middle, through): (f64, Vec2, Vec2)| [0.0, stride, -stride].map(|along| middle + through * along);
        [Some(narrowest), second].into_iter().flatten().flat_map(line).collect()
    }

    /// True up to a little more than `wanted`, inside the cell.
    fn clearance(&self, point: Vec2) -> f64 {
        if !self.obstacles.is_free(point) {
            return 0.0;
        }
        let squared = self.walls.iter().map(|&(a, b)| (point - nearest_on_segment(point, a, b)).norm_squared());
        squared.fold(f64::INFINITY, f64::min).sqrt()
    }
}
