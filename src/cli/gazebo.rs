//! `flockstep gazebo`.

use std::path::PathBuf;

use super::{Failure, out, plan};
use crate::gazebo::export;

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  flockstep gazebo mission.yaml --out world
  ros2 launch flockstep gazebo.launch.py mission:=mission.yaml    # exports it and runs it")]
pub(super) struct Arguments {
    /// The mission file
    mission: PathBuf,
    /// The folder for world.sdf and bridge.yaml (Gazebo Harmonic) and classic.sdf (Gazebo Classic)
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Simulated seconds a real one, in world.sdf
    #[arg(long, default_value = "1", value_parser = speed)]
    speed: f64,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed| (0.01..=20.0).contains(speed)).ok_or("it must be a number from 0.01 to 20")
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (file, path) = (&arguments.mission, &arguments.out);
    let mission = plan::load(file)?;
    let refusal = |reason| Failure::bad_input(format!("{}: {reason}", file.display()));
    let export = export(&mission, arguments.speed).map_err(refusal)?;
    out::warn(&export.warnings);

    let folder = out::open(path)?;
    for (name, text) in &export.files {
        folder.write(name, text).map_err(out::failure(path))?;
    }
    let names = export.files.map(|(name, _)| name);
    out::publish(path, || folder.publish(&names))?;
    let (robots, boxes) = (export.robots, export.boxes);
    out::print(&format!("robots {robots}, wall boxes {boxes}; wrote {} to {}\n", names.join(", "), path.display()))
}
