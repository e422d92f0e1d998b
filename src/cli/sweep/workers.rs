//! Makes runs on several threads, until all are done or the user interrupts.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, mpsc};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::subscriber::NoSubscriber;

use super::experiment::{Experiment, Trial};
use crate::cli::out;
use crate::report::sweep::{Outcome, Verdict};
use crate::team::lock;

/// As the main thread has, on which a replay runs.
const STACK_BYTES: usize = 8 << 20;

/// Hands each outcome to `take` as it comes. After Ctrl-C it returns at once, and abandons the runs under way.
pub(super) fn run(
    experiment: &Arc<Experiment>,
    trials: Vec<Trial>,
    threads: usize,
    keep_in: Option<PathBuf>,
    mut take: impl FnMut(Trial, Outcome) -> io::Result<()>,
) -> io::Result<()> {
    let (count, (sender, receiver)) = (trials.len(), mpsc::channel());
    let interrupt = sender.clone();
    // Without the handler Ctrl-C ends the process, and the journal still has every finished run.
    let _ = ctrlc::set_handler(move || drop(interrupt.send(None)));
    let queue = Arc::new(Mutex::new(trials.into_iter()));
    for _ in 0..threads.min(count) {
        let (experiment, queue, sender, keep_in) = (experiment.clone(), queue.clone(), sender.clone(), keep_in.clone());
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            out::IS_MUTED.set(true);
            let _no_log = tracing::subscriber::set_default(NoSubscriber::default());
            let next = || lock(&queue).next();
            while let Some(trial) = next()
                && sender.send(Some((trial, experiment.run(trial, keep_in.as_deref())))).is_ok()
            {}
        })?;
    }

    let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} runs, {msg} failed, {eta} left");
    let bar = ProgressBar::new(count as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (bar, mut failures) = (bar.with_message("0").with_finish(indicatif::ProgressFinish::AndClear), 0);
    bar.tick();
    for (trial, outcome) in receiver.iter().map_while(|event| event).take(count) {
        let outcome = outcome?;
        failures += usize::from(outcome.verdict != Verdict::Kept);
        take(trial, outcome)?;
        bar.set_message(failures.to_string());
        bar.inc(1);
    }
    Ok(())
}
