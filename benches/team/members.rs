//! Whether the team beats its best member, and what each member adds. Work is counted, so every run gives the same.

use flockstep::planning::improve::{Options, Score, Specialist};
use flockstep::planning::{Preference, Problem};
use rayon::prelude::*;

use crate::fleet::Planned;
use crate::missions::off_the_grid;

/// Student's quantile for 95 % and 30 missions. For more it errs on the wide side.
const T: f64 = 2.045;
const MISSIONS: usize = 30;
const SEEDS: u64 = 3;
/// Counted seconds: for all comparisons, and for one more with the best member.
const BUDGET: f64 = 0.3;
const LONG_BUDGET: f64 = 1.5;

/// A name, the numbers of robots, and what is changed. Meetings in a plan for time take most work, so those fleets are small.
type Family = (&'static str, [usize; 5], fn(Problem) -> Problem);
const FAMILIES: [Family; 3] = [
    ("Traffic, soon", [20, 25, 30, 35, 40], |mut problem| {
        problem.meetings.clear();
        off_the_grid(problem, Preference::Soon)
    }),
    ("Meetings, soon", [10, 12, 14, 17, 20], |problem| off_the_grid(problem, Preference::Soon)),
    ("Meetings, short", [20, 25, 30, 35, 40], |problem| problem),
];

/// For each mission, the percent gained with each seed.
type Gains = Vec<Vec<f64>>;

fn gains(missions: &mut [Planned], specialists: &[Specialist], budget: f64) -> Gains {
    let gain = |planned: &mut Planned, seed| {
        let mut options = Options::new(f64::INFINITY);
        (options.prefer, options.work, options.seed) = (planned.problem.prefer, Some(budget), seed);
        options.specialists = specialists.to_vec();
        let value = |score: Score| if options.prefer == Preference::Short { score.length } else { score.total };
        let improved = planned.improve_on_one(&options);
        100.0 * (1.0 - value(improved.score) / value(improved.first))
    };
    missions.par_iter_mut().map(|planned| (0..SEEDS).map(|seed| gain(planned, seed)).collect()).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// The mean over the missions, with its 95 % confidence interval.
fn with_interval(by_mission: &[f64]) -> String {
    format!("{:.2} ± {:.2}", mean(by_mission), T * (variance(by_mission) / by_mission.len() as f64).sqrt())
}

fn by_mission(gains: &Gains) -> Vec<f64> {
    gains.iter().map(|seeds| mean(seeds)).collect()
}

/// By how much the `team` is ahead, mission by mission.
fn lead(team: &[f64], other: &[f64]) -> Vec<f64> {
    team.iter().zip(other).map(|(team, other)| team - other).collect()
}

/// The team's lead, and on how many missions it is ahead and behind.
fn comparison(team: &[f64], alone: &[f64]) -> String {
    let ahead = lead(team, alone);
    let [won, lost] = [1.0, -1.0].map(|sign| ahead.iter().filter(|&lead| sign * lead > 1e-6).count());
    format!("alone {:.2}; the team leads by {}, won {won}, lost {lost}", mean(alone), with_interval(&ahead))
}

/// Prints one family's results, and returns the gains of the team and then of each member, by mission.
fn measure(missions: &mut [Planned]) -> Vec<Vec<f64>> {
    let by_seed = gains(missions, Specialist::ALL, BUDGET);
    let luck = mean(&by_seed.iter().map(|seeds| variance(seeds)).collect::<Vec<_>>()).sqrt();
    let mut all = vec![by_mission(&by_seed)];
    println!("The team gains {}; from seed to seed a gain varies by {luck:.2}.", with_interval(&all[0]));
    for &specialist in Specialist::ALL {
        let others: Vec<_> = Specialist::ALL.iter().copied().filter(|&other| other != specialist).collect();
        let [alone, without] = [&[specialist], &others[..]].map(|team| by_mission(&gains(missions, team, BUDGET)));
        let loss = with_interval(&lead(&all[0], &without));
        println!("{specialist}: {}; without it the team loses {loss}", comparison(&all[0], &alone));
        all.push(alone);
    }
    let members = Specialist::ALL.iter().zip(&all[1..]);
    if let Some((&best, _)) = members.max_by(|a, b| mean(a.1).total_cmp(&mean(b.1))) {
        let [team, alone] = [Specialist::ALL, &[best]].map(|team| by_mission(&gains(missions, team, LONG_BUDGET)));
        println!("In {LONG_BUDGET} s the team gains {}. {best}: {}", with_interval(&team), comparison(&team, &alone));
    }
    all
}

pub(crate) fn run() {
    let mut pooled = vec![Vec::new(); Specialist::ALL.len() + 1];
    for (name, sizes, vary) in FAMILIES {
        println!("\n{name}: percent gained on {MISSIONS} missions with {SEEDS} seeds, in {BUDGET} counted seconds");
        let all = measure(&mut crate::missions(MISSIONS, &sizes, vary).collect::<Vec<_>>());
        pooled.iter_mut().zip(all).for_each(|(pooled, gains)| pooled.extend(gains));
    }
    println!("\nOver all missions the team gains {}.", with_interval(&pooled[0]));
    for (specialist, alone) in Specialist::ALL.iter().zip(&pooled[1..]) {
        println!("{specialist}: {}", comparison(&pooled[0], alone));
    }
}
