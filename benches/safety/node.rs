//! The robot as the ROS node runs it, which allows for more error and delay than the simulator's does.

use flockstep::robot::Settings;
use serde_json::Value;

/// From `config/robot.yaml`, which a test holds to the node's defaults.
pub(crate) fn settings() -> Settings {
    let file: Value = serde_saphyr::from_str(include_str!("../../config/robot.yaml")).expect("the file is YAML");
    let number = |name: &str| file["/**"]["ros__parameters"][name].as_f64().expect("the node has this parameter");
    let mut settings = Settings::default();
    settings.position_error = number("position_error");
    settings.latency = number("command_delay");
    settings.brake_delay = number("brake_delay");
    settings.lease = Some(number("lease"));
    settings.margin = number("margin");
    settings.wall_margin = number("wall_margin");
    settings.deadline = number("deadline");
    settings.negotiation.max_rounds = number("max_rounds") as u32;
    settings
}
