//! The far part of a large fleet, at thirteen bytes a robot.
//!
//! A robot that is ten seconds away needs no news every tick. Each is looked at, and sent a beacon, once in the time
//! that it would take to come near, so the traffic that a robot causes grows only with the fleet's width.

use super::peer::NEVER;
use crate::robot::drive::{RobotId, Roster};
use crate::world::motion::braking;
use crate::world::{Body, TICK, Vec2};

/// Seconds and metres that cover the rounding of a [`Memory`].
const ROUNDING: f64 = 0.1;

/// A robot has driven no further from `offset` than its top speed allows since `time`.
#[derive(Clone, Copy, Debug)]
struct Memory {
    /// From its start.
    offset: [f32; 2],
    /// Since the first tick.
    time: f32,
}

#[derive(Debug)]
pub(super) struct Distant {
    memories: Vec<Memory>,
    /// The tick, modulo 256, at which each robot is next looked at.
    due: Vec<u8>,
    tick: u8,
    first_tick: f64,
    last_tick: f64,
}

impl Distant {
    pub(super) fn new(fleet: usize, now: f64, starts_together: bool) -> Self {
        let memory = Memory { offset: [0.0; 2], time: if starts_together { 0.0 } else { NEVER as f32 } };
        Self { memories: vec![memory; fleet], due: vec![1; fleet], tick: 0, first_tick: now, last_tick: now }
    }

    /// Notes that robot `id` was at `position` at `time` or later, unless newer is known.
    pub(super) fn remember(&mut self, roster: &Roster, id: RobotId, position: Vec2, time: f64) {
        let (memory, time) = (&mut self.memories[id as usize], (time - self.first_tick) as f32);
        if time > memory.time {
            *memory = Memory { offset: (position - roster[id as usize].1.position).cast().into(), time };
        }
    }

    /// Where robot `id` was, and the earliest time at which it was there.
    pub(super) fn recall(&self, roster: &Roster, id: RobotId) -> (Vec2, f64) {
        let Memory { offset: [x, y], time } = self.memories[id as usize];
        let position = roster[id as usize].1.position + Vec2::new(x.into(), y.into());
        (position, self.first_tick + f64::from(time) - ROUNDING)
    }

    /// Starts a tick, and lists the robots to look at in it. After a stall, that is all of them.
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<RobotId>) {
        self.tick = self.tick.wrapping_add(1);
        if now - std::mem::replace(&mut self.last_tick, now) > 1.5 * TICK {
            self.due.fill(self.tick);
        }
        due.clear();
        for (chunk, ticks) in self.due.chunks(32).enumerate() {
            if ticks.iter().fold(false, |any, &tick| any | (tick == self.tick)) {
                let places = ticks.iter().enumerate().filter(|&(_, &tick)| tick == self.tick);
                due.extend(places.map(|(place, _)| (32 * chunk + place) as RobotId));
            }
        }
    }

    /// Looks at robot `id` again before `time_to_matter` seconds are up.
    pub(super) fn put_off(&mut self, id: RobotId, time_to_matter: f64) {
        self.due[id as usize] = self.tick.wrapping_add(((0.85 / TICK * time_to_matter) as u8).max(1));
    }
}

/// Metres that a robot of unknown speed may need to stop.
pub(super) fn longest_stop(body: &Body, brake_delay: f64) -> f64 {
    body.max_speed * (brake_delay + 0.5 * body.max_speed / braking(body))
}
