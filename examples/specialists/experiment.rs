//! Runs the rules on the problems, and makes tables in Markdown.

mod paper;
mod plants;
mod problems;
mod solution;
mod tangents;
mod untuned;

use std::sync::Arc;

use paper::{Paper, Scaling};
use problems::Problem;
use rayon::prelude::*;
use solution::{Rules, solve, violation};
use tangents::Tangents;

pub(crate) const SEEDS: u64 = 10;

/// Variant, p_r, p_t, and the paper's mean iterations and error in percent.
const TABLE_2: [(u8, f64, f64, f64, f64); 10] = [
    (1, 0.35, 0.7, 7365.7, 0.706568),
    (1, 0.7, 0.35, 7945.1, 0.499582),
    (1, 0.7, 0.7, 8114.8, 0.579164),
    (2, 0.35, 0.7, 7587.3, 0.981708),
    (2, 0.7, 0.35, 8100.9, 0.436826),
    (2, 0.7, 0.7, 7801.8, 0.346626),
    (3, 0.35, 0.35, 8034.5, 0.574749),
    (3, 0.35, 0.7, 8318.7, 0.535977),
    (4, 0.35, 0.35, 7828.6, 0.72981),
    (4, 0.35, 0.7, 7867.0, 0.185027),
];
const SCALINGS: [Scaling; 3] = [Scaling::None, Scaling::Variables, Scaling::Both];

/// For each problem and seed: the error in percent and the gradients that it took, if a feasible point was found.
pub(crate) struct Runs(Vec<Vec<Option<(f64, u32)>>>);

impl Runs {
    fn of(problems: &[Arc<Problem>], rules: impl Rules, seeds: u64) -> Self {
        let run =
            |problem: &Arc<Problem>, seed| solve(problem, rules, seed).map(|(best, at)| (problem.error(best), at));
        Self(problems.par_iter().map(|problem| (0..seeds).map(|seed| run(problem, seed)).collect()).collect())
    }

    fn only(&self, problem: usize) -> Self {
        Self(vec![self.0[problem].clone()])
    }

    fn mean(&self, of: fn(&(f64, u32)) -> f64) -> f64 {
        self.0.iter().flatten().flatten().map(of).sum::<f64>() / self.0.iter().flatten().flatten().count() as f64
    }

    pub(crate) fn mean_error(&self) -> f64 {
        self.mean(|run| run.0)
    }

    fn gradients(&self) -> f64 {
        self.mean(|run| run.1.into())
    }

    /// A run that found nothing counts as the worst.
    fn median_error(&self) -> f64 {
        let mut errors: Vec<f64> = self.0.iter().flatten().map(|run| run.map_or(f64::INFINITY, |run| run.0)).collect();
        errors.sort_by(f64::total_cmp);
        errors[errors.len() / 2]
    }

    /// The mean error, and the runs that have none.
    fn cell(&self) -> String {
        let error = Some(self.mean_error()).filter(|error| error.is_finite()).map_or("–".into(), figure);
        match self.0.iter().flatten().filter(|run| run.is_none()).count() {
            0 => error,
            failed => format!("{error} ({failed})"),
        }
    }
}

/// Two digits, and none below 0.001.
fn figure(percent: f64) -> String {
    if percent < 0.001 {
        "< 0.001".into()
    } else {
        format!("{percent:.*}", (1.0 - percent.log10().floor()).clamp(0.0, 3.0) as usize)
    }
}

/// One row of the paper's table.
pub(crate) struct Row {
    pub name: String,
    pub published_error: f64,
    published_gradients: f64,
    /// Not scaled, with scaled variables, and with scaled constraints too.
    pub runs: [Runs; 3],
}

pub(crate) struct Results {
    problems: Vec<Arc<Problem>>,
    pub rows: Vec<Row>,
    tangents: Option<Runs>,
}

impl Results {
    /// Of the rules whose name starts with `only`.
    pub(crate) fn of(seeds: u64, only: &str) -> Self {
        let problems = checked(problems::all());
        let row = |(variant, p_r, p_t, published_gradients, published_error)| {
            let name = Some(format!("AA{variant}, {p_r}, {p_t}")).filter(|name| name.starts_with(only))?;
            let runs = SCALINGS.map(|scaling| Runs::of(&problems, Paper { variant, p_r, p_t, scaling }, seeds));
            Some(Row { name, published_error, published_gradients, runs })
        };
        let rows = TABLE_2.into_iter().filter_map(row).collect();
        Self { rows, tangents: "tangents".starts_with(only).then(|| Runs::of(&problems, Tangents, seeds)), problems }
    }

    pub(crate) fn table_2(&self) -> String {
        let mut table = String::from(
            "| Rules, p_r, p_t | Paper: gradients | Error | Ours, as printed | Variables scaled | Constraints too | Its median | Its gradients |\n",
        ) + &rule(8);
        for Row { name, published_error, published_gradients, runs } in &self.rows {
            let (cells, best) = (runs.each_ref().map(Runs::cell).join(" | "), &runs[2]);
            let (median, gradients) = (figure(best.median_error()), best.gradients());
            table += &format!(
                "| {name} | {published_gradients:.0} | {published_error:.2} | {cells} | {median} | {gradients:.0} |\n"
            );
        }
        if let Some(runs) = &self.tangents {
            let (median, gradients) = (figure(runs.median_error()), runs.gradients());
            table += &format!("| Tangents | | | | | {} | {median} | {gradients:.0} |\n", runs.cell());
        }
        table
    }

    /// All rows of the paper's table pooled.
    pub(crate) fn by_problem(&self) -> String {
        let mut table =
            String::from("| Problem | As printed | Variables scaled | Constraints too | Tangents |\n") + &rule(5);
        for (index, problem) in self.problems.iter().enumerate() {
            let pooled =
                |scaling: usize| Runs(self.rows.iter().map(|row| row.runs[scaling].0[index].clone()).collect()).cell();
            let tangents = self.tangents.as_ref().map_or("–".into(), |runs| runs.only(index).cell());
            table += &format!("| {} | {} | {tangents} |\n", problem.name, [0, 1, 2].map(pooled).join(" | "));
        }
        table
    }
}

/// Tangents, beside the rules that do best in the paper.
pub(crate) fn on_untuned_problems(seeds: u64) -> String {
    let (problems, (variant, p_r, p_t, ..)) = (checked(untuned::all()), TABLE_2[9]);
    let [printed, scaled] =
        [Scaling::None, Scaling::Both].map(|scaling| Runs::of(&problems, Paper { variant, p_r, p_t, scaling }, seeds));
    let all = [Runs::of(&problems, Tangents, seeds), printed, scaled];
    let mut table = format!("| Problem | Tangents | AA{variant}, {p_r}, {p_t}, as printed | Scaled |\n{}", rule(4));
    for (index, problem) in problems.iter().enumerate() {
        table +=
            &format!("| {} | {} |\n", problem.name, all.each_ref().map(|runs| runs.only(index).cell()).join(" | "));
    }
    table + &format!("| Mean | {} |\n", all.each_ref().map(Runs::cell).join(" | "))
}

fn rule(columns: usize) -> String {
    "|---".repeat(columns) + "|\n"
}

/// A slip in a formula would show at the published minimiser, which has about seven digits.
fn checked(problems: Vec<Problem>) -> Vec<Arc<Problem>> {
    for problem in &problems {
        let (values, at_start) = ((problem.evaluate)(&problem.minimiser), (problem.evaluate)(&problem.start));
        let size = at_start[1..].iter().fold(1.0, |size: f64, value| size.max(value.abs()));
        assert!(problem.error(values[0]) < 1e-3 && violation(&values) < 2e-5 * size, "{}: {values:?}", problem.name);
    }
    problems.into_iter().map(Arc::new).collect()
}
