//! A mission and its settings, all checked, and how one of its runs is made.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::grid::Point;
use crate::cli::run::Job;
use crate::cli::source::Source;
use crate::cli::{Failure, improve, out};
use crate::report::sweep::{Outcome, Verdict};
use crate::report::{Folder, Wanted};
use crate::robot::Settings;

const KEPT_FILES: Wanted = Wanted { trace: true, mcap: true, report: true, qp: false, convergence: false };

/// One run.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub(super) point: usize,
    pub(super) seed: u64,
}

pub(super) struct Experiment {
    source: Source,
    pub(super) points: Vec<Point>,
    /// For each point: of this program, the mission's text and the files that it names.
    digests: Vec<u64>,
    /// Read once, so that an edit under way changes nothing.
    files: HashMap<PathBuf, Vec<u8>>,
}

impl Experiment {
    /// Reads the mission with each of the `points`, and shows its warnings. One that is impossible is a result.
    pub(super) fn new(source: Source, points: Vec<Point>, first_seed: u64) -> Result<Self, Failure> {
        let (files, mut digests, mut warnings) = (RefCell::new(HashMap::new()), Vec::new(), Vec::new());
        let mut common = DefaultHasher::new();
        (build(), &source.bytes).hash(&mut common);
        for point in &points {
            let digest = RefCell::new(common.clone());
            let read = |path: &Path| {
                let known = files.borrow().get(path).cloned();
                let bytes = known.map_or_else(|| (source.files)(path), Ok)?;
                bytes.hash(&mut *digest.borrow_mut());
                Ok(files.borrow_mut().entry(path.to_owned()).or_insert(bytes).clone())
            };
            let changes = point.changes(first_seed);
            match source.load_from(&changes, &read) {
                Ok(mission) => warnings.extend(
                    mission.warnings.iter().filter(|new| !warnings.contains(*new)).cloned().collect::<Vec<_>>(),
                ),
                Err(Failure { exit_code: 1, .. }) => {}
                Err(wrong) => return Err(changes.blamed_for(wrong)),
            }
            digests.push(digest.into_inner().finish());
        }
        out::warn(&warnings);
        Ok(Self { source, points, digests, files: files.into_inner() })
    }

    pub(super) fn name(&self) -> String {
        self.source.name()
    }

    /// Of all that the run depends on.
    pub(super) fn digest(&self, trial: Trial) -> String {
        let mut digest = DefaultHasher::new();
        (self.digests[trial.point], self.points[trial.point].flags(trial.seed)).hash(&mut digest);
        format!("{:016x}", digest.finish())
    }

    /// Where its files go if they are kept, from the sweep's folder.
    pub(super) fn folder(&self, trial: Trial) -> String {
        format!("runs/seed-{}-{}", trial.seed, self.digest(trial))
    }

    pub(super) fn replay(&self, trial: Trial) -> String {
        out::command_line(&[&self.source.command[..], &self.points[trial.point].flags(trial.seed)].concat())
    }

    /// Keeps its files if there is a `sweep_folder`, and fails only if they cannot be written.
    pub(super) fn run(&self, trial: Trial, sweep_folder: Option<&Path>) -> io::Result<Outcome> {
        catch_unwind(AssertUnwindSafe(|| self.simulate(trial, sweep_folder)))
            .unwrap_or_else(|_| Ok(Outcome::undriven(Verdict::Crashed, "flockstep panicked; please report it".into())))
    }

    fn simulate(&self, trial: Trial, sweep_folder: Option<&Path>) -> io::Result<Outcome> {
        let (point, name) = (&self.points[trial.point], self.name());
        let refused = |failure: Failure| {
            let why = failure.message.strip_prefix(&format!("{name}: ")).unwrap_or(&failure.message);
            Ok(Outcome::undriven(Verdict::Refused, why.to_owned()))
        };
        let read = |path: &Path| self.files.get(path).cloned().ok_or(io::ErrorKind::NotFound.into());
        let mission = match self.source.load_from(&point.changes(trial.seed), &read) {
            Ok(mission) => mission,
            Err(failure) => return refused(failure),
        };
        let settings = Settings { method: point.method, ..Settings::default() };
        let job = match Job::prepare(&mission, &name, &settings, &improve::Arguments::default()) {
            Ok(job) => job,
            Err(failure) => return refused(failure),
        };
        let folder = sweep_folder.map(|path| Folder::open(&path.join(self.folder(trial)))).transpose()?;
        let (summary, recorder) = job.drive(folder, KEPT_FILES)?;
        recorder.finish(&summary)?;
        Ok(Outcome::of(&summary))
    }
}

/// Tells this program from one that was built from other code under the same version.
fn build() -> impl Hash {
    let about = std::env::current_exe().and_then(std::fs::metadata).ok();
    (env!("CARGO_PKG_VERSION"), about.map(|about| (about.len(), about.modified().ok())))
}
