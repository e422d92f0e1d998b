//! What one car's ride is like, from its true motion.

use crate::robot::drive::RobotId;
use crate::world::{State, TICK, Vec2};

/// Braking is hard above this many m/s². It counts anew after this many seconds without.
const HARD_BRAKING: f64 = 3.0;
const PAUSE: f64 = 1.0;
/// A command shows in the jerk for this many ticks: as it begins, as it ends, and where those fall between two ticks.
const AFTERMATH: f64 = 3.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ride {
    pub(super) id: RobotId,
    velocity: Option<Vec2>,
    acceleration: Option<Vec2>,
    last_hard_braking: f64,
    guarded_until: f64,
    /// Where and when it had last gained a length.
    progress: (Vec2, f64),
    /// The later of that time and the last at which it had a queue in front of it.
    stuck_since: f64,
}

/// One tick of a ride.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub(super) braking: f64,
    pub(super) begins_hard_braking: bool,
    pub(super) sideways: f64,
    /// The change of the acceleration as a vector.
    pub(super) jerk: f64,
    /// Whether a command of the guard had a part in it.
    pub(super) is_guarded: bool,
}

impl Ride {
    pub(super) fn new(id: RobotId, time: f64, state: &State) -> Self {
        let (never, progress) = (f64::NEG_INFINITY, (state.position, time));
        Self {
            id,
            velocity: None,
            acceleration: None,
            last_hard_braking: never,
            guarded_until: never,
            progress,
            stuck_since: time,
        }
    }

    /// Takes it that a command of the guard acts from this `time`.
    pub(super) fn note_guard(&mut self, time: f64) {
        self.guarded_until = time + AFTERMATH * TICK;
    }

    /// Takes the next tick's state.
    pub(super) fn measure(&mut self, time: f64, state: &State) -> Sample {
        let Some(before) = self.velocity.replace(state.velocity) else { return Sample::default() };
        let acceleration = (state.velocity - before) / TICK;
        let braking = ((before.norm() - state.velocity.norm()) / TICK).max(0.0);
        let begins_hard_braking = braking > HARD_BRAKING && time - self.last_hard_braking > PAUSE;
        if braking > HARD_BRAKING {
            self.last_hard_braking = time;
        }
        Sample {
            braking,
            begins_hard_braking,
            sideways: (before + state.velocity).try_normalize(0.0).map_or(0.0, |way| way.perp(&acceleration).abs()),
            jerk: self.acceleration.replace(acceleration).map_or(0.0, |last| (acceleration - last).norm() / TICK),
            is_guarded: time < self.guarded_until,
        }
    }

    /// Seconds for which it has not gained `length` metres, although it `wants_to`, and those of them at the head of its
    /// queue.
    pub(super) fn standstill(
        &mut self,
        time: f64,
        position: Vec2,
        length: f64,
        wants_to: bool,
        is_queuing: impl FnOnce() -> bool,
    ) -> [f64; 2] {
        if !wants_to || (position - self.progress.0).norm() > length {
            self.progress = (position, time);
        }
        if self.progress.1 == time || is_queuing() {
            self.stuck_since = time;
        }
        [time - self.progress.1, time - self.stuck_since]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::geometry::heading;

    #[test]
    fn a_steady_circle_has_the_textbook_acceleration_and_jerk() {
        let mut ride = Ride::new(0, 0.0, &State::default());
        let sample = [0.0, TICK, 2.0 * TICK]
            .map(|time| ride.measure(time, &State { velocity: 10.0 * heading(0.2 * time), ..State::default() }));
        // v ω and v ω².
        assert!((sample[2].sideways - 2.0).abs() < 1e-4 && (sample[2].jerk - 0.4).abs() < 1e-4, "{sample:?}");
    }

    #[test]
    fn hard_braking_counts_anew_only_after_a_pause() {
        let (mut ride, mut speed) = (Ride::new(0, 0.0, &State::default()), 30.0);
        let phases = [(2.9, 10), (4.0, 10), (0.0, 10), (4.0, 10), (0.0, 30), (3.1, 1)];
        let brakings = phases.into_iter().flat_map(|(braking, ticks)| std::iter::repeat_n(braking, ticks));
        let begins = (0..).zip(brakings).filter(|&(tick, braking)| {
            speed -= braking * TICK;
            let state = State { velocity: Vec2::x() * speed, ..State::default() };
            ride.measure(f64::from(tick) * TICK, &state).begins_hard_braking
        });
        assert_eq!(begins.map(|(tick, _)| tick).collect::<Vec<_>>(), [10, 70]);
    }
}
