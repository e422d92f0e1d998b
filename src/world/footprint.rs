//! The rectangle that a car covers.

use super::geometry::heading;
use super::{Body, Model, State, Vec2};

/// Length and width; a disc counts as the square around it.
pub(crate) fn size(body: &Body) -> Vec2 {
    match body.model {
        Model::Car { length, width } => Vec2::new(length, width),
        _ => Vec2::repeat(2.0 * body.radius),
    }
}

/// The corners of a car, going round it.
pub(crate) fn corners(body: &Body, state: &State) -> [Vec2; 4] {
    let (half, facing) = (size(body) / 2.0, heading(state.yaw));
    let (ahead, left) = (facing * half.x, Vec2::new(-facing.y, facing.x) * half.y);
    [ahead + left, left - ahead, -ahead - left, ahead - left].map(|offset| state.position + offset)
}

/// The widest gap between two cars along a side of either; negative where they overlap.
pub(crate) fn separation(one: (&Body, &State), other: (&Body, &State)) -> f64 {
    let facings = [one, other].map(|(_, state)| heading(state.yaw));
    gap_between([size(one.0), size(other.0)], facings, other.1.position - one.1.position)
}

/// The same for two rectangles of these `sizes` and `facings`, whose centres are `offset` apart.
pub(crate) fn gap_between(sizes: [Vec2; 2], facings: [Vec2; 2], offset: Vec2) -> f64 {
    let along_sides_of = |one: usize, other: usize| {
        let reach = extent(sizes[other], facings[other], facings[one]) + sizes[one] / 2.0;
        (facings[one].dot(&offset).abs() - reach.x).max(facings[one].perp(&offset).abs() - reach.y)
    };
    along_sides_of(0, 1).max(along_sides_of(1, 0))
}

/// Half the sides of the box, square to `axis`, around a rectangle of this `size` that points along `facing`.
pub(crate) fn extent(size: Vec2, facing: Vec2, axis: Vec2) -> Vec2 {
    let (cos, sin) = (axis.dot(&facing).abs(), axis.perp(&facing).abs());
    0.5 * Vec2::new(size.x * cos + size.y * sin, size.x * sin + size.y * cos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rectangles_are_as_far_apart_as_their_nearest_sides() {
        let body = Body::car([4.0, 2.0], 1.0, 1.0, 1.0, 1.0);
        let gap = |x, y, yaw| {
            separation(
                (&body, &State::default()),
                (&body, &State { position: Vec2::new(x, y), yaw, ..State::default() }),
            )
        };
        assert_eq!((gap(5.0, 0.5, 0.0), gap(1.0, 2.5, 0.0), gap(3.0, 0.0, 0.0)), (1.0, 0.5, -1.0));
        assert!((gap(4.0, 0.0, std::f64::consts::FRAC_PI_2) - 1.0).abs() < 1e-12);
    }
}
