//! `flockstep run`.

mod job;
mod terminal;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use job::Job;

use super::choices::{Choices, one_of};
use super::source::{Changes, Source};
use super::{Failure, improve, live, out};
use crate::mission::Mission;
use crate::report::{Wanted, highway};
use crate::robot::{Method, Settings};

#[derive(clap::Args, Debug)]
#[command(
    after_help = "Examples:\n  flockstep run mission.yaml\n  flockstep run mission.yaml --out runs/lossy --seed 3 --set simulation.network.loss=0.3\n  flockstep run mission.yaml --live"
)]
pub(super) struct Arguments {
    /// The mission file, or a CommonRoad scenario
    mission: PathBuf,
    /// The folder for the results [default, without --live: flockstep-run]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

/// What `run` and `demo` have in common.
#[derive(clap::Args, Debug)]
pub(super) struct Options {
    #[command(flatten)]
    changes: Changes,
    /// Also write qp.jsonl: the fleet's safety problem, a line a tick
    #[arg(long)]
    record_qp: bool,
    /// Also write convergence-*.csv: how each method converged, round by round
    #[arg(long)]
    record_convergence: bool,
    /// Leave out these files, as in --skip trace,mcap
    #[arg(long, value_name = "FILES", value_delimiter = ',', value_parser = one_of(EXTRAS))]
    skip: Vec<Extra>,
    /// How the robots choose their inputs; the guard checks them whichever it is
    #[arg(long, default_value = "negotiated", value_parser = one_of(METHODS))]
    method: Method,
    #[command(flatten)]
    improve: improve::Arguments,
    /// Serve a page on which the run goes on in real time. With --out, an undisturbed run is written there first
    #[arg(long)]
    live: bool,
    #[command(flatten, next_help_heading = "With --live")]
    page: live::Arguments,
}

pub(super) const METHODS: Choices<Method> = &[
    (Method::Negotiated, "negotiated", "Neighbours agree by Prox-JADMM"),
    (Method::Central, "central", "A baseline: the fleet's problem is solved in one piece"),
    (Method::Alone, "alone", "A baseline: no offers are exchanged"),
];

/// A file that a run can do without.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Extra {
    Trace,
    Mcap,
    Report,
}

const EXTRAS: Choices<Extra> = &[
    (Extra::Trace, "trace", "trace.csv and people.csv, the true poses"),
    (Extra::Mcap, "mcap", "run.mcap, the ROS 2 bag"),
    (Extra::Report, "report", "report.html, the page"),
];

impl Options {
    fn wanted(&self) -> Wanted {
        let [trace, mcap, report] = [Extra::Trace, Extra::Mcap, Extra::Report].map(|file| !self.skip.contains(&file));
        Wanted { trace, mcap, report, qp: self.record_qp, convergence: self.record_convergence }
    }

    fn settings(&self) -> Settings {
        Settings { method: self.method, ..Settings::default() }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    start(Source::file(&arguments.mission)?, arguments.out.as_deref(), "flockstep-run", &arguments.options)
}

/// Writes the results to `out`, and then presents the mission live if that is asked for. Without either, they go to
/// the `usual` folder.
pub(super) fn start(source: Source, out: Option<&Path>, usual: &str, options: &Options) -> Result<(), Failure> {
    let name = &source.name();
    let mission = &options.improve.apply(&source.load(&options.changes)?)?;
    let server = options.live.then(|| options.page.serve()).transpose()?;
    let out = out.or((!options.live).then_some(Path::new(usual)));
    let written = out.map_or(Ok(()), |path| simulate(mission, name, path, options));
    match (server, written) {
        // A broken promise is worth watching.
        (Some(server), Ok(()) | Err(Failure { exit_code: 1, .. })) => {
            match live::Road::new(mission, name, options.settings()) {
                Some(road) => live::present(&server, road),
                None => live::present(&server, live::Floor::new(mission, name, options.settings(), &options.improve)?),
            }
        }
        (_, written) => written,
    }
}

fn simulate(mission: &Arc<Mission>, name: &str, path: &Path, options: &Options) -> Result<(), Failure> {
    let folder = out::open(path)?;
    let job = Job::prepare(mission, name, &options.settings(), &options.improve)?;
    let (summary, recorder) = job.drive(Some(folder), options.wanted()).map_err(out::failure(path))?;
    out::publish(path, || recorder.finish(&summary))?;
    match &summary.road {
        Some(figures) => out::print(&highway::describe(figures))?,
        None if mission.planning.is_none() => out::warn(&terminal::specks_in_the_way(mission, &summary, name)),
        None => {}
    }
    terminal::verdict(&summary, path, options.wanted())
}
