//! A mission as Gazebo worlds. They have the same bodies, and differ in their plugins.

mod boxes;
mod chassis;
mod font;
mod paint;
mod scenery;
mod senses;
mod surroundings;
mod template;
mod view;
mod wall_map;
mod worlds;

use std::collections::HashMap;

use template::template;
pub(crate) use worlds::Options;
use worlds::Worlds;

use crate::mission::{Mission, Radio, RobotSpec, namespace_of};
use crate::world::text::quoted;

/// Beyond this many boxes of wall, the user is warned.
const MANY_BOXES: usize = 2_000;

/// The last three only for a mission that has a map, or people.
pub(crate) const FILES: [&str; 8] = [
    "harmonic.sdf",
    "world.sdf",
    "classic.sdf",
    "bridge.yaml",
    "node-parameters.yaml",
    "world-map.yaml",
    "world-map.pgm",
    "actor-skin.obj",
];

/// Why a mission makes no world.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("ROS cannot tell the robots {} and {} apart; rename one", quoted(.0), quoted(.1))]
    SameNamespace(String, String),
    #[error(transparent)]
    RaggedMap(#[from] scenery::RaggedMap),
    #[error("only the cooperative cars under `robots` can drive in Gazebo, and it has none")]
    NoRobots,
    #[error("lidars and localisers are for floors, and it is on a road")]
    SensorsOnRoad,
}

/// The files for Gazebo, and what is in them.
pub(crate) struct Export {
    /// Each with its name.
    pub(crate) files: Vec<(&'static str, Vec<u8>)>,
    pub(crate) robots: usize,
    pub(crate) boxes: usize,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn export(mission: &Mission, options: Options) -> Result<Export, Error> {
    if mission.road.is_some() && (options.sensors || options.own_localiser) {
        return Err(Error::SensorsOnRoad);
    }
    let robots = robots_with_nodes(mission)?;
    let worlds = Worlds::new(mission, &robots, options)?;
    let texts = [worlds.harmonic(), worlds.plain(), worlds.classic(), worlds.bridge(), worlds.node_parameters()];
    let texts = texts.map(|text| Some(text.into()));
    let map = mission.map.as_ref().map(|map| wall_map::files(map).map(Some)).unwrap_or_default();
    let skin = mission.simulation.people.first().map(|_| template!("actor-skin.obj").into());
    let contents = texts.into_iter().chain(map).chain([skin]);
    let files = FILES.into_iter().zip(contents).filter_map(|(name, content)| Some((name, content?))).collect();
    let (mut warnings, boxes) = (left_out(mission), worlds.boxes);
    if boxes > MANY_BOXES {
        warnings.push(format!("the walls take {boxes} boxes, which will slow Gazebo; a cleaner map takes fewer"));
    }
    Ok(Export { files, robots: robots.len(), boxes, warnings })
}

/// Each with its index in the mission.
fn robots_with_nodes(mission: &Mission) -> Result<Vec<(usize, &RobotSpec)>, Error> {
    let has_node = |index: usize| mission.road.as_ref().is_none_or(|roadway| roadway.cars[index].cooperative);
    let robots: Vec<_> = mission.robots.iter().enumerate().filter(|&(index, _)| has_node(index)).collect();
    let mut taken = HashMap::new();
    for (_, robot) in &robots {
        if let Some(other) = taken.insert(namespace_of(&robot.name), &robot.name) {
            return Err(Error::SameNamespace(other.clone(), robot.name.clone()));
        }
    }
    if robots.is_empty() { Err(Error::NoRobots) } else { Ok(robots) }
}

fn left_out(mission: &Mission) -> Vec<String> {
    let world = &mission.simulation;
    let mut omissions = vec![
        (!world.faults.is_empty(), "`faults` are left out"),
        (!world.orders.is_empty(), "`orders` are left out; give them by the nodes' actions"),
        (world.network != Radio::default(), "`network` is left out"),
        (world.laser.is_some_and(|laser| laser.robot_radius.is_some()), "lidars see whole robots"),
    ];
    if let Some(roadway) = &mission.road {
        omissions.extend([
            (roadway.cars.iter().any(|car| !car.cooperative), "cars that are not cooperative are left out"),
            (!roadway.feeds.is_empty(), "`traffic` is left out"),
            (!roadway.recordings.is_empty(), "recorded vehicles are left out"),
            (roadway.cars.iter().any(|car| car.start_speed > 0.0), "cars start at rest, whatever their `start_speed`"),
        ]);
    }
    omissions.iter().filter(|omission| omission.0).map(|omission| format!("in Gazebo, {}", omission.1)).collect()
}
