//! How agents that only hear their neighbours end a phase at the same exchange.
//!
//! News travels one hop an exchange. The agents spread the lowest index among them, and how far that has come; this
//! is Peleg's "Time-optimal leader election in general networks". They also spread the last exchange at which anyone
//! had work left. Once the lowest agent knows of an exchange at which nobody had, it names an end that all hear in time.

use serde::{Deserialize, Serialize};

/// Goes with every message. It holds no time and no price.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Clock {
    /// How many exchanges are complete.
    pub now: u32,
    lowest: u32,
    /// The most hops from the lowest agent that anyone is known to be.
    depth: u32,
    last_busy: u32,
    end: Option<u32>,
}

impl Clock {
    pub(super) fn new(agent: usize) -> Self {
        Self { now: 0, lowest: agent as u32, depth: 0, last_busy: 0, end: None }
    }

    /// Whether a neighbour's clock can have come with the exchange that this one waits for.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let is_past = |exchange: u32| exchange <= self.now;
        let is_near = |end: u32| !is_past(end) && end - self.now <= self.now;
        other.now == self.now && is_past(other.depth) && is_past(other.last_busy) && other.end.is_none_or(is_near)
    }

    pub(super) fn hear(&mut self, other: &Self) {
        if other.lowest < self.lowest {
            (self.lowest, self.depth) = (other.lowest, self.now + 1);
        } else if other.lowest == self.lowest {
            self.depth = self.depth.max(other.depth);
        }
        self.last_busy = self.last_busy.max(other.last_busy);
        self.end = self.end.or(other.end);
    }

    /// Completes an exchange, and says whether the phase ends with it.
    pub(super) fn tick(&mut self, agent: usize, busy: bool) -> bool {
        self.now += 1;
        if busy {
            self.last_busy = self.now;
        }
        // An agent one hop further away, or a lower one, would have been heard of by now.
        let knows_all = self.lowest == agent as u32 && self.now >= 2 * self.depth + 2;
        if knows_all && self.end.is_none() && self.last_busy + self.depth < self.now {
            self.end = Some(self.now + self.depth);
        }
        self.end == Some(self.now)
    }

    pub(super) fn begin_phase(&mut self) {
        (self.last_busy, self.end) = (self.now, None);
    }
}
