//! Mogali, Tables 2.1, 3.1 and 3.3, and Figure 2.1, on Boerkoel and Durfee's networks.

use std::path::Path;

use flockstep::timing::{Algorithm, Network, Round, Settings, decouple_watched};

use crate::networks::{Run, Sizes, load};
use crate::plot::{GREY, Panel, Stroke, picture};
use crate::{Outcome, mean, page};

/// The thesis stops once no shared constraint is broken by more than this.
const INFEASIBILITY: f64 = 0.1;

/// Agents, then the mean rounds, percent deviation and seconds.
const TABLE_2_1: [(usize, f64, f64, f64); 6] = [
    (2, 209.0, 1.59e-3, 43.0),
    (4, 408.1, 4.59e-3, 122.6),
    (8, 595.9, 5.98e-4, 324.9),
    (12, 666.7, 4.17e-4, 591.3),
    (16, 658.2, 3.105e-4, 749.0),
    (20, 663.5, 3.497e-4, 940.5),
];
/// Agents, then the mean rounds, and the percent that they are fewer than Algorithm 2's.
type Savings = [(usize, f64, f64); 5];
const TABLE_3_1: Savings =
    [(4, 193.33, 50.77), (8, 303.5, 49.7), (12, 332.8, 49.0), (16, 334.5, 50.73), (20, 356.9, 46.74)];
const TABLE_3_3: Savings =
    [(4, 362.83, 9.835), (8, 542.1, 11.26), (12, 589.6, 9.84), (16, 619.7, 10.06), (20, 646.82, 3.68)];

/// One network under one algorithm.
struct Trial {
    /// To our own stop, and repaired.
    run: Run,
    short: f64,
    optimum: f64,
    /// Up to the thesis' stop, or to ours if the agents will not go on.
    rounds: Vec<Round>,
}

impl Trial {
    fn of(network: &Network, settings: &Settings) -> Outcome<Self> {
        let (best, run) = (Run::of(network, None, 1)?, Run::of(network, Some(settings), 1)?);
        let (mut patient, mut rounds) = (settings.clone(), Vec::new());
        (patient.tolerance, patient.max_rounds) = (1e-9, run.decoupling.rounds);
        loop {
            rounds.clear();
            let has_stopped = decouple_watched(network, &patient, |round| rounds.push(round))?.converged;
            let end = rounds.iter().position(|round| round.violation <= INFEASIBILITY);
            if end.is_some() || has_stopped || patient.max_rounds >= settings.max_rounds {
                rounds.truncate(end.map_or(usize::MAX, |end| end + 1));
                return Ok(Self { short: run.percent_short_of(&best), optimum: best.flexibility, run, rounds });
            }
            patient.max_rounds *= 2;
        }
    }

    /// The round at which the thesis would stop.
    fn stop(&self) -> Option<&Round> {
        self.rounds.last().filter(|round| round.violation <= INFEASIBILITY)
    }

    fn deviation(&self, round: &Round) -> f64 {
        100.0 * (1.0 - round.flexibility / self.optimum).abs()
    }
}

/// By the number of agents.
type Trials = std::collections::BTreeMap<usize, Vec<Trial>>;

fn trials(sizes: &Sizes, algorithm: Algorithm) -> Outcome<Trials> {
    let mut settings = Settings::default();
    (settings.algorithm, settings.penalty, settings.barrier) = (algorithm, Some(1.0), Some(1.0));
    let of_size = |all: &Vec<_>| all.iter().map(|network| Trial::of(network, &settings)).collect::<Outcome<_>>();
    sizes.iter().map(|(&agents, all)| Ok((agents, of_size(all)?))).collect()
}

/// The mean rounds to our own stop.
fn own_rounds(trials: &[Trial]) -> f64 {
    mean(trials.iter().map(|trial| trial.run.decoupling.rounds.into()))
}

/// The mean rounds to the thesis' stop, if all get there.
fn thesis_rounds(trials: &[Trial]) -> Option<f64> {
    Some(mean(trials.iter().map(|trial| Some(trial.stop()?.number.into())).collect::<Option<Vec<f64>>>()?))
}

fn or_dash(value: Option<f64>) -> String {
    value.map_or("–".into(), |value| format!("{value:.0}"))
}

pub(crate) fn run(folder: &Path) -> Outcome {
    let sizes = load(folder)?;
    let plain = trials(&sizes, Algorithm::OnePenalty)?;
    let rows = TABLE_2_1.iter().filter_map(|(agents, rounds, deviation, seconds)| {
        let ours = plain.get(agents)?;
        let off = mean(ours.iter().filter_map(|trial| Some(trial.deviation(trial.stop()?))));
        let (short, time) =
            (mean(ours.iter().map(|trial| trial.short)), mean(ours.iter().map(|trial| trial.run.milliseconds)));
        let (theirs, stop) = (format!("{rounds:.0} | {deviation:.4} | {seconds:.0} s"), or_dash(thesis_rounds(ours)));
        Some(format!("{agents} | {theirs} | {stop} | {off:.4} | {:.0} | {short:.4} | {time:.0} ms", own_rounds(ours)))
    });
    let heading = "Agents | Thesis: rounds | Deviation, % | Time | Ours to its stop: rounds | Deviation, % | To our stop: rounds | Short, % | Time";
    page::table("mogali 2.1", heading, rows)?;

    let mut by_size = Panel::new("Tables 2.1, 3.1, 3.3; dots are the thesis'", "agents", "rounds to its stop");
    let mut draw = |number: usize, ours: &Trials, theirs: Vec<(usize, f64)>| {
        let points = ours.iter().filter_map(|(&agents, trials)| Some((agents as f64, thesis_rounds(trials)?)));
        by_size.line(&format!("Algorithm {number}"), number - 2, Stroke::Bold, points);
        by_size.line("", number - 2, Stroke::Dots, theirs.into_iter().map(|(agents, rounds)| (agents as f64, rounds)));
    };
    draw(2, &plain, TABLE_2_1.map(|row| (row.0, row.1)).into());
    for (number, name, algorithm, table) in
        [(3, "mogali 3.1", Algorithm::Barrier, TABLE_3_1), (4, "mogali 3.3", Algorithm::VariablePenalty, TABLE_3_3)]
    {
        let ours = trials(&sizes, algorithm)?;
        savings(name, &table, &ours, &plain)?;
        draw(number, &ours, table.map(|row| (row.0, row.1)).into());
    }
    let largest = plain.values().next_back().and_then(|trials| trials.first()).ok_or("no network")?;
    let [deviation, violation] = progress(largest);
    picture("mogali", &[deviation, violation, by_size])
}

fn savings(name: &str, table: &Savings, ours: &Trials, plain: &Trials) -> Outcome {
    let rows = table.iter().filter_map(|(agents, rounds, fewer)| {
        let (ours, plain, saved) =
            (ours.get(agents)?, plain.get(agents)?, |new: f64, old: f64| 100.0 * (1.0 - new / old));
        let (stop, own) = (thesis_rounds(ours), own_rounds(ours));
        let to_its_stop =
            [stop, stop.zip(thesis_rounds(plain)).map(|(new, old)| saved(new, old))].map(or_dash).join(" | ");
        let (own_saving, short) = (saved(own, own_rounds(plain)), mean(ours.iter().map(|trial| trial.short)));
        Some(format!("{agents} | {rounds:.0} | {fewer:.0} | {to_its_stop} | {own:.0} | {own_saving:.0} | {short:.4}"))
    });
    page::table(
        name,
        "Agents | Thesis: rounds | Fewer, % | Ours to its stop: rounds | Fewer, % | To our stop: rounds | Fewer, % | Short, %",
        rows,
    )
}

fn progress(trial: &Trial) -> [Panel; 2] {
    let points = |of: &dyn Fn(&Round) -> f64| {
        trial.rounds.iter().map(|round| (round.number.into(), of(round))).collect::<Vec<_>>()
    };
    let mut deviation =
        Panel::new("Figure 2.1: the largest network", "round", "flexibility off the optimum, %").logarithmic_from(1e-5);
    deviation.line("", 0, Stroke::Thin, points(&|round| trial.deviation(round)));
    let mut violation = Panel::new("The same rounds", "round", "worst violation").logarithmic_from(1e-2);
    violation.line("", 0, Stroke::Thin, points(&|round| round.violation));
    violation.line(
        "the thesis' stop",
        GREY,
        Stroke::Dashed,
        [1, trial.rounds.len()].map(|round| (round as f64, INFEASIBILITY)),
    );
    [deviation, violation]
}
