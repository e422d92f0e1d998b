//! The `robots` and `defaults` sections.

use std::f64::consts::PI;

use super::names::Names;
use crate::mission::limits::{ACCELERATION, MAX_ROBOTS, SIZE, SPEED, TIME, YAW_RATE};
use crate::mission::{Error, RobotSpec};
use crate::world::yaml::Table;
use crate::world::{Body, Model};

/// What no two robots can share.
const OWN_KEYS: &[&str] = &["name", "start", "goal"];
const DEFAULT_KEYS: &[&str] =
    &["model", "radius", "max_speed", "max_accel", "max_brake", "max_yaw_rate", "depart_after", "arrive_by"];

/// What only a car on a road has, and may share; and what it may not share.
const CAR_KEYS: &[&str] = &["length", "width", "lane", "speed", "cooperative"];
const OWN_CAR_KEYS: &[&str] = &["start_speed"];

pub(super) fn read<'a>(top: &Table<'a>, horizon: f64) -> Result<(Vec<RobotSpec>, Names, Vec<Table<'a>>), Error> {
    let defaults = top.get("defaults").map(|field| field.table(&[DEFAULT_KEYS, CAR_KEYS].concat())).transpose()?;
    let list = top.require("robots", "[{name: ada, start: [0, 0], goal: [5, 0]}]")?;
    let keys = [OWN_KEYS, DEFAULT_KEYS, CAR_KEYS, OWN_CAR_KEYS].concat();
    let (mut robots, mut names, mut tables) = (Vec::new(), Names::new("robot"), Vec::new());
    for item in list.list(MAX_ROBOTS)? {
        let table = names.introduce(&item).table(&keys)?.with_defaults(defaults.as_ref());
        let name = names.add(&table.require("name", "ada")?)?;
        robots.push(robot(name, &table, horizon)?);
        tables.push(table);
    }
    if robots.is_empty() {
        return Err(list.error("is empty; a mission needs at least one robot"));
    }
    Ok((robots, names, tables))
}

fn robot(name: String, table: &Table, horizon: f64) -> Result<RobotSpec, Error> {
    let body = body(table)?;
    let start = table.require("start", "[0, 0, 0]")?.pose()?;
    let goal = table.require("goal", "[5, 0]")?.pose()?.position;
    let depart_after = table.number("depart_after", TIME)?.unwrap_or(0.0);
    let deadline = table.upper_bound("arrive_by", TIME)?;
    if depart_after > deadline.min(horizon) {
        let (key, end) = if deadline < horizon { ("arrive_by", deadline) } else { ("horizon", horizon) };
        return Err(table.at("depart_after").error(format!("{depart_after} s is later than `{key}`, {end} s")));
    }
    Ok(RobotSpec { depart_after, arrive_by: deadline.min(horizon), ..RobotSpec::new(name, body, start, goal) })
}

fn body(table: &Table) -> Result<Body, Error> {
    if table.get("model").is_some_and(|model| model.as_text() == Some("car")) {
        return Err(table.at("model").error("a car needs a `road`; on a map, use `diff_drive` or `omni`"));
    }
    if let Some(field) = CAR_KEYS.iter().chain(OWN_CAR_KEYS).find_map(|key| table.get(key)) {
        return Err(field.error("only a car on a `road` has it; a disc has `radius` and `max_speed`"));
    }
    let model =
        table.require("model", "diff_drive")?.choice(&[("omni", Model::Omni), ("diff_drive", Model::DiffDrive)])?;
    let radius = table.require("radius", "0.2")?.number(SIZE)?;
    let max_speed = table.require("max_speed", "0.5")?.number(SPEED)?;
    let max_accel = table.require("max_accel", "1.0")?.number(ACCELERATION)?;
    let max_brake = table.number("max_brake", ACCELERATION)?.unwrap_or(max_accel);
    let max_yaw_rate = match model {
        // It gets everywhere without turning.
        Model::Omni => table.number("max_yaw_rate", YAW_RATE)?.unwrap_or(PI),
        _ => table.require("max_yaw_rate", "1.5")?.number(YAW_RATE)?,
    };
    Ok(Body { model, radius, max_speed, max_accel, max_brake, max_yaw_rate })
}
