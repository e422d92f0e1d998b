//! A position with its noise smoothed out, so that a robot can stop on a point and tell when it has.

use crate::world::{State, Vec2};

/// Seconds over which measurements are averaged.
const MEMORY: f64 = 1.0;

/// Dead reckoning that is drawn towards each measurement, and never strays further from it than the stated error.
/// Neither step can take it further from the truth than that error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    time: f64,
    pub(super) state: State,
}

impl Estimate {
    /// The estimate after `last`, given a measurement at `time` that is off by at most `error` metres.
    pub(super) fn after(last: Option<Self>, time: f64, measured: &State, error: f64) -> Self {
        let offset = last.map(|last| {
            let seconds = (time - last.time).max(0.0);
            let reckoned = last.state.position + 0.5 * seconds * (last.state.velocity + measured.velocity);
            ((reckoned - measured.position) * (-seconds / MEMORY).exp()).cap_magnitude(error)
        });
        let offset = offset.filter(|offset| offset.norm().is_finite()).unwrap_or_else(Vec2::zeros);
        Self { time, state: State { position: measured.position + offset, ..*measured } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::TICK;

    fn follow(error: f64, measured: impl Fn(u32) -> f64) -> f64 {
        let step = |last, tick: u32| {
            let state = State { position: Vec2::new(measured(tick), 0.0), velocity: Vec2::x(), ..State::default() };
            Some(Estimate::after(last, f64::from(tick) * TICK, &state, error))
        };
        (0..=100).fold(None, step).unwrap().state.position.x
    }

    #[test]
    fn noise_averages_out_without_lag() {
        let noisy = |tick: u32| f64::from(tick) * TICK + if tick.is_multiple_of(2) { 0.05 } else { -0.05 };
        assert!((follow(0.05, noisy) - 5.0).abs() < 0.002);
    }

    #[test]
    fn a_jump_is_followed_at_once_to_within_the_error() {
        let jumping = |tick: u32| f64::from(tick) * TICK + if tick == 100 { 1.0 } else { 0.0 };
        assert!((follow(0.05, jumping) - 5.95).abs() < 1e-9);
    }
}
