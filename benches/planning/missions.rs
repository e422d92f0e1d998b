//! Floors and random missions for the benchmark.

use std::sync::Arc;

use flockstep::planning::{Meeting, Preference, Problem, Robot};
use flockstep::world::{Body, Cell, Map, Pose, Vec2};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Seconds a step, on cells of 1 m.
pub(crate) const STEP: f64 = 2.0;
pub(crate) const BODY: Body = Body::omni(0.2, 1.0, 2.0);

pub(crate) fn drawn(width: usize, height: usize, is_wall: impl Fn(usize, usize) -> bool) -> Arc<Map> {
    let cells = (0..width * height)
        .map(|index| if is_wall(index % width, index / width) { Cell::Occupied } else { Cell::Free });
    Arc::new(Map::new(width, cells.collect(), 1.0, Pose::default()).expect("whole rows"))
}

/// Rooms of 20 by 20 cells, with a door three cells wide somewhere in every wall.
pub(crate) fn offices(side: usize) -> Arc<Map> {
    let is_wall = |across: usize, along: usize, salt: usize| {
        let door = 2 + (across / 20 * 7 + along / 20 * 11 + salt) % 14;
        across > 0 && across.is_multiple_of(20) && !(door..door + 3).contains(&(along % 20))
    };
    drawn(side, side, |x, y| is_wall(x, y, 0) || is_wall(y, x, 5))
}

/// 200 shelves of 10 by 2 cells between aisles one cell wide, with an open bay at each end.
pub(crate) fn warehouse() -> Arc<Map> {
    drawn(161, 63, |x, y| {
        x % 160 == 0 || y % 62 == 0 || (26..135).contains(&x) && (x - 26) % 11 < 10 && (y - 1) % 3 > 0
    })
}

fn errands(map: &Arc<Map>, robots: usize, steps: u32, random: &mut ChaCha8Rng) -> Problem {
    let free = (0..map.cells().len()).filter(|&index| map.cells()[index] == Cell::Free);
    let mut places: Vec<Vec2> = free
        .map(|index| Vec2::new((index % map.width()) as f64, (index / map.width()) as f64).add_scalar(0.5))
        .collect();
    places.shuffle(random);
    let mut problem = Problem::new(Some(map.clone()), STEP * f64::from(steps));
    let robot = |(index, ends): (usize, &[Vec2])| {
        Robot::new(format!("r{index}"), BODY, Pose::new(ends[0].x, ends[0].y, 0.0), ends[1])
    };
    problem.robots = places.chunks_exact(2).take(robots).enumerate().map(robot).collect();
    problem
}

/// The paper's rules in place of the defaults: the shortest paths from cell to cell, and no time in reserve.
pub(crate) fn on_the_grid(mut problem: Problem) -> Problem {
    (problem.cell, problem.step, problem.slack, problem.smooth) = (Some(1.0), Some(STEP), 0.0, false);
    problem.prefer = Preference::Short;
    problem
}

/// The paper's experiment: one robot escorts each of two others, within three cells, for 20 steps of 170.
pub(crate) fn two_escorts(map: &Arc<Map>, steps: u32, seed: u64) -> Problem {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut problem = errands(map, 3, steps, &mut random);
    let first = random.random_range(50..=65);
    for (guest, start) in [(1, first), (2, first + random.random_range(25..=40))] {
        let [from, until] = [start, start + 20].map(|step| STEP * f64::from(step * steps / 170));
        problem.meetings.push(Meeting::new(format!("escort{guest}"), vec![0, guest], 3.0, from, until));
    }
    problem
}

/// A fleet over 340 steps, in which the first robots meet in pairs for five steps.
pub(crate) fn fleet(map: &Arc<Map>, robots: usize, meetings: usize, seed: u64) -> Problem {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut problem = errands(map, robots, 340, &mut random);
    for index in 0..meetings {
        let from = STEP * f64::from(random.random_range(120..200));
        problem.meetings.push(Meeting::new(
            format!("m{index}"),
            vec![2 * index, 2 * index + 1],
            2.0,
            from,
            from + 5.0 * STEP,
        ));
    }
    problem
}
