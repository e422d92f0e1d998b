//! What a robot's laser measures.

use std::f64::consts::{PI, TAU};

use rand::rngs::Xoshiro256PlusPlus;

use super::random::standard_normal;
use crate::mission::Laser;
use crate::world::geometry::{heading, turned, wrap_angle};
use crate::world::shapes::{Disc, Rectangle};
use crate::world::{Map, Pose, Vec2};

/// Metres. The laser is at the centre of its robot, so nothing comes this near.
const RANGE_MIN: f64 = 0.001;

pub(super) struct Scanner {
    pub(super) laser: Laser,
    /// The first ray's, and the increment.
    pub(super) angles: [f64; 2],
    /// Of each ray, in the robot's frame.
    directions: Vec<Vec2>,
}

impl Scanner {
    pub(super) fn new(laser: Laser) -> Self {
        // The rays of a part of the circle include both its ends. Those of the whole must not meet themselves.
        let [whole, part] = [TAU / laser.rays as f64, laser.field_of_view / (laser.rays - 1) as f64];
        let angles = if part < whole { [-0.5 * laser.field_of_view, part] } else { [-PI, whole] };
        let directions = (0..laser.rays).map(|ray| heading(angles[0] + ray as f64 * angles[1])).collect();
        Self { laser, angles, directions }
    }

    /// The least and the greatest range.
    pub(super) fn limits(&self) -> [f64; 2] {
        [RANGE_MIN, self.laser.range]
    }

    /// The range of each ray from the true `pose`; infinite where nothing returns.
    pub(super) fn ranges(
        &self,
        pose: Pose,
        map: Option<&Map>,
        discs: impl Iterator<Item = Disc>,
        rectangles: &[Rectangle],
        rng: &mut Xoshiro256PlusPlus,
    ) -> Vec<f32> {
        let (origin, facing) = (pose.position, heading(pose.yaw));
        let direction = |ray: usize| turned(self.directions[ray], facing);
        let to_wall = |ray| map.map_or(f64::INFINITY, |map| map.cast(origin, direction(ray), self.laser.range));
        let mut ranges: Vec<f64> = (0..self.laser.rays).map(to_wall).collect();
        for disc in discs.filter(|disc| disc.radius > 0.0) {
            for ray in self.rays_at(pose, disc) {
                ranges[ray] = ranges[ray].min(disc.cast(origin, direction(ray)));
            }
        }
        for rectangle in rectangles {
            for ray in self.rays_at(pose, rectangle.circumcircle()) {
                ranges[ray] = ranges[ray].min(rectangle.cast(origin, direction(ray)));
            }
        }
        ranges.into_iter().map(|range| self.measured(range, rng)).collect()
    }

    /// The rays that point at a disc, if it is in range.
    fn rays_at(&self, pose: Pose, disc: Disc) -> impl Iterator<Item = usize> {
        let (offset, [first, increment]) = (disc.centre - pose.position, self.angles);
        let (distance, rays) = (offset.norm(), self.laser.rays);
        let sector = (distance - disc.radius <= self.laser.range).then(|| {
            let half = if distance > disc.radius { (disc.radius / distance).asin() } else { PI };
            (wrap_angle(offset.y.atan2(offset.x) - pose.yaw), half)
        });
        // The sector may reach over the seam behind the robot, from either side.
        let sectors =
            sector.into_iter().flat_map(|(bearing, half)| [-TAU, 0.0, TAU].map(|turn| (bearing + turn, half)));
        sectors.flat_map(move |(bearing, half)| {
            let [from, to] = [-half, half].map(|side| (bearing + side - first) / increment);
            from.ceil() as usize..((to.floor() + 1.0) as usize).min(rays)
        })
    }

    fn measured(&self, range: f64, rng: &mut Xoshiro256PlusPlus) -> f32 {
        let is_noisy = range.is_finite() && self.laser.noise > 0.0;
        let range = if is_noisy { range + self.laser.noise * standard_normal(rng) } else { range };
        if range > self.laser.range { f32::INFINITY } else { range.max(RANGE_MIN) as f32 }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, SQRT_2};

    use rand::RngExt;

    use super::super::random::seeded_rng;
    use super::*;

    const NONE: f32 = f32::INFINITY;

    fn scan(laser: Laser, pose: Pose, map: Option<&Map>, discs: &[Disc], rectangles: &[Rectangle]) -> Vec<f32> {
        Scanner::new(laser).ranges(pose, map, discs.iter().copied(), rectangles, &mut seeded_rng((0, "", 0, 0)))
    }

    fn exact(rays: usize, field_of_view: f64) -> Laser {
        Laser { rays, field_of_view, noise: 0.0, ..Laser::default() }
    }

    #[test]
    fn each_ray_ends_on_the_nearest_wall_disc_or_rectangle() {
        // A wall from x = 6, and a robot at (2, 2) that faces north: its rays go south, south-east, east and so on.
        let map = Map::from_drawing(&"......# ".repeat(9), 1.0).unwrap();
        let discs = [(2.0, 0.5), (2.0, 7.0), (2.0, 4.0), (-6.5, 2.0)]
            .map(|(x, y)| Disc { centre: Vec2::new(x, y), radius: 0.25 });
        let rectangle = Rectangle { pose: Pose::new(0.0, 4.2, 0.0), size: Vec2::new(1.0, 2.0) };
        let ranges = scan(exact(8, TAU), Pose::new(2.0, 2.0, FRAC_PI_2), Some(&map), &discs, &[rectangle]);
        let [to_wall, to_rectangle] = [4.0, 1.5].map(|side| (side * SQRT_2) as f32);
        assert_eq!(ranges, [1.25, NONE, 4.0, to_wall, 1.75, to_rectangle, NONE, NONE]);
    }

    #[test]
    fn a_narrow_laser_has_a_ray_at_each_end_and_sees_nothing_behind() {
        let discs = [(0.0, -2.0), (0.0, 3.0), (-2.0, 0.0)].map(|(x, y)| Disc { centre: Vec2::new(x, y), radius: 0.5 });
        let ranges = scan(exact(9, PI), Pose::default(), None, &discs, &[]);
        assert_eq!(ranges, [1.5, NONE, NONE, NONE, NONE, NONE, NONE, NONE, 2.5]);
    }

    #[test]
    fn no_ray_is_left_out_that_meets_a_shape() {
        let mut rng = seeded_rng((1, "", 0, 0));
        for field_of_view in [1.0, 4.7, 6.2, TAU].repeat(50) {
            let [x, y, yaw, turn] = [(); 4].map(|()| rng.random_range(-4.0..4.0));
            let shape = Rectangle { pose: Pose::new(x, y, turn), size: Vec2::new(5.0, 0.5) };
            let (laser, pose) = (exact(90, field_of_view), Pose::new(0.0, 0.0, yaw));
            let cast = |ray: &Vec2| shape.cast(pose.position, turned(*ray, heading(yaw))).max(RANGE_MIN) as f32;
            let expected: Vec<f32> = Scanner::new(laser).directions.iter().map(cast).collect();
            assert_eq!(scan(Laser { range: 20.0, ..laser }, pose, None, &[], &[shape]), expected);
        }
    }

    #[test]
    fn the_noise_has_no_bias_and_the_deviation_that_was_asked_for() {
        let laser = Laser { noise: 0.03, ..exact(10_000, 0.1) };
        let wall = [Rectangle { pose: Pose::new(3.0, 0.0, 0.0), size: Vec2::new(1.0, 9.0) }];
        let [noisy, truth] = [laser, exact(10_000, 0.1)].map(|laser| scan(laser, Pose::default(), None, &[], &wall));
        let moment = |power| noisy.iter().zip(&truth).map(|(a, b)| (a - b).powi(power)).sum::<f32>() / 10_000.0;
        assert!(moment(1).abs() < 0.001 && (moment(2).sqrt() - 0.03).abs() < 0.001);
    }
}
