//! What a member of a team implements.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Limits;
use super::credit::Ledger;
use super::memory::lock;

/// Makes new solutions out of old ones. Several threads may call it at once. A closure will do.
pub trait Constructor<In, Out = In>: Send + Sync + 'static {
    /// A new solution made from `population`, or nothing if it has nothing to offer this time.
    fn construct(&self, population: &[Arc<In>], turn: &mut Turn) -> Option<Out>;
}

/// Picks the solutions to forget. Several threads may call it at once. A closure will do.
pub trait Destroyer<T>: Send + Sync + 'static {
    /// The indices in `population` of those to remove.
    fn condemn(&self, population: &[Arc<T>], turn: &mut Turn) -> Vec<usize>;
}

impl<In, Out, F: Fn(&[Arc<In>], &mut Turn) -> Option<Out> + Send + Sync + 'static> Constructor<In, Out> for F {
    fn construct(&self, population: &[Arc<In>], turn: &mut Turn) -> Option<Out> {
        self(population, turn)
    }
}

impl<T, F: Fn(&[Arc<T>], &mut Turn) -> Vec<usize> + Send + Sync + 'static> Destroyer<T> for F {
    fn condemn(&self, population: &[Arc<T>], turn: &mut Turn) -> Vec<usize> {
        self(population, turn)
    }
}

/// What a specialist has to hand while it works.
#[derive(Debug)]
pub struct Turn {
    random: ChaCha8Rng,
    pub(super) limits: Limits,
    /// What the specialist has said of this turn.
    pub(super) work: u64,
    gain: Option<f64>,
}

impl Turn {
    pub(super) fn new(seed: u64, limits: Limits) -> Self {
        Self { random: ChaCha8Rng::seed_from_u64(seed), limits, work: 0, gain: None }
    }

    /// A random number from `range`. Like all of a turn's chances, it follows from the team's seed.
    ///
    /// # Panics
    /// If the range is empty or not finite.
    pub fn uniform(&mut self, range: Range<f64>) -> f64 {
        self.random.random_range(range)
    }

    /// A seed for a random number generator of the specialist's own.
    pub fn seed(&mut self) -> u64 {
        self.random.random()
    }

    /// One of `items`, at random.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.choose(&mut self.random)
    }

    /// Counts `work` for this turn, in a unit that the whole team shares, towards [`Limits::work`].
    pub fn spend(&mut self, work: u64) {
        self.work = self.work.saturating_add(work);
    }

    /// Says by how much this turn has improved on the best solution; 0 if not at all.
    ///
    /// The specialists that say so share their turns: those get more that have lately gained more for the work that they
    /// [spent](Self::spend).
    pub fn gained(&mut self, gain: f64) {
        self.gain = Some(gain);
    }

    /// Whose turn is next. It may be a member that is not available.
    pub(super) fn choose<'a>(&mut self, members: &'a [Arc<Member>]) -> Option<&'a Arc<Member>> {
        let drawn = self.pick(members)?;
        let place = lock(&drawn.ledger).redraw(drawn.place, &mut self.random);
        let chosen = members.binary_search_by_key(&place, |member| member.place).ok().map(|found| &members[found]);
        chosen.filter(|chosen| chosen.is_available()).or(Some(drawn))
    }

    /// Whether time is up. Long work should ask now and then, and give up.
    pub fn is_over(&self) -> bool {
        self.limits.time_is_up()
    }
}

/// A specialist, tied to its memories.
pub(super) struct Member {
    pub name: String,
    pub work: Box<dyn Fn(&mut Turn) -> usize + Send + Sync>,
    pub turns: AtomicU64,
    pub changes: AtomicU64,
    pub spent: AtomicU64,
    /// Its place in the team, and the whole team's ledger.
    pub place: usize,
    pub ledger: Arc<Mutex<Ledger>>,
    pub panicked: AtomicBool,
    pub overdue_turns: AtomicU64,
}

impl Member {
    pub(super) fn is_available(&self) -> bool {
        !self.panicked.load(Relaxed) && self.overdue_turns.load(Relaxed) == 0
    }

    /// Returns whether a memory changed.
    pub(super) fn take_turn(&self, turn: &mut Turn) -> bool {
        self.turns.fetch_add(1, Relaxed);
        (turn.work, turn.gain) = (0, None);
        let changes = catch_unwind(AssertUnwindSafe(|| (self.work)(turn))).unwrap_or_else(|_| {
            tracing::warn!("the specialist {} panicked, and the team goes on without it", self.name);
            self.panicked.store(true, Relaxed);
            0
        });
        self.changes.fetch_add(changes as u64, Relaxed);
        self.spent.fetch_add(turn.work, Relaxed);
        turn.gain.into_iter().for_each(|gain| lock(&self.ledger).add(self.place, gain, turn.work));
        changes > 0
    }
}
