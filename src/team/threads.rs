//! Runs a team on threads, and replaces those that a specialist holds up.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use rand::{Rng, RngExt};

use super::memory::lock;
use super::specialist::Member;
use super::{Limits, Turn};

/// How often the calling thread looks at the limits and the workers.
const WATCH: Duration = Duration::from_millis(5);
/// A worker rests for a millisecond after this many turns on end that changed nothing.
const IDLE_TURNS: u32 = 1000;

struct Shared {
    members: Vec<Arc<Member>>,
    turns: AtomicU64,
    work: AtomicU64,
    ended: AtomicBool,
}

/// What a worker is doing.
#[derive(Default)]
enum Desk {
    #[default]
    Free,
    Busy(Arc<Member>, Instant),
    /// Its turn is overdue. Another worker has its place.
    Replaced,
    Left,
}

pub(super) fn run(members: &[Arc<Member>], threads: usize, limits: &Limits, seeds: &mut impl Rng) -> io::Result<()> {
    let shared = Arc::new(Shared { members: members.to_vec(), turns: 0.into(), work: 0.into(), ended: false.into() });
    let result = watch(&shared, threads, limits, seeds);
    shared.ended.store(true, Relaxed);
    result
}

fn watch(shared: &Arc<Shared>, threads: usize, limits: &Limits, seeds: &mut impl Rng) -> io::Result<()> {
    let mut hire = || {
        let desk = Arc::new(Mutex::default());
        let (shared, own_desk, turn) = (shared.clone(), desk.clone(), Turn::new(seeds.random(), limits.clone()));
        thread::Builder::new().name("team".into()).spawn(move || work(&shared, &own_desk, turn)).map(|_| desk)
    };
    let mut desks = (0..threads).map(|_| hire()).collect::<io::Result<Vec<_>>>()?;
    while !limits.time_is_up() && !desks.is_empty() {
        thread::sleep(WATCH);
        for desk in &mut desks {
            if give_up_on(&mut lock(desk), limits.patience) {
                *desk = hire()?;
            }
        }
        desks.retain(|desk| !matches!(*lock(desk), Desk::Left));
    }
    Ok(())
}

fn give_up_on(desk: &mut Desk, patience: Duration) -> bool {
    let Desk::Busy(member, since) = desk else { return false };
    let is_overdue = since.elapsed() > patience;
    if is_overdue {
        member.overdue_turns.fetch_add(1, Relaxed);
        *desk = Desk::Replaced;
    }
    is_overdue
}

fn work(shared: &Shared, desk: &Mutex<Desk>, mut turn: Turn) {
    let mut idle_turns = 0;
    while !shared.ended.load(Relaxed)
        && !turn.is_over()
        && shared.members.iter().any(|member| !member.panicked.load(Relaxed))
    {
        let mut changed = false;
        if let Some(member) = turn.choose(&shared.members).filter(|member| member.is_available()) {
            if shared.turns.fetch_add(1, Relaxed) >= turn.limits.turns || shared.work.load(Relaxed) >= turn.limits.work
            {
                break;
            }
            *lock(desk) = Desk::Busy(member.clone(), Instant::now());
            changed = member.take_turn(&mut turn);
            shared.work.fetch_add(turn.work, Relaxed);
            if matches!(std::mem::take(&mut *lock(desk)), Desk::Replaced) {
                member.overdue_turns.fetch_sub(1, Relaxed);
                return;
            }
        }
        idle_turns = if changed { 0 } else { idle_turns + 1 };
        if idle_turns == IDLE_TURNS {
            thread::sleep(Duration::from_millis(1));
            idle_turns = 0;
        }
    }
    *lock(desk) = Desk::Left;
}
