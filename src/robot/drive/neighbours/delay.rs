//! How long a message takes, as measured from the beacons. The waits of a tick follow from it, and safety does not.
//!
//! Wi-Fi's delay has a long tail, which would swamp a mean, so this keeps quantiles.

/// The share of its value by which one sample moves a quantile, at most. A robot gets several samples a tick.
const GAIN: f64 = 0.04;
/// Seconds. It lets an estimate of 0 grow.
const FLOOR: f64 = 0.001;
/// Seconds. Any longer delay is all the same to a tick.
const LONGEST: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Delay {
    /// One way, in seconds.
    pub median: f64,
    /// The 80th percentile.
    usual: f64,
    samples: u32,
}

impl Delay {
    pub(super) fn note(&mut self, seconds: f64) {
        let seconds = if seconds > 0.0 { seconds.min(LONGEST) } else { 0.0 };
        self.samples = self.samples.saturating_add(1);
        let gain = GAIN.max(2.0 / f64::from(self.samples));
        // A quantile q rests where the share q of the samples is below it. No step goes past its sample.
        let step = |estimate: f64, q: f64| {
            let size = gain * (estimate + FLOOR);
            if self.samples == 1 { seconds } else { seconds.clamp(estimate - (1.0 - q) * size, estimate + q * size) }
        };
        (self.median, self.usual) = (step(self.median, 0.5), step(self.usual, 0.8));
    }

    /// The median, once a few stray samples no longer decide it.
    pub(super) fn settled(&self) -> Option<f64> {
        (2.0 / f64::from(self.samples) <= GAIN).then_some(self.median)
    }

    /// Seconds within which a message that is not in the tail arrives.
    pub(in crate::robot::drive) fn timeout(&self) -> f64 {
        1.2 * self.usual
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimates_ignore_a_long_tail_and_follow_a_slower_radio() {
        let mut delay = Delay::default();
        let samples = [4.0, 300.0, 2.0, 6.0, 4.0, 4.0, 6.0, 2.0, 4.0, 6.0];
        samples.iter().cycle().take(2000).for_each(|milliseconds| delay.note(1e-3 * milliseconds));
        assert!((delay.median - 0.004).abs() < 2e-4 && (delay.timeout() - 1.2 * 0.006).abs() < 4e-4, "{delay:?}");
        (0..200).for_each(|_| delay.note(0.06));
        assert_eq!((delay.median, delay.timeout()), (0.06, 1.2 * 0.06));
    }
}
