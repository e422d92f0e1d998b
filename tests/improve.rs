//! Improving a first plan, in one process and among robots.

#[path = "../benches/team/fleet.rs"]
mod fleet;
#[path = "../benches/team/missions.rs"]
mod missions;
#[path = "../benches/team/rings.rs"]
mod rings;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use fleet::Planned;
use flockstep::planning::improve::{self, Message, Options, Preference};
use flockstep::planning::{Problem, validate};
use serde_json::{Value, json};

fn mission() -> Problem {
    missions::mission(1, 20, true)
}

fn turns(count: u64, prefer: Preference) -> Options {
    let mut options = Options::new(f64::INFINITY);
    (options.turns, options.prefer) = (Some(count), prefer);
    options
}

#[test]
fn each_preference_improves_its_own_count_with_a_valid_plan() {
    for prefer in [Preference::Short, Preference::Early, Preference::Slack] {
        // From the shortest plan, since a first plan for time leaves the last robot nothing to gain here.
        let improved = Planned::new(mission()).unwrap().improve_on_one(&turns(400, prefer));
        assert_eq!(validate(&mission(), &improved.plan), Ok(()));
        let (first, now) = (improved.first, improved.score);
        let gain = match prefer {
            Preference::Short => first.length - improved.plan.length(),
            Preference::Early => {
                first.finish - improved.plan.paths.iter().map(|path| path[path.len() - 1].time).fold(0.0, f64::max)
            }
            _ => now.slack - first.slack,
        };
        assert!(gain > 0.1, "{prefer:?}: from {first} to {now}");
        assert!(improved.plan.length() >= rings::lower_bound(&mission()) - 1e-3);

        assert_eq!(improved.trade_offs[0], now);
        for (a, b) in improved.trade_offs.iter().flat_map(|a| improved.trade_offs.iter().map(move |b| (a, b))) {
            assert!(a == b || a.length < b.length || a.finish < b.finish || a.slack > b.slack, "{b} beats {a}");
        }
    }
}

#[test]
fn a_plan_for_time_gets_sooner_and_keeps_its_bound() {
    let improved = improve::plan(missions::mission(1, 60, true), turns(400, Preference::Soon)).unwrap();
    let aim = improved.plan.aim.unwrap();
    assert!(improved.score.total < improved.first.total - 0.1, "from {} s: {aim}", improved.first.total);
    assert!(aim.prefer == Preference::Soon && aim.value == improved.score.total && aim.bound <= aim.value);
}

#[test]
fn a_smooth_plan_with_margins_is_improved_too() {
    let problem = missions::off_the_grid(mission(), Preference::Short);
    let improved = improve::plan(problem.clone(), turns(400, Preference::Short)).unwrap();
    assert_eq!(validate(&problem, &improved.plan), Ok(()));
    assert!(improved.plan.length() < improved.first.length - 0.1);
}

#[test]
fn a_number_of_turns_gives_the_same_plan_every_time() {
    let [once, again] = [(); 2].map(|()| improve::plan(mission(), turns(150, Preference::Short)).unwrap());
    assert_eq!(once, again);
}

#[test]
fn a_budget_of_work_gives_the_same_better_plan_every_time_and_ends_without_specialists_too() {
    let mut options = Options::new(f64::INFINITY);
    (options.work, options.prefer, options.threads) = (Some(0.3), Preference::Short, 2);
    let [once, again] = [(); 2].map(|()| improve::plan(mission(), options.clone()).unwrap());
    assert!(once == again && once.score.length < once.first.length - 0.1);
    options.specialists.clear();
    assert_eq!(improve::plan(mission(), options).unwrap().score, once.first);
}

#[test]
fn with_no_time_or_when_stopped_the_first_plan_stands() {
    let first = flockstep::planning::plan(mission()).unwrap();
    let stopped = Options::new(1e9);
    stopped.stop.store(true, Ordering::Relaxed);
    for mut options in [Options::new(0.0), Options::new(-1.0), Options::new(f64::NAN), stopped] {
        options.prefer = Preference::Short;
        assert_eq!(improve::plan(mission(), options).unwrap().plan, first);
    }
}

#[test]
fn robots_exchange_drafts_and_all_end_on_the_same_better_plan() {
    let (mut planned, mut sent) = (Planned::new(mission()).unwrap(), [0; 20]);
    let first = planned.first.length();
    // Two robots work. Each stops at the second report of a gain, so that it has told the others its draft by then.
    let options = |robot| {
        let mut options = Options::new(60.0);
        let (stop, reports) = (options.stop.clone(), std::sync::atomic::AtomicU32::new(0));
        options.threads = usize::from(robot < 2);
        options.progress = Some(Arc::new(move |progress| {
            stop.store(
                reports.fetch_add(u32::from(progress.best.length < first - 0.1), Ordering::Relaxed) > 0,
                Ordering::Relaxed,
            );
        }));
        options
    };
    let outcomes = planned.improve(options, |from, message| {
        sent[from] += 1;
        postcard::from_bytes(&postcard::to_stdvec(&message).unwrap()).unwrap()
    });
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
    assert!(outcomes[0].plan.length() < first - 0.1 && sent[0] > 1 && sent[2] == 1, "{sent:?}");
    assert_eq!(validate(&planned.problem, &outcomes[0].plan), Ok(()));
}

#[test]
fn a_robot_with_no_specialists_of_its_own_gains_from_another_s_drafts() {
    let mut planned = Planned::new(mission()).unwrap();
    let (first, done) = (planned.first.length(), Options::new(0.0).stop);
    let options = |robot| {
        let (mut options, stop) = (Options::new(60.0), done.clone());
        (options.threads, options.stop) = (usize::from(robot < 2), done.clone());
        if robot == 1 {
            options.specialists.clear();
            options.progress =
                Some(Arc::new(move |progress| stop.store(progress.best.length < first - 0.1, Ordering::Relaxed)));
        }
        options
    };
    planned.improve(options, |_, message| message);
    assert!(done.load(Ordering::Relaxed));
}

#[test]
fn a_plan_from_the_radio_that_cuts_through_walls_or_lacks_paths_is_not_chosen() {
    let mut planned = Planned::new(mission()).unwrap();
    let mut straight = planned.first.clone();
    straight.paths.iter_mut().for_each(|path| *path = vec![path[0], path[path.len() - 1]]);
    let mut lacking = planned.first.clone();
    lacking.paths.pop();
    let forged = |plan: Value| -> Message {
        serde_json::from_value(
            json!({"Last": {"plan": plan, "trade_offs": [{"length": 1.0, "finish": 1.0, "slack": 1e3}]}}),
        )
        .unwrap()
    };
    let outcomes = planned.improve(
        |_| turns(0, Preference::Short),
        |from, _| forged(if from % 2 == 0 { json!(straight) } else { json!(lacking) }),
    );
    assert!(outcomes.iter().all(|outcome| outcome.plan == planned.first && outcome.trade_offs == [outcome.first]));
}
