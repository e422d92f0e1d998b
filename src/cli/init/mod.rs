//! `flockstep init`.

mod places;

use std::io;
use std::path::{Path, PathBuf};

use super::Failure;
use super::out::{as_argument, command_line, folder_of, print, warn, write_whole};
use crate::mission::Mission;
use crate::mission::limits::SIZE;
use crate::world::map_file::MapFile;
use crate::world::{Vec2, read_file};
use places::Places;

const SCHEMA: &str = include_str!("../../../config/mission.schema.json");
const SCHEMA_NAME: &str = "mission.schema.json";
const TEMPLATE: &str = include_str!("template.yaml");

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  flockstep init floor.yaml
  flockstep init floor.yaml --radius 0.3 --out missions/night.yaml
  flockstep init --schema > mission.schema.json")]
pub(super) struct Arguments {
    /// A ROS map's YAML file or a MovingAI grid; without one the mission is on open ground
    map: Option<PathBuf>,
    /// The mission file to write; it must not exist yet
    #[arg(long, short, default_value = "mission.yaml", value_name = "FILE")]
    out: PathBuf,
    /// The robots' radius
    #[arg(long, default_value_t = 0.17, value_name = "METRES")]
    radius: f64,
    /// Only print the JSON Schema of mission files
    #[arg(long, exclusive = true)]
    schema: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { map, out, radius, schema } = arguments;
    if *schema {
        return print(SCHEMA);
    }
    if !(SIZE.low..=SIZE.high).contains(radius) {
        return Err(Failure::bad_input(format!("--radius: expected {SIZE}, found {radius}")));
    }
    if out.symlink_metadata().is_ok() {
        return Err(Failure::bad_input(format!("{} exists already; name another file with --out", out.display())));
    }
    let places = map.as_ref().map_or(Ok(Places::on_open_ground(*radius)), |map| places_on(map, *radius))?;
    let unwritable = |cause: io::Error| Failure::bad_input(format!("cannot write {}: {cause}", out.display()));
    let folder = folder_of(out);
    std::fs::create_dir_all(folder).map_err(unwritable)?;
    let map = map.as_ref().map(|map| path_from(folder, map)).transpose().map_err(unwritable)?;
    let text = fill_in(map.as_deref(), &places, *radius);
    warn(&Mission::parse(&text, &out.display().to_string(), &read_file)?.warnings);

    if !folder.join(SCHEMA_NAME).exists() {
        write_whole(&folder.join(SCHEMA_NAME), SCHEMA, false)?;
    }
    write_whole(out, &text, false)?;
    let command = command_line(&["run".to_owned(), as_argument(out)]);
    print(&format!("Wrote {}. Edit it, or try it as it is:\n\n    {command}\n", out.display()))
}

fn places_on(path: &Path, radius: f64) -> Result<Places, Failure> {
    let map = MapFile::load(path)?.map;
    Places::on(&map, radius).ok_or_else(|| {
        let advice = "check its `resolution` and `negate`, or give a smaller --radius";
        Failure::unmet(format!("{}: has no room for two robots of radius {radius} m; {advice}", path.display()))
    })
}

fn fill_in(map: Option<&str>, places: &Places, radius: f64) -> String {
    let point = |point: Vec2| format!("{:.2}, {:.2}", point.x + 0.0, point.y + 0.0);
    let map = match map {
        // A JSON string is valid YAML, whatever is in the path.
        Some(path) => format!("map: {}", serde_json::Value::from(path)),
        None => "# map: floor.yaml".to_string(),
    };
    TEMPLATE
        .replace("{horizon}", &format!("{}", 60.0 * (2.0 + places.reach / 5.0).ceil()))
        .replace("{radius}", &radius.to_string())
        .replace("{within}", &format!("{:.1}", 4.0 * radius + 0.6))
        .replace("{ada_start}", &point(places.starts[0]))
        .replace("{ada_goal}", &point(places.goals[0]))
        .replace("{bob_start}", &point(places.starts[1]))
        .replace("{bob_goal}", &point(places.goals[1]))
        .replace("{map}", &map)
}

/// The way from `folder` to `file`: relative, so that both can move together, unless they share only the root.
fn path_from(folder: &Path, file: &Path) -> io::Result<String> {
    // The file itself may be a link, and its image lies beside the link.
    let file = std::path::absolute(file)?;
    let (folder, home) = (folder.canonicalize()?, file.parent().unwrap_or(&file).canonicalize()?);
    let shared = folder.iter().zip(&home).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| "..".as_ref());
    let way: PathBuf = if shared > 1 { up.chain(home.iter().skip(shared)).collect() } else { home };
    let path = way.join(file.file_name().unwrap_or_default()).into_os_string();
    path.into_string().map_err(|_| io::Error::other("the map's path is not UTF-8; rename it"))
}
