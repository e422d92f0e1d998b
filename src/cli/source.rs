//! Where a mission comes from: a file or a demo, and the flags that change its keys.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Failure, out};
use crate::mission::Mission;
use crate::sim::Simulator;
use crate::world::yaml::Edit;
use crate::world::{Files, read_file};

pub(super) const SEED_KEY: &str = "simulation.seed";

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub(super) enum Demo {
    /// Five rovers in a building, with an escort, a hand-over, a deadline and a timing rule
    Building,
    /// Cars on a ramp that see the highway late, and sort themselves in at speed
    Merge,
    /// Two rovers with lasers in a corridor, with a person who crosses it and a box that is not on the map
    Corridor,
}

/// The flags that change a mission.
#[derive(clap::Args, Debug, Default)]
pub(super) struct Changes {
    /// The seed of the simulator's chances [default: the mission's, or 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Change a key of the mission, as in --set simulation.network.loss=0.3 or --set robots.ada.goal=[4,2]
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Edit>,
}

impl Changes {
    pub(super) fn new(seed: u64, set: Vec<Edit>) -> Self {
        Self { seed: Some(seed), set }
    }

    /// As they would be typed.
    pub(super) fn words(&self) -> Vec<String> {
        let set = self.set.iter().map(|edit| ["--set".to_owned(), edit.to_string()]);
        set.chain(self.seed.map(|seed| ["--seed".to_owned(), seed.to_string()])).flatten().collect()
    }

    /// The `failure` of a mission, with the keys that were set in it.
    pub(super) fn blamed_for(&self, failure: Failure) -> Failure {
        let flags: String = self.set.iter().map(|edit| format!(" --set {edit}")).collect();
        if flags.is_empty() {
            failure
        } else {
            Failure { message: format!("{} (with{flags})", failure.message), ..failure }
        }
    }

    fn edits(&self) -> Result<Vec<Edit>, Failure> {
        let seed = self.seed.map(|seed| Edit { key: SEED_KEY.to_owned(), value: seed.to_string() });
        let edits: Vec<Edit> = self.set.iter().cloned().chain(seed).collect();
        for (index, Edit { key, value }) in edits.iter().enumerate() {
            // A count shortens a list, and leaves its entries as they are.
            let replaces_all = value.parse::<usize>().is_err();
            let is_inside = |inner: &str| {
                inner.strip_prefix(key).is_some_and(|rest| rest.is_empty() || replaces_all && rest.starts_with('.'))
            };
            // Once an entry is removed, its number is that of the next.
            let is_numbered = key.rsplit_once('.').is_some_and(|(_, last)| last.parse::<usize>().is_ok());
            let is_another = |earlier: &Edit| is_numbered && earlier.key == *key && earlier.value == "null";
            if let Some(lost) = edits[..index].iter().find(|earlier| is_inside(&earlier.key) && !is_another(earlier)) {
                return Err(Failure::bad_input(format!("{} would be lost, since {key} is set after it", lost.key)));
            }
        }
        Ok(edits)
    }
}

/// A mission's text, read once.
pub(super) struct Source {
    path: PathBuf,
    pub(super) bytes: Vec<u8>,
    pub(super) files: fn(&Path) -> io::Result<Vec<u8>>,
    /// The words after `flockstep` that run it.
    pub(super) command: [String; 2],
}

impl Source {
    pub(super) fn file(path: &Path) -> Result<Self, Failure> {
        let command = ["run".to_owned(), out::as_argument(path)];
        Ok(Self { path: path.to_owned(), bytes: Mission::read_bytes(path)?, files: read_file, command })
    }

    pub(super) fn demo(demo: Demo) -> Self {
        let (name, text) = match demo {
            Demo::Building => ("building", include_str!("../../config/missions/building.yaml")),
            Demo::Merge => ("merge", include_str!("../../config/missions/merge.yaml")),
            Demo::Corridor => ("corridor", include_str!("../../config/missions/corridor.yaml")),
        };
        let command = ["demo", name].map(str::to_owned);
        Self { path: format!("missions/{name}.yaml").into(), bytes: text.into(), files: built_in, command }
    }

    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The mission with these `changes`. Its warnings are shown.
    pub(super) fn load(self, changes: &Changes) -> Result<Arc<Mission>, Failure> {
        let mission = self.load_from(changes, &self.files).map_err(|failure| changes.blamed_for(failure))?;
        out::warn(&mission.warnings);
        Ok(mission)
    }

    /// The mission with these `changes`, and with its map from `files`.
    pub(super) fn load_from(&self, changes: &Changes, files: Files) -> Result<Arc<Mission>, Failure> {
        let mission = Mission::from_bytes(&self.bytes, &self.path, &changes.edits()?, files)?;
        Simulator::check_size(&mission).map_err(|why| Failure::bad_input(format!("{}: {why}", self.name())))?;
        Ok(Arc::new(mission))
    }
}

fn built_in(path: &Path) -> io::Result<Vec<u8>> {
    match path.file_name().and_then(|name| name.to_str()) {
        Some("building.yaml") => Ok(include_bytes!("../../config/maps/building.yaml").to_vec()),
        Some("building.png") => Ok(include_bytes!("../../config/maps/building.png").to_vec()),
        _ => Err(io::ErrorKind::NotFound.into()),
    }
}
