//! The commands that are on their way to the base.

use std::collections::VecDeque;

use super::INSTANT;
use crate::robot::drive::settings::LONGEST_LATENCY;
use crate::world::{Body, Command, State, TICK, Vec2, advance};

/// Ends a prediction whose latency is past its limit, or whose clock is too large to count ticks.
const MOST_STEPS: usize = (LONGEST_LATENCY / TICK) as usize + 1;

/// The commands that may still act, each with the time from which it does.
#[derive(Clone, Debug, Default)]
pub(crate) struct CommandQueue(VecDeque<(f64, Command)>);

impl CommandQueue {
    /// Drops the commands that a later one has replaced by `now`.
    pub(crate) fn forget_before(&mut self, now: f64) {
        while self.0.get(1).is_some_and(|&(from, _)| from <= now + INSTANT) {
            self.0.pop_front();
        }
    }

    pub(crate) fn issue(&mut self, from: f64, command: Command) {
        self.0.pop_back_if(|last| last.0 >= from);
        self.0.push_back((from, command));
    }

    /// The state in which a robot measured as `own` will be `latency` seconds after `now`.
    pub(crate) fn predict(&self, body: &Body, own: &State, now: f64, latency: f64) -> State {
        // Until its first command acts, a disc stands and a car rolls on.
        let rolling = Command { velocity: Vec2::new(own.velocity.norm(), 0.0), yaw_rate: own.yaw_rate };
        let mut acting = if body.is_car() { rolling } else { Command::default() };
        let mut acts_from = f64::NEG_INFINITY;
        let (mut state, mut time) = (*own, now);
        for &(from, command) in self.0.iter().chain([&(now + latency, acting)]) {
            let mut steps = 0..MOST_STEPS;
            while time + INSTANT < from.min(now + latency) && steps.next().is_some() {
                let seconds = (from.min(now + latency) - time).min(TICK);
                let (mut command, left) = (acting, acts_from + TICK - time);
                // A car's input is its acceleration, so it takes the whole of a command's tick to reach that speed.
                if body.is_car() && seconds + INSTANT < left && acting.velocity.x > 0.0 {
                    command.velocity.x += (state.velocity.norm() - acting.velocity.x) * (1.0 - seconds / left);
                }
                (state, time) = (advance(body, &state, &command, seconds), time + seconds);
            }
            (acting, acts_from) = (command, from);
        }
        state
    }
}
