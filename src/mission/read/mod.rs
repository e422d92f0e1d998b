//! From the text of a mission file to a [`Mission`], one section a file.

mod cars;
mod lanes;
mod meetings;
mod names;
mod negotiation;
mod orders;
mod places;
mod robots;
mod rules;
mod scenario;
mod sensors;
mod simulation;
mod stopping;
mod stops;
mod surroundings;
mod window;
mod zones;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::places::Places;
use super::feasible::{self, Tables};
use super::limits::{CELL, DAY, FORMAT_VERSION, HORIZON, MAX_MEETINGS, MAX_ROBOTS, MAX_RULES, SLACK, STEP, TIME_LIMIT};
use super::{Error, Mission, PlanningOptions};
use crate::planning::{Preference, USUAL_TIME_LIMIT};
use crate::world::map_file::{MapFile, RESOLUTION, beside};
use crate::world::road::commonroad::{self, Scenario};
use crate::world::specks::WIDEST_SPECK;
use crate::world::yaml::{Document, Edit, Field, MAX_YAML_BYTES, Table};
use crate::world::{Files, Map, read_at_most, read_file};

const KEYS: &[&str] = &[
    "version",
    "map",
    "map_resolution",
    "clear_specks",
    "road",
    "traffic",
    "horizon",
    "planning",
    "places",
    "zones",
    "defaults",
    "robots",
    "meetings",
    "timing",
    "negotiation",
    "simulation",
];
/// Of a kind that every robot or car may cause, so that a large fleet does not flood the terminal.
const MOST_WARNINGS: usize = 8;
const PLANNING_KEYS: &[&str] = &["cell", "step", "slack", "smooth", "prefer", "time_limit"];

impl Mission {
    /// Reads and checks a mission file, and the map that it names.
    ///
    /// A CommonRoad scenario is a mission too: one car drives its planning problem.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::from_bytes(&Self::read_bytes(path)?, path, &[], &read_file)
    }

    pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
        let limit = if Scenario::recognises(&[], path) { commonroad::MAX_BYTES as u64 } else { MAX_YAML_BYTES };
        read_at_most(path, limit).map_err(|cause| Error::unreadable(path, &cause))
    }

    /// The mission whose file at `path` has these `bytes`, with the `edits` made in order.
    pub(crate) fn from_bytes(bytes: &[u8], path: &Path, edits: &[Edit], files: Files) -> Result<Self, Error> {
        let name = path.display().to_string();
        if Scenario::recognises(bytes, path) {
            if !edits.is_empty() {
                return Err(Error::new(name, None, "a scenario has no keys; name the file as the `road` of a mission"));
            }
            return scenario::read(Scenario::parse(bytes, &name)?, &name);
        }
        let mut document = Document::from_bytes(bytes, &name)?;
        edits.iter().try_for_each(|edit| document.edit(edit))?;
        Self::from_document(&document, path, files)
    }

    /// Reads and checks a mission's `text`, as if it were the file `name`.
    ///
    /// `files` is asked for the map and its image, by paths that start in the folder of `name`.
    ///
    /// ```
    /// let text = "
    /// horizon: 60
    /// defaults: {model: omni, radius: 0.2, max_speed: 1, max_accel: 2}
    /// robots: [{name: ada, start: [0, 0], goal: [5, 0]}]";
    /// let mission = flockstep::mission::Mission::parse(text, "errand.yaml", &|path| std::fs::read(path))?;
    /// assert_eq!(mission.robots()[0].arrive_by, 60.0);
    /// # Ok::<(), flockstep::world::FileError>(())
    /// ```
    pub fn parse(text: &str, name: &str, files: &dyn Fn(&Path) -> std::io::Result<Vec<u8>>) -> Result<Self, Error> {
        Self::from_document(&Document::parse(text, name)?, Path::new(name), files)
    }

    pub(crate) fn from_document(document: &Document, path: &Path, files: Files) -> Result<Self, Error> {
        let root = document.root();
        check_kind_and_version(&root)?;
        let top = root.table(KEYS)?;
        let horizon = match top.get("horizon") {
            None if is_roster(&top) => DAY,
            _ => top.require("horizon", "300")?.number(HORIZON)?,
        };
        if let Some(road) = top.get("road") {
            if let Some(field) = top.get("places").or(top.get("zones")) {
                return Err(field.error("a road does not take it; its cars follow their lanes"));
            }
            return cars::read(&top, lanes::read(&road, path, files)?, horizon);
        } else if let Some(traffic) = top.get("traffic") {
            return Err(traffic.error("only a road takes it; add `road`, or remove it"));
        }
        let planning = read_planning(&top)?;
        let mut remarks = Vec::new();
        let places = Places::read(&top, &mut remarks)?;
        let mut fleet = robots::read(&top, &places, horizon, &mut remarks)?;
        let (meetings, meeting_names, meeting_tables) = meetings::read(&top, &fleet, &places, horizon)?;
        let (timing, rule_tables) = rules::read(&top, &fleet, &meeting_names)?;
        let mut simulation = simulation::read(&top, &fleet.names)?;
        let [people, boxes] =
            surroundings::Reader { places: &places, horizon, warnings: &mut remarks }.read(&top, &mut simulation)?;
        let (map, mut warnings) = read_map(&top, path, files)?;
        let (zones, zone_tables) =
            zones::Reader::new(path, files, &mut warnings).read(&top, map.as_deref(), &fleet.names)?;
        zones::bind(&mut fleet.robots, &zones);
        warnings.extend(remarks.into_iter().take(MOST_WARNINGS));
        warnings.extend(simulation::warnings(&top, &simulation, horizon));
        let negotiation = negotiation::read(&top, &mut warnings)?;

        let stops = fleet.rounds.into_iter().map(|round| round.tables).collect();
        let tables = Tables {
            robots: fleet.tables,
            stops,
            meetings: meeting_tables,
            rules: rule_tables,
            zones: zone_tables,
            people,
            boxes,
        };
        let (places, robots) = (places.all, fleet.robots);
        let mut mission = Self {
            map,
            road: None,
            horizon,
            planning,
            places,
            zones,
            robots,
            meetings,
            timing,
            negotiation,
            simulation,
            warnings,
        };
        feasible::check(&mission, &tables)?;
        orders::read(&top, &mut mission)?;
        mission.warnings.extend(feasible::grazing_starts(&mission, &tables).take(MOST_WARNINGS).collect::<Vec<_>>());
        Ok(mission)
    }
}

/// Whether the mission only lists its robots, which then wait for orders.
fn is_roster(top: &Table) -> bool {
    let has_work = |robot: &Field| ["goal", "stops"].iter().any(|key| robot.peek(key).is_some());
    let robots = top.list("robots", MAX_ROBOTS).unwrap_or_default();
    !robots.iter().chain(&top.get("defaults")).any(has_work)
        && ["road", "meetings", "timing"].iter().all(|key| top.get(key).is_none())
}

/// Comes before the keys are checked, since another kind or version of file has other keys.
fn check_kind_and_version(root: &Field) -> Result<(), Error> {
    if root.peek("image").is_some() && root.peek("robots").is_none() {
        return Err(root.error("this is a map, not a mission; `flockstep init` writes a mission for it"));
    }
    let Some(field) = root.peek("version") else { return Ok(()) };
    match field.whole_number()? {
        1..=FORMAT_VERSION => Ok(()),
        0 => Err(field.error("the first version is 1")),
        newer => Err(field.error(format!("this flockstep reads up to {FORMAT_VERSION}, not {newer}; upgrade it"))),
    }
}

fn read_planning(top: &Table) -> Result<Option<PlanningOptions>, Error> {
    let usual = PlanningOptions {
        cell: None,
        step: None,
        slack: 0.2,
        slack_may_yield: true,
        prefer: Preference::default(),
        time_limit: USUAL_TIME_LIMIT,
        smooth: true,
    };
    let Some(field) = top.get("planning") else { return Ok(Some(usual)) };
    if field.as_text().is_none() {
        let table = field.table(PLANNING_KEYS)?;
        let preferences: Vec<_> = Preference::NAMES.iter().map(|&(prefer, word, _)| (word, prefer)).collect();
        return Ok(Some(PlanningOptions {
            cell: table.number("cell", CELL)?,
            step: table.number("step", STEP)?,
            slack: table.number("slack", SLACK)?.unwrap_or(usual.slack),
            slack_may_yield: table.get("slack").is_none(),
            prefer: table.get("prefer").map(|field| field.choice(&preferences)).transpose()?.unwrap_or(usual.prefer),
            time_limit: table.number("time_limit", TIME_LIMIT)?.unwrap_or(usual.time_limit),
            smooth: table.flag("smooth")?.unwrap_or(usual.smooth),
        }));
    }
    if field.flag()? {
        return Ok(Some(usual));
    }
    for (key, limit) in [("meetings", MAX_MEETINGS), ("timing", MAX_RULES)] {
        if !top.list(key, limit)?.is_empty() {
            return Err(field.error(format!("is off, but only a plan can keep `{key}`; remove one of the two")));
        }
    }
    Ok(None)
}

/// The path and the content of the file that `field` names, in the mission at `path`.
fn read_named(field: &Field, what: &str, path: &Path, files: Files) -> Result<(PathBuf, Vec<u8>), Error> {
    let named = beside(path, field.text(what)?);
    let bytes = files(&named).map_err(|cause| {
        field.error(format!("cannot read {}: {cause}; the path counts from the mission's folder", named.display()))
    })?;
    Ok((named, bytes))
}

fn read_map(top: &Table, path: &Path, files: Files) -> Result<(Option<Arc<Map>>, Vec<String>), Error> {
    let resolution = top.number("map_resolution", RESOLUTION)?;
    let needless =
        || top.at("map_resolution").error("only a MovingAI map takes it, and a ROS map has its own; remove it");
    let clears_specks = top.flag("clear_specks")?.unwrap_or(false);
    let Some(field) = top.get("map") else {
        if clears_specks {
            return Err(top.at("clear_specks").error("there is no `map` to clear; add one, or remove it"));
        }
        return if resolution.is_some() { Err(needless()) } else { Ok((None, Vec::new())) };
    };
    let (map_path, bytes) = read_named(&field, "the path of a map", path, files)?;
    let MapFile { map, mut warnings, is_moving_ai } =
        MapFile::parse(&bytes, &map_path, resolution.unwrap_or(1.0), files)?;
    if !is_moving_ai && resolution.is_some_and(|asked| asked != map.resolution()) {
        warnings.push(needless().to_string());
    }
    if clears_specks && map.resolution() > WIDEST_SPECK {
        let why = format!("a speck is at most {WIDEST_SPECK} m wide, and the map's cells are {} m", map.resolution());
        warnings.push(top.at("clear_specks").error(format!("clears nothing: {why}")).to_string());
    }
    let cleared = clears_specks.then(|| map.without_specks()).flatten();
    Ok((Some(Arc::new(cleared.unwrap_or(map))), warnings))
}
