//! What the terminal shows of a run: its progress, and then each promise.

use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::{Failure, out};
use crate::report::{Promise, Summary};

/// Past this many robots, those that reach their goal are counted and not listed.
const LISTED_GOALS: usize = 12;

pub(super) fn progress_bar(horizon: f64) -> ProgressBar {
    let style = ProgressStyle::with_template("driving {wide_bar} {pos} s of at most {len} s");
    ProgressBar::new(horizon as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Prints each promise as kept or broken, and fails if one is broken.
pub(super) fn verdict(summary: &Summary, path: &Path) -> Result<(), Failure> {
    let is_reached_goal = |promise: &&Promise| promise.kept && promise.kind == "goal";
    let reached = summary.promises.iter().filter(is_reached_goal).count();
    let listed = summary.promises.iter().filter(|promise| reached <= LISTED_GOALS || !is_reached_goal(promise));
    let line = |promise: &Promise| {
        format!("{}  {}: {}\n", if promise.kept { "kept  " } else { "BROKEN" }, promise.promise, promise.outcome)
    };
    let mut text: String = listed.map(line).collect();
    if reached > LISTED_GOALS {
        text += &format!("kept    {reached} robots are at their goals in time\n");
    }
    text += &format!("The report is {}\n", path.join("report.html").display());
    out::print(&text)?;
    match summary.promises.iter().filter(|promise| !promise.kept).count() {
        0 => Ok(()),
        broken => Err(Failure::unmet(format!("{broken} of {} promises broken", summary.promises.len()))),
    }
}
