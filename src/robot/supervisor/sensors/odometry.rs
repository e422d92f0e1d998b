//! The last seconds of odometry, in its own frame.

use std::collections::VecDeque;

use nalgebra::Isometry2;

use super::reading::Arrival;
use crate::robot::drive::CommandQueue;
use crate::robot::supervisor::Reason;
use crate::robot::supervisor::time::Time;
use crate::world::{Body, Command, Model, State, TICK};

/// Seconds between the samples that are kept, however fast they come.
const SPACING: f64 = 0.02;
const KEPT: usize = 256;
/// Odometry that is older than this many seconds has stalled.
const FRESH: f64 = 2.0 * TICK;
/// The share of its top speed by which a base may then differ from what it was told.
const SLIP: f64 = 0.1;
/// A twist beyond the base's limits by this factor, and this much on top, is a glitch.
const IMPOSSIBLE: (f64, f64) = (1.5, 0.2);
/// Seconds of poses that then say how it moves.
const BASELINE: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
struct Sample {
    time: f64,
    pose: Isometry2<f64>,
    twist: Command,
}

#[derive(Debug, Default)]
pub(super) struct Odometry {
    pub(super) frame: String,
    pub(super) base_frame: String,
    /// Those that have gone to the base since the newest sample.
    pub(super) commands: CommandQueue,
    arrival: Arrival,
    newest: Option<Sample>,
    earlier: VecDeque<Sample>,
    spoilt_at: Option<f64>,
    /// The twist of the last message.
    twist: Command,
    /// Whether the poses come from tf. A filter such as an EKF then knows better than the topic, and the localiser
    /// corrects that.
    follows_tf: bool,
}

impl Odometry {
    /// `motion` is `None` if it holds a NaN.
    pub(super) fn take(
        &mut self,
        time: &Time,
        stamp: f64,
        frames: [String; 2],
        motion: Option<(Isometry2<f64>, Command)>,
    ) {
        let Some((pose, twist)) = motion else {
            self.spoilt_at = Some(time.now);
            return;
        };
        let time = self.arrival.note(time, stamp);
        ([self.frame, self.base_frame], self.twist) = (frames, twist);
        if !self.follows_tf {
            self.push(Sample { time, pose, twist });
        } else if let Some(newest) = self.newest.as_mut().filter(|newest| newest.time <= time + SPACING) {
            newest.twist = twist;
        }
    }

    /// Takes the pose that tf gives for this `time`. From then on, the topic gives only the twist.
    pub(super) fn take_transform(&mut self, time: f64, pose: Isometry2<f64>) {
        if !std::mem::replace(&mut self.follows_tf, true) {
            (self.earlier, self.newest) = Default::default();
        }
        if self.newest.is_none_or(|newest| time > newest.time) {
            self.push(Sample { time, pose, twist: self.twist });
        }
    }

    /// Changes when its poses begin to come from elsewhere.
    pub(super) fn source(&self) -> bool {
        self.follows_tf
    }

    fn push(&mut self, sample: Sample) {
        if self.earlier.back().is_none_or(|last| sample.time - last.time >= SPACING) {
            self.earlier.push_back(sample);
        }
        if self.earlier.len() > KEPT {
            self.earlier.pop_front();
        }
        self.newest = Some(sample);
    }

    /// The newest sample, driven on to `now` by the commands since, and the metres by which that may be off.
    pub(super) fn state(&mut self, now: f64, timeout: f64, body: &Body) -> Result<(State, f64), Reason> {
        self.commands.forget_before(now - timeout);
        if self.spoilt_at.is_some_and(|time| time > self.arrival.heard || now - time < timeout) {
            return Err(Reason::BadPose("odometry".into()));
        }
        self.arrival.check(now, timeout, "odometry")?;
        let newest @ Sample { time, pose, .. } = self.newest.ok_or_else(|| Reason::Missing("odometry".into()))?;
        if now - time > timeout {
            return Err(Reason::StaleTransform(self.frame.clone(), self.base_frame.clone()));
        }
        let twist = self.credible_twist(&newest, body);
        self.newest = Some(Sample { twist, ..newest });
        self.earlier.back_mut().filter(|last| last.time == time).into_iter().for_each(|last| last.twist = twist);
        let (position, velocity) = (pose.translation.vector, pose.rotation * twist.velocity);
        let then = State { position, yaw: pose.rotation.angle(), velocity, yaw_rate: twist.yaw_rate };
        let doubt = SLIP * body.max_speed * (now - time - FRESH).max(0.0);
        Ok((self.commands.predict(body, &then, time, now - time), doubt))
    }

    /// The `sample`'s twist, unless the base cannot have that. Its poses then say how it moves, for it may be pushed.
    fn credible_twist(&self, sample: &Sample, body: &Body) -> Command {
        let is_within = |value: f64, limit: f64| value <= IMPOSSIBLE.0 * limit + IMPOSSIBLE.1;
        let Command { velocity, yaw_rate } = sample.twist;
        let sideways = if body.model == Model::Omni { 0.0 } else { velocity.y.abs() };
        if is_within(velocity.norm(), body.max_speed)
            && is_within(yaw_rate.abs(), body.max_yaw_rate)
            && is_within(sideways, 0.1 * body.max_speed)
        {
            return sample.twist;
        }
        let before = self.earlier.iter().rev().find(|earlier| sample.time - earlier.time >= BASELINE);
        before.map_or_else(Command::default, |before| {
            let (back, seconds) = (sample.pose.inv_mul(&before.pose), sample.time - before.time);
            Command { velocity: -back.translation.vector / seconds, yaw_rate: -back.rotation.angle() / seconds }
        })
    }

    /// Where the robot was at `time` and how fast it turned, from the sample nearest to that.
    pub(super) fn pose_at(&self, time: f64) -> Option<(Isometry2<f64>, f64)> {
        let offset = |sample: &&Sample| (sample.time - time).abs();
        let nearest = self.earlier.iter().chain(&self.newest).min_by(|a, b| offset(a).total_cmp(&offset(b)))?;
        let ahead = (time - nearest.time).clamp(-5.0 * SPACING, 5.0 * SPACING);
        let Command { velocity, yaw_rate } = nearest.twist;
        Some((nearest.pose * Isometry2::new(velocity * ahead, yaw_rate * ahead), yaw_rate))
    }
}
