//! A CommonRoad file as a mission of its own: one cooperative car drives its planning problem.

use std::sync::Arc;

use super::cars;
use crate::mission::limits::HORIZON;
use crate::mission::{CarSpec, Error, Mission, Roadway, RobotSpec, Simulation};
use crate::world::Body;
use crate::world::road::commonroad::Scenario;

/// The length, width and top speed of CommonRoad's vehicle 2, a BMW 320i.
const SIZE: [f64; 2] = [4.508, 1.61];
const MAX_SPEED: f64 = 50.8;
/// A car that starts slower wishes for 50 km/h.
const TOWN_SPEED: f64 = 50.0 / 3.6;
const SENSING_RANGE: f64 = 200.0;
/// Seconds for which to watch a road with parked vehicles only, and the most that a car gets to drive an empty one.
const WATCHED: f64 = 30.0;
const LONGEST_DRIVE: f64 = 3600.0;

pub(super) fn read(mut scenario: Scenario, file: &str) -> Result<Mission, Error> {
    let refuse = |why: String| Error::new(file, None, format!("{why}; name the file as the `road` of a mission"));
    let (start, speed) = scenario.start.ok_or_else(|| refuse("it has no <planningProblem> for a car".into()))?;
    scenario.remove_planned_vehicle();
    let (max_accel, max_brake, max_yaw_rate) = (3.0, 6.0, 0.5);
    let body = Body::car(SIZE, MAX_SPEED, max_accel, max_brake, max_yaw_rate);

    let ends = scenario.recordings.iter().map(|recording| recording.span()[1]);
    let horizon = match ends.filter(|end| end.is_finite() && *end >= HORIZON.low).reduce(f64::max) {
        Some(end) => end.min(HORIZON.high),
        None if scenario.recordings.is_empty() => LONGEST_DRIVE,
        None => WATCHED,
    };
    let unusable = |why| refuse(format!("the start of its planning problem cannot be used: {why}"));
    let (lane, goal) = cars::place(&scenario.road, start, None).map_err(unusable)?;
    let robot = RobotSpec { arrive_by: horizon, ..RobotSpec::new("ego".to_owned(), body, start, goal) };
    cars::check_room(&robot, &[], &scenario).map_err(unusable)?;

    let start_speed = speed.clamp(0.0, MAX_SPEED);
    let cars = vec![CarSpec { lane, start_speed, speed: start_speed.max(TOWN_SPEED), cooperative: true }];
    let Scenario { road, recordings, warnings, .. } = scenario;
    let roadway = Roadway { road: Arc::new(road), cars, feeds: Vec::new(), recordings };
    let simulation = Simulation { sensing_range: SENSING_RANGE, ..Simulation::default() };
    let mut mission = Mission { warnings, ..cars::mission(roadway, vec![robot], simulation, horizon) };
    let risks: Vec<_> = super::stopping::risks(&mission).map(|(_, risk)| format!("{file}: ego {risk}")).collect();
    mission.warnings.extend(risks);
    Ok(mission)
}
