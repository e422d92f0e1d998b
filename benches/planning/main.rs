//! Planning time, in CPU time on one thread. All parts plan with the defaults.
//!
//! `cargo bench --bench planning -- [paper] [warehouse] [growth] [--map FILE]`
//!
//! `--map` takes the place of the built-in warehouse.

#[path = "../common/memory.rs"]
mod memory;
#[allow(dead_code)]
mod missions;

use std::error::Error;
use std::sync::Arc;

use cpu_time::ThreadTime;
use flockstep::planning::{self, NoPlan, Plan, Problem};
use flockstep::world::Map;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let value_of = |flag: &str| arguments.iter().skip_while(|argument| *argument != flag).nth(1);
    let is_named = |part: &str| arguments.iter().any(|argument| argument == part);
    let is_wanted = |part: &str| is_named(part) || !["paper", "warehouse", "growth"].into_iter().any(is_named);
    let map = match value_of("--map") {
        Some(file) => Arc::new(Map::load(file.as_ref())?),
        None => missions::warehouse(),
    };
    // First, so that the peak of memory is its own.
    if is_wanted("warehouse") {
        warehouse(&map);
    }
    if is_wanted("growth") {
        growth(&map);
    }
    if is_wanted("paper") {
        let map = missions::offices(100);
        report("the paper's size", 54, |seed| missions::two_escorts(&map, 170, seed));
    }
    Ok(())
}

fn timed(problem: &Problem) -> (Result<Plan, NoPlan>, f64) {
    let started = ThreadTime::now();
    let outcome = planning::plan(problem.clone());
    (outcome, started.elapsed().as_secs_f64())
}

/// Plans missions until `count` are not proved impossible, and prints a line about those.
fn report(label: &str, count: usize, missions: impl Fn(u64) -> Problem) {
    let (mut seconds, mut gaps, mut refusals) = (Vec::new(), Vec::new(), Vec::new());
    for problem in (0..20 * count as u64).map(missions) {
        match timed(&problem) {
            (Err(no_plan), time) if no_plan.is_impossible() => refusals.push(time),
            (outcome, time) => {
                seconds.push(time);
                gaps.extend(outcome.as_ref().ok().and_then(|plan| plan.aim).map(|aim| aim.value / aim.bound - 1.0));
            }
        }
        if seconds.len() == count {
            break;
        }
    }
    let mean = |values: &[f64]| values.iter().fold(0.0, |sum, value| sum + value) / values.len().max(1) as f64;
    let most = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    print!(
        "{label:<28} {} of {} planned, {:7.1} ms mean, {:7.1} ms worst",
        gaps.len(),
        seconds.len(),
        1e3 * mean(&seconds),
        1e3 * most(&seconds)
    );
    print!(", above the bound {:.2} % mean, {:.2} % worst", 100.0 * mean(&gaps), 100.0 * most(&gaps));
    println!("; {} more proved impossible in {:.0} ms mean", refusals.len(), 1e3 * mean(&refusals));
}

fn warehouse(map: &Arc<Map>) {
    for (robots, meetings) in [(50, 0), (200, 20)] {
        report(&format!("{robots} robots, {meetings} meetings"), 3, |seed| {
            missions::fleet(map, robots, meetings, seed)
        });
    }
    println!("peak memory: {}", memory::size("VmHWM"));
}

fn growth(map: &Arc<Map>) {
    for robots in [10, 25, 50, 100, 200, 400] {
        report(&format!("robots: {robots}"), 1, |seed| missions::fleet(map, robots, robots / 10, seed));
    }
    for side in [50, 100, 150, 200] {
        let map = missions::offices(side);
        report(&format!("cells: {side} × {side}"), 6, |seed| {
            missions::two_escorts(&map, 170 * side as u32 / 100, seed)
        });
    }
    let map = missions::offices(100);
    for steps in [170, 340, 680, 2720] {
        report(&format!("steps: {steps}"), 6, |seed| missions::two_escorts(&map, steps, seed));
    }
}
