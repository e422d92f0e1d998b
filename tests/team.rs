//! Asynchronous teams: cooperation, limits, and specialists that misbehave.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Barrier, Mutex, mpsc};
use std::time::Duration;

use flockstep::team::{Constructor, Limits, Memory, Team, Turn, keep_best, keep_front, pareto_front};

type Point = [f64; 2];

/// Moves one coordinate of a point, and knows nothing of the other.
struct Axis(usize);

impl Constructor<Point> for Axis {
    fn construct(&self, population: &[Arc<Point>], turn: &mut Turn) -> Option<Point> {
        let mut point = **turn.pick(population)?;
        point[self.0] += turn.uniform(-0.3..0.3);
        Some(point)
    }
}

fn miss(point: &Point) -> f64 {
    (point[0] - 3.0).hypot(point[1] + 4.0)
}

fn team_of(axes: &[usize], seed: u64) -> (Team, Memory<Point>) {
    let (mut team, points) = (Team::new(seed), Memory::from_iter([[0.0; 2]]));
    axes.iter().for_each(|&axis| team.constructor("axis", &points, &points, Axis(axis)));
    team.destroyer("cull", &points, keep_best(3, miss));
    (team, points)
}

fn least_miss(points: &Memory<Point>) -> f64 {
    miss(&points.best(miss).unwrap())
}

#[test]
fn two_specialists_reach_what_neither_can_alone() {
    for (axes, expected) in [(&[0][..], 4.0), (&[1], 3.0), (&[0, 1], 0.0)] {
        let (mut team, points) = team_of(axes, 1);
        team.run_here(&Limits::turns(5000));
        assert!((least_miss(&points) - expected).abs() < 0.02, "{axes:?}");
    }
}

#[test]
fn turns_go_to_who_gains_most_for_its_work_and_follow_when_that_changes() {
    let (mut team, points) = (Team::new(1), Memory::from_iter([0.0]));
    let is_late = Arc::new(std::sync::atomic::AtomicBool::new(false));
    for (early_gain, late_gain, work) in [(1.0, 0.0, 10), (1.0, 0.0, 100), (0.0, 1.0, 10)] {
        let is_late = is_late.clone();
        team.constructor("claims", &points, &points, move |_: &[Arc<f64>], turn: &mut Turn| {
            turn.spend(work);
            turn.gained(if is_late.load(Ordering::Relaxed) { late_gain } else { early_gain });
            None
        });
    }
    team.destroyer("says nothing", &points, keep_best(1, |x: &f64| *x));
    let mut turns_after = |count| {
        team.run_here(&Limits::turns(count));
        team.records().iter().map(|record| record.turns).collect::<Vec<_>>()
    };
    let early = turns_after(4000);
    assert!(early[0] > 4 * early[1].max(early[2]) && early[2] > 0 && early[3].abs_diff(1000) < 100, "{early:?}");
    is_late.store(true, Ordering::Relaxed);
    let late = turns_after(4000);
    assert!(late[2] - early[2] > 3 * (late[0] - early[0]), "{early:?}, then {late:?}");
}

#[test]
fn a_limit_on_work_ends_a_run_with_the_turn_that_reaches_it() {
    let (mut team, points, mut limits) = (Team::new(1), Memory::from_iter([0.0]), Limits::turns(u64::MAX));
    team.constructor("toils", &points, &points, |_: &[Arc<f64>], turn: &mut Turn| {
        turn.spend(30);
        None
    });
    limits.work = 100;
    team.run_here(&limits);
    team.run(1, &limits).unwrap();
    assert_eq!((team.records()[0].turns, team.records()[0].work), (8, 240));
}

#[test]
fn a_seed_decides_a_run_on_one_thread() {
    let run = |seed| {
        let (mut team, points) = team_of(&[0, 1], seed);
        team.run_here(&Limits::turns(300));
        (points.members(), team.records())
    };
    assert_eq!(run(5), run(5));
    assert_ne!(run(5).0, run(6).0);
}

#[test]
fn threads_take_exactly_the_turns_allowed() {
    let (mut team, points) = team_of(&[0, 1], 1);
    team.run(3, &Limits::turns(8000)).unwrap();
    assert_eq!(team.records().iter().map(|record| record.turns).sum::<u64>(), 8000);
    assert!(least_miss(&points) < 0.05);
}

#[test]
fn two_threads_are_inside_specialists_at_the_same_time() {
    let (mut team, meetings, both) = (Team::new(0), Memory::<u8>::default(), Barrier::new(2));
    team.constructor("meet", &meetings, &meetings, move |_: &[Arc<u8>], _: &mut Turn| {
        both.wait().is_leader().then_some(1)
    });
    let mut limits = Limits::time(Duration::from_secs(20));
    (limits.turns, limits.patience) = (2, Duration::MAX);
    team.run(2, &limits).unwrap();
    assert_eq!(meetings.members().len(), 1);
}

#[test]
fn a_specialist_that_panics_is_retired_and_the_rest_go_on() {
    for on_threads in [false, true] {
        let (mut team, points) = team_of(&[0, 1], 1);
        team.constructor("broken", &points, &points, |_: &[Arc<Point>], _: &mut Turn| -> Option<Point> {
            panic!("on purpose")
        });
        team.destroyer("wild", &points, |_: &[Arc<Point>], _: &mut Turn| vec![0, usize::MAX]);
        let limits = Limits::turns(8000);
        if on_threads {
            team.run(1, &limits).unwrap()
        } else {
            team.run_here(&limits)
        }
        assert!(least_miss(&points) < 0.05);
        assert!(team.records()[3..].iter().all(|record| record.panicked && record.turns == 1));
    }
}

#[test]
fn a_specialist_that_stalls_holds_up_neither_the_rest_nor_the_end() {
    let (mut team, points) = team_of(&[0, 1], 1);
    let (release, held) = mpsc::channel::<Point>();
    let held = Mutex::new(held);
    team.constructor("stuck", &points, &points, move |_: &[Arc<Point>], _: &mut Turn| held.lock().unwrap().recv().ok());
    let mut limits = Limits::turns(8000);
    limits.patience = Duration::from_millis(300);
    team.run(1, &limits).unwrap();
    let stuck = &team.records()[3];
    assert!(stuck.stalled && stuck.turns == 1 && least_miss(&points) < 0.05, "{stuck:?}");
    drop(release);
}

#[test]
fn a_run_without_a_limit_on_turns_ends_at_its_deadline_or_when_stopped() {
    let (mut team, points) = team_of(&[0, 1], 1);
    team.run(2, &Limits::time(Duration::from_millis(30))).unwrap();
    let limits = Limits::time(Duration::MAX);
    let stop = limits.stop.clone();
    team.destroyer("interrupt", &points, move |all: &[Arc<Point>], _: &mut Turn| {
        stop.fetch_or(all.iter().any(|point| miss(point) < 0.1), Ordering::Relaxed);
        Vec::new()
    });
    team.run(2, &limits).unwrap();
    assert!(least_miss(&points) < 0.1);
}

#[test]
fn an_empty_team_returns_at_once() {
    let mut team = Team::new(0);
    team.run_here(&Limits::time(Duration::MAX));
    team.run(2, &Limits::time(Duration::MAX)).unwrap();
    assert!(team.records().is_empty());
}

#[test]
fn the_front_drops_the_beaten_then_the_crowded_and_never_a_champion() {
    let costs = [[0.0, 9.0], [5.0, 5.0], [4.0, 4.0], [4.1, 3.9], [9.0, 0.0], [4.0, 4.0], [-f64::NAN, 20.0], [2.0, 7.0]];
    assert_eq!(pareto_front(&costs, 9), [0, 2, 3, 4, 7]);
    assert_eq!(pareto_front(&costs, 4), [0, 3, 4, 7]);
    assert_eq!(pareto_front(&costs, 0), [0, 4]);
    let (mut team, memory) = (Team::new(0), Memory::from_iter(costs));
    team.destroyer("front", &memory, keep_front(2, |costs: &Point| *costs));
    team.run_here(&Limits::turns(1));
    assert_eq!(memory.members(), [[0.0, 9.0], [9.0, 0.0]].map(Arc::new));
}
