//! `sweep.html`. `viewer/types.ts` has the same types.

use std::collections::BTreeMap;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;

use super::outcome::METRICS;
use super::{Results, Setting, Share, Verdict};
use crate::report::page::sweep_page;

#[derive(Serialize)]
struct Contents<'a> {
    title: &'a str,
    keys: &'a [String],
    asked: usize,
    /// The title of each plot.
    metrics: Vec<&'static str>,
    settings: Vec<Group<'a>>,
    /// Each promise that was broken, and in how many runs; the most often first.
    broken: Vec<(&'a str, usize)>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Group<'a> {
    values: &'a [String],
    /// Each with its text.
    clean_runs: (Share, String),
    kept_promises: (Share, String),
    ignores_the_seed: bool,
    /// For each run, its value in each plot.
    runs: Vec<Point>,
    failures: Vec<Failed<'a>>,
}

#[derive(Serialize)]
struct Point {
    kept: bool,
    figures: Vec<Option<f64>>,
}

#[derive(Serialize)]
struct Failed<'a> {
    /// As text, since JavaScript's numbers end at 2⁵³.
    seed: String,
    verdict: Verdict,
    trouble: &'a str,
    replay: &'a str,
    files: Option<&'a str>,
}

impl Results {
    pub(crate) fn page(&self) -> io::Result<String> {
        let is_plotted = |column: &str| self.runs().any(|run| run.outcome.figures.contains_key(column));
        let plotted = METRICS.iter().filter_map(|metric| Some((metric.column, metric.title?)));
        let (columns, metrics): (Vec<_>, _) = plotted.filter(|(column, _)| is_plotted(column)).unzip();
        let mut counts = BTreeMap::<&str, usize>::new();
        self.runs().flat_map(|run| &run.outcome.broken).for_each(|promise| *counts.entry(promise).or_default() += 1);
        let mut broken: Vec<_> = counts.into_iter().collect();
        broken.sort_by_key(|&(_, runs)| std::cmp::Reverse(runs));
        let settings = self.settings.iter().filter_map(|setting| Group::of(setting, &columns)).collect();
        let contents = Contents { title: &self.name, keys: &self.keys, asked: self.asked, metrics, settings, broken };
        let mut packed = GzEncoder::new(Vec::new(), Compression::default());
        packed.write_all(&serde_json::to_vec(&contents)?)?;
        Ok(sweep_page(&packed.finish()?))
    }
}

impl<'a> Group<'a> {
    /// `None` if the `setting` has had no run yet.
    fn of(setting: &'a Setting, columns: &[&str]) -> Option<Self> {
        let with_text = |share: Share| (share, share.to_string());
        let runs = setting.runs.iter().map(|run| Point {
            kept: run.outcome.verdict == Verdict::Kept,
            figures: columns.iter().map(|&column| run.outcome.figures.get(column).copied()).collect(),
        });
        let failures = setting.runs.iter().filter(|run| run.outcome.verdict != Verdict::Kept).map(|run| Failed {
            seed: run.seed.to_string(),
            verdict: run.outcome.verdict,
            trouble: &run.outcome.trouble,
            replay: &run.replay,
            files: run.files.as_deref(),
        });
        Some(Self {
            values: &setting.values,
            clean_runs: with_text(setting.clean_runs()?),
            kept_promises: with_text(setting.kept_promises()?),
            ignores_the_seed: setting.ignores_the_seed(),
            runs: runs.collect(),
            failures: failures.collect(),
        })
    }
}
