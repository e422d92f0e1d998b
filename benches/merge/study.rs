//! The same seeded merges under each method.

use flockstep::robot::{Method, Settings};
use flockstep::sim::{Figures, Incident};
use flockstep::world::FileError;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::highway;

/// The most rounds in a tick, as in the paper.
const ROUNDS: u32 = 30;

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

fn simulate(merges: u64, method: Method, warm_start: bool, rounds: u32) -> Result<Vec<Figures>, FileError> {
    let mut settings = Settings::default();
    (settings.method, settings.negotiation.warm_start) = (method, warm_start);
    settings.negotiation.max_rounds = rounds;
    let run = |seed| {
        let mut highway = highway(&merge(seed), &settings)?;
        while highway.step() {}
        Ok(highway.figures().clone())
    };
    (0..merges).map(run).collect()
}

/// The values of an extreme in each merge, the least first.
fn sorted(runs: &[Figures], figure: fn(&Figures) -> &Option<Incident>) -> Vec<f64> {
    let mut values: Vec<f64> = runs.iter().flat_map(figure).map(|incident| incident.value).collect();
    values.sort_by(f64::total_cmp);
    values
}

pub(crate) fn run(merges: u64) -> Result<(), FileError> {
    let merges = merges.max(1);
    let columns = [
        simulate(merges, Method::Central, true, ROUNDS)?,
        simulate(merges, Method::Negotiated, true, ROUNDS)?,
        simulate(merges, Method::Negotiated, false, ROUNDS)?,
        simulate(merges, Method::Alone, true, ROUNDS)?,
    ];
    let row = |label: &str, cell: &dyn Fn(&[Figures]) -> String| {
        println!("| {label} | {} |", columns.iter().map(|runs| cell(runs)).collect::<Vec<_>>().join(" | "));
    };
    let total = |runs: &[Figures], figure: fn(&Figures) -> f64| runs.iter().map(figure).sum::<f64>();
    let violation = |runs: &[Figures]| total(runs, |run| run.barrier_violation);
    let per_tick = |runs: &[Figures], figure| {
        Some(total(runs, figure) / total(runs, |run| run.negotiations as f64)).filter(|mean| mean.is_finite())
    };
    println!(
        "| {merges} merges | Central | Negotiated | Negotiated, cold start | No communication |\n|---|---|---|---|---|"
    );
    row("Total barrier violation", &|runs| format!("{:.2}", violation(runs)));
    row("… against central", &|runs| format!("{:+.1} %", 100.0 * (violation(runs) / violation(&columns[0]) - 1.0)));
    row("Mean consensus error, m/s²", &|runs| {
        per_tick(runs, |run| run.consensus_error).map_or("–".into(), |mean| format!("{mean:.1e}"))
    });
    row("Mean rounds a tick", &|runs| {
        per_tick(runs, |run| run.rounds as f64).map_or("–".into(), |mean| format!("{mean:.1}"))
    });
    row("Contacts", &|runs| total(runs, |run| run.contacts.count as f64).to_string());
    row("Merges with a car off the road", &|runs| sorted(runs, |run| &run.furthest_off_road).len().to_string());
    row("Cars through", &|runs| total(runs, |run| run.cars_through as f64).to_string());
    row("Least gap, m", &|runs| format!("{:.2}", sorted(runs, |run| &run.least_gap)[0]));
    row("Slowest speed, m/s: median, worst", &|runs| {
        let speeds = sorted(runs, |run| &run.slowest_speed);
        format!("{:.1}, {:.1}", speeds[speeds.len() / 2], speeds[0])
    });
    row("Hardest braking, m/s²: median, worst", &|runs| {
        let braking = sorted(runs, |run| &run.hardest_braking);
        format!("{:.1}, {:.1}", braking[braking.len() / 2], braking[braking.len() - 1])
    });
    row("Ticks refused by the guard", &|runs| total(runs, |run| run.guard_refusals as f64).to_string());
    row("Cars an hour", &|runs| format!("{:.0}", total(runs, |run| run.cars_per_hour.unwrap_or(0.0)) / merges as f64));

    // Given all their rounds, most ticks converge from any start. The warm start shows when rounds are few.
    println!(
        "\n| Rounds allowed | Consensus error, warm | cold | Barrier violation, warm | cold |\n|---|---|---|---|---|"
    );
    for rounds in [2, 5] {
        let runs =
            [simulate(merges, Method::Negotiated, true, rounds)?, simulate(merges, Method::Negotiated, false, rounds)?];
        let [warm, cold] = runs.each_ref().map(|runs| per_tick(runs, |run| run.consensus_error).unwrap_or(0.0));
        println!("| {rounds} | {warm:.1e} | {cold:.1e} | {:.0} | {:.0} |", violation(&runs[0]), violation(&runs[1]));
    }
    Ok(())
}
