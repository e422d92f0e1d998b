//! The commands with which a robot heads for a point, stops on it, and turns to a yaw.

use std::f64::consts::PI;

use super::start_report::sure_radius;
use crate::planning::{FACING, Stop};
use crate::robot::drive::Wish;
use crate::world::geometry::{heading, turned, wrap_angle};
use crate::world::motion::braking;
use crate::world::{Body, Command, Margins, Model, State, Vec2};

/// The share of its brakes that a robot plans on. The rest is for steering, and to keep clear of the barriers.
const BRAKING: f64 = 0.8;
/// A wheeled robot that faces this many radians off its course turns on the spot.
const OFF_COURSE: f64 = 0.9;
/// A robot turns until it is within this many radians. The rest of [`FACING`] is for the error of its yaw.
const ALIGNED: f64 = 0.5 * FACING;

pub(super) fn brake(body: &Body) -> f64 {
    BRAKING * braking(body)
}

/// The speed from which a robot stops in `metres`, after its reaction time. It closes in without overshoot.
pub(super) fn stopping_speed(body: &Body, margins: &Margins, metres: f64) -> f64 {
    let lag = brake(body) * margins.reaction;
    (2.0 * brake(body) * metres.max(0.0) + lag * lag).sqrt() - lag
}

/// Drives along `course` at up to `speed`, and drifts at most `room` metres aside. At speed 0 a wheeled robot still
/// turns to face that way. `None` if there is nothing to do.
pub(super) fn head_for(
    body: &Body,
    margins: &Margins,
    own: &State,
    course: Vec2,
    speed: f64,
    room: f64,
) -> Option<Command> {
    let direction = course.try_normalize(1e-9)?;
    let error = if body.model == Model::Omni { 0.0 } else { wrap_angle(course.y.atan2(course.x) - own.yaw) };
    if speed == 0.0 && error.abs() < ALIGNED {
        return None;
    }
    if body.model == Model::Omni {
        return Some(Command { velocity: turned(direction * speed, heading(-own.yaw)), yaw_rate: 0.0 });
    }
    // While it turns, it must drift no further aside than there is room, nor circle its target.
    let radius = (room / (1.0 - error.cos())).min(course.norm() / (2.0 * error.sin().abs()));
    let speed = if error.abs() > OFF_COURSE { 0.0 } else { speed.min(body.max_yaw_rate * radius) };
    Some(Command { velocity: Vec2::new(speed, 0.0), yaw_rate: yaw_rate(body, margins, error) })
}

fn yaw_rate(body: &Body, margins: &Margins, error: f64) -> f64 {
    (error / margins.reaction).clamp(-body.max_yaw_rate, body.max_yaw_rate)
}

/// Turns on the spot to `yaw`. `None` if the robot faces that way, or any way will do.
pub(super) fn face(body: &Body, margins: &Margins, own: &State, yaw: Option<f64>) -> Option<Wish> {
    let error = wrap_angle(yaw? - own.yaw);
    let command = Command { velocity: Vec2::zeros(), yaw_rate: yaw_rate(body, margins, error) };
    (error.abs() > ALIGNED).then_some(Wish::Follow { command, towards: own.position })
}

/// Seconds in which a robot can turn to drive the other way.
pub(super) fn half_turn(body: &Body) -> f64 {
    if body.model == Model::Omni { 0.0 } else { PI / body.max_yaw_rate }
}

/// Seconds that [`face`] takes for this `angle`: at the top yaw rate, and then closing in.
pub(super) fn facing_time(body: &Body, margins: &Margins, angle: f64) -> f64 {
    wrap_angle(angle).abs() / body.max_yaw_rate + 2.0 * margins.reaction
}

/// Whether a robot is within [`FACING`] of `yaw`, if there is one.
pub(super) fn is_facing(own: &State, yaw: Option<f64>) -> bool {
    yaw.is_none_or(|yaw| wrap_angle(yaw - own.yaw).abs() <= FACING)
}

/// When the wait at a `stop` begins: as it `began` before, or else, once the robot `is_ready`, at `time` or when the
/// window opens. `None` while the robot is off the place or its yaw, so the wait starts afresh after a push.
pub(super) fn stop_began(
    stop: &Stop,
    margins: &Margins,
    own: &State,
    time: f64,
    began: Option<f64>,
    is_ready: bool,
) -> Option<f64> {
    let is_in_pose = (own.position - stop.at).norm() <= sure_radius(margins) && is_facing(own, stop.yaw);
    began.or(is_ready.then_some(time.max(stop.from))).filter(|_| is_in_pose)
}
