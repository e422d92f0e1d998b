//! What is kept of one run of a sweep. None of it depends on the clock.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::report::Summary;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Kept,
    Broken,
    /// The mission is impossible, or the robots found no plan.
    Refused,
    /// flockstep itself failed.
    Crashed,
}

impl Verdict {
    /// Whether the run came to an end, and so has figures and files.
    pub(crate) fn is_driven(self) -> bool {
        matches!(self, Self::Kept | Self::Broken)
    }

    pub(super) fn word(self) -> &'static str {
        ["kept", "broken", "refused", "crashed"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) verdict: Verdict,
    pub(super) kept: usize,
    pub(super) broken: Vec<String>,
    /// The first broken promise and what happened to it, or why nothing was driven.
    pub(super) trouble: String,
    /// By the [`Metric`]'s column.
    pub(super) figures: BTreeMap<String, f64>,
}

/// A number that a run may have.
pub(super) struct Metric {
    pub(super) column: &'static str,
    /// With its unit, if the page plots it.
    pub(super) title: Option<&'static str>,
    of: fn(&Summary) -> Option<f64>,
}

const fn metric(column: &'static str, title: Option<&'static str>, of: fn(&Summary) -> Option<f64>) -> Metric {
    Metric { column, title, of }
}

pub(super) const METRICS: &[Metric] = &[
    metric("duration", Some("Duration (s)"), |run| Some(run.duration)),
    metric("least_gap", Some("Least gap between robots (m)"), |run| {
        Some(run.least_gaps.between_robots.as_ref()?.metres)
    }),
    metric("least_gap_to_walls", None, |run| Some(run.least_gaps.to_walls.as_ref()?.metres)),
    metric("least_gap_to_people", Some("Least gap to people (m)"), |run| {
        Some(run.least_gaps.to_people.as_ref()?.metres)
    }),
    metric("planned_length", None, |run| Some(run.plans.first()?.length)),
    metric("new_plans", Some("New plans under way"), |run| Some(run.plans.len().checked_sub(1)? as f64)),
    metric("cars_per_hour", Some("Cars an hour"), |run| run.road.as_ref()?.cars_per_hour),
    metric("mean_delay", Some("Mean delay (s)"), |run| run.road.as_ref()?.mean_delay),
    metric("guard_brakes", Some("Ticks in which a guard braked"), |run| {
        Some(run.negotiation.counts.guard_brakes as f64)
    }),
    metric("barrier_violation", Some("Barrier violation"), |run| Some(run.negotiation.counts.barrier_violation)),
    metric("mean_consensus_error", None, |run| Some(run.negotiation.counts.mean_consensus_error)),
    metric("messages_delivered", None, |run| Some(run.messages.delivered as f64)),
    metric("messages_lost", None, |run| Some(run.messages.lost as f64)),
];

impl Outcome {
    pub(crate) fn of(summary: &Summary) -> Self {
        let broken: Vec<_> = summary.promises.iter().filter(|promise| !promise.kept).collect();
        let figure = |metric: &Metric| {
            let rounded = ((metric.of)(summary)? * 1e6).round() / 1e6 + 0.0;
            rounded.is_finite().then(|| (metric.column.to_owned(), rounded))
        };
        Self {
            verdict: if broken.is_empty() { Verdict::Kept } else { Verdict::Broken },
            kept: summary.promises.len() - broken.len(),
            trouble: broken.first().map_or(String::new(), |first| format!("{}: {}", first.promise, first.outcome)),
            broken: broken.iter().map(|promise| promise.promise.clone()).collect(),
            figures: METRICS.iter().filter_map(figure).collect(),
        }
    }

    /// Of a run that did not come to an end.
    pub(crate) fn undriven(verdict: Verdict, trouble: String) -> Self {
        Self { verdict, kept: 0, broken: Vec::new(), trouble, figures: BTreeMap::new() }
    }

    /// A mission that is refused keeps no promise.
    pub(super) fn share_kept(&self) -> f64 {
        match self.verdict {
            Verdict::Kept => 1.0,
            _ => self.kept as f64 / (self.kept + self.broken.len()).max(1) as f64,
        }
    }
}
