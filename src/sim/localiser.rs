//! A pose as ROS has it: wheel odometry that drifts, in a frame that a localiser moves in jumps.

use nalgebra::Isometry2;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::random::point_in_disc;
use crate::mission::Localiser;
use crate::world::geometry::{heading, turned, wrap_angle};
use crate::world::{Pose, State};

/// The share of its error that a correction keeps from the last, since both rest on nearly the same view.
const KEPT: f64 = 0.8;
/// The share that it takes of a new error. With 0.8² + 0.6² = 1, the variance stays the same.
const FRESH: f64 = 0.6;

pub(super) struct Estimator {
    pub(super) model: Localiser,
    rng: Xoshiro256PlusPlus,
    /// How this robot's wheels err: as a share of a distance, as a share of a turn, and in radians a metre.
    drift: [f64; 3],
    truth: Pose,
    /// In the odometry's frame, whose origin is where the robot started.
    pub(super) odometry: Pose,
    /// The odometry's frame in the map.
    pub(super) frame: Pose,
    /// Whether the last update moved that frame.
    pub(super) has_corrected: bool,
    /// Of the last correction.
    error: Pose,
    /// What faults added to the last correction; `None` before the first.
    offset: Option<Pose>,
    /// Metres and radians since then.
    moved: [f64; 2],
}

impl Estimator {
    /// It has no pose until its first update.
    pub(super) fn new(model: Localiser, start: Pose, mut rng: Xoshiro256PlusPlus) -> Self {
        Self {
            drift: [(); 3].map(|()| model.drift * rng.random_range(-1.0..=1.0)),
            error: random_error(&model, &mut rng),
            truth: start,
            odometry: Pose::default(),
            frame: start,
            has_corrected: false,
            offset: None,
            moved: [0.0; 2],
            model,
            rng,
        }
    }

    /// Follows the robot to its true pose. Faults add this `offset` to what the localiser finds.
    pub(super) fn update(&mut self, truth: Pose, offset: Pose) {
        self.count_wheels(truth);
        let ([metres, radians], model) = (self.moved, &self.model);
        let has_moved = metres > model.update_distance || radians > model.update_angle;
        if has_moved {
            let (old, new) = (self.error, random_error(model, &mut self.rng));
            self.error = Pose {
                position: (KEPT * old.position + FRESH * new.position).cap_magnitude(model.error),
                yaw: (KEPT * old.yaw + FRESH * new.yaw).clamp(-model.yaw_error, model.yaw_error),
            };
        }
        self.has_corrected = has_moved || self.offset != Some(offset);
        if self.has_corrected {
            let found = Isometry2::new(
                truth.position + self.error.position + offset.position,
                truth.yaw + self.error.yaw + offset.yaw,
            );
            self.frame = Pose::of(found * isometry(self.odometry).inverse());
            (self.offset, self.moved) = (Some(offset), [0.0; 2]);
        }
    }

    /// Where the robot believes itself, in the map.
    pub(super) fn pose(&self) -> Pose {
        Pose::of(isometry(self.frame) * isometry(self.odometry))
    }

    /// The `truth` as the robot believes it. It knows its velocity in its own frame.
    pub(super) fn believed(&self, truth: &State) -> State {
        let Pose { position, yaw } = self.pose();
        State { position, yaw, velocity: turned(truth.velocity, heading(yaw - truth.yaw)), ..*truth }
    }

    fn count_wheels(&mut self, truth: Pose) {
        let before = std::mem::replace(&mut self.truth, truth);
        let (shift, turn) = (truth.position - before.position, wrap_angle(truth.yaw - before.yaw));
        let [stretch, overturn, veer] = self.drift;
        self.odometry.position += (1.0 + stretch) * turned(shift, heading(self.odometry.yaw - before.yaw));
        self.odometry.yaw = wrap_angle(self.odometry.yaw + (1.0 + overturn) * turn + veer * shift.norm());
        self.moved = [self.moved[0] + shift.norm(), self.moved[1] + turn.abs()];
    }
}

fn random_error(model: &Localiser, rng: &mut Xoshiro256PlusPlus) -> Pose {
    Pose { position: point_in_disc(model.error, rng), yaw: model.yaw_error * rng.random_range(-1.0..=1.0) }
}

fn isometry(pose: Pose) -> Isometry2<f64> {
    Isometry2::new(pose.position, pose.yaw)
}

#[cfg(test)]
mod tests {
    use super::super::random::seeded_rng;
    use super::*;
    use crate::world::Vec2;

    const ROUGH: Localiser = Localiser { error: 0.05, yaw_error: 0.1, drift: 0.1, ..Localiser::EXACT };

    fn estimator(model: Localiser, seed: u64) -> Estimator {
        let mut estimator = Estimator::new(model, Pose::new(3.0, 4.0, 0.0), seeded_rng((seed, "", 0, 0)));
        estimator.update(Pose::new(3.0, 4.0, 0.0), Pose::default());
        estimator
    }

    #[test]
    fn corrections_come_after_a_quarter_of_a_metre_or_a_fifth_of_a_radian_and_never_at_rest() {
        let corrections = |truth: &dyn Fn(f64) -> Pose| {
            let mut estimator = estimator(ROUGH, 0);
            let corrects = |&tick: &u32| {
                estimator.update(truth(tick.into()), Pose::default());
                estimator.has_corrected
            };
            (1..30).filter(corrects).collect::<Vec<_>>()
        };
        assert_eq!(corrections(&|tick| Pose::new(3.0 + 0.03 * tick, 4.0, 0.0)), [9, 18, 27]);
        assert_eq!(corrections(&|tick| Pose::new(3.0, 4.0, 0.03 * tick)), [7, 14, 21, 28]);
        assert!(corrections(&|_| Pose::new(3.0, 4.0, 0.0)).is_empty());
    }

    #[test]
    fn odometry_drifts_without_bound_and_the_pose_stays_within_its_greatest_error() {
        // 0.05 + 0.25 (0.1 + 0.1 + 0.1 (0.25 + 0.2))
        assert!((ROUGH.greatest_error() - 0.11125).abs() < 1e-12);
        let (mut worst, mut drifted) = (0.0_f64, 0.0_f64);
        for seed in 0..40 {
            let (mut estimator, mut truth) = (estimator(ROUGH, seed), Pose::new(3.0, 4.0, 0.0));
            for tick in 0..1000 {
                truth.yaw += 0.02 * (f64::from(tick) / 70.0).sin();
                truth.position += 0.025 * heading(truth.yaw);
                estimator.update(truth, Pose::default());
                worst = worst.max((estimator.pose().position - truth.position).norm());
            }
            drifted = drifted.max((estimator.odometry.position + Vec2::new(3.0, 4.0) - truth.position).norm());
        }
        assert!((0.08..=0.11125).contains(&worst) && drifted > 2.0, "{worst} {drifted}");
    }

    #[test]
    fn a_jump_moves_the_pose_at_once_and_leaves_the_odometry_alone() {
        let (mut estimator, truth) = (estimator(Localiser::EXACT, 0), Pose::new(3.1, 4.0, 0.0));
        for (offset, expected) in [(Pose::new(0.0, 2.0, 0.5), Pose::new(3.1, 6.0, 0.5)), (Pose::default(), truth)] {
            estimator.update(truth, offset);
            let believed = estimator.believed(&State { velocity: Vec2::x(), ..State::at_rest(truth) });
            assert!((believed.position - expected.position).norm() < 1e-12);
            assert!((believed.velocity - heading(expected.yaw)).norm() < 1e-12);
            assert!((estimator.odometry.position - Vec2::new(0.1, 0.0)).norm() < 1e-12);
        }
    }
}
