//! `flockstep gazebo`.

use std::path::PathBuf;

use super::source::{Changes, Source};
use super::{Failure, out};
use crate::gazebo::{FILES, Options, export};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  flockstep gazebo mission.yaml --out world
  ros2 launch flockstep gazebo.launch.py mission:=mission.yaml    # exports it and runs it")]
pub(super) struct Arguments {
    /// The mission file
    mission: PathBuf,
    /// The folder for the worlds, their topics and their map
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Simulated seconds a real one, in Gazebo Harmonic
    #[arg(long, default_value = "1", value_parser = speed)]
    speed: f64,
    /// Give each robot a lidar and wheel odometry, even if the mission does not
    #[arg(long)]
    sensors: bool,
    /// Leave the transform from map to odom to a localiser of yours
    #[arg(long)]
    own_localiser: bool,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed| (0.01..=20.0).contains(speed)).ok_or("it must be a number from 0.01 to 20")
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (file, path) = (&arguments.mission, &arguments.out);
    let mission = Source::file(file)?.load(&Changes::default())?;
    let refusal = |reason| Failure::bad_input(format!("{}: {reason}", file.display()));
    let Arguments { speed, sensors, own_localiser, .. } = *arguments;
    let export = export(&mission, Options { speed, sensors, own_localiser }).map_err(refusal)?;
    out::warn(&export.warnings);

    let folder = out::open(path)?;
    for (name, content) in &export.files {
        folder.write(name, content).map_err(out::failure(path))?;
    }
    out::publish(path, || folder.publish(&FILES))?;
    let names: Vec<_> = export.files.iter().map(|file| file.0).collect();
    let (robots, boxes) = (export.robots, export.boxes);
    out::print(&format!("robots {robots}, wall boxes {boxes}; wrote {} to {}\n", names.join(", "), path.display()))
}
