//! The vehicles that a car's own perception reports.

use super::reading::{Placement, checked_twist};
use crate::world::geometry::{heading, turned};
use crate::world::{Body, Command, State};

/// No vehicle's size or limit, in metres and seconds, is larger.
const LARGEST: f64 = 1000.0;

/// Any number may be NaN.
#[derive(Clone, Debug)]
pub struct SeenVehicle {
    pub name: String,
    /// Its length and width.
    pub size: [f64; 2],
    /// Of speed, acceleration, braking and yaw rate.
    pub limits: [f64; 4],
    pub pose: Placement,
    pub twist: Command,
}

impl SeenVehicle {
    /// `None` unless all its numbers make sense.
    pub fn checked(&self) -> Option<(Body, State)> {
        let [max_speed, max_accel, max_brake, max_yaw_rate] = self.limits;
        let is_sound = self.size.iter().chain(&self.limits).all(|&value| value > 0.0 && value < LARGEST);
        let (pose, twist) = self.pose.flat().zip(checked_twist(self.twist)).filter(|_| is_sound)?;
        let yaw = pose.rotation.angle();
        let (position, velocity) = (pose.translation.vector, turned(twist.velocity, heading(yaw)));
        let state = State { position, yaw, velocity, yaw_rate: twist.yaw_rate };
        Some((Body::car(self.size, max_speed, max_accel, max_brake, max_yaw_rate), state))
    }
}
