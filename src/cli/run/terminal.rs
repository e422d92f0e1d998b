//! What the terminal shows of a run: its progress, and then each promise.

use std::collections::HashSet;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::{Failure, out};
use crate::mission::Mission;
use crate::planning::specks_on_errand;
use crate::report::{Promise, Summary, Wanted};

/// Robots whose way is searched for specks. Each takes a sweep of the map.
const MOST_EXAMINED: usize = 3;
/// Past this many, the kept promises of these kinds are counted and not listed.
const MOST_LISTED: usize = 12;
const COUNTED: [(&str, &str); 3] =
    [("zone", "zones were respected"), ("stop", "stops were made"), ("goal", "robots are at their goals in time")];

pub(super) fn progress_bar(horizon: f64) -> ProgressBar {
    if out::IS_MUTED.get() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("driving {wide_bar} {pos} s of at most {len} s");
    ProgressBar::new(horizon as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Prints each promise as kept or broken, and fails if one is broken.
pub(super) fn verdict(summary: &Summary, path: &Path, wanted: Wanted) -> Result<(), Failure> {
    let kept = |kind| summary.promises.iter().filter(|promise| promise.kept && promise.kind == kind).count();
    let counted: Vec<_> =
        COUNTED.iter().map(|&(kind, words)| (kind, kept(kind), words)).filter(|kind| kind.1 > MOST_LISTED).collect();
    let is_listed = |promise: &&Promise| !promise.kept || counted.iter().all(|&(kind, ..)| kind != promise.kind);
    let line = |promise: &Promise| {
        let why = promise.cause.as_ref().map(|cause| format!("        why: {}\n", cause.text)).unwrap_or_default();
        format!("{}  {}: {}\n{why}", if promise.kept { "kept  " } else { "BROKEN" }, promise.promise, promise.outcome)
    };
    let mut text: String = summary.promises.iter().filter(is_listed).map(line).collect();
    text.extend(counted.iter().map(|(_, count, words)| format!("kept    {count} {words}\n")));
    let (what, file) = if wanted.report { ("report", "report.html") } else { ("summary", "summary.json") };
    text += &format!("The {what} is {}\n", path.join(file).display());
    out::print(&text)?;
    match summary.promises.iter().filter(|promise| !promise.kept).count() {
        0 => Ok(()),
        broken => Err(Failure::unmet(format!("{broken} of {} promises broken", summary.promises.len()))),
    }
}

/// With no planner to refuse the mission, these show only in a stop or a goal that was missed.
pub(super) fn specks_in_the_way(mission: &Mission, summary: &Summary, name: &str) -> Vec<String> {
    let missed = summary.promises.iter().filter(|promise| !promise.kept && matches!(promise.kind, "stop" | "goal"));
    let names: HashSet<&String> = missed.flat_map(|promise| &promise.robots).collect();
    let robots = mission.robots.iter().filter(|robot| names.contains(&robot.name)).take(MOST_EXAMINED);
    let causes = robots.filter_map(|robot| specks_on_errand(mission.map.as_deref()?, robot));
    causes.map(|cause| format!("{name}: {cause}")).collect()
}
