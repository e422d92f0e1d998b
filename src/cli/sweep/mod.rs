//! `flockstep sweep`: one mission over seeds and lists of values.

mod experiment;
mod grid;
mod journal;
mod workers;

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use experiment::{Experiment, Trial};
use journal::Journal;

use super::choices::one_of;
use super::run::METHODS;
use super::source::{Demo, Source};
use super::{Failure, out};
use crate::report::sweep::{Outcome, Results, Run, Setting, Share};
use crate::robot::Method;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  flockstep sweep --demo --seeds 50 --set simulation.network.loss=0,0.1,0.3
  flockstep sweep mission.yaml --set robots=3,4,5 --method negotiated,alone --out sweeps/fleet

Ctrl-C leaves the table and the page of the runs so far. The same command goes on from there.")]
pub(super) struct Arguments {
    /// The mission file
    #[arg(required_unless_present = "demo")]
    mission: Option<PathBuf>,
    /// A mission that is built in, in place of a file
    #[arg(long, value_enum, value_name = "NAME", num_args = 0..=1, default_missing_value = "building", conflicts_with = "mission")]
    demo: Option<Demo>,
    /// How many seeds, from 1 on, or a range such as 51-100
    #[arg(long, value_name = "N", default_value = "20", value_parser = grid::seeds)]
    seeds: RangeInclusive<u64>,
    /// A key of the mission and the values to try. Repeat it to try all combinations
    #[arg(long, value_name = "KEY=A,B,C")]
    set: Vec<grid::Axis>,
    /// The methods to try, by which robots choose their inputs
    #[arg(long, value_name = "A,B", default_value = "negotiated", value_delimiter = ',', value_parser = one_of(METHODS))]
    method: Vec<Method>,
    /// The folder for sweep.csv and sweep.html
    #[arg(long, value_name = "DIR", default_value = "flockstep-sweep")]
    out: PathBuf,
    /// Also keep all files of every run, in DIR/runs
    #[arg(long)]
    keep: bool,
    /// How many runs at a time [default: one a core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (keys, experiment) = arguments.experiment()?;
    let (path, unwritable) = (&arguments.out, out::failure(&arguments.out));
    let mut journal = Journal::open(path).map_err(&unwritable)?;
    if journal.damaged > 0 {
        let file = path.join(journal::NAME);
        out::warn(&[format!("{}: {} damaged lines are passed over", file.display(), journal.damaged)]);
    }
    // Seed by seed, so that a sweep that is cut short has about as many runs of each setting.
    let of_seed = |seed| (0..experiment.points.len()).map(move |point| Trial { point, seed });
    let mut trials: Vec<Trial> = arguments.seeds.clone().flat_map(of_seed).collect();
    let asked = trials.len();
    trials.retain(|&trial| arguments.finished(&experiment, &journal, trial).is_none());
    if trials.len() < asked {
        out::progress(format!("{} of the {asked} runs are in {} already.", asked - trials.len(), path.display()));
    }

    let threads = arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let note = |trial, outcome| journal.add(experiment.digest(trial), outcome);
    let ended = workers::run(&experiment, trials, threads, arguments.keep.then(|| path.clone()), note);

    let settings = (0..experiment.points.len()).map(|point| arguments.setting(&experiment, &journal, point));
    let results = Results { name: experiment.name(), keys, settings: settings.collect(), asked };
    out::write_whole(&path.join("sweep.csv"), &results.table(), true)?;
    out::write_whole(&path.join("sweep.html"), &results.page().map_err(&unwritable)?, true)?;
    ended.map_err(unwritable)?;
    let files = ["sweep.csv", "sweep.html"].map(|name| path.join(name).display().to_string());
    out::print(&format!("{}The table is {}, and the page is {}\n", describe(&results), files[0], files[1]))?;
    match (results.runs().count(), results.failures()) {
        (done, _) if done < asked => Err(Failure {
            exit_code: out::INTERRUPTED,
            message: format!("interrupted after {done} of {asked} runs; the same command goes on from there"),
        }),
        (_, 0) => Ok(()),
        (_, failures) => {
            Err(Failure::unmet(format!("{failures} of {asked} runs failed; the page says how to replay each")))
        }
    }
}

impl Arguments {
    /// The keys that are varied, and the mission with every combination of their values.
    fn experiment(&self) -> Result<(Vec<String>, Arc<Experiment>), Failure> {
        let source = match &self.mission {
            Some(path) => Source::file(path)?,
            None => Source::demo(self.demo.unwrap_or(Demo::Building)),
        };
        let (keys, points) = grid::combine(&self.set, &self.method, self.seeds.clone().count())?;
        Ok((keys, Arc::new(Experiment::new(source, points, *self.seeds.start())?)))
    }

    /// A run whose files are wanted and gone is not finished.
    fn finished<'a>(&self, experiment: &Experiment, journal: &'a Journal, trial: Trial) -> Option<&'a Outcome> {
        let outcome = journal.get(&experiment.digest(trial))?;
        let has_files = || self.out.join(experiment.folder(trial)).join("summary.json").exists();
        (!self.keeps_files_of(outcome) || has_files()).then_some(outcome)
    }

    fn keeps_files_of(&self, outcome: &Outcome) -> bool {
        self.keep && outcome.verdict.is_driven()
    }

    fn setting(&self, experiment: &Experiment, journal: &Journal, point: usize) -> Setting {
        let run = |seed| {
            let trial = Trial { point, seed };
            let outcome = self.finished(experiment, journal, trial)?.clone();
            let files = self.keeps_files_of(&outcome).then(|| experiment.folder(trial));
            Some(Run { seed, outcome, replay: experiment.replay(trial), files })
        };
        Setting { values: experiment.points[point].values.clone(), runs: self.seeds.clone().filter_map(run).collect() }
    }
}

fn describe(results: &Results) -> String {
    let text = |share: Option<Share>| share.map_or("–".to_owned(), |share| share.to_string());
    let row = |setting: &Setting| {
        let mark = if setting.ignores_the_seed() { " *" } else { "" };
        let values = if results.keys.is_empty() { results.name.clone() } else { setting.values.join(", ") };
        [values + mark, setting.runs.len().to_string(), text(setting.clean_runs()), text(setting.kept_promises())]
    };
    let heading = [&results.keys.join(", "), "runs", "with every promise kept", "promises kept"];
    let mut table = out::columns(heading, 1, results.settings.iter().map(row));
    table += "In brackets, the 95 % confidence interval.\n";
    if results.settings.iter().any(Setting::ignores_the_seed) {
        table += "* Every seed gave the same run, so the interval says nothing.\n";
    }
    table
}
