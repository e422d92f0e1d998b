//! The peer: the paper's loop as it stands, over `pathfinding`'s A*. It ignores contact, as the paper does.

use std::time::Duration;

use cpu_time::ThreadTime;
use flockstep::planning::Problem;
use flockstep::world::{Map, Vec2};
use pathfinding::prelude::{astar, dijkstra_all};

use crate::missions::STEP;

type Spot = (i16, i16);

/// The paper's step size.
const EPSILON: f64 = 0.1;
/// The cost of one cell.
const CELL: f64 = 1000.0;

fn spot(point: Vec2) -> Spot {
    (point.x as i16, point.y as i16)
}

fn apart(a: Spot, b: Spot) -> f64 {
    f64::from(i32::from(a.0 - b.0).pow(2) + i32::from(a.1 - b.1).pow(2)).sqrt()
}

/// The eight neighbours and the spot itself, with no corner cut.
fn moves(map: &Map, from: Spot) -> impl Iterator<Item = (Spot, u32)> {
    let is_clear =
        move |to: &Spot| [*to, (from.0, to.1), (to.0, from.1)].iter().all(|at| map.is_free(at.0.into(), at.1.into()));
    (0..9)
        .map(move |way| (from.0 + way % 3 - 1, from.1 + way / 3 - 1))
        .filter(is_clear)
        .map(move |to| (to, (CELL * apart(from, to)) as u32))
}

/// The length of the plan and the turns after each robot's first, or `None` if the loop has not settled within `patience` of CPU time.
pub(crate) fn plan(problem: &Problem, patience: Duration) -> Option<(f64, usize)> {
    let (started, map, steps) = (ThreadTime::now(), problem.map.as_deref()?, (problem.horizon / STEP) as usize);
    let to_goal: Vec<_> =
        problem.robots.iter().map(|robot| dijkstra_all(&spot(robot.goal), |&from| moves(map, from))).collect();
    let (mut paths, mut weights) = (vec![Vec::<Spot>::new(); problem.robots.len()], vec![0.0; problem.meetings.len()]);
    let miss = |paths: &[Vec<Spot>], index: usize, robot: usize, at: Spot, step: usize| {
        let meeting = &problem.meetings[index];
        let is_on = meeting.robots.contains(&robot) && (meeting.from..=meeting.until).contains(&(step as f64 * STEP));
        let partner = is_on.then(|| paths[meeting.robots[0] + meeting.robots[1] - robot].get(step)).flatten();
        partner.map_or(0.0, |&partner| (apart(at, partner) - meeting.within).max(0.0))
    };
    for (turn, robot) in (0..problem.robots.len()).cycle().enumerate() {
        if turn >= problem.robots.len() {
            let is_broken = |index: usize, robot: usize| {
                (0..=steps).any(|step| miss(&paths, index, robot, paths[robot][step], step) > 0.0)
            };
            if !(0..weights.len()).any(|index| is_broken(index, problem.meetings[index].robots[0])) {
                let length = paths.iter().flat_map(|path| path.windows(2)).map(|step| apart(step[0], step[1])).sum();
                return Some((length, turn - problem.robots.len()));
            }
            (0..weights.len()).filter(|&index| is_broken(index, robot)).for_each(|index| weights[index] += EPSILON);
        }
        if started.elapsed() > patience {
            break;
        }
        let goal = spot(problem.robots[robot].goal);
        let successors = |&(from, step): &(Spot, usize)| {
            let penalty = |to| {
                CELL * (0..weights.len())
                    .map(|index| weights[index] * miss(&paths, index, robot, to, step + 1))
                    .sum::<f64>()
            };
            moves(map, from)
                .filter(|_| step < steps)
                .map(|(to, cost)| ((to, step + 1), cost + penalty(to) as u32))
                .collect::<Vec<_>>()
        };
        let to_go =
            |(at, _): &(Spot, usize)| if *at == goal { 0 } else { to_goal[robot].get(at).map_or(0, |found| found.1) };
        let (path, _) = astar(&(spot(problem.robots[robot].start.position), 0), successors, to_go, |&state| {
            state == (goal, steps)
        })?;
        paths[robot] = path.into_iter().map(|state| state.0).collect();
    }
    None
}
