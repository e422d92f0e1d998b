use super::super::route::tests::path;
use super::super::start_report::{EventLog, StartReport};
use super::*;
use crate::mission::Mission;
use crate::planning::Culprit;
use crate::world::Pose;

/// It stops within 6 mm of a point, so it has surely not departed at 0.138 m from its start.
const ROBOT: &str = "defaults: {model: omni, radius: 0.2, max_speed: 1, max_accel: 0.1}\nhorizon: 60\n";

/// The timetable for robots that stand at the first points of these `paths`, with these event logs if under way.
fn timetable(mission: &str, paths: &[&[[f64; 3]]], meetings: &[[f64; 2]], event_log: Option<EventLog>) -> Timetable {
    timetable_with_stops(mission, paths, meetings, vec![Vec::new(); paths.len()], event_log)
}

fn timetable_with_stops(
    mission: &str,
    paths: &[&[[f64; 3]]],
    meetings: &[[f64; 2]],
    stops: Vec<Vec<[f64; 2]>>,
    event_log: Option<EventLog>,
) -> Timetable {
    let mission = Mission::parse(&format!("{ROBOT}{mission}"), "m.yaml", &|path| std::fs::read(path)).unwrap();
    let report = |(robot, path): (&crate::planning::Robot, &&[[f64; 3]])| {
        let (pose, ready_at) = (Pose::new(path[0][1], path[0][2], 0.0), event_log.is_some().then_some(10.0));
        Arc::new(StartReport { pose, ready_at, event_log: event_log.clone(), ..StartReport::at_start(robot) })
    };
    let reports: Vec<_> = mission.robots.iter().zip(paths).map(report).enumerate().collect();
    let remainder = Remainder::of(&mission, &reports, mission.meetings.len());
    let plan = Plan { stops, ..Plan::new(paths.iter().map(|points| path(points)).collect(), meetings.to_vec()) };
    Timetable::of(&remainder, &remainder.problem(&mission, mission.planning.unwrap()), &plan)
}

#[test]
fn a_robot_that_has_shuffled_a_tenth_of_a_metre_still_departs_from_its_first_start() {
    let mission = "robots: [{name: a, start: [0, 0], goal: [4, 0]}]";
    let timetable = timetable(mission, &[&[[0., 0.1, 0.], [9., 4., 0.]]], &[], Some(EventLog::default()));
    let depart = timetable.marked.marks.iter().find(|mark| mark.role == Role::Depart).unwrap();
    assert!((depart.along - 0.038).abs() < 1e-9);
}

#[test]
fn a_deadline_that_leaves_no_time_to_speed_up_and_brake_is_named() {
    // At 0.1 m/s², 4 m from rest to rest take 12.6 s. The last 0.15 m take 1.7 s of those.
    let by = |seconds: f64| {
        let mission = format!("robots: [{{name: a, start: [0, 0], goal: [4, 0], arrive_by: {seconds}}}]");
        timetable(&mission, &[&[[0., 0., 0.], [5., 4., 0.]]], &[], None).shortfall
    };
    assert_eq!(by(10.9).map(|shortfall| shortfall.culprit), Some(Culprit::Deadline(0)));
    assert_eq!(by(13.0), None);
}

#[test]
fn a_robot_that_is_parked_has_no_events_in_a_later_plan() {
    let event_log = EventLog { departed: Some(1.0), arrived: Some(8.0), ..EventLog::default() };
    let mission = "robots: [{name: a, start: [0, 0], goal: [4, 0], arrive_by: 9}]";
    assert!(timetable(mission, &[&[[0., 3.99, 0.]]], &[], Some(event_log)).network.events.is_empty());
}

#[test]
fn a_stop_leaves_time_to_turn_to_its_yaw_and_on_to_the_next_leg() {
    let drives = |yaw: &str| {
        let stop = format!("{{name: pick, at: [2, 0{yaw}], wait: 3}}");
        let robot =
            format!("{{name: a, model: diff_drive, max_yaw_rate: 0.5, start: [0, 0], stops: [{stop}], goal: [4, 0]}}");
        let path: &[_] = &[[0., 0., 0.], [3., 2., 0.], [6., 2., 0.], [9., 4., 0.]];
        let network =
            timetable_with_stops(&format!("robots: [{robot}]"), &[path], &[], vec![vec![[3., 6.]]], None).network;
        let least = |name: &str| {
            let into = network.constraints.iter().filter(|bound| network.events[bound.then].name == name);
            into.map(|bound| bound.min).fold(0.0, f64::max)
        };
        ["a.pick.start", "a.pick.end", "a.arrive"].map(least)
    };
    // 1.5 rad take 3 s each way. Closing in on the yaw adds 0.4 s, and setting off 0.2 s; then 5 % of caution.
    let (plain, turning) = (drives(""), drives(", 1.5"));
    assert_eq!([plain[1], turning[1]], [3.0; 2]);
    assert!((turning[0] - plain[0] - 3.57).abs() < 1e-6 && (turning[2] - plain[2] - 3.36).abs() < 1e-6);
}

#[test]
fn a_convoy_takes_as_long_as_its_most_sluggish_member_needs() {
    let mission =
        "robots: [{name: a, start: [0, 0], goal: [4, 0]}, {name: b, start: [0, 1], goal: [4, 1], max_accel: 9}]
meetings: [{robots: [a, b], within: 2, from: 0, until: 30}]";
    let paths: [&[_]; 2] = [&[[0., 0., 0.], [5., 4., 0.]], &[[0., 0., 1.], [5., 4., 1.]]];
    let timetable = timetable(mission, &paths, &[[0.0, 30.0]], None);
    // It gains 0.08 m/s² and loses 0.064 m/s², so it peaks at 0.533 m/s and needs 15 s; then 5 % of caution.
    let [convoy] = &timetable.convoys[..] else { panic!("{:?}", timetable.convoys) };
    assert!((convoy.duration() - 15.75).abs() < 1e-6, "{}", convoy.duration());
}
