//! A planar laser's measurement, and what each of its numbers means by REP 117.

use nalgebra::{Matrix2, Rotation2};

use crate::world::geometry::heading;
use crate::world::{Pose, Vec2};

/// Why a scan shows nothing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[cfg_attr(test, derive(serde::Deserialize))]
#[non_exhaustive]
pub enum LaserFault {
    /// Every range is NaN, or too short.
    #[error("the laser scan holds no valid reading")]
    NoReading,
    /// No ray returns, and some should.
    #[error("the laser sees nothing, though the map has walls in range")]
    SeesNothing,
}

/// One sweep of a planar laser, for [`Robot::set_scan`](crate::robot::Robot::set_scan).
#[derive(Clone, Debug, PartialEq)]
pub struct LaserScan {
    pub(super) time: f64,
    pub(super) origin: Vec2,
    /// The laser's x and y axes, seen from above. They are mirrored if it hangs upside down, and short if it tilts.
    axes: Matrix2<f64>,
    angles: [f64; 2],
    limits: [f64; 2],
    ranges: Vec<f32>,
}

/// What one ray says, in metres along the floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Echo {
    Return(f64),
    /// There is nothing up to here.
    Clear(f64),
    /// There is something, no further than this.
    TooClose(f64),
    Invalid,
}

impl LaserScan {
    /// The `ranges` that a laser measured at `time`, on the host's clock, from this `pose` in the odometry's frame.
    ///
    /// `angles` are the first ray's and the step to the next; `limits` are the least and the greatest range. As in
    /// REP 117, +∞ is no return and −∞ is something too close. NaN, and a range below the least, say nothing.
    pub fn new(time: f64, pose: Pose, angles: [f64; 2], limits: [f64; 2], ranges: Vec<f32>) -> Self {
        Self { time, origin: pose.position, axes: *Rotation2::new(pose.yaw).matrix(), angles, limits, ranges }
    }

    /// The same from a laser whose x and y axes, seen from above, are the columns of `axes` in its pose's frame.
    pub(crate) fn mounted(self, axes: Matrix2<f64>) -> Self {
        Self { axes: self.axes * axes, ..self }
    }

    pub(crate) fn time(&self) -> f64 {
        self.time
    }

    /// Whether its geometry makes sense, and any ray says anything.
    pub(super) fn is_valid(&self) -> bool {
        let geometry = self.time + self.origin.sum() + self.axes.sum() + self.angles[0] + self.angles[1];
        geometry.abs() < 1e15
            && self.limits[0] < self.limits[1]
            && self.ranges.iter().any(|&range| self.echo(range, 1.0) != Echo::Invalid)
    }

    /// Radians from one ray to the next.
    pub(super) fn spacing(&self) -> f64 {
        self.angles[1].abs()
    }

    /// Each ray's unit vector, and its echo.
    pub(super) fn rays(&self) -> impl Iterator<Item = (Vec2, Echo)> {
        self.ranges.iter().zip(0..).filter_map(|(&range, index): (_, u32)| {
            let way = self.axes * heading(self.angles[0] + f64::from(index) * self.angles[1]);
            let length = way.norm();
            (length > 1e-3).then(|| (way / length, self.echo(range, length)))
        })
    }

    fn echo(&self, range: f32, shortening: f64) -> Echo {
        let [least, most] = self.limits;
        match f64::from(range) {
            f64::NEG_INFINITY => Echo::TooClose(least.max(0.0) * shortening),
            // Many drivers give a little more than the greatest range for no return.
            range if range > most => Echo::Clear(most * shortening),
            range if range >= least && range > 0.0 => Echo::Return(range.min(1e6) * shortening),
            _ => Echo::Invalid,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    fn scan(ranges: &[f32]) -> LaserScan {
        LaserScan::new(0.0, Pose::default(), [0.0, FRAC_PI_2], [0.25, 5.0], ranges.into())
    }

    #[test]
    fn ranges_mean_what_rep_117_says() {
        let all = scan(&[2.0, f32::INFINITY, 6.0, f32::NEG_INFINITY, f32::NAN, 0.0, 0.1]);
        let echoes: Vec<Echo> = all.rays().map(|ray| ray.1).collect();
        assert_eq!(echoes[..4], [Echo::Return(2.0), Echo::Clear(5.0), Echo::Clear(5.0), Echo::TooClose(0.25)]);
        assert_eq!(echoes[4..], [Echo::Invalid; 3]);
        assert!(all.is_valid() && !scan(&[0.0, f32::NAN]).is_valid() && !scan(&[]).is_valid());
    }

    #[test]
    fn a_laser_that_hangs_upside_down_sees_its_left_on_the_right() {
        let (way, _) = scan(&[1.0, 2.0]).mounted(Matrix2::new(1.0, 0.0, 0.0, -1.0)).rays().nth(1).unwrap();
        assert!((way + Vec2::y()).norm() < 1e-12);
    }
}
