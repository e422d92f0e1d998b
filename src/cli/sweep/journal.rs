//! `journal.jsonl`: a line for each run as soon as it ends, so that a sweep can go on however it was stopped.
//!
//! Each line has a digest of all that its run depends on. So a line is used again exactly if the run would be the same.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::report::sweep::Outcome;
use crate::world::read_file;

pub(super) const NAME: &str = "journal.jsonl";

#[derive(Serialize, Deserialize)]
struct Line {
    run: String,
    outcome: Outcome,
}

pub(super) struct Journal {
    file: File,
    outcomes: HashMap<String, Outcome>,
    /// Lines that could not be read. Their runs are made again.
    pub(super) damaged: usize,
}

impl Journal {
    pub(super) fn open(folder: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let mut file = File::options().create(true).append(true).open(folder.join(NAME))?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another sweep is writing there"));
        }
        let bytes = read_file(&folder.join(NAME))?;
        // A line that was cut short must not take the next one with it.
        if bytes.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n")?;
        }
        let (mut outcomes, mut damaged) = (HashMap::new(), 0);
        for line in String::from_utf8_lossy(&bytes).lines().filter(|line| !line.trim().is_empty()) {
            match serde_json::from_str(line) {
                Ok(Line { run, outcome }) => drop(outcomes.insert(run, outcome)),
                Err(_) => damaged += 1,
            }
        }
        Ok(Self { file, outcomes, damaged })
    }

    pub(super) fn get(&self, run: &str) -> Option<&Outcome> {
        self.outcomes.get(run)
    }

    pub(super) fn add(&mut self, run: String, outcome: Outcome) -> io::Result<()> {
        let line = Line { run, outcome };
        self.file.write_all((serde_json::to_string(&line)? + "\n").as_bytes())?;
        self.outcomes.insert(line.run, line.outcome);
        Ok(())
    }
}
