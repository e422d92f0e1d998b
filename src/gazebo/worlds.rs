//! Puts the three worlds together, and the files that go with them.

use super::chassis::Chassis;
use super::scenery::{self, RaggedMap};
use super::senses::Senses;
use super::template::{Fields, template};
use super::view::View;
use super::{paint, surroundings};
use crate::mission::{Mission, RobotSpec, namespace_of};

/// Seconds a step of the physics. A car's wheels turn faster.
const FLOOR_STEP: f64 = 0.002;
const ROAD_STEP: f64 = 0.001;

#[derive(Clone, Copy)]
pub(crate) struct Options {
    /// The simulated seconds that Harmonic aims for in a real one.
    pub(crate) speed: f64,
    /// Whether robots have a lidar even if the mission gives them none.
    pub(crate) sensors: bool,
    /// Whether the user's localiser corrects the odometry.
    pub(crate) own_localiser: bool,
}

pub(super) struct Worlds<'a> {
    mission: &'a Mission,
    /// What the templates need to know of each robot, and of all that stands still.
    robots: Vec<Fields>,
    scene: Fields,
    senses: Senses,
    view: View,
    wall_height: f64,
    /// How many the walls take.
    pub(super) boxes: usize,
}

impl<'a> Worlds<'a> {
    /// Each of the `robots` has its index in the mission.
    pub(super) fn new(
        mission: &'a Mission,
        robots: &[(usize, &RobotSpec)],
        options: Options,
    ) -> Result<Self, RaggedMap> {
        let heights = || robots.iter().map(|(_, robot)| Chassis::new(robot.body).height());
        let (lowest, tallest) = (heights().fold(f64::INFINITY, f64::min), heights().fold(0.0, f64::max));
        let wall_height = scenery::wall_height(tallest);
        let view = View::of(mission, wall_height, tallest);
        let senses = Senses::new(&mission.simulation, options.sensors, options.own_localiser, lowest);
        let fitted =
            |&(index, robot): &(usize, &RobotSpec)| senses.fit(describe(robot, index, lowest, &view), robot, index);
        let robots = robots.iter().map(fitted).collect();

        let walls = mission.map.as_ref().map(|map| scenery::walls(map, wall_height));
        let (walls, boxes) = walls.transpose()?.unwrap_or_default();
        let step = if mission.road.is_some() { ROAD_STEP } else { FLOOR_STEP };
        let scene = scenery::ground(mission, view.letters).text("walls", walls);
        let scene = scene.number("step", step).number("speed", options.speed);
        Ok(Self { mission, robots, scene, senses, view, wall_height, boxes })
    }

    /// For Harmonic with flockstep's plugin.
    pub(super) fn harmonic(&self) -> String {
        let topics = Fields::default().text("topics", self.each("<topic>/{{namespace}}/cmd_vel</topic>"));
        let systems = topics.fill(template!("harmonic-systems.sdf")) + self.senses.rendering();
        let obstacles = self.each(template!("surroundings-robot.sdf"));
        let models = self.models(template!("harmonic-robot.sdf"), "{{lidar}}")
            + &self.each("{{tag}}")
            + &surroundings::describe(&self.mission.simulation, obstacles, self.wall_height);
        self.in_harmonic(&systems, models)
    }

    /// For Harmonic alone.
    pub(super) fn plain(&self) -> String {
        self.in_harmonic("", self.models(template!("plain-robot.sdf"), ""))
    }

    pub(super) fn classic(&self) -> String {
        let bases = Fields::default().text("bases", self.each(template!("classic-robot.sdf")));
        self.world(template!("classic-pace.sdf"), bases.fill(template!("classic-world.sdf")), self.models("", ""))
    }

    pub(super) fn bridge(&self) -> String {
        Fields::default()
            .text("robots", self.each(template!("bridge-robot.yaml")))
            .text("senses", self.senses.topics(self.each(template!("bridge-scan.yaml"))))
            .fill(template!("bridge.yaml"))
    }

    pub(super) fn node_parameters(&self) -> String {
        self.senses.node_parameters(self.mission)
    }

    fn in_harmonic(&self, systems: &str, models: String) -> String {
        let plugins = [template!("harmonic-world.sdf"), systems, &self.view.window()].concat();
        self.world(template!("harmonic-pace.sdf"), plugins, models)
    }

    fn world(&self, pace: &str, plugins: String, models: String) -> String {
        let fields = self.scene.clone().text("pace", self.scene.fill(pace));
        fields.text("plugins", plugins).text("models", models).fill(template!("world.sdf"))
    }

    /// The robots, each with these two templates filled in.
    fn models(&self, plugins: &str, sensors: &str) -> String {
        let model = |own: &Fields| {
            let fields = own.clone().text("plugins", own.fill(plugins)).text("sensors", own.fill(sensors));
            fields.fill(template!("robot.sdf"))
        };
        self.robots.iter().map(model).collect()
    }

    fn each(&self, template: &str) -> String {
        self.robots.iter().map(|robot| robot.fill(template)).collect()
    }
}

/// What the templates need to know of a robot, in a fleet whose `lowest` is that many metres high.
fn describe(robot: &RobotSpec, index: usize, lowest: f64, view: &View) -> Fields {
    let (namespace, chassis, colour) = (namespace_of(&robot.name), Chassis::new(robot.body), paint::colour(index));
    // SDF reserves that name. No namespace has a hyphen, which is why the scenery's names do.
    let model = if namespace == "world" { "robot-world" } else { &namespace };
    let fields = Fields::default().text("model", model).numbers("place", robot.start.position.as_slice());
    let tag = view.name_tag(fields.clone(), &namespace, colour, chassis.height());
    let fields =
        fields.text("namespace", &namespace).text("tag", tag).pose(robot.start, 0.0).numbers("colour", &colour);
    let fields = fields.number("radius", robot.body.radius);
    let fields = fields.number("stopping_distance", surroundings::stopping_distance(&robot.body));
    // So that no robot fits under another.
    chassis.drive(chassis.links(fields, 0.1 * lowest), robot.start.yaw)
}
