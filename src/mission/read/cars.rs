//! The `robots`, `defaults` and `traffic` sections of a mission on a road.

use std::sync::Arc;

use super::names::Names;
use super::{MOST_WARNINGS, simulation, stopping};
use crate::mission::limits::{ACCELERATION, MAX_ROBOTS, SIZE, SPEED, YAW_RATE};
use crate::mission::{CarSpec, Error, Feed, Mission, Roadway, RobotSpec, Simulation};
use crate::safety::negotiation::DEADLINE;
use crate::world::footprint::separation;
use crate::world::geometry::heading;
use crate::world::road::commonroad::Scenario;
use crate::world::road::{MAX_LANES, Road};
use crate::world::text::no_such;
use crate::world::yaml::{Range, Table};
use crate::world::{Body, Pose, State, Vec2};

const DEFAULT_KEYS: &[&str] = &[
    "model",
    "length",
    "width",
    "max_speed",
    "max_accel",
    "max_brake",
    "max_yaw_rate",
    "lane",
    "speed",
    "cooperative",
];
const CAR_KEYS: &[&str] = &["name", "start", "start_speed"];
const FEED_KEYS: &[&str] = &["cars_per_hour", "speed_spread"];
const RATE: Range = Range::new(0.001, 100_000.0, "cars an hour");

pub(super) fn read(top: &Table, mut scenario: Scenario, horizon: f64) -> Result<Mission, Error> {
    let is_planned = |key: &str| key != "planning" || top.flag(key) != Ok(Some(false));
    for key in ["map", "map_resolution", "clear_specks", "planning", "meetings", "timing"] {
        if let Some(field) = top.get(key).filter(|_| is_planned(key)) {
            return Err(field.error("a mission on a road cannot have it; remove it, or `road`"));
        }
    }
    let defaults = top.get("defaults").map(|field| field.table(DEFAULT_KEYS)).transpose()?;
    let (mut names, mut robots, mut cars, mut tables) = (Names::new("robot"), Vec::new(), Vec::new(), Vec::new());
    for item in top.list("robots", MAX_ROBOTS)? {
        let table = names.introduce(&item).table(&[CAR_KEYS, DEFAULT_KEYS].concat())?.with_defaults(defaults.as_ref());
        let (robot, car) = car(names.add(&table.require("name", "ada")?)?, &table, &scenario, horizon)?;
        if table.get("start").or(table.get("lane")).is_none() {
            scenario.remove_planned_vehicle();
        }
        check_room(&robot, &robots, &scenario).map_err(|why| table.at("start").error(why))?;
        robots.push(robot);
        cars.push(car);
        tables.push(table);
    }
    let mut feeds = Vec::new();
    for (number, item) in (1..).zip(top.list("traffic", MAX_LANES)?) {
        let table = item.called(format_args!("traffic {number}")).table(&[FEED_KEYS, DEFAULT_KEYS].concat())?;
        feeds.push(feed(&table.with_defaults(defaults.as_ref()), &scenario)?);
    }
    if robots.is_empty() && feeds.is_empty() {
        return Err(top.at("robots").error("the road is empty; list cars under `robots`, or feed it with `traffic`"));
    }
    let simulation = simulation::read_for_road(top, &names)?;
    let Scenario { road, recordings, mut warnings, .. } = scenario;
    warnings.extend(simulation::warnings(top, &simulation, horizon));
    let is_mixed = cars.iter().any(|car| !car.cooperative) || feeds.iter().any(|feed| feed.cooperative < 1.0);
    if simulation.sensing_range == 0.0 && (is_mixed || !recordings.is_empty()) {
        let advice = "without `sensing_range`, no car knows of those that have no radio; add `sensing_range: 150`";
        warnings.push(top.at("simulation").error(advice).to_string());
    }
    let (radio, can_meet) = (&simulation.network, cars.len() > 1 || !feeds.is_empty());
    if radio.delay + 0.5 * radio.jitter >= DEADLINE && can_meet {
        let advice = format!(
            "a message takes {:.0} ms, which leaves no time for a round in the {:.0} ms before a command is due; \
             cars act on the offers of earlier ticks, or on none, and merge less smoothly",
            1e3 * (radio.delay + 0.5 * radio.jitter),
            1e3 * DEADLINE
        );
        warnings.push(top.at("simulation").error(advice).to_string());
    }
    let negotiation = super::negotiation::read(top, &mut warnings)?;
    let roadway = Roadway { road: Arc::new(road), cars, feeds, recordings };
    let mission = mission(roadway, robots, simulation, horizon);
    let risks = stopping::risks(&mission).take(MOST_WARNINGS);
    warnings.extend(risks.map(|(car, risk)| tables[car].at("start").error(format!("it {risk}")).to_string()));
    Ok(Mission { negotiation, warnings, ..mission })
}

pub(super) fn mission(roadway: Roadway, robots: Vec<RobotSpec>, simulation: Simulation, horizon: f64) -> Mission {
    Mission {
        places: Vec::new(),
        zones: Vec::new(),
        map: None,
        road: Some(roadway),
        horizon,
        planning: None,
        robots,
        meetings: Vec::new(),
        timing: Vec::new(),
        negotiation: Vec::new(),
        simulation,
        warnings: Vec::new(),
    }
}

fn car(name: String, table: &Table, scenario: &Scenario, horizon: f64) -> Result<(RobotSpec, CarSpec), Error> {
    let (body, road) = (body(table)?, &scenario.road);
    let named_lane = lane(table, scenario)?;
    let (start, recorded_speed) = match (table.get("start"), named_lane, scenario.start) {
        (None, Some(lane), _) => {
            let (position, tangent) = road.route(lane).path.at(body.radius);
            (Pose { position, yaw: tangent.y.atan2(tangent.x) }, None)
        }
        (None, None, Some((pose, speed))) => (pose, Some(speed.clamp(0.0, body.max_speed))),
        _ => (table.require("start", "[0, 0, 0]")?.pose()?, None),
    };
    let (lane, goal) = place(road, start, named_lane).map_err(|why| table.at("start").error(why))?;
    let speed = match recorded_speed {
        Some(recorded) if table.get("speed").is_none() => recorded,
        _ => speed(table, "speed", &body)?,
    };
    let start_speed = table.get("start_speed").map(|_| self::speed(table, "start_speed", &body)).transpose()?;
    let cooperative = table.flag("cooperative")?.unwrap_or(true);
    Ok((
        RobotSpec { arrive_by: horizon, ..RobotSpec::new(name, body, start, goal) },
        CarSpec { lane, start_speed: start_speed.or(recorded_speed).unwrap_or(speed), speed, cooperative },
    ))
}

/// The lane of a car that starts here, and where it leaves the road.
pub(super) fn place(road: &Road, start: Pose, named_lane: Option<usize>) -> Result<(usize, Vec2), String> {
    let lane = named_lane.unwrap_or_else(|| road.locate(start.position, heading(start.yaw)).0);
    let (route, name) = (road.route(lane), &road.lanes()[lane].name);
    let place = route.path.nearest(start.position);
    let apart = (route.path.at(place.along.clamp(0.0, route.own_length)).0 - start.position).norm();
    if apart > 0.5 * road.lanes()[lane].width + route.path.deviation {
        Err(format!("is not on lane {name}, but {apart:.1} m from its centre"))
    } else if place.tangent.dot(&heading(start.yaw)) < 0.85 {
        Err(format!("does not face along lane {name}; its yaw there is {:.2}", place.tangent.y.atan2(place.tangent.x)))
    } else {
        Ok((lane, route.path.at(route.path.length()).0))
    }
}

fn feed(table: &Table, scenario: &Scenario) -> Result<Feed, Error> {
    let body = body(table)?;
    table.require("lane", &scenario.road.lanes()[0].name)?;
    let speed = speed(table, "speed", &body)?;
    let share = |field: crate::world::yaml::Field| field.flag().map(f64::from).or_else(|_| field.number(Range::SHARE));
    Ok(Feed {
        lane: lane(table, scenario)?.unwrap_or_default(),
        cars_per_hour: table.require("cars_per_hour", "1200")?.number(RATE)?,
        speed_spread: table.number("speed_spread", Range::new(0.0, speed, "metres a second"))?.unwrap_or(0.0),
        cooperative: table.get("cooperative").map_or(Ok(1.0), share)?,
        body,
        speed,
    })
}

fn lane(table: &Table, scenario: &Scenario) -> Result<Option<usize>, Error> {
    let Some(field) = table.get("lane") else { return Ok(None) };
    let name = field.text("the name of a lane")?;
    let unknown = || field.error(no_such("lane", name, scenario.road.lanes().iter().map(|lane| &lane.name)));
    scenario.lane_of.get(name).copied().map(Some).ok_or_else(unknown)
}

fn speed(table: &Table, key: &str, body: &Body) -> Result<f64, Error> {
    let speed = table.require(key, "25")?.number(Range::new(0.0, SPEED.high, "metres a second"))?;
    let too_fast = || table.at(key).error(format!("{speed} m/s is above `max_speed`, {} m/s", body.max_speed));
    if speed <= body.max_speed { Ok(speed) } else { Err(too_fast()) }
}

fn body(table: &Table) -> Result<Body, Error> {
    table.get("model").map(|model| model.choice(&[("car", ())])).transpose()?;
    let (length, width) = (table.require("length", "5")?.number(SIZE)?, table.require("width", "2")?.number(SIZE)?);
    let max_accel = table.require("max_accel", "3")?.number(ACCELERATION)?;
    let max_speed = table.require("max_speed", "33")?.number(SPEED)?;
    let max_brake = table.number("max_brake", ACCELERATION)?.unwrap_or(max_accel);
    let max_yaw_rate = table.require("max_yaw_rate", "0.5")?.number(YAW_RATE)?;
    Ok(Body::car([length, width], max_speed, max_accel, max_brake, max_yaw_rate))
}

pub(super) fn check_room(robot: &RobotSpec, earlier: &[RobotSpec], scenario: &Scenario) -> Result<(), String> {
    let listed = earlier.iter().map(|other| (other.name.as_str(), &other.body, State::at_rest(other.start)));
    let recorded =
        scenario.recordings.iter().filter_map(|other| Some((other.name.as_str(), &other.body, other.state(0.0)?)));
    let own = State::at_rest(robot.start);
    for (name, body, state) in listed.chain(recorded) {
        let is_near = (state.position - own.position).norm() <= body.radius + robot.body.radius;
        if name == robot.name {
            return Err(format!("a recorded vehicle is called {name} too; rename the car"));
        } else if is_near && separation((&robot.body, &own), (body, &state)) <= 0.0 {
            return Err(format!("it overlaps {name} there; move it"));
        }
    }
    Ok(())
}
