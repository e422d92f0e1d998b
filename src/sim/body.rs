//! What stands between a robot's program and the truth: a base that lags, and sensors that err.

use std::collections::VecDeque;

use rand::rngs::Xoshiro256PlusPlus;

use super::random::point_in_disc;
use crate::world::{Body, Command, State, TICK, motion};

/// A base that obeys each command from the start of the next tick, plus its lag.
pub(super) struct Base {
    /// The oldest still acts for `overlap` seconds of the coming tick, and the second for the rest.
    commands: VecDeque<Command>,
    overlap: f64,
}

impl Base {
    pub(super) fn new(lag: f64) -> Self {
        let ticks = (lag / TICK + 1e-9).floor();
        Self { commands: vec![Command::default(); ticks as usize + 2].into(), overlap: (lag - ticks * TICK).max(0.0) }
    }

    /// Moves `state` through the tick in which `command` was made.
    pub(super) fn drive(&mut self, body: &Body, state: &mut State, command: Command) {
        if let Some(oldest) = self.commands.pop_front().filter(|_| self.overlap > 0.0) {
            *state = motion::advance(body, state, &oldest, self.overlap);
        }
        *state = motion::advance(body, state, &self.commands[0], TICK - self.overlap);
        self.commands.push_back(command);
    }
}

/// `state`, with its position anywhere within `noise` metres of the truth.
pub(super) fn measured(state: &State, noise: f64, rng: &mut Xoshiro256PlusPlus) -> State {
    if noise == 0.0 {
        return *state;
    }
    State { position: state.position + point_in_disc(noise, rng), ..*state }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::Vec2;

    #[test]
    fn a_command_acts_a_tick_and_the_lag_after_its_tick_began() {
        let body = Body::omni(0.2, 1.0, 1.0);
        for lag in [0.0, 0.02, 0.05, 0.13] {
            let (mut base, mut state) = (Base::new(lag), State::default());
            (0..10).for_each(|_| base.drive(&body, &mut state, Command { velocity: Vec2::x(), yaw_rate: 0.0 }));
            assert!((state.velocity.x - (0.5 - TICK - lag)).abs() < 1e-9);
        }
    }
}
