//! Meetings in every pattern, and the times round them.

use std::f64::consts::SQRT_2;

use flockstep::planning::{AT_GOAL, Event, Plan, Rule};

use crate::{assert_near, distances, meeting, on_grid, rovers, solved, ticks};

const HALL: &str = "......... ......... ......... ......... ......... ......... ......... ......... .........";

fn departs(plan: &Plan, robot: usize) -> f64 {
    ticks(0.0, 400.0).find(|&time| (plan.position(robot, time) - plan.position(robot, 0.0)).norm() > AT_GOAL).unwrap()
}

fn arrives(plan: &Plan, robot: usize) -> f64 {
    ticks(0.0, 400.0)
        .filter(|&time| (plan.position(robot, time) - plan.position(robot, 400.0)).norm() > AT_GOAL)
        .last()
        .unwrap()
}

#[test]
fn robots_on_parallel_lines_bend_just_enough_to_meet() {
    let mut problem = on_grid(HALL, 40.0, &[[0, 0, 8, 0], [0, 8, 8, 8]]);
    problem.meetings.push(meeting(&[0, 1], 2.0, 20.0, 20.0));
    // Closing six rows takes twelve diagonal moves in place of straight ones.
    let plan = solved(&problem);
    assert_near(plan.length(), 16.0 + 12.0 * (SQRT_2 - 1.0), 1e-9);
    assert!(plan.gap() < 1e-4);
}

#[test]
fn an_escort_keeps_moving_when_there_is_no_time_to_stand() {
    let mut problem = on_grid(HALL, 16.0, &[[0, 0, 8, 0], [0, 5, 8, 5]]);
    problem.meetings.push(meeting(&[0, 1], 1.0, 4.0, 12.0));
    let plan = solved(&problem);
    assert_near(plan.length(), 16.0 + 8.0 * (SQRT_2 - 1.0), 1e-9);
    assert_near((plan.position(0, 12.0) - plan.position(0, 4.0)).norm(), 4.0, 1e-9);
}

#[test]
fn robots_with_time_to_spare_come_early_and_stand_still_to_meet() {
    let mut problem = rovers(None, 200.0, &[[0.0, 0.0, 10.0, 0.0], [0.0, 3.0, 10.0, 3.0]]);
    problem.meetings.push(meeting(&[0, 1], 1.2, 60.0, 90.0));
    let plan = solved(&problem);
    for robot in 0..2 {
        assert_eq!(plan.position(robot, 50.0), plan.position(robot, 90.5));
    }
    let (least, most) = distances(&plan, [0, 1], 59.5, 90.5);
    assert!(least >= 0.34 + 0.2 - 1e-6 && most <= 1.2 - 0.2 + 1e-6, "{least} to {most}");
}

#[test]
fn the_same_pair_can_meet_twice() {
    let mut problem = on_grid(HALL, 80.0, &[[0, 0, 8, 0], [0, 8, 8, 8]]);
    problem.meetings = vec![meeting(&[0, 1], 2.0, 20.0, 24.0), meeting(&[1, 0], 2.0, 50.0, 54.0)];
    // They can wait where they first met.
    assert_near(solved(&problem).length(), 16.0 + 12.0 * (SQRT_2 - 1.0), 1e-9);
}

#[test]
fn meetings_in_a_cycle_are_all_kept() {
    let mut problem = on_grid(HALL, 100.0, &[[0, 0, 8, 0], [0, 8, 0, 4], [8, 8, 8, 4]]);
    problem.meetings =
        vec![meeting(&[0, 1], 1.0, 20.0, 24.0), meeting(&[1, 2], 1.0, 44.0, 48.0), meeting(&[2, 0], 1.0, 68.0, 72.0)];
    let plan = solved(&problem);
    for (pair, from) in [([0, 1], 20.0), ([1, 2], 44.0), ([2, 0], 68.0)] {
        assert!(distances(&plan, pair, from, from + 4.0).1 <= 1.0 + 1e-9);
    }
}

#[test]
fn four_robots_can_meet_at_one_place() {
    let mut problem = rovers(None, 120.0, &[[0., 0., 6., 0.], [6., 0.8, 6., 6.], [5., 6., 0., 6.], [0., 5., 0., 1.]]);
    problem.meetings.push(meeting(&[0, 1, 2, 3], 1.4, 40.0, 60.0));
    let plan = solved(&problem);
    for pair in [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]] {
        assert!(distances(&plan, pair, 40.0, 60.0).1 <= 1.4);
    }
}

#[test]
fn a_robot_can_be_in_two_meetings_at_once() {
    let mut problem = on_grid(HALL, 80.0, &[[4, 0, 4, 8], [0, 0, 0, 8], [8, 0, 8, 8]]);
    problem.meetings = vec![meeting(&[0, 1], 1.0, 20.0, 50.0), meeting(&[0, 2], 1.0, 30.0, 40.0)];
    let (plan, best) = (solved(&problem), 24.0 + 12.0 * (SQRT_2 - 1.0));
    assert!(distances(&plan, [0, 1], 20.0, 50.0).1 <= 1.0 && distances(&plan, [0, 2], 30.0, 40.0).1 <= 1.0);
    assert!((best - 1e-3..=best).contains(&plan.lower_bound));
}

#[test]
fn a_wall_between_two_robots_matters_only_to_a_line_of_sight() {
    let mut problem = on_grid("..#.. ..#.. ..#.. .....", 40.0, &[[1, 3, 1, 3], [3, 3, 3, 3]]);
    problem.meetings.push(meeting(&[0, 1], 2.0, 20.0, 22.0));
    assert_eq!(solved(&problem).length(), 0.0);
    problem.meetings[0].line_of_sight = true;
    // Both go down three cells and back, to look along the bottom row.
    assert_near(solved(&problem).length(), 12.0, 1e-9);
}

#[test]
fn the_planner_picks_the_only_time_that_needs_no_detour() {
    let mut problem = on_grid(HALL, 32.0, &[[0, 0, 8, 0], [6, 1, 6, 1]]);
    problem.robots[0].arrive_by = 20.0;
    problem.meetings.push(meeting(&[0, 1], 1.0, 0.0, 32.0));
    problem.meetings[0].duration = 4.0;
    let plan = solved(&problem);
    assert_eq!((plan.length(), plan.meetings[0]), (8.0, [12.0, 16.0]));
    assert!(plan.gap() < 1e-3);
}

#[test]
fn the_planner_picks_the_order_of_meetings_too() {
    let mut problem = on_grid(HALL, 80.0, &[[0, 0, 8, 0], [7, 1, 7, 1], [1, 1, 1, 1]]);
    problem.meetings = vec![meeting(&[0, 1], 1.0, 0.0, 70.0), meeting(&[0, 2], 1.0, 0.0, 70.0)];
    problem.meetings.iter_mut().for_each(|meeting| meeting.duration = 6.0);
    let plan = solved(&problem);
    assert!(plan.length() == 8.0 && plan.meetings[1][1] < plan.meetings[0][0]);
}

#[test]
fn the_bound_counts_meetings_whose_order_is_open() {
    let mut problem = on_grid(HALL, 80.0, &[[4, 4, 4, 4], [0, 4, 0, 4], [8, 4, 8, 4]]);
    problem.meetings = vec![meeting(&[0, 1], 1.0, 0.0, 70.0), meeting(&[0, 2], 1.0, 0.0, 70.0)];
    problem.meetings.iter_mut().for_each(|meeting| meeting.duration = 6.0);
    // Three cells there and back for each meeting.
    assert_near(solved(&problem).lower_bound, 12.0, 1e-3);
}

#[test]
fn robots_can_stay_in_radio_range_from_start_to_end() {
    let mut problem = rovers(None, 300.0, &[[0.0, 0.0, 30.0, 20.0], [0.0, 8.0, 25.0, 20.0]]);
    problem.robots[1].depart_after = 100.0;
    problem.meetings.push(meeting(&[0, 1], 10.0, 0.0, 300.0));
    assert!(distances(&solved(&problem), [0, 1], 0.0, 300.0).1 <= 10.0);
}

#[test]
fn late_starts_deadlines_and_rules_hold_with_a_second_to_spare() {
    let mut problem = rovers(None, 200.0, &[[0.0, 0.0, 8.0, 0.0], [0.0, 3.0, 8.0, 3.0], [0.0, 6.0, 2.0, 6.0]]);
    (problem.robots[0].depart_after, problem.robots[0].arrive_by) = (10.0, 40.0);
    problem.rules = vec![
        Rule::new(Event::Arrive(0), Event::Depart(1), 5.0, 15.0),
        Rule::new(Event::Arrive(1), Event::Arrive(2), 0.0, 10.0),
    ];
    let plan = solved(&problem);
    assert!(departs(&plan, 0) >= 10.0 && arrives(&plan, 0) <= 39.0);
    assert!((5.9..14.1).contains(&(departs(&plan, 1) - arrives(&plan, 0))));
    assert!((0.9..9.1).contains(&(arrives(&plan, 2) - arrives(&plan, 1))));
}

#[test]
fn a_rule_that_is_narrower_than_a_step_is_kept_exactly() {
    let mut problem = rovers(None, 200.0, &[[0.0, 0.0, 8.0, 0.0], [0.0, 3.0, 5.0, 3.0]]);
    problem.rules = vec![
        Rule::new(Event::Depart(0), Event::Depart(1), 0.3, 0.3),
        Rule::new(Event::Arrive(0), Event::Arrive(1), 0.0, 0.0),
    ];
    let plan = solved(&problem);
    assert_near(departs(&plan, 1) - departs(&plan, 0), 0.3, 0.051);
    assert_near(arrives(&plan, 1), arrives(&plan, 0), 0.051);
}

#[test]
fn a_rule_can_keep_a_robot_on_its_start_until_a_meeting_is_over() {
    let mut problem = rovers(None, 200.0, &[[0.0, 0.0, 8.0, 0.0], [6.0, 4.0, 8.0, 3.0]]);
    problem.meetings.push(meeting(&[0, 1], 1.2, 0.0, 150.0));
    problem.meetings[0].duration = 10.0;
    problem.rules.push(Rule::new(Event::MeetingEnd(0), Event::Depart(0), 2.0, f64::INFINITY));
    let plan = solved(&problem);
    assert!(departs(&plan, 0) >= plan.meetings[0][1] + 2.0);
}

#[test]
fn a_meeting_that_is_already_on_needs_no_margin_at_its_start() {
    let mut problem = rovers(None, 100.0, &[[0.0, 0.0, 5.0, 0.0], [1.19, 0.0, 1.19, 0.0]]);
    problem.meetings.push(meeting(&[0, 1], 1.2, 0.0, 8.0));
    assert!(distances(&solved(&problem), [0, 1], 8.0, 100.0).0 >= 0.34 + 0.2 - 1e-6);
}

#[test]
fn a_chain_on_open_ground_drives_straight_and_all_at_once() {
    let mut problem = rovers(None, 150.0, &[[0., 0., 20., 0.], [1.5, 0., 21.5, 0.], [3., 0., 23., 0.]]);
    problem.meetings.extend([[0, 1], [1, 2]].map(|pair| meeting(&pair, 4.0, 0.0, 150.0)));
    let plan = solved(&problem);
    // 20 m each, which take 50 s at 0.4 m/s.
    assert_near(plan.length(), 60.0, 1e-6);
    assert!((0..3).all(|robot| arrives(&plan, robot) < 51.0));
}
