//! The command line: arguments and printing. It is public only so that the binary can call it.

mod check;
mod choices;
mod decouple;
mod demo;
mod failure;
mod gazebo;
mod improve;
mod init;
mod live;
mod out;
mod plan;
mod run;
mod source;
mod sweep;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use failure::Failure;
use tracing::Level;
use tracing_subscriber::prelude::*;

use crate::report::log_filter;

/// Robots that plan paths that meet, commit to time windows, and drive without touching.
#[derive(Parser, Debug)]
#[command(name = "flockstep", version)]
struct Arguments {
    #[command(subcommand)]
    action: Action,
    /// Log each robot's changes of state; twice, also each tick. RUST_LOG chooses more finely
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

#[derive(clap::Subcommand, Debug)]
enum Action {
    /// Run a mission that is built in
    Demo(demo::Arguments),
    /// Plan a mission, fix its timing, and drive it in the simulator
    Run(run::Arguments),
    /// Plan a mission and fix its timing only
    Plan(plan::Arguments),
    /// Run a mission over many seeds and values, and sum up the results
    Sweep(sweep::Arguments),
    /// Decouple a temporal network
    Decouple(decouple::Arguments),
    /// Read a mission, a map, a plan or a network, and say what it holds or what is wrong
    Check(check::Arguments),
    /// Write a commented mission for your map
    Init(init::Arguments),
    /// Write a mission as a Gazebo world
    Gazebo(gazebo::Arguments),
    /// Print the script that completes flockstep's commands in a shell
    #[command(after_help = "Example:\n  source <(flockstep completions bash)")]
    Completions { shell: clap_complete::Shell },
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "flockstep", &mut script);
    out::print(&String::from_utf8_lossy(&script))
}

fn start_log(verbosity: u8) -> Result<(), Failure> {
    let level = [Level::INFO, Level::DEBUG, Level::TRACE][usize::from(verbosity.min(2))];
    let lines = tracing_subscriber::fmt::layer().without_time().with_target(false).with_writer(std::io::stderr);
    let subscriber = tracing_subscriber::registry().with(log_filter(level).map_err(Failure::bad_input)?);
    subscriber.with(lines.log_internal_errors(false)).try_init().map_err(|error| Failure::bad_input(error.to_string()))
}

/// Runs the `flockstep` command with the process's arguments.
pub fn main() -> ExitCode {
    let Arguments { action, verbose } = Arguments::parse();
    let outcome = start_log(verbose).and_then(|()| match action {
        Action::Demo(arguments) => demo::run(&arguments),
        Action::Run(arguments) => run::run(&arguments),
        Action::Plan(arguments) => plan::run(&arguments),
        Action::Sweep(arguments) => sweep::run(&arguments),
        Action::Decouple(arguments) => decouple::run(&arguments),
        Action::Check(arguments) => check::run(&arguments),
        Action::Init(arguments) => init::run(&arguments),
        Action::Gazebo(arguments) => gazebo::run(&arguments),
        Action::Completions { shell } => completions(shell),
    });
    out::await_interrupt();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            // With standard error closed, the exit code is all that is left to say it with.
            let _ = writeln!(std::io::stderr(), "error: {}", failure.message);
            ExitCode::from(failure.exit_code)
        }
    }
}
