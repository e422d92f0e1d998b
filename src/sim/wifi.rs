//! A Wi-Fi network with one access point. `docs/mission-file.md` gives the source of each figure, or calls it an assumption.

use rustc_hash::FxHashMap;

use super::random::{draws, spell};

/// Shares of the time, and the seconds of latency that are not exceeded in them.
const LATENCY: [(f64, f64); 5] = [(0.0, 0.001), (0.5, 0.003), (0.9, 0.02), (0.99, 0.25), (1.0, 0.5)];
/// Seconds for which a station's latency lasts, and so does its being lost.
const SPELL: f64 = 0.1;
/// The share of a station's spells in which all its packets are lost.
const OUTAGES: f64 = 0.005;
/// The access point leaves the channel for a spell, once in this many seconds.
const SCAN_PERIOD: f64 = 120.0;
/// Seconds of air for one transmission, whatever it holds: AIFS, mean backoff, preamble, SIFS and acknowledgement.
const ACCESS: f64 = (43.0 + 67.5 + 36.0 + 16.0 + 28.0) * 1e-6;
const BYTES_A_SECOND: f64 = 130e6 / 8.0;
/// The bytes of a packet's headers, from DDS down to the radio.
const HEADERS: usize = 230;
/// Seconds of waiting for the air beyond which a packet is dropped.
const LONGEST_QUEUE: f64 = 0.25;

/// Decides, from the seed, when each packet arrives. It is public only for the tests, and any release may change it.
#[derive(Debug, Default)]
pub struct Wifi {
    seed: u64,
    /// When all that is queued will have been sent.
    busy_until: f64,
    /// Who last sent to the access point, and when.
    last_upload: Option<(usize, f64)>,
    /// For each receiver, the upload that its last packet was in, and when that leaves the access point.
    downloads: FxHashMap<usize, ((usize, f64), f64)>,
}

impl Wifi {
    /// An idle network.
    pub fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    /// The seconds that `bytes` take from one station to another, unless they are lost. `now` must not go back.
    pub fn carry(&mut self, now: f64, link: [usize; 2], bytes: usize) -> Option<f64> {
        let wait = self.queue(now, link, bytes)?;
        let [[one_loss, one_rank], [other_loss, other_rank]] =
            link.map(|station| spell((self.seed, station), now / SPELL));
        let is_scanning =
            (now + SCAN_PERIOD * draws((self.seed, usize::MAX, 0_i64))[0]).rem_euclid(SCAN_PERIOD) < SPELL;
        // A link is as slow as its slower station. The square of the greater of two uniform draws is uniform too.
        (!is_scanning && one_loss.min(other_loss) >= OUTAGES).then(|| wait + latency(one_rank.max(other_rank).powi(2)))
    }

    /// A packet crosses the one channel twice, up and down. What a station has for one receiver goes in one transmission.
    fn queue(&mut self, now: f64, [from, to]: [usize; 2], bytes: usize) -> Option<f64> {
        if self.busy_until - now > LONGEST_QUEUE {
            return None;
        }
        if self.busy_until <= now {
            self.downloads.clear();
        }
        let (upload, download) = ((from, now), self.downloads.get(&to));
        let is_same_packet = download.is_some_and(|download| download.0 == upload);
        let accesses = u8::from(self.last_upload.replace(upload) != Some(upload))
            + u8::from(download.is_none_or(|download| download.1 <= now));
        let bytes = bytes + if is_same_packet { 0 } else { HEADERS };
        self.busy_until = self.busy_until.max(now) + f64::from(accesses) * ACCESS + 2.0 * bytes as f64 / BYTES_A_SECOND;
        self.downloads.insert(to, (upload, self.busy_until));
        Some(self.busy_until - now)
    }
}

/// Between the shares of [`LATENCY`] it grows geometrically.
fn latency(share: f64) -> f64 {
    let upper = LATENCY[1..LATENCY.len() - 1].partition_point(|point| point.0 < share) + 1;
    let [(from, least), (to, most)] = [LATENCY[upper - 1], LATENCY[upper]];
    least * (most / least).powf((share - from) / (to - from))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_idle_network_has_the_published_percentiles_and_loses_in_bursts() {
        let mut wifi = Wifi::new(1);
        let fates: Vec<_> = (0..400_000).map(|step| wifi.carry(f64::from(step) * 0.02, [0, 1], 0)).collect();
        let mut delays: Vec<f64> = fates.iter().flatten().copied().collect();
        delays.sort_by(f64::total_cmp);
        for (share, published) in [(0.5, 0.003), (0.9, 0.02), (0.99, 0.25)] {
            let delay = delays[(share * delays.len() as f64) as usize] - 2.0 * ACCESS;
            assert!((delay / published - 1.0).abs() < 0.05, "{share}: {delay}");
        }
        // Two stations and the scans lose 1.08 %, five packets at a time.
        let lost = (fates.len() - delays.len()) as f64;
        let bursts = fates.windows(2).filter(|pair| pair[0].is_some() && pair[1].is_none()).count() as f64;
        assert!((lost / 4000.0 - 1.08).abs() < 0.1 && (lost / bursts - 5.0).abs() < 0.3, "{lost} in {bursts}");
    }

    #[test]
    fn every_packet_delays_the_next_and_a_flood_is_dropped() {
        // 1,395 bytes and the headers take 100 µs, each way.
        let mut wifi = Wifi::new(1);
        let waits = [[0, 1], [0, 2], [3, 2]].map(|link| wifi.queue(0.0, link, 1395).unwrap());
        for (wait, microseconds) in waits.into_iter().zip([581.0, 971.5, 1362.0]) {
            assert!((wait - microseconds * 1e-6).abs() < 1e-9, "{waits:?}");
        }
        assert!((4..1000).map(|from| wifi.queue(0.0, [from, 1], 1395)).any(|wait| wait.is_none()));
        assert!(wifi.queue(1.0, [0, 1], 0).is_some_and(|wait| wait < 0.001));
    }
}
