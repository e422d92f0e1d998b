//! What the window shows first, and the names that face it.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{Rotation3, Vector3};

use super::paint::{COAT, paint, writing};
use super::template::{Fields, cuboid, template};
use super::{font, scenery};
use crate::mission::Mission;
use crate::world::{Pose, Vec2};

/// Degrees from left to right.
const FIELD_OF_VIEW: f64 = 50.0;
/// All is in view in a window that is up to this many times as wide as high.
const WIDEST_WINDOW: f64 = 16.0 / 9.0;
/// Radians below the horizon. A floor is seen from the south, and a road along its first lane.
const FLOOR_PITCH: f64 = 1.05;
const ROAD_PITCH: f64 = 0.22;
/// The share of the view's width that a letter is high.
const LETTER: f64 = 0.016;
/// Those of the window's plugins that have no panel: the scene, the mouse, and following a robot by its menu.
const HELPERS: [&str; 4] = ["GzSceneManager", "InteractiveViewControl", "CameraTracking", "EntityContextMenuPlugin"];

pub(super) struct View {
    eye: Vector3<f64>,
    pitch: f64,
    yaw: f64,
    /// Metres to the middle of the scene.
    distance: f64,
    /// Metres: the height of letters that can be read from there, as far as the robots' size allows.
    pub(super) letters: f64,
}

impl View {
    /// The nearest from which all of the mission is seen, and a wall's height around it.
    pub(super) fn of(mission: &Mission, wall_height: f64, tallest_robot: f64) -> Self {
        let (pitch, yaw) = match mission.lanes().first().map(|lane| &lane.centre[..]) {
            Some([from, .., to]) => (ROAD_PITCH, (to.y - from.y).atan2(to.x - from.x)),
            _ => (FLOOR_PITCH, FRAC_PI_2),
        };
        let (places, turn) = (scenery::landmarks(mission), Rotation3::from_euler_angles(0.0, pitch, yaw));
        let [low, high] = scenery::bounds(&places);
        let middle = ((low + high) / 2.0).push(0.0);
        let slope = (FIELD_OF_VIEW.to_radians() / 2.0).tan();
        let distance_for = |place: &Vec2| {
            let seen = turn.inverse() * (place.push(0.0) - middle);
            (seen.y.abs() + wall_height).max((seen.z.abs() + wall_height) * WIDEST_WINDOW) / slope - seen.x
        };
        let distance = places.iter().map(distance_for).fold(0.0, f64::max);
        let letters = (LETTER * 2.0 * slope * distance).clamp(0.5 * tallest_robot, 1.25 * tallest_robot);
        Self { eye: middle - turn * Vector3::x() * distance, pitch, yaw, distance, letters }
    }

    pub(super) fn window(&self) -> String {
        let helper = |name| Fields::default().text("name", name).fill(template!("window-helper.sdf"));
        Fields::default()
            .numbers("camera", &[self.eye.x, self.eye.y, self.eye.z, 0.0, self.pitch, self.yaw])
            .number("field_of_view", FIELD_OF_VIEW)
            .number("near", self.distance / 200.0)
            .number("far", self.distance * 50.0)
            .text("helpers", HELPERS.map(helper).concat())
            .fill(template!("window.sdf"))
    }

    /// A plate with the `name`, above a robot of this `height` whose `model` and `place` are among the `fields`.
    pub(super) fn name_tag(&self, fields: Fields, name: &str, colour: [f64; 3], height: f64) -> String {
        let half_width =
            font::strokes(name, self.letters).iter().map(|[at, size]| at.x + size.x / 2.0).fold(0.0, f64::max);
        let plate = cuboid([2.0 * half_width + 0.6 * self.letters, 1.6 * self.letters, COAT]);
        let middle = Pose::new(0.0, height + 0.4 * self.letters, 0.0);
        fields
            .numbers("tilt", &[0.0, 0.0, height + self.letters, FRAC_PI_2 - self.pitch, 0.0, self.yaw - FRAC_PI_2])
            .text(
                "paint",
                paint("plate".into(), middle, 1.0, plate, colour)
                    + &writing("name", name, middle.position, self.letters, [0.0; 3]),
            )
            .fill(template!("name-tag.sdf"))
    }
}
