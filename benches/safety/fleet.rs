//! A thousand robots against a hundred at the same density: with radio alone, and with sensors too.

use std::time::Instant;

use cpu_time::ProcessTime;
use flockstep::robot::Settings;
use flockstep::sim::Simulator;
use flockstep::world::{State, TICK};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::scenario::Scenario;

const SECONDS: f64 = 15.0;

/// Squares of 10 by 10 rovers a metre apart, side by side in rows of three. Each square's robots trade places at random.
pub(crate) fn shuffle(squares: u32, horizon: f64) -> Scenario {
    let mut dice = ChaCha8Rng::seed_from_u64(1);
    let trips = (0..squares).flat_map(|square| {
        let place = |k: u32| [square % 3 * 10 + k % 10, square / 3 * 10 + k / 10].map(f64::from);
        let mut goals: Vec<_> = (0..100).map(place).collect();
        goals.shuffle(&mut dice);
        (0..100).map(place).zip(goals).collect::<Vec<_>>()
    });
    Scenario::new("diff_drive", horizon, trips)
}

/// The last states, the microseconds of CPU a robot and tick, and how many times faster than real time it ran.
fn run(squares: u32, simulation: &str, threads: usize) -> (Vec<State>, f64, f64) {
    let mission = shuffle(squares, SECONDS).with(simulation).mission();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be started");
    pool.install(|| {
        let (cpu, wall) = (ProcessTime::now(), Instant::now());
        let mut simulator = Simulator::start(mission, &Settings::default()).unwrap();
        while simulator.step() {}
        let each = 1e6 * cpu.elapsed().as_secs_f64() * TICK / (simulator.time() * simulator.states().len() as f64);
        (simulator.states().to_vec(), each, simulator.time() / wall.elapsed().as_secs_f64())
    })
}

fn compare(title: &str, simulation: &str) {
    println!("{SECONDS} s of a shuffle {title}, the simulator included");
    println!("{:>6} {:>8} {:>22} {:>16}", "robots", "threads", "µs of CPU a robot-tick", "times real time");
    let [few, many, threaded] = [(1, 1), (10, 1), (10, 2)].map(|(squares, threads)| {
        let (states, each, speed) = run(squares, simulation, threads);
        println!("{:>6} {threads:>8} {each:>22.2} {speed:>16.1}", states.len());
        (states, each)
    });
    assert!(many.0 == threaded.0, "threads changed the result");
    println!(
        "a robot among 1000 costs {:.2} times one among 100; the result is the same on both threads",
        many.1 / few.1
    );
}

pub(crate) fn report() {
    compare("with radio alone", "");
    compare("with 3 m of sensing", "sensing_range: 3");
    println!("peak memory: {}", crate::memory::size("VmHWM"));
}
