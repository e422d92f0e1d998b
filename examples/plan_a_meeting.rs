//! Uses the planner alone: two rovers in neighbouring rooms hand something over, in sight of each other.

use std::error::Error;
use std::sync::Arc;

use flockstep::planning::{self, Meeting, Problem, Robot};
use flockstep::world::{Body, Map, Pose, Vec2};

const ROOMS: &str = "
    .....#.....
    .....#.....
    .....#.....
    ...........
    .....#.....";

fn main() -> Result<(), Box<dyn Error>> {
    let map = Map::from_drawing(ROOMS, 1.0).ok_or("the drawing is not a rectangle")?;
    let body = Body::diff_drive(0.17, 0.5, 1.0, 1.9);
    let mut problem = Problem::new(Some(Arc::new(map)), 120.0);
    problem.robots.push(Robot::new("ada", body, Pose::new(1.0, 4.0, 0.0), Vec2::new(4.0, 4.0)));
    problem.robots.push(Robot::new("bob", body, Pose::new(10.0, 4.0, 3.1), Vec2::new(7.0, 4.0)));
    let mut handover = Meeting::new("handover", vec![0, 1], 1.5, 0.0, 100.0);
    (handover.duration, handover.line_of_sight) = (10.0, true);
    problem.meetings.push(handover);

    let plan = planning::plan(problem)?;
    println!("{:.1} m, at most {:.1} % longer than the best possible", plan.length(), 100.0 * plan.gap());
    println!("they meet from {:.1} s to {:.1} s", plan.meetings[0][0], plan.meetings[0][1]);
    for (name, path) in ["ada", "bob"].into_iter().zip(&plan.paths) {
        for waypoint in path {
            println!("{name} {:6.1} s  {:5.2} {:5.2}", waypoint.time, waypoint.position.x, waypoint.position.y);
        }
    }
    Ok(())
}
