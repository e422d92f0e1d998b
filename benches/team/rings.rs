//! A lower bound that shares no code with the planner, and that counts the meeting which closes each ring.
//!
//! It is the exact optimum if robots may pass through each other, have all the time that they want, and need only be
//! side by side for an instant.

use flockstep::planning::Problem;
use flockstep::world::{Map, Vec2};
use pathfinding::prelude::dijkstra_all;

/// Costs are whole millionths of a cell, rounded down.
const STRAIGHT: u32 = 1_000_000;
const DIAGONAL: u32 = 1_414_213;
const FAR: u32 = u32::MAX / 4;

struct Floor {
    width: usize,
    /// For each cell, the free cells round it.
    around: Vec<Vec<usize>>,
    distances: Vec<Vec<u32>>,
}

impl Floor {
    fn new(map: &Map) -> Self {
        let width = map.width();
        let place = |cell: usize| ((cell % width) as i64, (cell / width) as i64);
        let around = |cell: usize| {
            let (x, y) = place(cell);
            let block = (0..9).filter(|&k| k != 4).map(|k| (x + k % 3 - 1, y + k / 3 - 1));
            block
                .filter(|&(p, q)| map.is_free(x, y) && map.is_free(p, q))
                .map(|(p, q)| q as usize * width + p as usize)
                .collect()
        };
        let around: Vec<Vec<usize>> = (0..width * map.height()).map(around).collect();
        let moves = |&from: &usize| {
            let (x, y) = place(from);
            let step = move |&to: &usize| {
                let (p, q) = place(to);
                (map.is_free(p, y) && map.is_free(x, q))
                    .then_some((to, if p == x || q == y { STRAIGHT } else { DIAGONAL }))
            };
            around[from].iter().filter_map(step)
        };
        let distances_from = |from: usize| {
            let reached = dijkstra_all(&from, moves);
            (0..around.len()).map(|to| if to == from { 0 } else { reached.get(&to).map_or(FAR, |way| way.1) }).collect()
        };
        Self { width, distances: (0..around.len()).map(distances_from).collect(), around }
    }

    fn from(&self, point: Vec2) -> &[u32] {
        &self.distances[point.y as usize * self.width + point.x as usize]
    }

    /// The least of `costs` on the cells round each cell.
    fn beside(&self, costs: &[u32]) -> Vec<u32> {
        self.around.iter().map(|cells| cells.iter().map(|&cell| costs[cell]).min().unwrap_or(FAR)).collect()
    }

    /// For each cell, the least of `costs` plus the way from there.
    fn spread(&self, costs: &[u32]) -> Vec<u32> {
        let least = |row: &Vec<u32>| row.iter().zip(costs).map(|(way, cost)| way + cost).fold(FAR, u32::min);
        self.distances.iter().map(least).collect()
    }
}

fn sum(a: &[u32], b: &[u32]) -> Vec<u32> {
    a.iter().zip(b).map(|(a, b)| (a + b).min(FAR)).collect()
}

/// Metres, for a mission of [`missions`](crate::missions), which lists each ring's meetings in order.
pub(crate) fn lower_bound(problem: &Problem) -> f64 {
    let floor = Floor::new(problem.map.as_ref().expect("these missions have a map"));
    let rings = problem.meetings.split_inclusive(|meeting| meeting.robots[1] < meeting.robots[0]);
    let of_ring = |ring: &[flockstep::planning::Meeting]| {
        // Each robot's distances to where it meets the robot before it, and the one after it.
        let ends = |nth: usize| {
            let robot = &problem.robots[ring[nth].robots[0]];
            let (start, goal) = (floor.from(robot.start.position), floor.from(robot.goal));
            if ring[(nth + ring.len() - 1) % ring.len()].from < ring[nth].from { (start, goal) } else { (goal, start) }
        };
        let round = |costs: Vec<u32>| {
            (0..ring.len())
                .map(ends)
                .fold(costs, |costs, (before, after)| floor.beside(&sum(&floor.spread(&sum(&costs, before)), after)))
        };
        // The ring must close where it began. Leaving that open gives each place a bound, and few need a closer look.
        let mut places: Vec<(usize, u32)> = round(vec![0; floor.around.len()]).into_iter().enumerate().collect();
        places.sort_by_key(|place| place.1);
        places.into_iter().fold(FAR, |best, (place, bound)| {
            let only_there = (0..floor.around.len()).map(|cell| if cell == place { 0 } else { FAR });
            if bound < best { best.min(round(only_there.collect())[place]) } else { best }
        })
    };
    let loners = problem.robots[problem.meetings.len()..].iter();
    let alone = loners
        .map(|robot| floor.from(robot.start.position)[robot.goal.y as usize * floor.width + robot.goal.x as usize]);
    rings.map(of_ring).chain(alone).map(f64::from).sum::<f64>() / f64::from(STRAIGHT)
}
