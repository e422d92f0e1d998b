//! Files that appear whole or not at all, and the terminal.

use std::cell::Cell;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex};

use super::Failure;
use crate::report::Folder;
use crate::team::lock;

/// The exit code of a process that was ended by Ctrl-C.
pub(super) const INTERRUPTED: u8 = 130;

/// More than the files that a run writes.
const TRIES: usize = 50;

/// What to remove if the user interrupts. Held while results are put in place, so that this is never cut short.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// False exactly while a plan is being improved.
pub(super) static IS_STOPPED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));

thread_local! {
    /// Whether this thread keeps its progress to itself, as one of many runs does.
    pub(super) static IS_MUTED: Cell<bool> = const { Cell::new(false) };
}

/// Ends an improvement with the best plan so far. False if none is under way.
pub(super) fn end_early() -> bool {
    !IS_STOPPED.swap(true, Ordering::Relaxed)
}

/// Opens the folder for results; from now on Ctrl-C leaves it as it was.
pub(super) fn open(path: &Path) -> Result<Folder, Failure> {
    let folder = Folder::open(path).map_err(failure(path))?;
    *lock(&UNFINISHED) = Some(folder.staging().to_owned());
    catch_ctrl_c();
    Ok(folder)
}

/// From now on, Ctrl-C ends an improvement if one is under way, and otherwise the process.
pub(super) fn catch_ctrl_c() {
    // A second call is refused. Without the handler Ctrl-C still ends the process, and only leaves the hidden folder.
    let _ = ctrlc::set_handler(|| {
        if end_early() {
            return;
        }
        let unfinished = lock(&UNFINISHED);
        if let Some(path) = &*unfinished {
            // The run goes on meanwhile, and a file that it adds makes one try fail.
            let _ = (0..TRIES).any(|_| std::fs::remove_dir_all(path).is_ok());
            progress("interrupted; earlier results are untouched");
        }
        std::process::exit(INTERRUPTED.into());
    });
}

/// Never returns once Ctrl-C is being handled, so that a write which it made fail is not reported.
pub(super) fn await_interrupt() {
    drop(lock(&UNFINISHED));
}

/// Runs the step that puts the results in place.
pub(super) fn publish(path: &Path, step: impl FnOnce() -> io::Result<()>) -> Result<(), Failure> {
    let mut unfinished = lock(&UNFINISHED);
    *unfinished = None;
    step().map_err(failure(path))
}

pub(super) fn failure(folder: &Path) -> impl Fn(io::Error) -> Failure {
    move |source| {
        Failure::bad_input(format!(
            "cannot write to {}: {source}; earlier results there are untouched",
            folder.display()
        ))
    }
}

/// The folder that `file` is in.
pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// `path` as a word that no command takes for a flag.
pub(super) fn as_argument(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') { format!("./{text}") } else { text }
}

/// A call of flockstep with these `words`, quoted for a POSIX shell.
pub(super) fn command_line(words: &[String]) -> String {
    // Only a NUL cannot be quoted, and no argument holds one.
    format!("flockstep {}", shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default())
}

/// Writes one file beside its place and renames it, so that a failure leaves what was there.
pub(super) fn write_whole(path: &Path, text: &str, may_replace: bool) -> Result<(), Failure> {
    let write = || {
        // Left to itself, `tempfile` makes a file that only its owner can read.
        let mut draft =
            tempfile::Builder::new().prefix(".flockstep").make_in(folder_of(path), |path| File::create_new(path))?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        if may_replace { draft.persist(path) } else { draft.persist_noclobber(path) }.map_err(io::Error::from)
    };
    write().map(drop).map_err(|cause| Failure::bad_input(format!("cannot write {}: {cause}", path.display())))
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| progress(format_args!("warning: {warning}")));
}

/// A line on standard error. A run is not worth less because nobody is listening.
pub(super) fn progress(line: impl std::fmt::Display) {
    if !IS_MUTED.get() {
        let _ = writeln!(io::stderr(), "{line}");
    }
}

/// Results, on standard output. They are in the folder too, so a reader that has gone, as `head` does, is no failure.
pub(super) fn print(text: &str) -> Result<(), Failure> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::bad_input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// A table whose first `names` columns are set left, and the rest right.
pub(super) fn columns<const N: usize>(
    heading: [&str; N],
    names: usize,
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    // One long name should not push all lines apart.
    const WIDEST: usize = 60;
    let rows: Vec<[String; N]> = std::iter::once(heading.map(String::from)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count().min(WIDEST)).max().unwrap_or(0));
    let mut text = String::new();
    for row in &rows {
        for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
            let gap = if column + 1 == N { "\n" } else { "  " };
            let _ =
                if column < names { write!(text, "{cell:width$}{gap}") } else { write!(text, "{cell:>width$}{gap}") };
        }
    }
    text
}
