//! A team's specialists, and what each has done.

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::credit::Ledger;
use super::specialist::Member;
use super::{Constructor, Destroyer, Limits, Memory, Turn, threads};

/// What one specialist has done, over all runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// As it was added.
    pub name: String,
    /// The turns that it began.
    pub turns: u64,
    /// The solutions that it added or removed.
    pub changes: u64,
    /// The work that it has [spent](Turn::spend).
    pub work: u64,
    /// It panicked, and has had no turn since.
    pub panicked: bool,
    /// It is in a turn that has outlasted [`Limits::patience`].
    pub stalled: bool,
}

/// Specialists that take turns in random order. Add one twice to give it twice the turns, or have each say what it
/// [gained](Turn::gained), and the turns follow that.
pub struct Team {
    members: Vec<Arc<Member>>,
    ledger: Arc<Mutex<Ledger>>,
    seeds: ChaCha8Rng,
}

impl fmt::Debug for Team {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Team").field(&self.records()).finish()
    }
}

impl Team {
    /// A team with nobody in it.
    pub fn new(seed: u64) -> Self {
        Self { members: Vec::new(), ledger: Arc::default(), seeds: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// Adds a specialist that reads `from` and writes to `to`, which may be the same memory.
    pub fn constructor<In, Out>(
        &mut self,
        name: &str,
        from: &Memory<In>,
        to: &Memory<Out>,
        specialist: impl Constructor<In, Out>,
    ) where
        In: Send + Sync + 'static,
        Out: Send + Sync + 'static,
    {
        let (from, to) = (from.clone(), to.clone());
        self.add(name, move |turn| {
            let Some(solution) = specialist.construct(&from.members(), turn) else { return 0 };
            to.insert(solution);
            1
        });
    }

    /// Adds a specialist that removes members of `memory`.
    pub fn destroyer<T: Send + Sync + 'static>(
        &mut self,
        name: &str,
        memory: &Memory<T>,
        specialist: impl Destroyer<T>,
    ) {
        let memory = memory.clone();
        self.add(name, move |turn| {
            let population = memory.members();
            let doomed: Vec<_> =
                specialist.condemn(&population, turn).iter().map(|&index| &population[index]).collect();
            memory.remove(&doomed)
        });
    }

    /// Works on `threads` threads, and returns at the limits even if a specialist does not.
    ///
    /// A turn that is under way then is left to end by itself, and may still add its result.
    ///
    /// # Errors
    /// If the system refuses a thread. The memories keep what was found.
    pub fn run(&mut self, threads: usize, limits: &Limits) -> std::io::Result<()> {
        threads::run(&self.members, threads.max(1), limits, &mut self.seeds)
    }

    /// Works on the calling thread. The same seed and limit on turns or work give the same result, but a stall stops all.
    pub fn run_here(&mut self, limits: &Limits) {
        let mut turn = Turn::new(self.seeds.random(), limits.clone());
        let mut available: Vec<_> = self.members.iter().filter(|member| member.is_available()).cloned().collect();
        let mut work = 0_u64;
        for _ in 0..limits.turns {
            let Some(member) = turn.choose(&available).filter(|_| work < limits.work && !turn.is_over()) else { break };
            member.take_turn(&mut turn);
            work = work.saturating_add(turn.work);
            if !member.is_available() {
                available.retain(|member| member.is_available());
            }
        }
    }

    /// What each specialist has done, in the order that they were added.
    pub fn records(&self) -> Vec<Record> {
        let record = |member: &Arc<Member>| Record {
            name: member.name.clone(),
            turns: member.turns.load(Relaxed),
            changes: member.changes.load(Relaxed),
            work: member.spent.load(Relaxed),
            panicked: member.panicked.load(Relaxed),
            stalled: member.overdue_turns.load(Relaxed) > 0,
        };
        self.members.iter().map(record).collect()
    }

    fn add(&mut self, name: &str, work: impl Fn(&mut Turn) -> usize + Send + Sync + 'static) {
        let ([turns, changes, spent, overdue_turns], panicked) = Default::default();
        let (place, ledger) = (self.members.len(), Arc::clone(&self.ledger));
        let (name, work) = (name.to_owned(), Box::new(work));
        self.members.push(Arc::new(Member {
            name,
            work,
            turns,
            changes,
            spent,
            place,
            ledger,
            panicked,
            overdue_turns,
        }));
    }
}
