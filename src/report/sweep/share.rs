//! A share of runs or promises, with its confidence interval.

use std::fmt;

use serde::Serialize;

/// The normal quantile for 95 %.
const Z: f64 = 1.959_964;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Share {
    mean: f64,
    low: f64,
    high: f64,
}

impl Share {
    /// The mean of one value from 0 to 1 for each run, with Wilson's score interval. `None` without runs.
    ///
    /// Promises of one run break together, so only runs count as samples. Values between 0 and 1 vary less than a coin
    /// of the same mean, so for them the interval errs on the wide side.
    pub(super) fn of(runs: impl ExactSizeIterator<Item = f64>) -> Option<Self> {
        let count = Some(runs.len() as f64).filter(|&count| count > 0.0)?;
        let (mean, weight) = (runs.sum::<f64>() / count, Z * Z / count);
        let centre = (mean + weight / 2.0) / (1.0 + weight);
        let reach = (weight * mean * (1.0 - mean) + weight * weight / 4.0).sqrt() / (1.0 + weight);
        Some(Self { mean, low: (centre - reach).clamp(0.0, mean), high: (centre + reach).clamp(mean, 1.0) })
    }
}

impl fmt::Display for Share {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Only all is 100 %.
        let percent = |share: f64| if share < 1.0 - 1e-12 { (100.0 * share).min(99.9) } else { 100.0 };
        let [mean, low, high] = [self.mean, self.low, self.high].map(percent);
        write!(out, "{mean:.1} % ({low:.1} to {high:.1})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_ends_where_the_observed_share_is_z_standard_deviations_off() {
        for (hits, runs) in [(81, 263), (49, 50), (0, 20), (1, 1)] {
            let Share { mean, low, high } = Share::of((0..runs).map(|run| f64::from(run < hits))).unwrap();
            assert!(low <= mean && mean <= high && low < high && mean == f64::from(hits) / f64::from(runs));
            for end in [low, high] {
                assert!(((mean - end).powi(2) - Z * Z * end * (1.0 - end) / f64::from(runs)).abs() < 1e-12);
            }
        }
        assert_eq!(Share::of([].into_iter()), None);
    }
}
