//! Decides, from the seed, whether and when each message reaches each receiver.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::random::spell;
use super::wifi::Wifi;
use crate::mission::{Fault, FaultKind, Radio, Simulation};
use crate::world::Vec2;

/// The radio channel between the robots.
pub(crate) struct Channel {
    seed: u64,
    random: Xoshiro256PlusPlus,
    wifi: Wifi,
    pub(crate) radio: Radio,
    pub(crate) faults: Vec<Fault>,
}

impl Channel {
    pub(crate) fn new(simulation: &Simulation) -> Self {
        Self {
            seed: simulation.seed,
            random: Xoshiro256PlusPlus::seed_from_u64(simulation.seed),
            wifi: Wifi::new(simulation.seed),
            radio: simulation.network,
            faults: simulation.faults.clone(),
        }
    }

    /// Cuts a robot off from all others, or ends that.
    pub(crate) fn set_cut(&mut self, robot: usize, is_cut: bool) {
        self.faults.retain(|fault| *fault != Fault::radio_cut(robot));
        self.faults.extend(is_cut.then(|| Fault::radio_cut(robot)));
    }

    /// The delays of the copies that arrive: none, one or two. `time` is `None` before the fleet drives, and the
    /// `bytes` count only on Wi-Fi.
    #[inline]
    pub(crate) fn carry(
        &mut self,
        now: f64,
        time: Option<f64>,
        link: [usize; 2],
        offset: Vec2,
        bytes: usize,
    ) -> [Option<f64>; 2] {
        if time.is_none() && !self.radio.while_planning {
            return [Some(0.0), None];
        }
        let is_cut = time.is_some_and(|time| self.faults.iter().any(|fault| cuts(fault, time, link)));
        if is_cut
            || self.radio.range.is_some_and(|range| offset.norm_squared() > range * range)
            || self.loses(now, link)
        {
            return [None, None];
        }
        let Some(airborne) = (if self.radio.is_wifi { self.wifi.carry(now, link, bytes) } else { Some(0.0) }) else {
            return [None, None];
        };
        let is_doubled = self.radio.duplicates > 0.0 && self.random.random::<f64>() < self.radio.duplicates;
        [Some(airborne + self.delay()), is_doubled.then(|| airborne + self.delay())]
    }

    fn delay(&mut self) -> f64 {
        let jitter = if self.radio.jitter > 0.0 { self.radio.jitter * self.random.random::<f64>() } else { 0.0 };
        self.radio.delay + jitter
    }

    fn loses(&mut self, now: f64, link: [usize; 2]) -> bool {
        let Radio { loss, burst, .. } = self.radio;
        if loss == 0.0 || burst == 0.0 {
            return loss > 0.0 && self.random.random::<f64>() < loss;
        }
        // A link is up or down for a spell at a time; down spells run on for 1 / (1 − loss) spells on average.
        spell((self.seed, link), now / (burst * (1.0 - loss)).max(1e-6))[0] < loss
    }
}

fn cuts(fault: &Fault, time: f64, [from, to]: [usize; 2]) -> bool {
    let hits = |robot| fault.robots.contains(&robot);
    fault.is_on(time)
        && match fault.kind {
            FaultKind::Blackout => true,
            FaultKind::Partition => hits(from) != hits(to),
            FaultKind::Mute => hits(from),
            FaultKind::Deaf => hits(to),
            FaultKind::Crash | FaultKind::Hold | FaultKind::PoseJump => false,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_lost_is_the_loss_with_or_without_bursts() {
        for burst in [0.0, 0.5] {
            let network = Radio { loss: 0.3, burst, ..Radio::default() };
            let mut channel = Channel::new(&Simulation { network, ..Simulation::default() });
            let lost = (0..100_000)
                .filter(|&k| channel.carry(f64::from(k) * 0.05, Some(0.0), [0, 1], Vec2::x(), 0)[0].is_none());
            assert!((28_500..31_500).contains(&lost.count()));
        }
    }

    #[test]
    fn a_partition_cuts_only_the_links_across_it_while_it_lasts() {
        let fault = Fault { robots: vec![0, 1], from: 1.0, until: 2.0, ..Fault::radio_cut(0) };
        assert!(cuts(&fault, 1.0, [0, 2]) && cuts(&fault, 1.5, [2, 1]));
        assert!(!cuts(&fault, 1.5, [0, 1]) && !cuts(&fault, 1.5, [2, 3]) && !cuts(&fault, 2.0, [0, 2]));
    }
}
