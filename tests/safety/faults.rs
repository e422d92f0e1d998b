//! What a fleet does when its radio, its sensors or one of its robots fails.

use flockstep::robot::Settings;
use flockstep::sim::Simulator;

use crate::scenario::{Scenario, Verdict};

fn run(robots: usize, world: &str) -> Verdict {
    let verdict = Scenario::circle("diff_drive", robots, 6.0).with(world).run(&Settings::default());
    assert!(verdict.least_gap > 0.0, "{world}: {verdict:?}");
    verdict
}

#[test]
fn a_crowd_finishes_through_every_fault_that_passes() {
    for world in [
        "network: {loss: 0.3, delay: 0.002, jitter: 0.004, duplicates: 0.3}",
        "network: {loss: 0.2, burst: 1.0}",
        "network: {delay: 0.1, jitter: 0.1}",
        "network: {range: 2.5, loss: 0.05}",
        "position_noise: 0.03, actuator_lag: 0.12, clock_skew: 30",
        "faults: [{kind: blackout, from: 2.5, until: 7}]",
        "faults: [{kind: partition, robots: [r0, r1, r2, r3, r4], from: 2, until: 9}]",
        "faults: [{kind: mute, robots: [r2], from: 2, until: 9}, {kind: deaf, robots: [r7], from: 3, until: 8}]",
        "faults: [{kind: hold, robots: [r1], from: 3, until: 9}]",
        "sensing_range: 3, faults: [{kind: blackout, from: 0, until: 999}]",
        "sensing_range: 0.8, faults: [{kind: blackout, from: 0, until: 999}]",
    ] {
        assert!(run(10, world).done_at.is_some(), "{world}");
    }
}

#[test]
fn the_rest_finish_when_a_robot_dies_on_its_way() {
    for (robots, dead, from) in
        [(2, 1, 2.5), (3, 0, 3.0), (8, 5, 2.05), (16, 11, 2.65), (16, 2, 3.0), (16, 1, 4.0), (16, 2, 6.0), (24, 7, 5.0)]
    {
        let world = format!("faults: [{{kind: crash, robots: [r{dead}], from: {from}}}]");
        assert!(run(robots, &world).done_at.is_some(), "{robots} robots, {world}");
    }
}

#[test]
fn a_robot_that_was_never_heard_is_known_to_be_at_its_start() {
    let trips = [([0.0, 0.0], [0.0, 3.0]), ([-2.0, 0.0], [2.0, 0.0]), ([2.0, 1.0], [-2.0, -1.0])];
    // In a large fleet, most robots are not its witnesses and must ask.
    for bystanders in [0, 30] {
        let rest = (0..bystanders).map(|k| f64::from(k) + 5.0).map(|x| ([x, 0.0], [x, 6.0]));
        let scenario = Scenario::new("omni", 15.0, trips.into_iter().chain(rest));
        let verdict = scenario.with("faults: [{kind: crash, robots: [r0], from: 0}]").run(&Settings::default());
        assert!(verdict.least_gap > 0.0 && verdict.done_at.is_some(), "{verdict:?}");
    }
}

#[test]
fn without_sensors_or_any_radio_nobody_moves() {
    let verdict = run(5, "faults: [{kind: blackout, from: 0, until: 999}]");
    assert!(verdict.last.iter().all(|state| (state.position.norm() - 2.0).abs() < 1e-9));
}

#[test]
fn of_two_sides_of_a_partition_only_the_majority_drives_on() {
    let trips = (0..5).map(|k| 2.0 * f64::from(k)).map(|y| ([0.0, y], [5.0, y]));
    let scenario =
        Scenario::new("omni", 20.0, trips).with("faults: [{kind: partition, robots: [r0, r3], from: 2, until: 99}]");
    let reached: Vec<_> = scenario.run(&Settings::default()).last.iter().map(|state| state.position.x).collect();
    // 2 s at 0.5 m/s, the lease of 0.14 s, and braking for as long as it sped up.
    assert!(
        [0, 3].iter().all(|&robot| reached[robot] < 1.2) && [1, 2, 4].iter().all(|&robot| reached[robot] > 4.9),
        "{reached:?}"
    );
}

#[test]
fn a_large_fleet_runs_the_same_on_any_number_of_threads() {
    let trips = (0..15).flat_map(|x| (0..15).map(move |y| ([x, y].map(f64::from), [14 - y, x].map(f64::from))));
    let mission = Scenario::new("diff_drive", 2.5, trips).with("network: {loss: 0.1}, position_noise: 0.01").mission();
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut simulator = Simulator::start(mission.clone(), &Settings::default()).unwrap();
            while simulator.step() {}
            simulator.states().to_vec()
        })
    });
    assert!(one == three && one.iter().any(|state| state.velocity.norm() > 0.3));
}
