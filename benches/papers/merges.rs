//! Chen et al., Figures 3 and 4: the same seeded merges under each method.

use std::process::Command;

use flockstep::robot::{Method, Settings};
use flockstep::sim::{Figures, Incident};
use flockstep::world::{FileError, TICK};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::highway::{DEFAULTS, highway};
use crate::plot::{Panel, Stroke, picture};
use crate::{Outcome, mean, page, spread};

/// The most rounds in a tick, as in the paper.
const ROUNDS: u32 = 30;
const MERGES: u64 = 200;
/// The seconds that are plotted.
const SHOWN: f64 = 12.0;

/// Two platoons of five reach the merge together. The ramp's comes into sight 55 to 100 m before the lanes meet.
fn merge(seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut text = format!(
        "horizon: 90\nsimulation: {{sensing_range: 150}}\nroad:\n  lanes:\n  \
         - {{name: main, width: 3.75, centre: [[0, 0], [560, 0]]}}\n  \
         - {{name: ramp, width: 3.75, merges_into: main, hidden_until: {:.1}, \
         centre: [[0, -12], [260, -12], [340, -3.75], [385, -3.75], [435, 0]]}}\nrobots:\n",
        random.random_range(305.0..350.0)
    );
    for (lane, y) in [("main", 0), ("ramp", -12)] {
        let mut x = random.random_range(240.0..255.0);
        for car in 0..5 {
            let speed = random.random_range(23.0..28.0);
            text += &format!("- {{name: {lane}{car}, lane: {lane}, start: [{x:.1}, {y}], speed: {speed:.1}}}\n");
            x -= random.random_range(32.0..55.0);
        }
    }
    text
}

/// A merge's figures, and its barrier violation so far at each tick.
type Run = (Figures, Vec<f64>);

fn simulate(method: Method, warm_start: bool, rounds: u32) -> Result<Vec<Run>, FileError> {
    let mut settings = Settings::default();
    (settings.method, settings.negotiation.warm_start) = (method, warm_start);
    settings.negotiation.max_rounds = rounds;
    let run = |seed| {
        let mut highway = highway(&merge(seed), &settings)?;
        let so_far = std::iter::from_fn(|| highway.step().then(|| highway.figures().barrier_violation)).collect();
        Ok((highway.figures().clone(), so_far))
    };
    (0..MERGES).into_par_iter().map(run).collect()
}

fn total(runs: &[Run], figure: fn(&Figures) -> f64) -> f64 {
    runs.iter().map(|run| figure(&run.0)).sum()
}

/// Of an extreme in each merge.
fn extremes(runs: &[Run], figure: fn(&Figures) -> &Option<Incident>) -> [f64; 3] {
    spread(runs.iter().flat_map(|run| figure(&run.0)).map(|incident| incident.value))
}

pub(crate) fn run() -> Outcome {
    let [central, negotiated, alone] =
        [Method::Central, Method::Negotiated, Method::Alone].map(|method| simulate(method, true, ROUNDS));
    let columns = [central?, negotiated?, alone?];
    figure_3(&columns)?;
    figure_4(&columns[1])
}

fn figure_3(columns: &[Vec<Run>; 3]) -> Outcome {
    const NAMES: [&str; 3] = ["Central", "Negotiated", "No communication"];
    let row = |label: &str, cell: &dyn Fn(&[Run]) -> String| {
        format!("{label} | {}", columns.each_ref().map(|runs| cell(runs)).join(" | "))
    };
    let sum = |label: &str, figure: fn(&Figures) -> f64| row(label, &|runs| format!("{:.0}", total(runs, figure)));
    let rows = [
        sum("Total barrier violation", |run| run.barrier_violation),
        row("Merges with less of it than with no communication", &|runs| {
            runs.iter()
                .zip(&columns[2])
                .filter(|(own, alone)| own.0.barrier_violation < alone.0.barrier_violation)
                .count()
                .to_string()
        }),
        sum("Contacts", |run| run.contacts.count as f64),
        sum("Merges in which a corner leaves the road", |run| run.furthest_off_road.is_some().into()),
        row("Least gap, m", &|runs| format!("{:.2}", extremes(runs, |run| &run.least_gap)[0])),
        row("Slowest speed of a merge, m/s: median, worst", &|runs| {
            let [worst, median, _] = extremes(runs, |run| &run.slowest_speed);
            format!("{median:.1}, {worst:.1}")
        }),
        row("Hardest braking of a merge, m/s²: median, worst", &|runs| {
            let [_, median, worst] = extremes(runs, |run| &run.hardest_braking);
            format!("{median:.1}, {worst:.1}")
        }),
        sum("Ticks refused by the guard", |run| run.guard_refusals as f64),
        sum("Cars an hour", |run| run.cars_per_hour.unwrap_or(0.0) / MERGES as f64),
    ];
    page::table("chen 3", &format!(" | {}", NAMES.join(" | ")), rows)?;

    let mut panels =
        ["The first merge", "The mean of all"].map(|title| Panel::new(title, "time, s", "barrier violation, m/s²"));
    for (panel, count) in panels.iter_mut().zip([1, MERGES as usize]) {
        for (colour, runs) in columns.iter().enumerate().rev() {
            let at =
                |tick: usize| mean(runs[..count].iter().map(|(_, so_far)| (so_far[tick] - so_far[tick - 1]) / TICK));
            let stroke = if colour == 0 { Stroke::Dashed } else { Stroke::Bold };
            panel.line(
                NAMES[colour],
                colour,
                stroke,
                (1..(SHOWN / TICK) as usize).map(|tick| (tick as f64 * TICK, at(tick))),
            );
        }
    }
    picture("chen-3", &panels)
}

/// For each tick of the first merge: its time, and the consensus error after its first round and after its last.
fn errors_by_tick(warm_start: bool) -> Outcome<Vec<[f64; 3]>> {
    let folder = tempfile::tempdir()?;
    let settings = format!("negotiation: {{warm_start: {warm_start}, max_rounds: {ROUNDS}}}");
    std::fs::write(folder.path().join("merge.yaml"), [DEFAULTS, &settings, &merge(0)].join("\n"))?;
    let words = "run merge.yaml --out . --record-convergence --skip trace,mcap,report".split(' ');
    let output = Command::new(env!("CARGO_BIN_EXE_flockstep")).current_dir(&folder).args(words).output()?;
    let table = csv::Reader::from_path(folder.path().join("convergence-negotiation.csv"));
    let mut table = table.map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
    let rows: Vec<[f64; 7]> = table.deserialize().collect::<Result<_, _>>()?;
    let ticks = rows.chunk_by(|a, b| a[0] == b[0]).filter(|tick| tick[0][0] <= SHOWN);
    Ok(ticks.map(|tick| [tick[0][0], tick[0][6], tick[tick.len() - 1][6]]).collect())
}

fn figure_4(negotiated: &[Run]) -> Outcome {
    let mut rows = Vec::new();
    for rounds in [2, 5, ROUNDS] {
        let warm = if rounds == ROUNDS { negotiated.to_vec() } else { simulate(Method::Negotiated, true, rounds)? };
        let starts = [warm, simulate(Method::Negotiated, false, rounds)?];
        let pair = |cell: &dyn Fn(&[Run]) -> String| starts.each_ref().map(|runs| cell(runs)).join(" | ");
        let per_tick = |runs: &[Run], figure| total(runs, figure) / total(runs, |run| run.negotiations as f64);
        let error = pair(&|runs| format!("{:.4}", per_tick(runs, |run| run.consensus_error)));
        let used = pair(&|runs| format!("{:.1}", per_tick(runs, |run| run.rounds as f64)));
        let violation = pair(&|runs| format!("{:.0}", total(runs, |run| run.barrier_violation)));
        rows.push(format!("{rounds} | {error} | {used} | {violation}"));
    }
    let heading = "Rounds allowed | Consensus error at the end, m/s²: warm | Cold | Rounds a tick: warm | Cold | Barrier violation: warm | Cold";
    page::table("chen 4", heading, rows)?;

    let titles = ["After a tick's first round", "After its last"];
    let mut panels = titles.map(|title| Panel::new(title, "time, s", "worst consensus error, m/s²"));
    for (colour, (name, warm_start)) in [("warm start", true), ("cold start", false)].into_iter().enumerate().rev() {
        let ticks = errors_by_tick(warm_start)?;
        for (column, panel) in (1..).zip(&mut panels) {
            panel.line(name, colour, Stroke::Bold, ticks.iter().map(|tick| (tick[0], tick[column])));
        }
    }
    picture("chen-4", &panels)
}
