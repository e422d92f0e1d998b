//! `sweep.csv`: a row a run.

use std::borrow::Cow;

use super::outcome::METRICS;
use super::{Outcome, Results};
use crate::report::csv::cell;

impl Results {
    pub(crate) fn table(&self) -> String {
        let fixed = ["seed", "outcome", "promises_kept", "promises_broken"].into_iter();
        let fixed = fixed.chain(METRICS.iter().map(|metric| metric.column)).chain(["trouble", "replay", "files"]);
        let header: Vec<_> = self.keys.iter().map(String::as_str).chain(fixed).map(cell).collect();
        let mut table = header.join(",") + "\n";
        for (setting, run) in
            self.settings.iter().flat_map(|setting| setting.runs.iter().map(move |run| (setting, run)))
        {
            let Outcome { verdict, kept, broken, trouble, figures } = &run.outcome;
            let counts = [*kept, broken.len()].map(|count| verdict.is_driven().then_some(count as f64));
            let numbers = counts.into_iter().chain(METRICS.iter().map(|metric| figures.get(metric.column).copied()));
            let mut row: Vec<Cow<str>> = setting.values.iter().map(|text| value(text)).collect();
            row.extend([run.seed.to_string().into(), verdict.word().into()]);
            row.extend(numbers.map(|number| number.map_or("".into(), |number| number.to_string().into())));
            row.extend([trouble, &run.replay, run.files.as_deref().unwrap_or_default()].map(cell));
            table += &(row.join(",") + "\n");
        }
        table
    }
}

/// A number stays one, even with a sign.
fn value(text: &str) -> Cow<'_, str> {
    if text.parse::<f64>().is_ok_and(f64::is_finite) { text.into() } else { cell(text) }
}
