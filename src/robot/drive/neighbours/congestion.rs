//! Backs off when the fleet's own beacons fill the air.
//!
//! Robots that lack news ask for more, so a full channel would stay full and the fleet would stand for good. A queue shows
//! as delay on top of the least that was measured, as in TCP Vegas. To the others, what is left out is lost like any beacon.

use crate::world::TICK;

/// Seconds of median delay above the least, from which there is a queue.
const QUEUE: f64 = 0.06;
/// The factors by which the spacing changes in a tick: it doubles in 1.2 s with a queue, and halves in 3.5 s without.
const GROWTH: f64 = 1.03;
const DECAY: f64 = 0.99;
/// The most ticks between two beacons.
const WIDEST: f64 = 20.0;
/// Delay that outlasts the widest spacing is the radio's own. So many seconds of it are accepted each second.
const ACCEPTANCE: f64 = 0.01;

#[derive(Debug)]
pub(super) struct Congestion {
    least_delay: f64,
    /// Ticks between two beacons, and since the last.
    spacing: f64,
    waited: f64,
}

impl Congestion {
    pub(super) const NONE: Self = Self { least_delay: f64::INFINITY, spacing: 1.0, waited: 0.0 };

    /// Takes a tick's median delay.
    pub(super) fn note(&mut self, delay: f64) {
        self.least_delay = delay.min(self.least_delay + f64::from(self.spacing == WIDEST) * ACCEPTANCE * TICK);
        let growth = if delay < self.least_delay + QUEUE { DECAY } else { GROWTH };
        self.spacing = (self.spacing * growth).clamp(1.0, WIDEST);
        self.waited = if self.waited + 1.0 < self.spacing.floor() { self.waited + 1.0 } else { 0.0 };
    }

    /// Whether there has been a queue for a quarter of a second. Questions about silent robots would then lengthen it.
    pub(super) fn is_on(&self) -> bool {
        self.spacing > 1.15
    }

    pub(super) fn skips_beacon(&self) -> bool {
        self.waited > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sent(congestion: &mut Congestion, delay: f64, ticks: usize) -> usize {
        let sends = |_: &usize| {
            congestion.note(delay);
            !congestion.skips_beacon()
        };
        (0..ticks).filter(sends).count()
    }

    #[test]
    fn a_queue_thins_the_beacons_and_a_radio_that_is_slow_by_itself_does_not_for_long() {
        let mut congestion = Congestion::NONE;
        assert_eq!([sent(&mut congestion, 0.3, 100), sent(&mut congestion, 0.003, 100)], [100; 2]);
        // 1.03 to the 102nd power is 20.4.
        sent(&mut congestion, 0.2, 102);
        assert_eq!(sent(&mut congestion, 0.2, 200), 10);
        // 0.137 s are accepted in 274 ticks, and 0.99 to the 230th power is under a tenth.
        sent(&mut congestion, 0.2, 75 + 230);
        assert_eq!(sent(&mut congestion, 0.2, 100), 100);
    }
}
