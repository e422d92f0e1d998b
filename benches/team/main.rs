//! How much of a first plan's gap a team closes, what each specialist adds, and what a second core does.
//!
//! `cargo bench --bench team [-- quality|members|cores]`. All three take about a quarter of an hour.
//! `cores` goes by the clock, so it wants an idle machine.

#[allow(dead_code)]
mod fleet;
mod members;
mod missions;
mod rings;

use std::convert::identity;
use std::sync::{Arc, Mutex};

use fleet::Planned;
use flockstep::planning::improve::Options;
use flockstep::planning::{Preference, Problem};
use rayon::iter::{ParallelBridge, ParallelIterator};

/// The missions are judged by length.
fn shorter(seconds: f64) -> Options {
    let mut options = Options::new(seconds);
    options.prefer = Preference::Short;
    options
}

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    for (name, part) in [("quality", quality as fn()), ("members", members::run), ("cores", cores)] {
        if parts.is_empty() || parts.iter().any(|part| part == name) {
            part();
        }
    }
}

/// The first `count` missions from seed 200 on that have a first plan, each as `vary` changes it.
fn missions(count: usize, sizes: &[usize], vary: fn(Problem) -> Problem) -> impl Iterator<Item = Planned> {
    let plan = move |seed: u64| {
        let planned = Planned::new(vary(missions::mission(seed, sizes[seed as usize % sizes.len()], seed % 4 >= 2)));
        planned.inspect_err(|no_plan| println!("seed {seed} is left out: {no_plan}")).ok()
    };
    (200..300).filter_map(plan).take(count)
}

/// Metres gained with one robot's computer at work.
fn gain(planned: &mut Planned, options: &Options) -> f64 {
    planned.first.length() - planned.improve_on_one(options).score.length
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// One mission on each core at a time.
fn quality() {
    println!("\nFive counted seconds\nrobots   first  improved   bound  closed   with rings  closed");
    let measure = |mut planned: Planned| {
        let (first, bound) = (planned.first.length(), planned.first.lower_bound);
        let tighter = rings::lower_bound(&planned.problem).max(bound);
        let mut options = shorter(f64::INFINITY);
        options.work = Some(5.0);
        let gain = gain(&mut planned, &options);
        assert!(first - gain >= tighter - 1e-3, "a plan is shorter than a lower bound");
        let [closed, of_tighter] =
            [bound, tighter].map(|bound| if first - bound > 1e-3 { 100.0 * gain / (first - bound) } else { 0.0 });
        println!(
            "{:>6}{first:>8.1}{:>10.1}{bound:>8.1}{closed:>6.0} %{tighter:>13.1}{of_tighter:>6.0} %",
            planned.problem.robots.len(),
            first - gain
        );
        [closed, of_tighter, 100.0 * (first / bound - 1.0), 100.0 * ((first - gain) / bound - 1.0)]
    };
    let rows: Vec<[f64; 4]> = missions(30, &[20, 30, 40, 60, 100], identity).par_bridge().map(measure).collect();
    let [closed, of_tighter, before, after] =
        [0, 1, 2, 3].map(|column| median(rows.iter().map(|row| row[column]).collect()));
    println!(
        "Medians: the gap goes from {before:.2} % to {after:.2} %; {closed:.0} % of it is closed, or {of_tighter:.0} % with rings."
    );
}

fn cores() {
    const SECONDS: f64 = 3.0;
    // With one seed, luck outweighs the second core.
    const SEEDS: u64 = 8;
    let mut gains = [Vec::new(), Vec::new()];
    for mut planned in missions(6, &[60, 100], identity) {
        for (seed, threads) in (0..SEEDS).flat_map(|seed| [(seed, 1), (seed, 2)]) {
            let (mut options, seen) = (shorter(SECONDS), Arc::new(Mutex::new(vec![(0.0, planned.first.length())])));
            let log = seen.clone();
            options.progress =
                Some(Arc::new(move |progress| log.lock().unwrap().push((progress.seconds, progress.best.length))));
            (options.threads, options.seed) = (threads, seed);
            gain(&mut planned, &options);
            gains[threads - 1].extend(seen.lock().unwrap().windows(2).map(|pair| (pair[1].0, pair[0].1 - pair[1].1)));
        }
    }
    let by =
        |gains: &[(f64, f64)], time: f64| gains.iter().filter(|gain| gain.0 <= time).map(|gain| gain.1).sum::<f64>();
    println!("\nMetres gained on six missions with {SEEDS} seeds\nseconds  one thread  two");
    // Progress is reported just after each quarter of a second.
    for seconds in [0.5, 1.0, 1.5, 2.0, SECONDS] {
        let [one, two] = [0, 1].map(|side| by(&gains[side], seconds + 0.125));
        println!("{seconds:7.1} {one:11.0} {two:4.0}");
    }
}
