//! Missions for ordinary cars, from their text.

use std::sync::Arc;

use flockstep::mission::Mission;
use flockstep::robot::Settings;
use flockstep::sim::Highway;
use flockstep::world::FileError;

pub(crate) const DEFAULTS: &str =
    "defaults: {model: car, length: 4.6, width: 1.9, max_speed: 35, max_accel: 3, max_brake: 6, max_yaw_rate: 0.5}";

pub(crate) fn mission(text: &str) -> Result<Mission, FileError> {
    Mission::parse(&format!("{DEFAULTS}\n{text}"), "benchmark.yaml", &|path| std::fs::read(path))
}

pub(crate) fn highway(text: &str, settings: &Settings) -> Result<Highway, FileError> {
    Ok(Highway::start(Arc::new(mission(text)?), settings).expect("it has a road"))
}
