//! `flockstep decouple`.

mod answer;

use std::path::{Path, PathBuf};

use super::choices::{Choices, one_of};
use super::{Failure, out};
use crate::report::decouple_by_round;
use crate::timing::{self, Algorithm, Division, Measure, Network, NoDecoupling, Schedule, Settings};
use crate::world::text::{no_such, suggestion};
use answer::Answer;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  flockstep decouple network.json
  flockstep decouple out/schedule.json --method central --json
  flockstep decouple network.json --measure ada=wilson --division max-min")]
pub(super) struct Arguments {
    /// A network: flockstep's JSON, HEATlab's JSON, or Boerkoel and Durfee's DIMACS
    file: PathBuf,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Also write the network with its windows to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Who finds the windows
    #[arg(long, value_enum, default_value_t = Method::Distributed)]
    method: Method,
    /// Every event is over by then, and those that nothing bounds from below are at 0 or later
    #[arg(long, value_name = "SECONDS", value_parser = finite, allow_negative_numbers = true)]
    horizon: Option<f64>,
    /// What counts as flexibility: hunsberger (the default) or wilson. Repeat it as AGENT=MEASURE for single agents
    #[arg(long, value_name = "[AGENT=]MEASURE", value_parser = measure)]
    measure: Vec<(Option<String>, Measure)>,
    /// How the agents' flexibilities make one objective
    #[arg(long, default_value = "sum", value_parser = one_of(DIVISIONS))]
    division: Division,
    /// Stop after this many ADMM rounds; the windows are valid after any number
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_rounds, help_heading = DISTRIBUTED)]
    max_rounds: u32,
    /// Stop when the agents estimate that no more than this share of the optimum is missing
    #[arg(long, value_name = "SHARE", default_value_t = Settings::default().tolerance, help_heading = DISTRIBUTED)]
    tolerance: f64,
    /// The variant of DC-ADMM; the numbers are those of Mogali's thesis
    #[arg(long, default_value = "adaptive", value_parser = one_of(ALGORITHMS), help_heading = DISTRIBUTED)]
    algorithm: Algorithm,
    /// The first penalty [default: scaled from the network; 1 for algorithm 2]
    #[arg(long, value_name = "RHO", help_heading = DISTRIBUTED)]
    penalty: Option<f64>,
    /// Also write each round's flexibility and violation to this CSV file
    #[arg(long, value_name = "FILE", help_heading = DISTRIBUTED)]
    record_convergence: Option<PathBuf>,
    /// For algorithm 3: one stage with this barrier weight, instead of stages that shrink it
    #[arg(long, value_name = "S", help_heading = DISTRIBUTED)]
    barrier: Option<f64>,
}

const DISTRIBUTED: &str = "Distributed method";

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
enum Method {
    /// The agents, each knowing only its own part
    Distributed,
    /// One solver that sees everything; exact
    Central,
}

const DIVISIONS: Choices<Division> = &[
    (Division::Sum, "sum", "The greatest sum"),
    (Division::Product, "product", "The greatest product"),
    (Division::MaxMin, "max-min", "The most for the agent that has least"),
];

const ALGORITHMS: Choices<Algorithm> = &[
    (Algorithm::Adaptive, "adaptive", "A penalty for each shared constraint, adapted as it goes"),
    (Algorithm::AgentPenalties, "1", "A penalty for each agent"),
    (Algorithm::OnePenalty, "2", "One penalty for all"),
    (Algorithm::Barrier, "3", "A logarithmic barrier"),
    (Algorithm::VariablePenalty, "4", "Penalties that balance each agent's residuals"),
];

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds: &f64| seconds.is_finite()).ok_or("expected seconds, as in 3600 or 90.5")
}

fn measure(text: &str) -> Result<(Option<String>, Measure), String> {
    let (agent, word) = text.rsplit_once('=').map_or((None, text), |(agent, word)| (Some(agent.to_string()), word));
    match word {
        "hunsberger" => Ok((agent, Measure::Hunsberger)),
        "wilson" => Ok((agent, Measure::Wilson)),
        _ => Err(suggestion(word, &["hunsberger", "wilson"])),
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let failure = |reason| explain(&arguments.file, reason);
    let schedule = Schedule::load(&arguments.file)?;
    for warning in schedule.warnings() {
        out::progress(format!("warning: {}: {warning}", arguments.file.display()));
    }
    let mut network = schedule.network;
    let settings = arguments.settings(&network)?;
    if let Some(horizon) = arguments.horizon {
        bound(&mut network, horizon).map_err(failure)?;
    }
    let decoupling = match (arguments.method, &arguments.record_convergence) {
        (Method::Distributed, None) => timing::decouple(&network, &settings).map_err(failure)?,
        (Method::Distributed, Some(path)) => {
            let (decoupling, table) = decouple_by_round(&network, &settings).map_err(failure)?;
            out::write_whole(path, &table, true)?;
            decoupling
        }
        (Method::Central, None) => timing::decouple_centrally(&network, &settings).map_err(failure)?,
        (Method::Central, Some(_)) => {
            return Err(Failure::bad_input("--record-convergence: the central method has no rounds"));
        }
    };
    let flexibilities = network.flexibilities(&decoupling.windows).map_err(failure)?;
    if !decoupling.converged {
        out::progress("warning: stopped at --max-rounds; the windows are valid, and more rounds may widen them");
    }
    let answer = Answer { network: &network, decoupling: &decoupling, flexibilities: &flexibilities };
    let text = if arguments.json { answer.json() } else { answer.table(arguments.method) };
    if let Some(path) = &arguments.out {
        let schedule = Schedule::new(network, decoupling.windows).to_json();
        out::write_whole(path, &schedule, true)?;
    }
    out::print(&text)
}

impl Arguments {
    fn settings(&self, network: &Network) -> Result<Settings, Failure> {
        if self.barrier.is_some() && self.algorithm != Algorithm::Barrier {
            return Err(Failure::bad_input("--barrier needs --algorithm 3"));
        }
        let &Self { max_rounds, tolerance, algorithm, penalty, barrier, division, .. } = self;
        let mut settings =
            Settings { max_rounds, tolerance, algorithm, penalty, barrier, division, ..Settings::default() };
        for (agent, measure) in &self.measure {
            let Some(name) = agent else {
                settings.measure = *measure;
                continue;
            };
            let unknown = || Failure::bad_input(format!("--measure: {}", no_such("agent", name, &network.agents)));
            let agent = network.agents.iter().position(|agent| agent == name).ok_or_else(unknown)?;
            settings.measure_by_agent.insert(agent, *measure);
        }
        Ok(settings)
    }
}

fn bound(network: &mut Network, horizon: f64) -> Result<(), NoDecoupling> {
    network.events.iter_mut().for_each(|event| event.latest = event.latest.min(horizon));
    for (reach, event) in network.earliest_and_latest()?.into_iter().zip(&mut network.events) {
        if reach.lo.is_infinite() {
            event.earliest = reach.hi.min(0.0);
        }
    }
    Ok(())
}

fn explain(file: &Path, reason: NoDecoupling) -> Failure {
    let file = file.display();
    match reason {
        NoDecoupling::Inconsistent(_) => Failure::unmet(format!("{file}: {reason}")),
        NoDecoupling::Unbounded { .. } => {
            Failure::bad_input(format!("{file}: {reason}; give it a bound, or bound all events with --horizon SECONDS"))
        }
        _ => Failure::bad_input(format!("{file}: {reason}")),
    }
}
