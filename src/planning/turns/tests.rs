//! The penalty loop on its own, and its ways out of a homotopy class.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use super::{PenaltyLoop, PenaltyState, Stage, open};
use crate::planning::constraints::{Breach, Constraint, breaches_of};
use crate::planning::context::Context;
use crate::planning::draft::{Track, Work};
use crate::planning::search::Terms;
use crate::planning::{Meeting, Preference, Problem, Robot, moves};
use crate::world::{Body, Map, Pose, Vec2};

/// Robots that cross a drawing from left to right on these rows. The first two meet at 30 s if `within` is given.
fn crossing(drawing: &str, rows: &[f64], within: Option<f64>) -> Arc<Context> {
    let body = Body::omni(0.2, 1.0, 1.0);
    let map = Map::from_drawing(drawing, 1.0).unwrap();
    let robot = |&row: &f64| {
        Robot::new("r", body, Pose::new(0.5, row + 0.5, 0.0), Vec2::new(map.width() as f64 - 0.5, row + 0.5))
    };
    let robots = rows.iter().map(robot).collect();
    let meetings = within.map(|within| Meeting::new("m", vec![0, 1], within, 30.0, 30.0)).into_iter().collect();
    let problem = Problem::new(Some(Arc::new(map)), 60.0);
    let problem = Problem {
        cell: Some(1.0),
        step: Some(2.0),
        slack: 0.0,
        smooth: false,
        prefer: Preference::Short,
        robots,
        meetings,
        ..problem
    };
    Context::shared(&Arc::new(problem), 0, false).unwrap()
}

fn settle(penalty_loop: &mut PenaltyLoop) {
    while penalty_loop.penalties.stage != Stage::Smooth {
        penalty_loop.advance().unwrap();
    }
}

fn opened(context: &Context) -> PenaltyLoop<'_> {
    let mut penalties = PenaltyState::default();
    PenaltyLoop { context, draft: open(context, &mut penalties).unwrap(), penalties }
}

/// The loop as the paper begins it: nothing placed, and weights near 0.
fn bare(context: &Context) -> PenaltyLoop<'_> {
    let mut penalty_loop = opened(context);
    penalty_loop.draft.tracks.fill(Track::default());
    (0..context.links.len()).for_each(|link| penalty_loop.penalties.loosen(context, &penalty_loop.draft, link));
    penalty_loop
}

#[test]
fn rising_weights_alone_bring_two_robots_together_at_the_least_length() {
    let context = crossing(&"............. ".repeat(7), &[0.0, 6.0], Some(1.0));
    let mut penalty_loop = bare(&context);
    (0..2).for_each(|_| penalty_loop.advance().unwrap());
    assert_eq!((penalty_loop.draft.length(&context), penalty_loop.penalties.broken.len()), (24.0, 1));
    settle(&mut penalty_loop);
    assert!((penalty_loop.draft.length(&context) - 24.0 - 10.0 * (SQRT_2 - 1.0)).abs() < 1e-9);
    assert_eq!(penalty_loop.penalties.strains[&Constraint::Link(0)].escapes, 0);
}

const LONG_WALL: &str = "............. ..#########.. ..#########.. ............. .............";

#[test]
fn the_other_side_of_a_large_obstacle_is_another_class_and_of_a_small_one_is_not() {
    let context = crossing("............. ..#########.. ............. ......#...... .............", &[1.0], None);
    let mut penalty_loop = bare(&context);
    settle(&mut penalty_loop);
    let other = moves::other_side(&penalty_loop.draft, 0, Terms::hard(&context), &mut Work(0)).unwrap();
    // Both ways past the post are as short, but only a way above the long wall counts as different.
    assert!((penalty_loop.draft.length(&context) - (10.0 + 2.0 * SQRT_2)).abs() < 1e-9);
    assert!((other.length(&context) - (14.0 + 2.0 * SQRT_2)).abs() < 1e-9);
}

#[test]
fn blocking_a_class_moves_a_robot_to_its_partners_side_of_a_wall() {
    let context = crossing(LONG_WALL, &[1.0, 4.0], Some(1.0));
    let mut penalty_loop = bare(&context);
    (0..2).for_each(|_| penalty_loop.advance().unwrap());
    let class = |penalty_loop: &PenaltyLoop| {
        context.islands().class_of(&context.errands[0].graph, penalty_loop.draft.tracks[0].nodes())
    };
    let (below, breach) = (class(&penalty_loop), breaches_of(&context, &penalty_loop.draft, 0)[0]);
    penalty_loop.escape(0, breach, 2);
    assert_eq!(penalty_loop.penalties.blocked_classes[&0], [below]);
    assert!(penalty_loop.draft.tracks[0].nodes().iter().any(|&node| context.point(0, node).y > 4.0));
    settle(&mut penalty_loop);
    assert!(breaches_of(&context, &penalty_loop.draft, 0).is_empty());
}

#[test]
fn a_blacklisted_ball_moves_a_meeting_out_of_it() {
    let context = crossing(LONG_WALL, &[1.0, 4.0], Some(1.0));
    let mut penalty_loop = opened(&context);
    let places = |penalty_loop: &PenaltyLoop| [0, 1].map(|robot| penalty_loop.draft.point(&context, robot, 15));
    let before = places(&penalty_loop);
    let breach = Breach { constraint: Constraint::Link(0), step: 15 };
    penalty_loop.escape(0, breach, 3);
    let (ball, after) = (penalty_loop.penalties.blacklist[0], places(&penalty_loop));
    assert!(ball.holds(before) && !ball.holds(after) && (after[0] - after[1]).norm() <= 1.0);
}
