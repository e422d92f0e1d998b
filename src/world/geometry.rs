//! Points, poses and segments in the plane.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

/// A point or a vector in the plane.
pub type Vec2 = nalgebra::Vector2<f64>;

/// A position and a heading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(clippy::exhaustive_structs, reason = "a pose in the plane has no more to it")]
pub struct Pose {
    /// Metres.
    pub position: Vec2,
    /// Radians, anticlockwise from the x axis.
    pub yaw: f64,
}

impl Pose {
    /// The pose at (`x`, `y`) that faces `yaw`.
    pub fn new(x: f64, y: f64, yaw: f64) -> Self {
        Self { position: Vec2::new(x, y), yaw }
    }

    pub(crate) fn of(isometry: nalgebra::Isometry2<f64>) -> Self {
        Self { position: isometry.translation.vector, yaw: isometry.rotation.angle() }
    }
}

/// The unit vector that points along `yaw`.
pub(crate) fn heading(yaw: f64) -> Vec2 {
    let (sin, cos) = yaw.sin_cos();
    Vec2::new(cos, sin)
}

/// `vector`, turned anticlockwise by the angle of the unit vector `turn`.
pub(crate) fn turned(vector: Vec2, turn: Vec2) -> Vec2 {
    Vec2::new(turn.x * vector.x - turn.y * vector.y, turn.y * vector.x + turn.x * vector.y)
}

/// The same angle, in [−π, π).
pub(crate) fn wrap_angle(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// The point of the segment `a`–`b` that is nearest to `point`.
pub(crate) fn nearest_on_segment(point: Vec2, a: Vec2, b: Vec2) -> Vec2 {
    let along = b - a;
    let length_squared = along.norm_squared();
    if length_squared == 0.0 {
        return a;
    }
    a + along * ((point - a).dot(&along) / length_squared).clamp(0.0, 1.0)
}

/// Metres from `point` to the segment `a`–`b`.
pub(crate) fn distance_to_segment(point: Vec2, a: Vec2, b: Vec2) -> f64 {
    (nearest_on_segment(point, a, b) - point).norm()
}

/// Seconds until a point at the origin, at this `velocity`, enters a disc. 0 if it is inside and heads further in.
pub(crate) fn time_to_enter(centre: Vec2, radius: f64, velocity: Vec2) -> f64 {
    let (closing, outside) = (velocity.dot(&centre), centre.norm_squared() - radius * radius);
    let discriminant = closing * closing - velocity.norm_squared() * outside;
    if closing <= 0.0 || discriminant <= 0.0 {
        return f64::INFINITY;
    }
    (outside / (closing + discriminant.sqrt())).max(0.0)
}

/// Metres from `here` along the unit vector `way` until the segment `a`–`b` is within `width`.
pub(crate) fn run_before(here: Vec2, way: Vec2, [a, b]: [Vec2; 2], width: f64) -> f64 {
    if (nearest_on_segment(here, a, b) - here).dot(&way) <= 0.0 {
        return f64::INFINITY;
    }
    let side = (b - a).try_normalize(0.0).map_or(f64::INFINITY, |along| {
        let (off, closing) = (along.perp(&(a - here)), along.perp(&way));
        let run = ((off.abs() - width) / (closing * off.signum()).max(1e-12)).max(0.0);
        let hit = along.dot(&(here + way * run - a));
        if (0.0..=along.dot(&(b - a))).contains(&hit) { run } else { f64::INFINITY }
    });
    side.min(time_to_enter(a - here, width, way)).min(time_to_enter(b - here, width, way))
}

/// The shortest vector from the first segment to the second; zero if they cross.
pub(crate) fn shortest_way([a, b]: [Vec2; 2], [c, d]: [Vec2; 2]) -> Vec2 {
    let splits = |p: Vec2, q: Vec2, r: Vec2, s: Vec2| (q - p).perp(&(r - p)) * (q - p).perp(&(s - p)) < 0.0;
    if splits(a, b, c, d) && splits(c, d, a, b) {
        return Vec2::zeros();
    }
    let shorter = |x: Vec2, y: Vec2| if y.norm_squared() < x.norm_squared() { y } else { x };
    shorter(
        shorter(nearest_on_segment(a, c, d) - a, nearest_on_segment(b, c, d) - b),
        shorter(c - nearest_on_segment(c, a, b), d - nearest_on_segment(d, a, b)),
    )
}

/// The least distance between the segments `a`–`b` and `c`–`d`.
pub(crate) fn segment_distance(a: Vec2, b: Vec2, c: Vec2, d: Vec2) -> f64 {
    shortest_way([a, b], [c, d]).norm()
}

/// Two discs that touch, by a sweep along the axis on which the discs are spread wider.
pub(crate) fn overlap(discs: &[(Vec2, f64)]) -> Option<(usize, usize)> {
    let mean = discs.iter().map(|disc| disc.0).sum::<Vec2>() / discs.len() as f64;
    let axis = discs.iter().map(|disc| (disc.0 - mean).abs()).sum::<Vec2>().imax();
    let low = |index: usize| discs[index].0[axis] - discs[index].1;
    let mut order: Vec<usize> = (0..discs.len()).collect();
    order.sort_by(|&a, &b| low(a).total_cmp(&low(b)));
    order.iter().enumerate().find_map(|(rank, &a)| {
        let (centre, radius) = discs[a];
        let mut near = order[rank + 1..].iter().take_while(|&&b| low(b) <= centre[axis] + radius);
        near.find(|&&b| (discs[b].0 - centre).norm_squared() <= (radius + discs[b].1).powi(2))
            .map(|&b| (a.min(b), a.max(b)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossing_segments_touch_and_parallel_ones_keep_their_offset() {
        let p = Vec2::new;
        assert_eq!(segment_distance(p(0., 0.), p(2., 2.), p(0., 2.), p(2., 0.)), 0.0);
        assert_eq!(segment_distance(p(0., 0.), p(2., 0.), p(1., 3.), p(5., 3.)), 3.0);
        assert_eq!(segment_distance(p(0., 0.), p(0., 0.), p(3., 4.), p(9., 4.)), 5.0);
    }

    #[test]
    fn three_quarters_of_a_turn_left_is_a_quarter_turn_right() {
        assert!((wrap_angle(1.5 * PI) + 0.5 * PI).abs() < 1e-12);
    }
}
