//! A way through a terrain, as the corners still to be passed.

use super::terrain::Terrain;
use crate::safety::guard::Wall;
use crate::world::Vec2;

/// Metres. Longer legs would cost more to check against the map, each tick.
const LONGEST_LEG: f64 = 2.0;
/// A corner within this many metres has been reached.
const REACHED: f64 = 0.04;
/// Metres by which a robot may stray into the margin before it counts as off its route.
const STRAY: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
struct Corner {
    point: Vec2,
    /// The least metres to spare on the leg that ends here.
    spare: f64,
    /// The metres of the route after it.
    left: f64,
}

#[derive(Debug)]
pub(in crate::robot::drive::disc) struct Route {
    terrain: Terrain,
    /// The last is the next.
    corners: Vec<Corner>,
    /// Where the next corner was last in plain view from.
    vantage: Vec2,
}

impl Route {
    /// The straight line, unchecked.
    pub(crate) fn direct(terrain: Terrain, start: Vec2, end: Vec2) -> Self {
        Self { terrain, corners: vec![Corner { point: end, spare: 0.0, left: 0.0 }], vantage: start }
    }

    /// `path`, which holds its start and at least one more point, pulled taut but no slower, and no closer to anything.
    pub(crate) fn shortened(terrain: Terrain, path: &[Vec2]) -> Self {
        let steps: Vec<f64> = path.windows(2).map(|step| terrain.spare_along(step[0], step[1])).collect();
        let time = |step: &[Vec2]| (step[1] - step[0]).norm() + terrain.delay(step[0], step[1]);
        let times: Vec<f64> = path.windows(2).map(time).collect();
        let (mut corners, mut end, mut left) = (Vec::new(), path.len() - 1, 0.0);
        while end > 0 {
            let (mut first, mut least) = (end - 1, steps[end - 1]);
            while first > 0
                && (path[end] - path[first - 1]).norm() <= LONGEST_LEG
                && terrain.spare_along(path[first - 1], path[end]) >= least.min(steps[first - 1]) - 1e-9
                && terrain.is_shortcut(path[first - 1], path[end], || times[first - 1..end].iter().sum())
            {
                first -= 1;
                least = least.min(steps[first]);
            }
            corners.push(Corner { point: path[end], spare: least, left });
            left += (path[end] - path[first]).norm();
            end = first;
        }
        Self { terrain, corners, vantage: path[0] }
    }

    /// Moves on as far as can be seen from `here`. A robot that was pushed out of sight of its route goes back the way
    /// it came.
    pub(crate) fn follow(&mut self, here: Vec2) {
        while let [.., Corner { point: after, spare, .. }, Corner { point: next, .. }] = self.corners[..] {
            let time = |a: Vec2, b: Vec2| (b - a).norm() + self.terrain.delay(a, b);
            let is_in_view = || {
                self.terrain.spare_along(here, after) >= (0.5 * spare).min(self.terrain.spare(here) - 1e-9).max(0.0)
                    && self.terrain.is_shortcut(here, after, || time(here, next) + time(next, after))
            };
            let distance = (next - here).norm();
            if distance >= REACHED && (distance > LONGEST_LEG || !is_in_view()) {
                break;
            }
            self.corners.pop();
            self.vantage = here;
        }
        let Corner { point: next, left, .. } = self.next();
        if (self.vantage - here).norm() > REACHED {
            if self.terrain.spare_along(here, next) < self.terrain.spare(here).min(0.0) - STRAY
                && !self.terrain.is_wrong_way(here, self.vantage)
            {
                self.corners.push(Corner {
                    point: self.vantage,
                    spare: 0.0,
                    left: left + (next - self.vantage).norm(),
                });
            }
            self.vantage = here;
        }
    }

    /// The corner to head for.
    pub(crate) fn aim(&self) -> Vec2 {
        self.next().point
    }

    pub(crate) fn end(&self) -> Vec2 {
        self.corners[0].point
    }

    /// Metres to go from `here`.
    pub(crate) fn length(&self, here: Vec2) -> f64 {
        let Corner { point: next, left, .. } = self.next();
        (next - here).norm() + left
    }

    /// The legs from `here` on, cut off after `metres`.
    pub(crate) fn legs(&self, here: Vec2, metres: f64) -> impl Iterator<Item = Wall> {
        self.corners.iter().rev().scan((here, metres), |(from, left), &Corner { point: corner, .. }| {
            let leg = (*left > 0.0).then(|| [*from, *from + (corner - *from).cap_magnitude(*left)]);
            (*left, *from) = (*left - (corner - *from).norm(), corner);
            leg
        })
    }

    fn next(&self) -> Corner {
        self.corners[self.corners.len() - 1]
    }
}
