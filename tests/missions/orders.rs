//! Timed orders in the built-in simulator.

use serde_json::Value;

use crate::harness::{IN_TWO_ROOMS, ROVERS, Run};

const ROSTER: &str =
    "places: {dock: [9, 5, 1.57]}\nrobots: [{name: ada, start: [1, 1, 0]}, {name: bob, start: [9, 1, 0]}]";

fn run(fleet: &str, orders: &str) -> Run {
    Run::of("run", &format!("{IN_TWO_ROOMS}{ROVERS}{fleet}\nsimulation:\n  orders: [{orders}]"))
}

fn states(run: &Run) -> Vec<String> {
    let state = |order: &Value| order["state"].as_str().unwrap().to_owned();
    run.json("summary.json")["orders"].as_array().unwrap().iter().map(state).collect()
}

#[test]
fn a_roster_with_no_goals_and_no_horizon_works_through_its_orders() {
    let orders = "{time: 2, robot: ada, via: [[3, 5]], to: dock, wait: 2}, {time: 3, robot: bob, to: [1, 5]},
  {time: 8, cancel: 2}, {time: 45, meet: [bob, ada], within: 1, duration: 3, at: [2, 2]}";
    let run = run(ROSTER, orders).exits(0);
    assert_eq!(states(&run), ["done", "cancelled", "done"]);
    let tracks = run.tracks();
    assert!((2.0..3.5).contains(&tracks.departure("ada")));
    assert!(tracks.stays("ada", &[3.0, 5.0], 2.0)[0][1] < tracks.stays("ada", &[9.0, 5.0, 1.57], 2.0)[0][0]);
    assert!(tracks.visits("bob", &[1.0, 5.0]).is_empty() && tracks.together("ada", "bob", 1.0, 45.0, 200.0) >= 2.95);
    assert!(run.stdout.contains("kept    order 1: ada goes to [3, 5], then [9, 5]"), "{}", run.stdout);
    assert!(run.stdout.contains("kept    order 4: bob and ada are within 1 m for 3 s between"), "{}", run.stdout);
}

#[test]
fn an_order_that_is_accepted_and_not_carried_out_is_a_broken_promise() {
    let run = run(&format!("horizon: 10\n{ROSTER}"), "{robot: ada, to: dock}").exits(1);
    assert_eq!(run.broken(), ["order 1: ada goes to [9, 5]"]);
}

#[test]
fn a_trip_replaces_a_plain_goal_is_refused_before_a_deadline_is_kept_and_leaves_a_rule_in_force() {
    let fleet = "horizon: 120
robots:
  - {name: ada, start: [1, 1, 0], goal: [4, 1], arrive_by: 20}
  - {name: bob, start: [9, 1, 0], goal: [9, 4]}
  - {name: cy, start: [1, 5, 0], goal: [9, 5.5]}
timing: [{first: ada.arrive, then: bob.depart, min: 20, max: 40}]";
    let orders =
        "{time: 2, robot: ada, to: [1, 3]}, {time: 2, robot: cy, to: [3, 4]}, {time: 12, robot: ada, to: [1, 3]},
  {time: 15, meet: [cy, bob], within: 1, duration: 2}";
    let run = run(fleet, orders).exits(0);
    assert_eq!(states(&run), ["refused", "done", "done", "done"]);
    let tracks = run.tracks();
    let gap = tracks.departure("bob") - tracks.visits("ada", &[4.0, 1.0])[0][0];
    assert!((20.0..40.0).contains(&gap) && tracks.ends_on("ada", &[1.0, 3.0]) && tracks.ends_on("bob", &[9.0, 4.0]));
    assert!(!run.stdout.contains("cy is at its goal") && run.stdout.contains("kept    ada is at its goal by 20 s"));
}

#[test]
fn a_robot_that_is_sent_into_a_door_lets_one_with_a_deadline_through_first() {
    // Alone, ada takes 17 s.
    let fleet = "horizon: 90
robots: [{name: ada, start: [1, 3, 0], goal: [9, 3], arrive_by: 23}, {name: bob, start: [6.2, 4, -1.5]}]";
    let run = run(fleet, "{time: 1, robot: bob, to: [5.25, 3], wait: 20}").exits(0);
    assert_eq!(states(&run), ["done"]);
}

#[test]
fn a_bad_order_is_refused_with_its_line_before_anything_runs() {
    for (order, words) in [
        ("{robot: adam, to: dock}", "order 1: robot: no robot is called"),
        ("{robot: ada, to: duck}", "order 1: to: no place is called"),
        ("{robot: ada, to: [5.25, 1]}", "order 1: ada does not fit at (5.25, 1.00)"),
        ("{robot: ada, to: [.nan, 1]}", "order 1: to"),
        ("{robot: ada}", "`to`"),
        ("{meet: [ada], within: 1}", "two or more robots"),
        ("{meet: [ada, bob], within: 0.3}", "0.340 m"),
        ("{meet: [ada, bob], within: 1, duration: 5, deadline: 4}", "`deadline`"),
        ("{cancel: 1}", "before it"),
    ] {
        let stderr = run(ROSTER, order).exits(2).stderr;
        assert!(stderr.contains(":7: ") && stderr.contains(words), "{stderr}");
    }
}

#[test]
fn later_trips_and_cancellations_move_a_meeting_neither_before_nor_past_the_window_that_its_client_was_given() {
    let would_be_early = "{time: 1, robot: ada, to: [4, 5]}, {time: 1, robot: bob, to: [2, 4]},
  {time: 2, meet: [ada, bob], within: 1.5, at: [6, 1]}, {time: 3, robot: ada, to: [4, 1]}, {time: 3, cancel: 2}";
    let would_be_late =
        "{time: 1, meet: [ada, bob], within: 1, duration: 4, at: [8, 5]}, {time: 2, robot: bob, to: [1, 7]},
  {time: 2, robot: ada, via: [[8, 1]], to: [2, 8]}, {time: 3, meet: [ada, bob], within: 1}, {time: 5, cancel: 4}";
    for (orders, meeting) in [(would_be_early, 3), (would_be_late, 1)] {
        let robots = "robots: [{name: ada, start: [0, 0, 0]}, {name: bob, start: [2, 0, 0]}]";
        let run = Run::of("run", &format!("{ROVERS}{robots}\nsimulation:\n  orders: [{orders}]")).exits(0);
        assert!(run.stdout.contains(&format!("kept    order {meeting}: ada and bob are within")), "{}", run.stdout);
    }
}

#[test]
fn robots_that_stand_together_already_keep_a_meeting_of_an_instant() {
    let robots = "robots: [{name: ada, start: [0, 0, 0]}, {name: bob, start: [1, 0, 0]}]";
    let orders = "simulation: {orders: [{time: 2, meet: [ada, bob], within: 1.5}]}";
    assert_eq!(states(&Run::of("run", &format!("{ROVERS}{robots}\n{orders}")).exits(0)), ["done"]);
}

#[test]
fn a_meeting_that_ends_while_its_robots_plan_again_is_not_done_before_it_has_lasted() {
    let robots = "robots: [{name: ada, start: [1, 1, 0]}, {name: bob, start: [2, 1, 0]}]";
    for time in [6.0, 6.2, 6.4, 6.6, 6.8] {
        let orders = format!(
            "{{time: 2, meet: [ada, bob], within: 1.5, duration: 4}}, {{time: {time}, robot: bob, to: [9, 1]}}"
        );
        let run = Run::of("run", &format!("{ROVERS}{robots}\nsimulation: {{orders: [{orders}]}}")).exits(0);
        // Its window opens when the plan starts, a second after the order.
        assert!(run.json("summary.json")["orders"][0]["ended"].as_f64().unwrap() >= 2.0 + 1.0 + 4.0, "{time}");
    }
}

#[test]
fn a_name_is_found_whichever_way_its_accents_are_stored() {
    let fleet =
        "horizon: 60\nplaces: {caf\u{e9}: [3, 1]}\nrobots: [{name: zoe\u{308}, start: [1, 1, 0], goal: cafe\u{301}}]";
    let run = run(fleet, "{time: 10, robot: zo\u{eb}, via: [[1, 1]], to: cafe\u{301}}").exits(0);
    assert_eq!(run.tracks().visits("zoe\u{308}", &[3.0, 1.0]).len(), 2);
}
