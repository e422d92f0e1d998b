//! A cooperative car in recorded traffic: at each file's planning problem, and at many places of each lane.

use std::error::Error;
use std::path::Path;

use flockstep::robot::Settings;
use flockstep::sim::{Figures, Highway};
use flockstep::world::{FileError, Lane};

use crate::{highway, mission};

/// Metres between the places tried along a lane, and the speeds that a car put there wishes for.
const SPACING: f64 = 10.0;
const SPEEDS: [u32; 2] = [12, 25];

fn text(file: &Path, car: &str) -> String {
    let road = serde_json::Value::from(file.to_string_lossy());
    format!("horizon: 10\nroad: {road}\nsimulation: {{sensing_range: 150}}\nrobots: [{{name: ego, {car}}}]")
}

fn with_car(file: &Path, car: &str) -> Result<Highway, FileError> {
    highway(&text(file, car), &Settings::default())
}

fn finish(mut highway: Highway) -> Figures {
    while highway.step() {}
    highway.figures().clone()
}

/// A car at every free place of every lane, as fast as the nearest recorded vehicle. A place is free if no vehicle is
/// within a car's length and a second at that speed ahead of it.
fn starts(lanes: &[Lane], empty: &Highway) -> Vec<String> {
    let mut starts = Vec::new();
    let recorded = || empty.vehicles()[1..].iter().map(|vehicle| vehicle.state());
    for lane in lanes {
        let mut last = lane.centre[0];
        for ends in lane.centre.windows(2) {
            let (at, ahead) = (ends[0], (ends[1] - ends[0]).normalize());
            if (at - last).norm() < SPACING {
                continue;
            }
            last = at;
            let nearest = recorded().min_by(|a, b| (a.position - at).norm().total_cmp(&(b.position - at).norm()));
            let speed = nearest.map_or(10.0, |state| state.velocity.norm());
            let offsets = recorded().map(|state| state.position - at);
            if offsets
                .filter(|offset| ahead.perp(offset).abs() < 2.6)
                .all(|offset| !(-8.0..8.0 + speed).contains(&ahead.dot(&offset)))
            {
                let start = format!(
                    "start: [{:.3}, {:.3}, {:.4}], start_speed: {speed:.2}",
                    at.x,
                    at.y,
                    ahead.y.atan2(ahead.x)
                );
                starts.extend(SPEEDS.map(|wish| format!("{start}, speed: {wish}")));
            }
        }
    }
    starts
}

pub(crate) fn run(folder: &Path) -> Result<(), Box<dyn Error>> {
    let mut files = folder.read_dir()?.map(|entry| entry.map(|entry| entry.path())).collect::<Result<Vec<_>, _>>()?;
    files.retain(|file| file.extension().is_some_and(|end| end == "xml"));
    files.sort();
    println!("| File | Start | Runs | Contacts | Hit from behind | Off the road |\n|---|---|---|---|---|---|");
    for file in files {
        let name = file.file_stem().unwrap_or_default().display();
        let elsewhere = starts(mission(&text(&file, ""))?.lanes(), &with_car(&file, "")?);
        for (label, cars) in [("planning problem", vec![String::new()]), ("along every lane", elsewhere)] {
            let runs = cars.iter().map(|car| with_car(&file, car).map(finish)).collect::<Result<Vec<_>, _>>()?;
            for (car, run) in cars.iter().zip(&runs).filter(|(_, run)| run.contacts.count > 0) {
                eprintln!("{name}, {car}: {:?}", run.contacts.first);
            }
            let count = |is: fn(&Figures) -> bool| runs.iter().filter(|run| is(run)).count();
            let [contacts, hit, off] = [
                count(|run| run.contacts.count > 0),
                count(|run| run.hit_from_behind.count > 0),
                count(|run| run.furthest_off_road.is_some()),
            ];
            println!("| {name} | {label} | {} | {contacts} | {hit} | {off} |", runs.len());
        }
    }
    Ok(())
}
