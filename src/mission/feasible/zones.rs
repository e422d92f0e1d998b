//! A zone must lie on the map, and not where the robots that it keeps out have to be.

use super::{Tables, off_the_map};
use crate::mission::{Error, Mission, RobotSpec};
use crate::world::{Map, Vec2, Zones};

/// Refuses a zone that could never bind anybody. Mostly it was given in pixels, or in another frame.
pub(super) fn check(mission: &Mission, tables: &Tables) -> Result<(), Error> {
    let Some(map) = &mission.map else { return Ok(()) };
    match mission.zones.iter().position(|spec| is_off(map, &Zones::from_iter([spec.zone.clone()]))) {
        Some(zone) => Err(tables.zones[zone].whole().error(format!("all of it {}", off_the_map(map)))),
        None => Ok(()),
    }
}

fn is_off(map: &Map, zone: &Zones) -> bool {
    let corners = || zone.corners().map(|corner| map.to_cells(corner));
    let is_beside = |(axis, cells): (usize, usize)| {
        corners().all(|corner| corner[axis] <= 0.0) || corners().all(|corner| corner[axis] >= cells as f64)
    };
    corners().next().is_some() && [map.width(), map.height()].into_iter().enumerate().any(is_beside)
}

/// Why the robot may not stand at `place`.
pub(super) fn kept_out(mission: &Mission, tables: &Tables, robot: &RobotSpec, place: Vec2) -> Option<String> {
    let radius = robot.body.radius;
    let zone = robot.zones.keep_out_at(place, radius)?;
    let line = tables.zones[mission.zones.iter().position(|spec| spec.zone == *zone)?].whole().line();
    let name =
        format!("the keep-out zone {}{}", zone.name(), line.map_or(String::new(), |line| format!(" on line {line}")));
    Some(match Zones::from_iter([zone.clone()]).clearance(place, place, radius) {
        0.0 => format!("is inside {name}; move it out, or give the zone `robots` without {}", robot.name),
        metres => format!("is {metres:.3} m from {name}, and the robot's radius is {radius} m; move it away"),
    })
}
