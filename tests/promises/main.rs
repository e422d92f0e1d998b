//! Whatever mission the fleet accepts, it keeps.
//!
//! `SEEDS=40..50,70..71` runs other missions, and `KEEP=FOLDER` writes their files there, for `flockstep run`.

mod draw;
mod judge;
mod zone;

use std::convert::identity;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use draw::Case;
use flockstep::robot::Settings;
use flockstep::sim::Simulator;
use judge::Tracks;
use rayon::prelude::*;

enum Outcome {
    Kept,
    Broken(String),
    /// Why there is no plan; `None` if the file contradicts itself, and is refused as it is read.
    Refused(Option<String>),
}

/// Words of a refusal, and what they stand for. The first that fits counts.
const REFUSALS: [(&str, &str); 4] = [
    ("cannot be sure", "a `within`, or two goals, are closer than the margins allow"),
    ("impossible", "proved impossible"),
    ("can be driven", "the plan leaves no time to speed up, turn and brake"),
    ("", "no plan found"),
];

fn run(seed: u64, case: &Case) -> Outcome {
    if let Some(folder) = std::env::var_os("KEEP") {
        std::fs::write(Path::new(&folder).join(format!("{seed}.yaml")), &case.text).unwrap();
        std::fs::write(Path::new(&folder).join(format!("{seed}.map")), &case.map).unwrap();
    }
    let Some(mission) = case.mission().map(Arc::new) else { return Outcome::Refused(None) };
    let mut simulator = match Simulator::start(Arc::clone(&mission), &Settings::default()) {
        Ok(simulator) => simulator,
        Err(reason) => return Outcome::Refused(Some(reason.to_string())),
    };
    let mut tracks = Tracks::new(&mission);
    while simulator.step() {
        tracks.record(simulator.states());
    }
    tracks.judge(&mission, &case.zones).map_or_else(Outcome::Broken, |()| Outcome::Kept)
}

/// Runs the missions, each as `vary` changes it. Returns how many were kept, broken, and read but refused.
fn campaign(seeds: Range<u64>, vary: fn(Case) -> Case) -> [u32; 3] {
    let range =
        |text: &str| text.split_once("..").map(|(first, end)| first.parse().unwrap()..end.parse().unwrap()).unwrap();
    let seeds = std::env::var("SEEDS").map_or(vec![seeds], |asked| asked.split(',').map(range).collect());
    let told = |seed| {
        let outcome = run(seed, &vary(draw::case(seed)));
        match &outcome {
            Outcome::Broken(why) => eprintln!("seed {seed}: BROKEN: {why}"),
            Outcome::Refused(Some(why)) => eprintln!("seed {seed}: {why}"),
            _ => {}
        }
        outcome
    };
    let (mut kept, mut broken, mut unread, mut refused) = (0, 0, 0, [0; REFUSALS.len()]);
    for outcome in seeds.into_iter().flatten().par_bridge().map(told).collect::<Vec<_>>() {
        match outcome {
            Outcome::Kept => kept += 1,
            Outcome::Broken(_) => broken += 1,
            Outcome::Refused(None) => unread += 1,
            Outcome::Refused(Some(why)) => refused[REFUSALS.iter().position(|kind| why.contains(kind.0)).unwrap()] += 1,
        }
    }
    println!("{kept} kept, {broken} broken, {unread} refused when read");
    REFUSALS.iter().zip(refused).for_each(|(kind, count)| println!("{count} refused: {}", kind.1));
    [kept, broken, refused.iter().sum()]
}

fn check(seeds: Range<u64>) {
    let [kept, broken, refused] = campaign(seeds, identity);
    assert_eq!(broken, 0, "promises were broken");
    // To refuse more than a quarter would be no cure.
    assert!(kept >= 3 * refused && kept > 0);
}

#[test]
fn every_mission_that_is_accepted_is_kept_and_most_are_accepted() {
    check(0..150);
}

#[test]
#[ignore = "takes over an hour on two cores"]
fn five_thousand_missions_break_no_promise() {
    check(0..5000);
}

#[test]
#[ignore = "takes about ten minutes on two cores"]
fn nine_missions_in_ten_are_kept_in_a_blackout() {
    let [kept, broken, _] = campaign(150..650, Case::in_a_blackout);
    assert!(kept >= 9 * broken && kept > 0);
}
