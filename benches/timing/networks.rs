//! Boerkoel and Durfee's networks, and a timed decoupling of one.

use std::collections::BTreeMap;
use std::path::Path;

use cpu_time::ProcessTime;
use flockstep::timing::{Decoupling, Network, Schedule, Settings, decouple, decouple_centrally};

use crate::Outcome;

/// The networks of each number of agents.
pub(crate) type Sizes = BTreeMap<usize, Vec<Network>>;

pub(crate) fn load(folder: &Path) -> Outcome<Sizes> {
    let mut paths: Vec<_> =
        folder.read_dir()?.map(|entry| entry.map(|entry| entry.path())).collect::<Result<_, _>>()?;
    paths.sort();
    let mut sizes = Sizes::new();
    for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "dimacs")) {
        let network = Schedule::load(path)?.network;
        sizes.entry(network.agents.len()).or_default().push(network);
    }
    if sizes.is_empty() { Err(format!("{} holds no .dimacs file", folder.display()).into()) } else { Ok(sizes) }
}

/// A checked decoupling, its flexibility, and the least milliseconds of `repeats` runs.
pub(crate) struct Run {
    pub decoupling: Decoupling,
    pub flexibility: f64,
    pub milliseconds: f64,
}

impl Run {
    pub(crate) fn of(network: &Network, settings: Option<&Settings>, repeats: usize) -> Outcome<Self> {
        let (mut milliseconds, mut last) = (f64::INFINITY, None);
        for _ in 0..repeats {
            let start = ProcessTime::now();
            last = Some(match settings {
                Some(settings) => decouple(network, settings)?,
                None => decouple_centrally(network, &Settings::default())?,
            });
            milliseconds = milliseconds.min(start.elapsed().as_secs_f64() * 1e3);
        }
        let decoupling = last.ok_or("no run")?;
        network.check_windows(&decoupling.windows)?;
        Ok(Self { flexibility: network.flexibility(&decoupling.windows)?, decoupling, milliseconds })
    }

    pub(crate) fn percent_short_of(&self, best: &Self) -> f64 {
        100.0 * (1.0 - self.flexibility / best.flexibility)
    }
}
