//! What stands still: the ground, walls, lanes, and the marks of goals, stops, places, meetings and zones.

use std::f64::consts::TAU;

use super::boxes;
use super::paint::{COAT, colour, paint, strip, writing};
use super::template::{Fields, cuboid, cylinder, template};
use crate::mission::{AT_GOAL, Mission, RobotSpec, last_round};
use crate::world::geometry::heading;
use crate::world::road::Road;
use crate::world::{Map, Pose, Vec2};

/// Beyond this many boxes, no Gazebo would load the walls.
const MOST_BOXES: usize = 100_000;
/// Metres: the least thickness of the wall around a map, and the least height of any.
const BORDER: f64 = 0.1;
const LOWEST_WALL: f64 = 0.5;
/// Metres of ground around everything. Cars drive on past the road's end, so they get more, up to a limit.
const VERGE: f64 = 20.0;
const LONGEST_RUN_OUT: f64 = 10_000.0;
/// Metres: the width of the line round a zone or a meeting.
const TAPE: f64 = 0.05;
const AMBER: [f64; 3] = [0.7, 0.3, 0.0];
const GREY: [f64; 3] = [0.12; 3];

#[derive(Debug, thiserror::Error)]
#[error("its walls take more than {MOST_BOXES} boxes; clean the specks from the map, or make it coarser")]
pub(crate) struct RaggedMap;

/// Of walls and boxes.
pub(super) fn wall_height(tallest_robot: f64) -> f64 {
    (1.5 * tallest_robot).max(LOWEST_WALL)
}

/// The model of the walls, and how many boxes it has.
pub(super) fn walls(map: &Map, height: f64) -> Result<(String, usize), RaggedMap> {
    let blocked = boxes::cover(map, MOST_BOXES).ok_or(RaggedMap)?;
    let corner = |column: usize, row: usize| Vec2::new(column as f64, row as f64) * map.resolution();
    let mut corners: Vec<_> = blocked.iter().map(|[x, y]| [corner(x.start, y.start), corner(x.end, y.end)]).collect();
    corners.extend(border(map));
    let boxes = corners.iter().enumerate().map(|(number, [low, high])| {
        let (centre, size) = ((low + high) / 2.0, high - low);
        Fields::default()
            .text("name", format!("wall_{number}"))
            .numbers("centre", &[centre.x, centre.y, height / 2.0])
            .numbers("size", &[size.x, size.y, height])
            .fill(template!("wall.sdf"))
    });
    let model = Fields::default().pose(map.origin(), 0.0).text("boxes", boxes.collect::<String>());
    Ok((model.fill(template!("walls.sdf")), corners.len()))
}

/// All that is outside a map blocks, so each side that free floor reaches gets a wall.
fn border(map: &Map) -> impl Iterator<Item = [Vec2; 2]> {
    let (columns, rows) = (map.width() as i64, map.height() as i64);
    let column_is_open = |column| (0..rows).any(|row| map.is_free(column, row));
    let row_is_open = |row| (0..columns).any(|column| map.is_free(column, row));
    let (x, y) = (columns as f64 * map.resolution(), rows as f64 * map.resolution());
    let thick = map.resolution().max(BORDER);
    let sides = [
        (column_is_open(0), [[-thick, 0.0], [0.0, y]]),
        (column_is_open(columns - 1), [[x, 0.0], [x + thick, y]]),
        (row_is_open(0), [[0.0, -thick], [x, 0.0]]),
        (row_is_open(rows - 1), [[0.0, y], [x, y + thick]]),
    ];
    sides.into_iter().filter(|side| side.0).map(|side| side.1.map(Vec2::from))
}

/// All that the mission takes place between.
pub(super) fn landmarks(mission: &Mission) -> Vec<Vec2> {
    let mut places: Vec<Vec2> = mission.robots.iter().flat_map(RobotSpec::places).collect();
    places.extend(mission.places.iter().map(|place| place.at).chain(mission.meetings.iter().filter_map(|it| it.at)));
    places.extend(mission.simulation.people.iter().flat_map(|person| &person.path));
    if let Some(map) = &mission.map {
        let (x, y) = (map.width() as f64, map.height() as f64);
        places.extend([[0.0, 0.0], [x, 0.0], [0.0, y], [x, y]].map(|corner| map.to_metres(corner.into())));
    }
    places.extend(mission.lanes().iter().flat_map(|lane| &lane.centre));
    places
}

/// The corners of the box around some `places`.
pub(super) fn bounds(places: &[Vec2]) -> [Vec2; 2] {
    [Vec2::inf, Vec2::sup].map(|pick| places.iter().copied().reduce(|a, b| pick(&a, &b)).unwrap_or_default())
}

/// The ground's `middle`, `extent` and `paint`, with letters of this height.
pub(super) fn ground(mission: &Mission, letters: f64) -> Fields {
    let bodies = || mission.robots.iter().map(|robot| robot.body);
    let mut verge = VERGE + bodies().map(|body| 10.0 * body.radius).fold(0.0, f64::max);
    let paint = match &mission.road {
        Some(roadway) => {
            verge += bodies().map(|body| body.max_speed * mission.horizon).fold(0.0, f64::max).min(LONGEST_RUN_OUT);
            lanes(&roadway.road)
        }
        None => marks(mission, letters) + &meetings(mission, letters) + &zones(mission),
    };
    let [low, high] = bounds(&landmarks(mission));
    Fields::default()
        .numbers("middle", ((low + high) / 2.0).as_slice())
        .numbers("extent", (high - low).add_scalar(2.0 * verge).as_slice())
        .text("paint", paint)
}

/// A grey disc at each place, with its name below. On it, in each robot's colour, a square at its stops and a disc at
/// its goal, which shows round the robot when that is there.
fn marks(mission: &Mission, letters: f64) -> String {
    let pose = |position, yaw: Option<f64>| Pose { position, yaw: yaw.unwrap_or(0.0) };
    let mut visuals = Vec::new();
    for (k, place) in mission.places.iter().enumerate() {
        visuals.push(paint(format!("place_{k}"), pose(place.at, None), 1.0, cylinder(2.0 * AT_GOAL, COAT), [0.35; 3]));
        let below = place.at - Vec2::y() * (2.0 * AT_GOAL + letters);
        visuals.push(writing(&format!("place_{k}"), &place.name, below, letters, GREY));
    }
    for (k, robot) in mission.robots.iter().enumerate() {
        for (nth, stop) in last_round(robot).iter().enumerate() {
            let square = cuboid([2.0 * AT_GOAL, 2.0 * AT_GOAL, COAT]);
            visuals.push(paint(format!("stop_{k}_{nth}"), pose(stop.at, stop.yaw), 3.0, square, colour(k)));
        }
        if robot.has_goal {
            let disc = cylinder(1.4 * robot.body.radius, COAT);
            visuals.push(paint(format!("goal_{k}"), pose(robot.goal, None), 2.0, disc, colour(k).map(|it| 0.5 * it)));
        }
    }
    visuals.concat()
}

/// An amber ring round each meeting whose place the mission gives, with its name above. The fleet chooses the others'.
fn meetings(mission: &Mission, letters: f64) -> String {
    const SIDES: u32 = 24;
    let mut visuals = Vec::new();
    for (k, meeting) in mission.meetings.iter().enumerate() {
        let Some(at) = meeting.at else { continue };
        let corner = |nth: u32| at + meeting.within * heading(TAU * f64::from(nth) / f64::from(SIDES));
        for side in 0..SIDES {
            let (pose, shape) = strip([corner(side), corner(side + 1)], TAPE);
            visuals.push(paint(format!("meeting_{k}_{side}"), pose, 1.0, shape, AMBER));
        }
        let above = at + Vec2::y() * (meeting.within + letters);
        visuals.push(writing(&format!("meeting_{k}"), &meeting.name, above, letters, AMBER));
    }
    visuals.concat()
}

/// Tape along each zone's lines. It is only paint, since a zone stops no laser.
fn zones(mission: &Mission) -> String {
    let mut visuals = Vec::new();
    for (k, zone) in mission.zones.iter().map(|spec| &spec.zone).enumerate() {
        for (nth, line) in zone.lines().into_iter().filter(|[from, to]| from != to).enumerate() {
            let (pose, shape) = strip(line, TAPE);
            visuals.push(paint(format!("zone_{k}_{nth}"), pose, 1.0, shape, zone.restriction().channels()));
        }
    }
    visuals.concat()
}

/// A white strip under a narrower dark one leaves a line along each edge. Discs fill the bends.
fn lanes(road: &Road) -> String {
    let mut visuals = Vec::new();
    for (coats, share, colour) in [(1.0, 1.0, [1.0; 3]), (2.0, 0.92, [0.05; 3])] {
        let mut add = |pose, shape| visuals.push(paint(format!("lane_{}", visuals.len()), pose, coats, shape, colour));
        for lane in road.lanes() {
            for (k, ends) in lane.centre.windows(2).enumerate().filter(|(_, ends)| ends[0] != ends[1]) {
                let width = share * lane.width;
                let (pose, shape) = strip([ends[0], ends[1]], width);
                add(pose, shape);
                if k > 0 {
                    add(Pose { position: ends[0], ..pose }, cylinder(width / 2.0, COAT));
                }
            }
        }
    }
    visuals.concat()
}
