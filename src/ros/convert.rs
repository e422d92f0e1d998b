//! Between ROS messages and flockstep's own types.

use r2r::builtin_interfaces::msg::Time;
use r2r::flockstep::msg::Packet;
use r2r::geometry_msgs::msg as geometry;
use r2r::nav_msgs::msg::{MapMetaData, OccupancyGrid};
use r2r::std_msgs::msg::Header;

use crate::robot::supervisor::{self, Placement, Reason};
use crate::world::geometry::{heading, turned};
use crate::world::{Cell, Command, Map, Mask, Pose, State, Vec2};

/// Cells of an occupancy grid up to this percentage are free, as for Nav2's map saver.
const FREE_UP_TO: i8 = 25;

/// Seconds since 1970.
pub(super) fn system_time() -> f64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_secs_f64())
}

pub(super) fn seconds(time: &Time) -> f64 {
    f64::from(time.sec) + f64::from(time.nanosec) * 1e-9
}

pub(super) fn stamp(seconds: f64) -> Time {
    Time { sec: seconds as i32, nanosec: (seconds.fract() * 1e9) as u32 }
}

pub(super) fn header(time: f64, frame: &str) -> Header {
    Header { stamp: stamp(time), frame_id: frame.to_owned() }
}

/// tf2 ignores a leading slash.
pub(super) fn frame(id: &str) -> &str {
    id.strip_prefix('/').unwrap_or(id)
}

pub(super) fn placement_from(geometry::Pose { position: p, orientation: q }: &geometry::Pose) -> Placement {
    Placement { translation: [p.x, p.y, p.z], rotation: [q.x, q.y, q.z, q.w] }
}

pub(super) fn vehicle_from(seen: r2r::flockstep::msg::Sighting) -> supervisor::SeenVehicle {
    supervisor::SeenVehicle {
        size: [seen.length, seen.width],
        limits: [seen.max_speed, seen.max_accel, seen.max_brake, seen.max_yaw_rate],
        pose: placement_from(&seen.pose),
        twist: twist_from(&seen.velocity),
        name: seen.name,
    }
}

pub(super) fn packet_from(Packet { protocol, sender, digest, payload }: Packet) -> supervisor::Packet {
    supervisor::Packet { protocol, sender, digest, payload }
}

pub(super) fn packet(supervisor::Packet { protocol, sender, digest, payload }: supervisor::Packet) -> Packet {
    Packet { protocol, sender, digest, payload }
}

pub(super) fn point(at: Vec2) -> geometry::Point {
    geometry::Point { x: at.x, y: at.y, z: 0.0 }
}

pub(super) fn pose(at: Vec2, yaw: f64) -> geometry::Pose {
    let (z, w) = (yaw / 2.0).sin_cos();
    geometry::Pose { position: point(at), orientation: geometry::Quaternion { x: 0.0, y: 0.0, z, w } }
}

pub(super) fn twist_from(twist: &geometry::Twist) -> Command {
    Command { velocity: Vec2::new(twist.linear.x, twist.linear.y), yaw_rate: twist.angular.z }
}

pub(super) fn twist(command: &Command) -> geometry::Twist {
    geometry::Twist {
        linear: geometry::Vector3 { x: command.velocity.x, y: command.velocity.y, z: 0.0 },
        angular: geometry::Vector3 { x: 0.0, y: 0.0, z: command.yaw_rate },
    }
}

/// How a robot moves, in its own frame.
pub(super) fn own_twist(state: &State) -> geometry::Twist {
    twist(&Command { velocity: turned(state.velocity, heading(-state.yaw)), yaw_rate: state.yaw_rate })
}

/// Refuses a grid, which is called `what`, that is not in the `expected` frame.
pub(super) fn check_frame(what: &str, header: &Header, expected: &str) -> Result<(), Reason> {
    match frame(&header.frame_id) {
        given if given == expected => Ok(()),
        given => Err(Reason::wrong_frame(what, given, expected)),
    }
}

fn origin_from(info: &MapMetaData) -> Option<Pose> {
    placement_from(&info.origin).flat().map(Pose::of)
}

pub(super) fn mask_from(OccupancyGrid { info, data, .. }: OccupancyGrid) -> Option<Mask> {
    Mask::new(info.width as usize, data, f64::from(info.resolution), origin_from(&info)?)
        .filter(|mask| mask.height() == info.height as usize)
}

pub(super) fn map_from(grid: &OccupancyGrid) -> Option<Map> {
    let (info, origin) = (&grid.info, origin_from(&grid.info)?);
    let cell = |&percent: &i8| match percent {
        0..=FREE_UP_TO => Cell::Free,
        ..0 | 101.. => Cell::Unknown,
        _ => Cell::Occupied,
    };
    Map::new(info.width as usize, grid.data.iter().map(cell).collect(), f64::from(info.resolution), origin)
        .filter(|map| map.height() == info.height as usize)
}

pub(super) fn grid(map: &Map, header: Header) -> OccupancyGrid {
    let info = MapMetaData {
        map_load_time: header.stamp.clone(),
        resolution: map.resolution() as f32,
        width: map.width() as u32,
        height: map.height() as u32,
        origin: pose(map.origin().position, map.origin().yaw),
    };
    OccupancyGrid { header, info, data: map.cells().iter().map(|cell| cell.percent()).collect() }
}
