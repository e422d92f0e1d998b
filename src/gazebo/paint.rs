//! Flat shapes that no laser sees.

use std::f64::consts::TAU;

use super::font;
use super::template::{Fields, cuboid, template};
use crate::world::{Pose, Vec2};

/// Metres: a coat of paint.
pub(super) const COAT: f64 = 0.004;
/// Writing lies on top of all else.
const WRITING_COATS: f64 = 4.0;

/// A robot's. Hues are a golden angle apart, so that neighbours in the list differ.
pub(super) fn colour(index: usize) -> [f64; 3] {
    [0.0, 1.0, 2.0].map(|third| (55.0 + 40.0 * (TAU * (0.382 * index as f64 - third / 3.0)).cos()).round() / 100.0)
}

/// The last of this many `coats`.
pub(super) fn paint(name: String, pose: Pose, coats: f64, shape: String, colour: [f64; 3]) -> String {
    let fields = Fields::default().text("name", name).pose(pose, (coats - 0.5) * COAT);
    fields.text("shape", shape).numbers("colour", &colour).fill(template!("paint.sdf"))
}

pub(super) fn strip([from, to]: [Vec2; 2], width: f64) -> (Pose, String) {
    let along = to - from;
    (Pose { position: from + along / 2.0, yaw: along.y.atan2(along.x) }, cuboid([along.norm(), width, COAT]))
}

/// A line of `text` along the x axis. Its visuals' names begin with `name`.
pub(super) fn writing(name: &str, text: &str, middle: Vec2, height: f64, colour: [f64; 3]) -> String {
    let stroke = |(nth, [centre, size]): (usize, [Vec2; 2])| {
        let pose = Pose { position: middle + centre, yaw: 0.0 };
        paint(format!("{name}_stroke_{nth}"), pose, WRITING_COATS, cuboid([size.x, size.y, COAT]), colour)
    };
    font::strokes(text, height).into_iter().enumerate().map(stroke).collect()
}
