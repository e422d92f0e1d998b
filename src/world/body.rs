//! What a robot is, where it is, and what it is told to do.

use serde::{Deserialize, Serialize};

use super::{Pose, Vec2};

/// Seconds from one command to the next.
pub const TICK: f64 = 0.05;

/// How a robot moves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Model {
    /// A disc that accelerates along each axis of the map.
    Omni,
    /// A disc that cannot slide sideways.
    DiffDrive,
    /// A rectangle centred on its position, steered by acceleration and yaw rate.
    #[non_exhaustive]
    Car {
        /// Metres, front to back.
        length: f64,
        /// Metres, side to side.
        width: f64,
    },
}

/// A robot's shape and limits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Body {
    /// How it moves.
    pub model: Model,
    /// The disc's radius; for a car, that of the circle through its corners.
    pub radius: f64,
    /// Bounds the length of the velocity.
    pub max_speed: f64,
    /// Per axis for [`Model::Omni`], along the heading otherwise.
    pub max_accel: f64,
    /// The hardest braking that can be relied on.
    pub max_brake: f64,
    /// Radians a second.
    pub max_yaw_rate: f64,
}

impl Body {
    /// An omnidirectional disc that brakes as hard as it speeds up, and turns by up to π a second.
    pub const fn omni(radius: f64, max_speed: f64, max_accel: f64) -> Self {
        Self { model: Model::Omni, ..Self::diff_drive(radius, max_speed, max_accel, std::f64::consts::PI) }
    }

    /// A differential-drive disc that brakes as hard as it speeds up.
    pub const fn diff_drive(radius: f64, max_speed: f64, max_accel: f64, max_yaw_rate: f64) -> Self {
        Self { model: Model::DiffDrive, radius, max_speed, max_accel, max_brake: max_accel, max_yaw_rate }
    }

    /// A car of this length and width, with these limits.
    pub(crate) fn car(
        [length, width]: [f64; 2],
        max_speed: f64,
        max_accel: f64,
        max_brake: f64,
        max_yaw_rate: f64,
    ) -> Self {
        let (model, radius) = (Model::Car { length, width }, length.hypot(width) / 2.0);
        Self { model, radius, max_speed, max_accel, max_brake, max_yaw_rate }
    }

    pub(crate) fn is_car(&self) -> bool {
        matches!(self.model, Model::Car { .. })
    }
}

/// A robot's pose and motion in the map's frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct State {
    /// Of the centre.
    pub position: Vec2,
    /// Radians, anticlockwise from the x axis.
    pub yaw: f64,
    /// In the map's frame.
    pub velocity: Vec2,
    /// Radians a second.
    pub yaw_rate: f64,
}

impl State {
    /// Standing still at `pose`.
    pub fn at_rest(pose: Pose) -> Self {
        Self { position: pose.position, yaw: pose.yaw, ..Self::default() }
    }

    pub(crate) fn pose(&self) -> Pose {
        Pose { position: self.position, yaw: self.yaw }
    }

    /// Whether it moves by less than a millimetre a second.
    pub(crate) fn is_at_rest(&self) -> bool {
        self.velocity.norm() < 1e-3
    }
}

/// The velocity that a base should reach by the end of the tick. The default stops it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[expect(clippy::exhaustive_structs, reason = "a velocity in the plane has no more to it")]
pub struct Command {
    /// In the robot's own frame: x ahead, y to its left.
    pub velocity: Vec2,
    /// Radians a second.
    pub yaw_rate: f64,
}
