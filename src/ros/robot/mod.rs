//! The node of one robot: a thin host of [`Robot`](crate::robot::Robot) that fails to a stop.

mod base;
pub(super) mod brief;
mod config;
mod duty;
mod essence;
mod fleet;
mod pilot;
mod requests;
mod senses;
mod telemetry;

use std::path::Path;
use std::sync::Arc;

use base::Base;
use brief::{Brief, Chart};
use config::Tuning;
use fleet::radio::Radio;
use fleet::wire::is_name;
use pilot::{Equipment, Pilot};
use requests::Request;
use telemetry::Telemetry;
use tokio::sync::mpsc;

use super::Error;
use super::clock::Clock;
use super::convert::frame;
use super::names::{address_of, namespace_of};
use super::node::{LATCHED, Node};
use super::parameters::{self, Values};
use crate::mission::Mission;
use crate::mission::limits::MAX_NAME_LETTERS;
use crate::world::map_file::MapFile;
use crate::world::text::{quoted, suggestion};

/// Packets beyond this many that wait for the node's task are dropped, as a radio might have.
const BACKLOG: usize = 1024;

pub(super) fn start(node: &mut Node) -> Result<impl Future<Output = ()> + Send + use<>, Error> {
    let (requests, asked) = mpsc::unbounded_channel();
    let tunings = requests.clone();
    let values = parameters::declare(node, config::parameters(), move |values| {
        tunings.send(Request::Tune(Box::new(Tuning::new(values)))).ok();
    })?;
    check(&values)?;
    let (name, fleet, global_frame) = (name(node, &values)?, values.text("fleet"), frame(values.text("global_frame")));
    if global_frame.ends_with("odom") {
        node.log
            .warn(format!("global_frame is {global_frame}: that is safe only if all robots' odometry has one origin"));
    }
    let brief = first_mission(node, &values, &name)?;
    let chart = match values.text("map") {
        "" if values.flag("use_map_topic") => Err("no map has arrived".into()),
        "" => Ok(None),
        file => {
            let MapFile { map, warnings, .. } = MapFile::load(Path::new(file))?;
            warnings.iter().for_each(|warning| node.log.warn(warning));
            Ok(Some(Chart::new(Arc::new(map))))
        }
    };

    let (packets, heard) = mpsc::channel(BACKLOG);
    let clock = Clock::new(node, values.flag("use_sim_time"))?;
    let missions_topic = format!("/{fleet}/missions");
    requests::listen(node, &missions_topic, values.flag("use_map_topic").then(|| global_frame.into()), &requests)?;
    let equipment = Equipment {
        log: node.log.clone(),
        senses: senses::subscribe(node, &clock, &values)?,
        base: Base::new(node, &clock, values.flag("stamped_cmd_vel"))?,
        radio: Radio::new(node, fleet, address_of(&name), move |packet| drop(packets.try_send(packet)))?,
        missions: node.publisher(&missions_topic, LATCHED)?,
        telemetry: Telemetry::new(node, &name, fleet, global_frame)?,
        clock,
    };
    Ok(Pilot::new(name, equipment, Tuning::new(&values), brief, chart).run(asked, heard))
}

fn check(values: &Values) -> Result<(), Error> {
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

fn name(node: &Node, values: &Values) -> Result<String, Error> {
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
    let namespace = node.ros.namespace()?;
    let candidates = [values.text("name"), namespace.trim_matches('/'), host.trim()];
    let name = candidates.into_iter().find(|name| !name.is_empty()).filter(|name| is_name(name));
    name.map(String::from)
        .ok_or_else(|| Error::Parameter(format!("name must be 1 to {MAX_NAME_LETTERS} printable characters")))
}

fn first_mission(node: &Node, values: &Values, name: &str) -> Result<Option<Brief>, Error> {
    let file = values.text("mission");
    if file.is_empty() {
        return Ok(None);
    }
    let brief = Brief::new(Mission::load(Path::new(file))?, file)?;
    brief.mission.warnings.iter().for_each(|warning| node.log.warn(warning));
    if !brief.addresses.contains(&address_of(name)) {
        let names: Vec<&str> = brief.mission.robots.iter().map(|robot| robot.name.as_str()).collect();
        let hint = suggestion(name, &names);
        return Err(Error::Parameter(format!("name: {file} has no robot {}; {hint}", quoted(name))));
    }
    Ok(Some(brief))
}
