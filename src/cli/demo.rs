//! `flockstep demo`: missions that are built into the binary.

use std::path::PathBuf;

use super::source::{Demo, Source};
use super::{Failure, run};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:\n  flockstep demo\n  flockstep demo building --out runs/demo")]
pub(super) struct Arguments {
    #[arg(value_enum, default_value = "building")]
    name: Demo,
    /// The folder for the results [default, without --live: flockstep-demo]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    options: run::Options,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    run::start(Source::demo(arguments.name), arguments.out.as_deref(), "flockstep-demo", &arguments.options)
}
