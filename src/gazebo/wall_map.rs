//! The exported walls as a ROS map. It differs from the mission's where unknown cells and the map's edge became walls.

use super::template::{Fields, template};
use crate::world::{Map, Vec2};

const OCCUPIED: u8 = 0;
const UNKNOWN: u8 = 128;
const FREE: u8 = 254;

/// The YAML file and its picture, which is a cell larger on each side.
pub(super) fn files(map: &Map) -> [Vec<u8>; 2] {
    let (columns, rows) = (map.width() as i64, map.height() as i64);
    let mut picture = format!("P5\n{} {}\n255\n", columns + 2, rows + 2).into_bytes();
    for row in (-1..=rows).rev() {
        picture.extend((-1..=columns).map(|column| shade(map, column, row)));
    }
    let corner = map.to_metres(Vec2::repeat(-1.0));
    let fields = Fields::default().number("resolution", map.resolution()).number("yaw", map.origin().yaw);
    [fields.number("x", corner.x).number("y", corner.y).fill(template!("world-map.yaml")).into(), picture]
}

/// A lidar meets only the faces of walls.
fn shade(map: &Map, column: i64, row: i64) -> u8 {
    match map.is_free(column, row) {
        true => FREE,
        false if (-1..=1).any(|x| (-1..=1).any(|y| map.is_free(column + x, row + y))) => OCCUPIED,
        false => UNKNOWN,
    }
}
