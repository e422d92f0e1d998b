//! The node of one robot: a host of the [`Supervisor`] that only converts.

mod actions;
pub(super) mod base;
pub(super) mod config;
mod host;
mod masks;
mod radio;
mod requests;
mod rivals;
pub(super) mod sensors;
mod telemetry;

use std::path::Path;
use std::sync::Arc;

use actions::Actions;
use base::Base;
use host::Host;
use radio::Radio;
use requests::{Requests, to_log};
use telemetry::Telemetry;
use tokio::sync::mpsc;
use tracing::warn;

use super::Error;
use super::clock::Clock;
use super::convert::frame;
use super::node::{Node, note_failure};
use super::parameters::{self, Values};
use crate::mission::limits::{MAX_NAME_LETTERS, is_name};
use crate::mission::{Mission, namespace_of};
use crate::robot::supervisor::{LoadedMap, LoadedMission, Reason, Request, SensorSetup, Supervisor, address_of};
use crate::world::map_file::MapFile;
use crate::world::text::{quoted, suggestion};

/// Packets beyond this many that wait for the node's task are dropped, as a radio might have.
const BACKLOG: usize = 1024;

pub(super) fn start(node: &mut Node) -> Result<impl Future<Output = ()> + Send + use<>, Error> {
    let ((calls, called), (packets, heard)) = (mpsc::unbounded_channel(), mpsc::channel(BACKLOG));
    let requests = Requests::new(calls);
    let changes = requests.clone();
    let values = parameters::declare(node, config::parameters(), move |values| {
        changes.ask(Request::Configure(Box::new(config::read(values))), to_log());
    })?;
    check(&values)?;
    let (name, fleet, global_frame) = (name(node, &values)?, values.text("fleet"), frame(values.text("global_frame")));
    if global_frame.ends_with("odom") {
        warn!("global_frame is {global_frame}: that is safe only if all robots' odometry has one origin");
    }
    let mission = first_mission(&values, &name)?;
    let map = match values.text("map") {
        "" if values.flag("use_map_topic") => Err(Reason::Missing("map".into())),
        "" => Ok(None),
        file => {
            let MapFile { map, warnings, .. } = MapFile::load(Path::new(file))?;
            warnings.iter().for_each(|warning| warn!("{warning}"));
            Ok(Some(LoadedMap::new(Arc::new(map))))
        }
    };
    let (uses_pose, uses_scan) = (values.text("pose_source") != "tf", values.flag("use_scan"));
    let setup = SensorSetup {
        global_frame: global_frame.into(),
        uses_pose,
        uses_scan,
        zero_is_clear: values.flag("zero_is_clear"),
    };
    let (clock, mut config) = (Clock::new(node, values.flag("use_sim_time"))?, config::read(&values));
    config.settings.boot = rand::random();
    requests::listen(node, fleet, values.flag("use_map_topic").then(|| global_frame.into()), &requests)?;
    let mut supervisor = Supervisor::new(&clock.read(), &name, config, setup, mission, map);
    for request in masks::open(node, &values, &requests)?.into_iter().chain([Request::Warn(values.warnings().into())]) {
        to_log()(supervisor.obey(&clock.read(), request));
    }
    rivals::watch(node, &requests);
    let host = Host {
        readings: sensors::subscribe(node, &clock, &values)?,
        base: Base::new(node, &clock, values.flag("stamped_cmd_vel"))?,
        radio: Radio::new(node, fleet, address_of(&name), move |packet| note_failure(packets.try_send(packet)))?,
        telemetry: Telemetry::new(node, &name, fleet, global_frame)?,
        actions: Actions::new(node, &requests, global_frame, values.flag("serve_nav2")),
        supervisor,
        clock,
        job: None,
    };
    Ok(host.run(called, heard))
}

pub(super) fn check(values: &Values) -> Result<(), Error> {
    let fleet = values.text("fleet");
    let problem = if namespace_of(fleet) != fleet {
        format!("fleet must be a ROS name, such as {}", namespace_of(fleet))
    } else if frame(values.text("global_frame")).is_empty() {
        "global_frame must name the frame that all robots share".into()
    } else if values.flag("use_map_topic") && !values.text("map").is_empty() {
        "set map or use_map_topic, not both".into()
    } else {
        return Ok(());
    };
    Err(Error::Parameter(problem))
}

pub(super) fn name(node: &Node, values: &Values) -> Result<String, Error> {
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
    let namespace = node.ros.namespace()?;
    let candidates = [values.text("name"), namespace.trim_matches('/'), host.trim()];
    let name = candidates.into_iter().find(|name| !name.is_empty()).filter(|name| is_name(name));
    name.map(String::from)
        .ok_or_else(|| Error::Parameter(format!("name must be 1 to {MAX_NAME_LETTERS} printable characters")))
}

fn first_mission(values: &Values, name: &str) -> Result<Option<LoadedMission>, Error> {
    let file = values.text("mission");
    if file.is_empty() {
        return Ok(None);
    }
    let mission = Mission::load(Path::new(file))?;
    mission.warnings.iter().for_each(|warning| warn!("{warning}"));
    let names: Vec<&str> = mission.robots.iter().map(|robot| robot.name.as_str()).collect();
    let missing = names.iter().all(|other| address_of(other) != address_of(name)).then(|| suggestion(name, &names));
    let loaded = LoadedMission::new(mission, file)?;
    match missing {
        Some(hint) => Err(Error::Parameter(format!("name: {file} has no robot {}; {hint}", quoted(name)))),
        None => Ok(Some(loaded)),
    }
}
