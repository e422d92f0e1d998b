//! The release's files open whole.

use std::collections::BTreeMap;
use std::path::Path;

use flockstep::timing::Schedule;
use serde_json::Value;

use crate::{assert_holds, output_of};

#[test]
fn check_finds_in_each_sample_what_the_release_found() {
    let released: BTreeMap<String, Value> = serde_json::from_str(include_str!("checked.json")).unwrap();
    for (file, found) in released {
        let now = output_of(Path::new("tests/samples"), &format!("check {file} --json"));
        assert_holds(&serde_json::from_str(&now).unwrap(), &found, &file);
    }
}

#[test]
fn a_schedule_that_the_release_wrote_loses_nothing_in_being_read() {
    let text = include_str!("../samples/errand-schedule-1.json");
    let again = Schedule::parse(text, "schedule.json").unwrap().to_json();
    let [mut again, stored] = [&again, text].map(|text| serde_json::from_str::<Value>(text).unwrap());
    // It is written in the newest format.
    again["version"] = stored["version"].clone();
    assert_holds(&again, &stored, "schedule");
}

#[test]
fn a_network_with_notes_and_missing_bounds_keeps_its_meaning() {
    const INF: f64 = f64::INFINITY;
    let Schedule { network, windows, .. } = Schedule::load("tests/samples/network-1.json".as_ref()).unwrap();
    let events = network.events.iter().map(|e| (&*e.name, &*network.agents[e.agent], e.earliest, e.latest));
    assert_eq!(
        events.collect::<Vec<_>>(),
        [("cook.start", "cook", 0.0, 60.0), ("cook.end", "cook", -INF, INF), ("waiter.serve", "waiter", -INF, 90.5)]
    );
    let constraints: Vec<_> = network.constraints.iter().map(|c| (c.first, c.then, c.min, c.max)).collect();
    assert_eq!(constraints, [(0, 1, 20.0, 30.0), (1, 2, 0.0, INF), (1, 2, -INF, 15.0)]);
    assert_eq!(windows, None);
}
