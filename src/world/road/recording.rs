//! A vehicle that replays its recorded path, whatever happens around it.

use crate::world::geometry::wrap_angle;
use crate::world::{Body, Pose, State};

/// What recorded vehicles are taken to be capable of: a passenger car on a dry road.
const MAX_SPEED: f64 = 70.0;
const MAX_ACCEL: f64 = 4.0;
const MAX_BRAKE: f64 = 8.0;
const MAX_YAW_RATE: f64 = 1.0;

/// A vehicle's recorded path.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recording {
    /// Unique among a road's recordings.
    pub(crate) name: String,
    /// Its shape, and the limits that cooperative cars assume of it.
    pub(crate) body: Body,
    /// Times rise.
    poses: Vec<(f64, Pose)>,
    is_parked: bool,
}

impl Recording {
    /// `poses` is not empty. A parked vehicle stays for ever; any other is gone after its last pose.
    pub(super) fn new(name: String, size: [f64; 2], poses: Vec<(f64, Pose)>, is_parked: bool) -> Self {
        let body = Body::car(size, MAX_SPEED, MAX_ACCEL, MAX_BRAKE, MAX_YAW_RATE);
        Self { name, body, poses, is_parked }
    }

    /// The first and the last moment at which it is on the road.
    pub(crate) fn span(&self) -> [f64; 2] {
        [self.poses[0].0, if self.is_parked { f64::INFINITY } else { self.poses[self.poses.len() - 1].0 }]
    }

    /// Where it is at `time`, if it is on the road then. It moves steadily from one pose to the next.
    pub(crate) fn state(&self, time: f64) -> Option<State> {
        let [first, last] = self.span();
        if !(first - 1e-9..=last + 1e-9).contains(&time) {
            return None;
        }
        if self.poses.len() == 1 {
            return Some(State::at_rest(self.poses[0].1));
        }
        let next = self.poses.partition_point(|(when, _)| *when <= time + 1e-9).clamp(1, self.poses.len() - 1);
        let ((start, from), (end, to)) = (self.poses[next - 1], self.poses[next]);
        let (velocity, yaw_rate) =
            ((to.position - from.position) / (end - start), wrap_angle(to.yaw - from.yaw) / (end - start));
        let since = time - start;
        Some(State { position: from.position + velocity * since, yaw: from.yaw + yaw_rate * since, velocity, yaw_rate })
    }
}
