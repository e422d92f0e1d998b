//! A localiser's pose, as a correction of the odometry.

use nalgebra::Isometry2;

use super::odometry::Odometry;
use super::reading::{Arrival, Placement};
use crate::robot::supervisor::Reason;
use crate::robot::supervisor::time::Time;

/// AMCL publishes a pose only after some motion: by Nav2's defaults, 0.25 m or 0.2 rad. One is due after this much.
const QUIET: (f64, f64) = (0.3, 0.3);

/// A pose, and its covariance's standard deviation if it came with one.
type Estimate = (Isometry2<f64>, Option<f64>);

#[derive(Debug, Default)]
pub(super) struct Fix {
    arrival: Arrival,
    /// Or what is wrong with it.
    newest: Option<Result<Estimate, Reason>>,
    /// The odometry's pose at that time, and the [`Odometry::source`] that said so.
    counted: Option<(Isometry2<f64>, bool)>,
    /// When the robot had first moved so far that another was due.
    due: Option<f64>,
}

impl Fix {
    /// `frames` are the pose's and the global one.
    pub(super) fn take(
        &mut self,
        time: &Time,
        stamp: f64,
        frames: [&str; 2],
        pose: &Placement,
        covariance: Option<[f64; 4]>,
    ) {
        // A kept message may come after a newer one, and each comes by two subscriptions.
        if time.measured(stamp) < self.arrival.measured - 0.01 {
            return;
        }
        let before = self.arrival.measured;
        if self.arrival.note(time, stamp) != before {
            (self.counted, self.due) = (None, None);
        }
        let deviation = covariance.map(|[xx, xy, _, yy]| (0.5 * (xx + yy) + (0.5 * (xx - yy)).hypot(xy)).sqrt());
        self.newest = Some(match pose.flat() {
            _ if frames[0] != frames[1] => Err(Reason::wrong_frame("pose", frames[0], frames[1])),
            // ROS marks an unknown covariance with −1.
            Some(pose) if covariance.is_some_and(|matrix| matrix[0] < 0.0) => Ok((pose, Some(0.0))),
            Some(pose) if deviation.is_none_or(f64::is_finite) => Ok((pose, deviation)),
            _ => Err(Reason::BadPose("the pose".into())),
        });
    }

    /// The odometry's frame in the global one, and the standard deviation of the position.
    ///
    /// A pose with a covariance is from a localiser that may be silent while the robot stands, so it ages only in motion.
    pub(super) fn frame(
        &mut self,
        now: f64,
        timeout: f64,
        odometry: &Odometry,
    ) -> Result<(Isometry2<f64>, f64), Reason> {
        let (pose, deviation) = self.newest.clone().ok_or_else(|| Reason::Missing("pose".into()))??;
        let kept = self.counted.filter(|counted| counted.1 == odometry.source()).map(|counted| counted.0);
        let at = |time| odometry.pose_at(time).map(|(pose, _)| pose).ok_or_else(|| Reason::Missing("odometry".into()));
        let then = kept.map_or_else(|| at(self.arrival.measured), Ok)?;
        self.counted = Some((then, odometry.source()));
        let moved = then.inv_mul(&at(now)?);
        if moved.translation.vector.norm() > QUIET.0 || moved.rotation.angle().abs() > QUIET.1 {
            self.due.get_or_insert(now);
        }
        if deviation.is_none() || self.due.is_some_and(|due| now - due > 0.5 * timeout) {
            self.arrival.check(now, timeout, "pose")?;
        }
        Ok((pose * then.inverse(), deviation.unwrap_or(0.0)))
    }
}
