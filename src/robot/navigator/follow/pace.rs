//! The clock by which a robot drives in a convoy. It runs with mission time, but waits for whoever is behind.

use super::super::commit::Convoy;
use super::super::trajectory::Trajectory;
use crate::world::TICK;

/// Seconds by which the clock may lead the slowest member.
const LEAD: f64 = 0.3;

/// Seconds by which a member that is told to stand says that it is behind, so that all brake when it does.
const HALT: f64 = 3.0;
/// Seconds that a member adds to a partner's progress as it passes that on. Old word then dies out.
const HOP: f64 = 0.2;

/// The progress that a member tells its partners, from its `own` and the least of the `others`'.
pub(super) fn told(own: f64, others: f64, is_held: bool) -> f64 {
    (own - if is_held { HALT } else { 0.0 }).min(others + HOP)
}

pub(super) struct Pace {
    /// The mission time at which the convoy should have set off.
    start: f64,
    /// Seconds into the convoy's schedule.
    clock: f64,
    /// How fast the clock has just run.
    rate: f64,
    updated: f64,
    /// Whether another member holds the clock back.
    pub(super) is_waiting: bool,
}

impl Pace {
    pub(super) fn new(start: f64, time: f64) -> Self {
        Self { start, clock: 0.0, rate: 1.0, updated: time.min(start).max(time - TICK), is_waiting: false }
    }

    /// The mission time at which the schedule has the robot where it is, or the clock's reading if that is less.
    pub(super) fn progress(&self, convoy: &Convoy, trajectory: &Trajectory, along: f64) -> f64 {
        let along = along + trajectory.margins.tolerance;
        let planned = if along < trajectory.route.end().along { trajectory.route.leaves(along) } else { f64::INFINITY };
        self.start + convoy.seconds_to(planned).min(self.clock)
    }

    /// `own` and `others` are this robot's [`progress`](Self::progress), and the least of its partners'.
    pub(super) fn advance(&mut self, convoy: &Convoy, time: f64, own: f64, others: f64) {
        let seconds = time - std::mem::replace(&mut self.updated, time);
        let free = (self.clock + seconds * convoy.stretch.max(1.0)).min(time - self.start);
        let clock = free.min(own.min(others) + LEAD - self.start).max(self.clock);
        if seconds > 0.0 {
            self.rate = (clock - self.clock) / seconds;
        }
        (self.clock, self.is_waiting) = (clock, clock < free && others < own);
    }

    pub(super) fn is_over(&self, convoy: &Convoy) -> bool {
        self.clock >= convoy.duration()
    }

    /// How far along the clock will have a robot after so many `ticks`.
    pub(super) fn place(&self, convoy: &Convoy, trajectory: &Trajectory, ticks: f64) -> f64 {
        trajectory.route.along_at(convoy.plan_time(self.clock + ticks * TICK * self.rate))
    }

    /// The speed that keeps a robot which is so far `along` on the clock.
    pub(super) fn speed(&self, convoy: &Convoy, trajectory: &Trajectory, along: f64) -> f64 {
        if self.is_over(convoy) {
            return f64::INFINITY;
        }
        let place = |ticks| self.place(convoy, trajectory, ticks);
        let (steady, behind) = ((place(2.0) - place(-1.0)) / (3.0 * TICK), place(0.0) - along);
        if steady == 0.0 && behind < trajectory.margins.tolerance {
            return 0.0;
        }
        (steady + trajectory.stopping_speed(behind.abs()).copysign(behind)).max(0.0)
    }
}
