//! Cars on a road. `cargo bench --bench merge` runs the first two; words after `--` pick any one.
//!
//! - `speed`: fifty cars against real time, and against the same road with no cooperative car.
//! - `hour`: memory over an hour of traffic.
//! - `sumo [SEEDS PERCENT DEMAND]`: flow, delay and braking beside SUMO, whose programs must be on the PATH.
//! - `sweep [FIRST END]`: a thousand seeded roads with breakdowns and radio faults. `road SEED` prints the mission of one.
//! - `recorded FOLDER`: a cooperative car in each CommonRoad file of a folder.

#[path = "../common/highway.rs"]
mod highway;
mod load;
#[path = "../common/memory.rs"]
mod memory;
mod recorded;
mod sumo;
mod sweep;

use highway::{DEFAULTS, highway, mission};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => load::speed().and_then(|()| load::hour())?,
        ["speed"] => load::speed()?,
        ["hour"] => load::hour()?,
        ["sumo"] => sumo::run(3, &sumo::PERCENTS, &sumo::DEMANDS)?,
        ["sumo", seeds, percent, demand] => sumo::run(seeds.parse()?, &[percent.parse()?], &[demand.parse()?])?,
        ["sweep"] => sweep::run(0..1000)?,
        ["sweep", first, end] => sweep::run(first.parse()?..end.parse()?)?,
        ["road", seed] => sweep::print(seed.parse()?)?,
        ["recorded", folder] => recorded::run(folder.as_ref())?,
        _ => {
            return Err("expected speed, hour, sumo, sweep, road or recorded; see benches/merge/main.rs".into());
        }
    }
    Ok(())
}
