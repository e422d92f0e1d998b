//! When a run ends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A run ends at whichever of these comes first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// No turn starts after this.
    pub deadline: Option<Instant>,
    /// The most turns, of all specialists together.
    pub turns: u64,
    /// No turn starts once the specialists have [spent](super::Turn::spend) this much work in the run.
    pub work: u64,
    /// Set this to end the run, for instance on Ctrl-C.
    pub stop: Arc<AtomicBool>,
    /// On threads, a specialist whose turn outlasts this gets no other until it returns, and its thread is replaced.
    pub patience: Duration,
}

impl Limits {
    /// Ends after this many turns.
    pub fn turns(turns: u64) -> Self {
        Self { deadline: None, turns, work: u64::MAX, stop: Arc::default(), patience: Duration::from_secs(2) }
    }

    /// Ends this long from now.
    pub fn time(time: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(time), ..Self::turns(u64::MAX) }
    }

    pub(super) fn time_is_up(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
