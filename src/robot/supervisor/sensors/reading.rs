//! What sensors say, unchecked, and how old that is.

use nalgebra::{Isometry2, Isometry3, Quaternion, Translation3, UnitQuaternion};

use super::SeenVehicle;
use crate::robot::supervisor::Reason;
use crate::robot::supervisor::time::Time;
use crate::world::Command;

/// No coordinate in metres or speed in metres a second is larger. Squares of such numbers stay far from overflow.
const LARGEST: f64 = 1e8;

/// Any number may be NaN. A stamp of zero says nothing.
#[derive(Clone, Debug)]
pub enum Reading {
    /// The base's frame in the odometry's, and how it moves in its own.
    Odometry {
        stamp: f64,
        frame: String,
        base_frame: String,
        pose: Placement,
        twist: Command,
    },
    /// `child` in `parent`. Without a stamp it holds for good.
    Transform {
        stamp: Option<f64>,
        parent: String,
        child: String,
        placement: Placement,
    },
    /// The base's frame in `frame`, from a localiser.
    Pose {
        stamp: f64,
        frame: String,
        pose: Placement,
        /// Of x and y, row by row, if the localiser gives it.
        covariance: Option<[f64; 4]>,
    },
    Scan {
        stamp: f64,
        scan: Scan,
    },
    /// All that a car sees, in `frame`.
    Vehicles {
        stamp: f64,
        frame: String,
        vehicles: Vec<SeenVehicle>,
    },
    /// What a filter is asked to do.
    Wish {
        stamp: f64,
        twist: Command,
    },
}

/// One frame in another.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub translation: [f64; 3],
    /// A quaternion's x, y, z and w.
    pub rotation: [f64; 4],
}

/// A laser's ranges, as in REP 117.
#[derive(Clone, Debug, Default)]
pub struct Scan {
    pub frame: String,
    pub angle_min: f32,
    pub angle_increment: f32,
    /// Seconds from one ray to the next. The stamp is the first one's.
    pub time_increment: f32,
    pub range_min: f32,
    pub range_max: f32,
    pub ranges: Vec<f32>,
}

impl Placement {
    pub fn on_the_floor(x: f64, y: f64, yaw: f64) -> Self {
        Self { translation: [x, y, 0.0], rotation: [0.0, 0.0, (yaw / 2.0).sin(), (yaw / 2.0).cos()] }
    }

    /// `None` unless all are numbers and the quaternion is a rotation.
    pub(super) fn checked(&self) -> Option<Isometry3<f64>> {
        let rotation = Quaternion::from(self.rotation);
        (self.translation.iter().all(|value| value.abs() < LARGEST) && (rotation.norm() - 1.0).abs() < 0.1).then(|| {
            Isometry3::from_parts(Translation3::from(self.translation), UnitQuaternion::from_quaternion(rotation))
        })
    }

    /// The same, seen from above.
    pub fn flat(&self) -> Option<Isometry2<f64>> {
        self.checked().as_ref().map(flattened)
    }
}

pub(super) fn flattened(placement: &Isometry3<f64>) -> Isometry2<f64> {
    Isometry2::new(placement.translation.vector.xy(), placement.rotation.euler_angles().2)
}

/// `None` unless all are numbers.
pub fn checked_twist(twist: Command) -> Option<Command> {
    (twist.velocity.abs().sum() + twist.yaw_rate.abs() < LARGEST).then_some(twist)
}

/// When an input last came, and when it was measured, both on the clock that the robot ticks by.
#[derive(Debug)]
pub(super) struct Arrival {
    pub(super) heard: f64,
    pub(super) measured: f64,
    stamp: f64,
}

impl Default for Arrival {
    fn default() -> Self {
        Self { heard: f64::NEG_INFINITY, measured: f64::NEG_INFINITY, stamp: 0.0 }
    }
}

impl Arrival {
    /// A driver that hangs may repeat its last message, so only a new stamp is news.
    pub(super) fn note(&mut self, time: &Time, stamp: f64) -> f64 {
        if self.stamp == 0.0 || stamp != self.stamp {
            self.measured = time.measured(stamp);
        }
        (self.heard, self.stamp) = (time.now, stamp);
        self.measured
    }

    pub(super) fn check(&self, now: f64, timeout: f64, what: &str) -> Result<(), Reason> {
        if now - self.measured <= timeout {
            Ok(())
        } else if self.heard == f64::NEG_INFINITY {
            Err(Reason::Missing(what.into()))
        } else if self.heard - self.measured > timeout {
            Err(Reason::OldStamps(what.into()))
        } else {
            Err(Reason::Stale(what.into()))
        }
    }
}
