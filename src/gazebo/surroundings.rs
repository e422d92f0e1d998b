//! The mission's people and unmapped boxes, and their timetables for `sim/harmonic/surroundings.hh`.

use super::template::{Fields, cuboid, cylinder, template};
use crate::mission::{Person, Simulation, UnmappedBox, namespace_of};
use crate::world::{Body, Pose, Vec2, motion};

/// Seconds until a robot has seen something new, and begins to brake.
const REACTION: f64 = 0.5;
/// Metres below the floor at which a box waits, as in the plugin.
const CELLAR: f64 = 50.0;
const CARDBOARD: [f64; 3] = [0.65, 0.45, 0.25];

/// `robots` are their entries in the plugin. A box is as high as a wall.
pub(super) fn describe(world: &Simulation, robots: String, wall_height: f64) -> String {
    let people = world.people.iter().enumerate().map(|(k, it)| person(model_name("person", k, &it.name), it));
    let boxes = world.boxes.iter().enumerate().map(|(k, it)| unmapped(model_name("box", k, &it.name), it, wall_height));
    let (models, timetables): (String, String) = people.chain(boxes).unzip();
    if models.is_empty() {
        return models;
    }
    let fields = Fields::default().text("robots", robots).text("timetables", timetables).text("models", models);
    fields.fill(template!("surroundings.sdf"))
}

/// Metres within which no box appears.
pub(super) fn stopping_distance(body: &Body) -> f64 {
    body.max_speed * (REACTION + body.max_speed / (2.0 * motion::braking(body)))
}

fn model_name(kind: &str, index: usize, name: &str) -> Fields {
    Fields::default().text("name", format!("{kind}-{}-{}", index + 1, namespace_of(name)))
}

fn part(name: &str, centre: [f64; 3], shape: &str, colour: [f64; 3]) -> String {
    let fields = Fields::default().text("name", name).numbers("centre", &centre).text("shape", shape);
    fields.numbers("colour", &colour).fill(template!("part.sdf"))
}

/// The actor and its timetable. A lidar sees its legs, which are well inside the person's disc.
fn person(fields: Fields, person: &Person) -> (String, String) {
    let (r, trousers) = (person.radius, [0.15, 0.2, 0.35]);
    let (leg, head) = (cylinder(0.3 * r, 0.8), format!("<sphere><radius>{}</radius></sphere>", 0.45 * r));
    let parts = [
        part("left_leg", [0.0, 0.45 * r, 0.4], &leg, trousers),
        part("right_leg", [0.0, -0.45 * r, 0.4], &leg, trousers),
        part("trunk", [0.0, 0.0, 1.1], &cuboid([0.9 * r, 1.7 * r, 0.6]), [0.95, 0.85, 0.1]),
        part("head", [0.0, 0.0, 1.4 + 0.5 * r], &head, [0.95; 3]),
    ];
    let point = |at: &Vec2| Fields::default().numbers("at", at.as_slice()).fill("<point>{{at}}</point>");
    let fields = fields
        .pose(Pose { position: person.path[0], yaw: 0.0 }, 0.0)
        .text("parts", parts.concat())
        .text("points", person.path.iter().map(point).collect::<String>())
        .number("speed", person.speed)
        .number("radius", r)
        .number("from", person.from)
        .number("wait", person.wait)
        .number("rounds", person.rounds.unwrap_or(0) as f64);
    (fields.fill(template!("person.sdf")), fields.fill(template!("person-walk.sdf")))
}

/// The model and its timetable.
fn unmapped(fields: Fields, it: &UnmappedBox, height: f64) -> (String, String) {
    let (Pose { position, yaw }, size) = (it.shape.pose, it.shape.size);
    let (centre, shape) = ([0.0, 0.0, height / 2.0], cuboid([size.x, size.y, height]));
    let fields = fields
        .pose(it.shape.pose, if it.from > 0.0 { -CELLAR } else { 0.0 })
        .numbers("centre", &centre)
        .text("parts", part("box", centre, &shape, CARDBOARD))
        .text("shape", shape)
        .numbers("at", &[position.x, position.y, 0.0, 0.0, 0.0, yaw])
        .numbers("size", size.as_slice())
        .number("from", it.from)
        // SDF has no infinity.
        .number("until", it.until.min(1e12));
    (fields.fill(template!("box.sdf")), fields.fill(template!("box-times.sdf")))
}
