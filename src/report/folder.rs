//! An output folder whose files appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// Every file that a run or a plan may leave.
pub(crate) const RESULTS: &[&str] = &[
    "plan.json",
    "schedule.json",
    "trace.csv",
    "people.csv",
    "summary.json",
    "report.html",
    "run.mcap",
    "qp.jsonl",
    "convergence-negotiation.csv",
    "convergence-planning.csv",
    "convergence-decoupling.csv",
];

const STAGING: &str = ".flockstep-unfinished-";

/// Files are written to a hidden folder inside the real one, and moved out once all are complete. Dropping it
/// unpublished leaves no trace.
pub(crate) struct Folder {
    path: PathBuf,
    staging: TempDir,
    /// Tells other runs that the hidden folder is in use.
    _lock: Option<File>,
}

impl Folder {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(path)?;
        remove_abandoned(path);
        let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(path)?;
        Ok(Self { path: path.to_owned(), _lock: lock(staging.path()), staging })
    }

    /// Where the files are until they are published.
    pub(crate) fn staging(&self) -> &Path {
        self.staging.path()
    }

    /// The caller flushes it.
    pub(crate) fn create(&self, name: &str) -> io::Result<BufWriter<File>> {
        File::create(self.staging.path().join(name)).map(|file| BufWriter::with_capacity(1 << 16, file))
    }

    pub(crate) fn write(&self, name: &str, content: &(impl AsRef<[u8]> + ?Sized)) -> io::Result<()> {
        std::fs::write(self.staging.path().join(name), content)
    }

    /// Puts the files of these `names` in place. Older ones that have no successor go, so that two runs never mix.
    pub(crate) fn publish(self, names: &[&str]) -> io::Result<()> {
        // A folder in a result's place would stop the move half way.
        if let Some(name) = names.iter().find(|name| self.path.join(name).is_dir()) {
            return Err(io::Error::other(format!("{name} is a folder")));
        }
        for name in names {
            let (new, old) = (self.staging.path().join(name), self.path.join(name));
            if new.exists() {
                std::fs::rename(new, old)?;
            } else if old.exists() {
                std::fs::remove_file(old)?;
            }
        }
        Ok(())
    }
}

/// `None` if another process has it, or the file system has no locks.
fn lock(folder: &Path) -> Option<File> {
    File::open(folder).ok().filter(|folder| folder.try_lock().is_ok())
}

/// Removes the hidden folders of runs that were killed. One that will not go does no harm.
fn remove_abandoned(path: &Path) {
    for entry in path.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(STAGING) && lock(&entry.path()).is_some() {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listing(path: &Path) -> Vec<String> {
        let mut names: Vec<_> =
            path.read_dir().unwrap().map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn earlier_results_stay_until_new_ones_replace_them_all() {
        let out = tempfile::tempdir().unwrap();
        for name in ["plan.json", "trace.csv", "notes.txt"] {
            std::fs::write(out.path().join(name), "old").unwrap();
        }
        Folder::open(out.path()).unwrap().write("plan.json", "abandoned").unwrap();
        assert_eq!(listing(out.path()), ["notes.txt", "plan.json", "trace.csv"]);
        assert_eq!(std::fs::read_to_string(out.path().join("plan.json")).unwrap(), "old");

        let folder = Folder::open(out.path()).unwrap();
        folder.write("plan.json", "new").unwrap();
        folder.publish(RESULTS).unwrap();
        assert_eq!(listing(out.path()), ["notes.txt", "plan.json"]);
        assert_eq!(std::fs::read_to_string(out.path().join("plan.json")).unwrap(), "new");
    }

    #[test]
    fn what_a_killed_run_left_is_removed_and_what_a_running_one_writes_is_not() {
        let out = tempfile::tempdir().unwrap();
        let (running, abandoned) = (Folder::open(out.path()).unwrap(), out.path().join(format!("{STAGING}killed")));
        std::fs::create_dir(&abandoned).unwrap();
        Folder::open(out.path()).unwrap();
        assert!(running.staging().exists() && !abandoned.exists());
    }
}
