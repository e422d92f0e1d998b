//! What many runs of one mission leave behind: `sweep.csv` and `sweep.html`.

mod outcome;
mod page;
mod share;
mod table;

pub(crate) use outcome::{Outcome, Verdict};
pub(crate) use share::Share;

/// The runs that are done, in an order that does not depend on when each ended.
pub(crate) struct Results {
    /// Of the mission.
    pub(crate) name: String,
    /// What was varied.
    pub(crate) keys: Vec<String>,
    pub(crate) settings: Vec<Setting>,
    /// How many runs were asked for.
    pub(crate) asked: usize,
}

/// One value for each of the keys, and its runs by seed.
pub(crate) struct Setting {
    pub(crate) values: Vec<String>,
    pub(crate) runs: Vec<Run>,
}

pub(crate) struct Run {
    pub(crate) seed: u64,
    pub(crate) outcome: Outcome,
    /// The shell command that makes this run again.
    pub(crate) replay: String,
    /// The folder of its files, from the sweep's, if they were kept.
    pub(crate) files: Option<String>,
}

impl Results {
    pub(crate) fn runs(&self) -> impl Iterator<Item = &Run> {
        self.settings.iter().flat_map(|setting| &setting.runs)
    }

    pub(crate) fn failures(&self) -> usize {
        self.runs().filter(|run| run.outcome.verdict != Verdict::Kept).count()
    }
}

impl Setting {
    /// Of the runs, those that kept every promise.
    pub(crate) fn clean_runs(&self) -> Option<Share> {
        Share::of(self.runs.iter().map(|run| f64::from(run.outcome.verdict == Verdict::Kept)))
    }

    /// Of a run's promises, those that were kept.
    pub(crate) fn kept_promises(&self) -> Option<Share> {
        Share::of(self.runs.iter().map(|run| run.outcome.share_kept()))
    }

    /// Whether several seeds all gave the same run. They are then no sample, and an interval says nothing.
    pub(crate) fn ignores_the_seed(&self) -> bool {
        self.runs.len() > 1 && self.runs.windows(2).all(|pair| pair[0].outcome == pair[1].outcome)
    }
}
