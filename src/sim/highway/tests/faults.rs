//! Merges on a bad radio, and behind cars that fail.

use crate::robot::drive::Settings;

use super::{MAIN, RAMP, drive, named, pairs, run, start, text};

#[test]
fn all_cars_merge_whatever_is_wrong_with_radio_and_sensors() {
    for world in [
        "network: {loss: 0.7, delay: 0.02, jitter: 0.02, duplicates: 0.1}",
        "faults: [{kind: blackout}]",
        "faults: [{kind: mute, robots: [r0, m1]}, {kind: deaf, robots: [r2]}]",
        "position_noise: 0.15, actuator_lag: 0.12, clock_skew: 3",
        "sensing_range: 0, network: {loss: 0.3, delay: 0.01}",
        "sensing_range: 0, faults: [{kind: blackout, from: 4, until: 9}]",
        "sensing_range: 40",
    ] {
        assert_eq!(run(&text(&[MAIN, RAMP], 90, &pairs(3, 55, ""), world)).cars_through, 6, "{world}");
    }
}

#[test]
fn cars_stop_behind_one_that_has_crashed_even_if_they_only_heard_it() {
    for sensing in [0, 150] {
        let cars = "robots: [{name: a, start: [150, 0]}, {name: b, start: [125, 0]}, {name: c, start: [100, 0]}]";
        let world = format!("sensing_range: {sensing}, faults: [{{kind: crash, robots: [a], from: 2}}]");
        let mut last_speed = f64::NAN;
        let figures = drive(start(&text(&[MAIN], 25, cars, &world), &Settings::default()), |highway| {
            last_speed = named(highway, "c").unwrap().state().velocity.norm();
        });
        assert!(last_speed < 0.05 && figures.least_gap.unwrap().value < 5.0, "{sensing}: {last_speed}");
    }
}

#[test]
fn a_silent_car_still_counts_as_ahead_once_its_follower_has_passed_the_place_where_it_was_heard() {
    let world = "sensing_range: 0, faults: [{kind: crash, robots: [m0], from: 10}]";
    assert_eq!(run(&text(&[MAIN, RAMP], 30, &pairs(3, 55, ""), world)).cars_through, 0);
}

#[test]
fn the_guard_alone_keeps_cars_apart() {
    let mut settings = Settings::default();
    // At this price no row changes any input.
    settings.negotiation.beta = 1e-6;
    let world = "faults: [{kind: hold, robots: [m0], from: 10, until: 14}]";
    let figures = drive(start(&text(&[MAIN, RAMP], 90, &pairs(4, 40, ""), world), &settings), |_| {});
    assert!(figures.guard_refusals > 100 && figures.cars_through == 8, "{figures:?}");
}

#[test]
fn a_contact_is_counted_when_no_car_could_know_of_the_other() {
    let cars = "robots: [{name: a, start: [200, 0], speed: 0, cooperative: false}, {name: b, start: [100, 0]}]";
    let mut highway = start(&text(&[MAIN], 10, cars, "sensing_range: 0"), &Settings::default());
    while highway.step() {}
    let contacts = &highway.figures().contacts;
    // 95.2 m at 24 m/s.
    assert_eq!((contacts.count, contacts.first[0].time, contacts.first[0].value.round()), (1, 4.0, 24.0));
}
