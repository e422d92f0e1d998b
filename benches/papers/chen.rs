//! Chen et al., Figures 1 and 2: Prox-JADMM on random problems. `merges` has Figures 3 and 4.

use flockstep::safety::negotiation::{Fleet, LastStep, Problem, Settings, central};

use crate::lockstep::{Lockstep, cost};
use crate::plot::{Panel, Stroke, picture};
use crate::{Outcome, page, random, spread};

const TRIALS: u64 = 10;
const ROUNDS: u32 = 100;
/// The steps from one problem to the other, and the c of LogSumExp.
const STEPS: u32 = 50;
const SHARPNESS: f64 = 10.0;

pub(crate) fn run() -> Outcome {
    figure_1()?;
    figure_2()
}

/// The percent above the optimum, if the rounds end after 1, 2 and so on.
fn excess_by_round(problem: &Problem, mut settings: Settings) -> Outcome<Vec<f64>> {
    let optimum = problem.cost(&central(problem)?);
    let excess = |rounds| {
        (settings.max_rounds, settings.tolerance) = (rounds, 0.0);
        100.0 * (cost(problem, &Lockstep::new(problem.agents.len(), settings).solve(problem)) / optimum - 1.0)
    };
    Ok((1..=ROUNDS).map(excess).collect())
}

fn figure_1() -> Outcome {
    let mut plain = Settings::default();
    (plain.relaxation, plain.last_step) = (1.0, LastStep::Correction);
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, settings) in [("The paper's steps", plain), ("Our defaults", Settings::default())] {
        let mut panel = Panel::new(name, "round", "cost above the optimum, %").logarithmic_from(1e-3);
        for (colour, agents) in [8, 80].into_iter().enumerate() {
            let trial = |seed| excess_by_round(&random::planar(seed, agents), settings);
            let trials: Vec<Vec<f64>> = (0..TRIALS).map(trial).collect::<Outcome<_>>()?;
            for (index, trial) in trials.iter().enumerate() {
                let label = if index == 0 { format!("{agents} agents") } else { String::new() };
                panel.line(&label, colour, Stroke::Thin, (1..).map(f64::from).zip(trial.iter().copied()));
            }
            let needed = |percent: f64| {
                let rounds =
                    |trial: &Vec<f64>| trial.iter().rposition(|&excess| excess > percent).map_or(1, |at| at + 2);
                let [least, median, most] = spread(trials.iter().map(|trial| rounds(trial) as f64))
                    .map(|rounds| if rounds > ROUNDS.into() { format!("over {ROUNDS}") } else { rounds.to_string() });
                format!("{median} ({least} to {most})")
            };
            rows.push(format!("{name} | {agents} | {} | {}", needed(10.0), needed(1.0)));
        }
        panels.push(panel);
    }
    page::table("chen 1", "Rounds | Agents | To stay within 10 % of the optimum | Within 1 %", rows)?;
    picture("chen-1", &panels)
}

/// The problem whose rows are `share` of the way from those of `from` to those of `to`, between the same agents.
fn between(from: &Problem, to: &Problem, share: f64) -> Problem {
    let mut problem = from.clone();
    let mut normals = to.rows.iter().flat_map(|row| &row.terms).flat_map(|term| &term.1).cycle();
    for (row, end) in problem.rows.iter_mut().zip(&to.rows) {
        row.bound += share * (end.bound - row.bound);
        let entries = row.terms.iter_mut().flat_map(|term| &mut term.1);
        entries.zip(&mut normals).for_each(|(entry, end)| *entry += share * (end - *entry));
    }
    problem
}

/// For each step on the way: all inputs, and all multipliers. Also how far any input is from the central solver's.
fn optima(sharpness: f64) -> Outcome<([Vec<Vec<f64>>; 2], f64)> {
    let (from, to, mut settings) = (random::planar(0, 8), random::planar(1, 8), Settings::default());
    (settings.max_rounds, settings.tolerance, settings.rho) = (3000, 1e-4, 2.0);
    let (mut fleet, mut inputs, mut multipliers, mut error) = (Fleet::new(settings), Vec::new(), Vec::new(), 0.0);
    for step in 0..=STEPS {
        let problem = between(&from, &to, f64::from(step) / f64::from(STEPS)).smoothed(sharpness);
        let found: Vec<f64> = fleet.solve(&problem)?.into_iter().flat_map(|outcome| outcome.input).collect();
        error = found.iter().zip(central(&problem)?.concat()).map(|(a, b)| (a - b).abs()).fold(error, f64::max);
        inputs.push(found);
        let held = fleet.peers().iter().flat_map(|peer| (0..8).filter_map(|neighbour| peer.multiplier(neighbour)));
        multipliers.push(held.flatten().copied().collect());
    }
    Ok(([inputs, multipliers], error))
}

fn figure_2() -> Outcome {
    let axis = "share of the way to the second problem";
    let mut panels =
        [Panel::new("Six of the optimal inputs", axis, "x"), Panel::new("Six of the multipliers", axis, "λ")];
    let mut rows = Vec::new();
    for (colour, (name, sharpness)) in [("Hinge", f64::INFINITY), ("LogSumExp", SHARPNESS)].into_iter().enumerate() {
        let (paths, error) = optima(sharpness)?;
        for (panel, path) in panels.iter_mut().zip(&paths) {
            for entry in 0..6 {
                let points = (0..).zip(path).map(|(step, all)| (f64::from(step) / f64::from(STEPS), all[entry]));
                panel.line(if entry == 0 { name } else { "" }, colour, Stroke::Bold, points);
            }
        }
        // The greatest finite difference of the first or the second order.
        let greatest = |path: &[Vec<f64>], weights: &[f64]| {
            let at = |steps: &[Vec<f64>], entry: usize| {
                steps.iter().zip(weights).map(|(all, w)| w * all[entry]).sum::<f64>()
            };
            let all = path
                .windows(weights.len())
                .flat_map(|steps| (0..steps[0].len()).map(move |entry| at(steps, entry).abs()));
            spread(all)[2] * f64::from(STEPS)
        };
        let cells = paths
            .map(|path| format!("{:.1} | {:.1}", greatest(&path, &[-1.0, 1.0]), greatest(&path, &[1.0, -2.0, 1.0])));
        rows.push(format!("{name} | {} | {error:.0e}", cells.join(" | ")));
    }
    let heading = "Penalty | x: steepest slope | Sharpest change of slope | λ: steepest slope | Sharpest change | x is off the central solver's by";
    page::table("chen 2", heading, rows)?;
    picture("chen-2", &panels)
}
