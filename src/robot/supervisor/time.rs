//! What a host's clocks show.

/// One moment, in seconds on each clock. Without a simulator they all run alike.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    /// What the robot ticks by. It goes back only when a simulator is reset.
    pub now: f64,
    /// What the sensors' stamps are in.
    pub stamp: f64,
    /// Steady, and running even while a simulator is paused.
    pub real: f64,
    /// Since 1970, for the order of an operator's words.
    pub calendar: f64,
    /// Seconds of `now` a real second.
    pub pace: f64,
    /// Real seconds since `now` last moved; infinite if it has not been heard.
    pub still_for: f64,
    /// How often `stamp` has jumped back.
    pub jumps: u32,
}

impl Time {
    /// On a computer whose clocks all show `now`.
    pub fn steady(now: f64) -> Self {
        Self { now, stamp: now, real: now, calendar: now, pace: 1.0, still_for: 0.0, jumps: 0 }
    }

    /// Seconds from a message's `stamp` until now; negative if it is ahead. A stamp of zero says nothing.
    pub(in crate::robot) fn age(&self, stamp: f64) -> f64 {
        if stamp == 0.0 { 0.0 } else { self.stamp - stamp }
    }

    /// When a message that arrives now was measured: as its `stamp` says, but never later than its arrival.
    pub(in crate::robot) fn measured(&self, stamp: f64) -> f64 {
        self.now - self.age(stamp).max(0.0)
    }

    /// A time in milliseconds that is after `earlier`, even if that came from a clock that is ahead.
    pub(super) fn later_than(&self, earlier: u64) -> u64 {
        earlier.saturating_add(1).max((self.calendar * 1e3) as u64)
    }
}
