//! What a road full of cars costs in time and memory.

use cpu_time::ProcessTime;
use flockstep::robot::Settings;
use flockstep::sim::Highway;
use flockstep::world::{FileError, TICK};

use crate::highway;

/// Two lanes and a ramp, fed with 3,900 cars an hour.
fn road(metres: u32, cooperative: bool) -> Result<Highway, FileError> {
    let feed = |(lane, rate, speed)| {
        format!(
            "- {{lane: {lane}, cars_per_hour: {rate}, speed: {speed}, speed_spread: 2, cooperative: {cooperative}}}\n"
        )
    };
    let mission = format!(
        "horizon: 3600\nsimulation: {{sensing_range: 150}}\nroad:\n  lanes:\n  \
         - {{name: fast, width: 3.75, centre: [[0, 3.75], [{metres}, 3.75]]}}\n  \
         - {{name: slow, width: 3.75, centre: [[0, 0], [{metres}, 0]]}}\n  \
         - {{name: ramp, width: 3.75, merges_into: slow, hidden_until: 300, \
         centre: [[0, -12], [260, -12], [340, -3.75], [385, -3.75], [435, 0]]}}\ntraffic:\n{}",
        [("fast", 1500, 28), ("slow", 1500, 25), ("ramp", 900, 25)].map(feed).concat()
    );
    highway(&mission, &Settings::default())
}

/// Runs for `seconds`. Returns the mean number of cars, and how many times faster than real time it went.
fn run_for(highway: &mut Highway, seconds: f64) -> (f64, f64) {
    let (ticks, start) = ((seconds / TICK).round(), ProcessTime::now());
    let mut cars = 0;
    for _ in 0..ticks as u64 {
        highway.step();
        cars += highway.vehicles().len();
    }
    (cars as f64 / ticks, seconds / start.elapsed().as_secs_f64())
}

pub(crate) fn speed() -> Result<(), FileError> {
    println!("\n| Five minutes of | Mean cars | Times real time | CPU a car and tick |\n|---|---|---|---|");
    for (label, cooperative) in [("cooperative cars", true), ("drivers without radio", false)] {
        let mut highway = road(1250, cooperative)?;
        run_for(&mut highway, 60.0);
        let (cars, pace) = run_for(&mut highway, 300.0);
        println!("| {label} | {cars:.1} | {pace:.0} | {:.1} µs |", 1e6 * TICK / pace / cars);
    }
    Ok(())
}

pub(crate) fn hour() -> Result<(), FileError> {
    println!("\n| Minutes | Cars through | Contacts | Resident memory |\n|---|---|---|---|");
    let mut highway = road(560, true)?;
    for minutes in (10..=60).step_by(10) {
        run_for(&mut highway, 600.0);
        let (figures, memory) = (highway.figures(), crate::memory::size("VmRSS"));
        println!("| {minutes} | {} | {} | {memory} |", figures.cars_through, figures.contacts.count);
    }
    Ok(())
}
