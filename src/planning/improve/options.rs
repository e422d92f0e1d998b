//! What the user asks of an improvement, and what it tells them on the way.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Preference, Score, Specialist};
use crate::planning::Aim;

type Listener = Arc<dyn Fn(&Progress) + Send + Sync>;

/// How long, how, and towards what to improve. All robots must have the same `prefer`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// Wall time.
    pub seconds: f64,
    /// What to improve.
    pub prefer: Preference,
    /// Each robot mixes its index into this.
    pub seed: u64,
    /// At 0 this robot does no work, and only agrees on the result.
    pub threads: usize,
    /// Take this many turns on the calling thread instead. If `seconds` allow them all, the result is repeatable.
    pub turns: Option<u64>,
    /// Likewise, for so many counted seconds: search work, as in [`Problem::time_limit`](crate::planning::Problem).
    pub work: Option<f64>,
    /// Who is on the team.
    pub specialists: Vec<Specialist>,
    /// Set this to end at once, with the best so far.
    pub stop: Arc<AtomicBool>,
    /// Called several times a second.
    pub progress: Option<Listener>,
}

impl Options {
    /// Plans that finish sooner, for this long, from the whole team on one thread.
    pub fn new(seconds: f64) -> Self {
        let (prefer, specialists) = (Preference::default(), Specialist::ALL.to_vec());
        Self {
            seconds,
            prefer,
            seed: 0,
            threads: 1,
            turns: None,
            work: None,
            specialists,
            stop: Arc::default(),
            progress: None,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("seconds", &self.seconds).field("prefer", &self.prefer).finish_non_exhaustive()
    }
}

/// The best plan so far. It displays as one line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Since the work began.
    pub seconds: f64,
    /// Of the best plan that this robot holds.
    pub best: Score,
    /// Metres that no plan can beat.
    pub lower_bound: f64,
    /// How good that plan is in what is preferred.
    pub aim: Option<Aim>,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "improving for {:.1} s: {}", self.seconds, self.best)?;
        self.aim.map_or(Ok(()), |aim| write!(f, "; {aim}"))
    }
}
