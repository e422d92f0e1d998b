//! Bhattacharya, Kumar and Likhachev, Section V: the three robots, the three rooms, and the extended rendezvous.

use std::time::Duration;

use cpu_time::ThreadTime;
use flockstep::planning::{self, Meeting, Plan, Problem, Robot, continuous};
use flockstep::world::{Pose, Vec2};

use crate::missions::{self, BODY, STEP};
use crate::plot::{GREY, Panel, Stroke, picture};
use crate::{Outcome, mean, page, plain, spread};

/// The optimum that the paper gives for its three robots.
const OPTIMUM: f64 = 43.946;
/// The paper's grid for the three rooms: cells across and up, and steps.
const ROOMS: (usize, usize, u32) = (89, 94, 200);
/// The lower left and the upper right corner of each wall. The paper's own floor is only a picture.
const WALLS: [[(usize, usize); 2]; 10] = [
    [(0, 30), (12, 32)],
    [(18, 30), (42, 32)],
    [(48, 30), (72, 32)],
    [(78, 30), (89, 32)],
    [(0, 62), (20, 64)],
    [(26, 62), (58, 64)],
    [(64, 62), (89, 64)],
    [(30, 72), (36, 86)],
    [(52, 40), (58, 54)],
    [(26, 8), (32, 22)],
];

pub(crate) fn run() -> Outcome {
    three_robots()?;
    three_rooms()?;
    random_escorts()
}

fn three_robots() -> Outcome {
    let mut problem = continuous::Problem::new(12, vec![[5.0, 5.0], [0.0, 0.0], [-5.0, -5.0]]);
    problem.rendezvous = vec![([0, 1], vec![6]), ([1, 2], vec![3, 9])];
    let mut history = Vec::new();
    let end = continuous::plan_watched(&problem, |now, weights| history.push((now, weights.to_vec())))?;

    let mut paths = Panel::new("Paths: at first, after 6, 15 and 30 turns, and last", "x", "y");
    let drawn = [0, 6, 15, 30].into_iter().filter_map(|turn| Some((&history.get(turn)?.0, Stroke::Thin)));
    for (solution, stroke) in drawn.chain([(&end, Stroke::Bold)]) {
        for (robot, path) in solution.paths.iter().enumerate() {
            paths.line("", robot, stroke, (0..).map(f64::from).zip(path.iter().copied()));
        }
    }
    let (mut cost, mut weights) = (Panel::new("Cost", "turn", "length"), Panel::new("Weights", "turn", "W"));
    cost.line("ours", 0, Stroke::Bold, history.iter().map(|(now, _)| (now.turns as f64, now.cost)));
    cost.line("the optimum", GREY, Stroke::Dashed, [(0.0, OPTIMUM), (end.turns as f64, OPTIMUM)]);
    for (pair, name) in ["top and middle", "middle and bottom"].into_iter().enumerate() {
        weights.line(name, 2 * pair, Stroke::Bold, history.iter().map(|(now, all)| (now.turns as f64, all[pair])));
    }
    let rows = [
        format!("The optimum, by the paper | {OPTIMUM} | "),
        "The paper, with ε = 0.01 | 43.962 | A few hundred".to_owned(),
        format!("Ours | {:.3} | {}", end.cost, end.turns),
    ];
    page::table("bhattacharya three robots", " | Cost | Turns", rows)?;
    picture("bhattacharya-three-robots", &[paths, cost, weights])
}

/// Each robot's start and goal, and each meeting's robots with its first and last step.
fn in_the_rooms(ends: [[(u32, u32); 2]; 3], meetings: [([usize; 2], [u32; 2]); 2]) -> Problem {
    let is_wall = |x, y| WALLS.iter().any(|[low, high]| (low.0..high.0).contains(&x) && (low.1..high.1).contains(&y));
    let mut problem = Problem::new(Some(missions::drawn(ROOMS.0, ROOMS.1, is_wall)), STEP * f64::from(ROOMS.2));
    for (number, ends) in (1..).zip(ends) {
        let [start, goal] = ends.map(|(x, y)| Vec2::new(x.into(), y.into()).add_scalar(0.5));
        problem.robots.push(Robot::new(format!("R{number}"), BODY, Pose::new(start.x, start.y, 0.0), goal));
    }
    for (number, (robots, steps)) in (1..).zip(meetings) {
        let [from, until] = steps.map(|step| STEP * f64::from(step));
        problem.meetings.push(Meeting::new(format!("meeting{number}"), robots.into(), 2.0, from, until));
    }
    missions::on_the_grid(problem)
}

/// With its seconds of processor time.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = ThreadTime::now();
    (work(), started.elapsed().as_secs_f64())
}

fn three_rooms() -> Outcome {
    let across = |y| [(3, y), (85, y)];
    let cases = [
        (
            "Three rooms",
            in_the_rooms([across(47), across(14), across(80)], [([0, 2], [40, 40]), ([0, 1], [120, 120])]),
            "72, in about 60 s",
        ),
        (
            "Extended rendezvous",
            in_the_rooms([across(14), across(80), [(44, 91), (44, 2)]], [([1, 2], [32, 68]), ([0, 2], [84, 120])]),
            "75",
        ),
    ];
    let (mut rows, mut panels) = (Vec::new(), Vec::new());
    for (name, problem, published) in cases {
        let mut free = problem.clone();
        free.meetings.clear();
        let (free, (plan, seconds)) = (planning::plan(free)?, timed(|| planning::plan(problem.clone())));
        let (plan, (plain, plain_seconds)) = (plan?, timed(|| plain::plan(&problem, Duration::from_secs(60))));
        let plain = plain.map_or("Not settled in 60 s | –".to_owned(), |(length, turns)| {
            format!("{turns}, in {plain_seconds:.1} s | {length:.1}")
        });
        let (turns, length, bound) = (plan.history.len(), plan.length(), plan.lower_bound);
        rows.push(format!("{name} | {published} | {plain} | {turns}, in {seconds:.2} s | {length:.1} | {bound:.1}"));
        panels.push(floor(name, &problem, &free, &plan));
    }
    let heading = " | Paper: turns | Its loop here: turns | Length | Our planner: turns | Length | Lower bound";
    page::table("bhattacharya rooms", heading, rows)?;
    picture("bhattacharya-rooms", &panels)
}

fn floor(name: &str, problem: &Problem, free: &Plan, plan: &Plan) -> Panel {
    let corner = |(x, y): (usize, usize)| (x as f64, y as f64);
    let mut panel = Panel::new(name, "x, cells", "y, cells").with_walls(WALLS.map(|wall| wall.map(corner)).into());
    for (robot, spec) in problem.robots.iter().enumerate() {
        let path = |plan: &Plan| plan.paths[robot].iter().map(|at| (at.position.x, at.position.y)).collect::<Vec<_>>();
        panel.line("", robot, Stroke::Dashed, path(free));
        panel.line(&spec.name, robot, Stroke::Bold, path(plan));
        let own = problem.meetings.iter().filter(|meeting| meeting.robots.contains(&robot));
        let places = own.flat_map(|meeting| [meeting.from, meeting.until]).map(|time| plan.position(robot, time));
        panel.line("", robot, Stroke::Dots, places.map(|at| (at.x, at.y)));
    }
    panel
}

/// Section V-F.
fn random_escorts() -> Outcome {
    const RUNS: usize = 54;
    const PATIENCE: Duration = Duration::from_secs(2);
    let map = missions::offices(100);
    let planned = (0..1000).filter_map(|seed| {
        let problem = missions::on_the_grid(missions::two_escorts(&map, 170, seed));
        let (plan, seconds) = timed(|| planning::plan(problem.clone()));
        (!plan.as_ref().is_err_and(planning::NoPlan::is_impossible)).then_some((problem, plan.ok(), seconds))
    });
    let (mut ours, mut plain) = (Vec::new(), Vec::new());
    for (problem, plan, seconds) in planned.take(RUNS) {
        let (settled, plain_seconds) = timed(|| plain::plan(&problem, PATIENCE));
        plain.push((
            plain_seconds,
            settled.zip(plan.as_ref()).map(|((length, _), plan)| length / plan.lower_bound - 1.0),
        ));
        ours.push((seconds, plan.map(|plan| plan.gap())));
    }
    let row = |name: &str, runs: &[(f64, Option<f64>)]| {
        let (seconds, gaps) = (|| runs.iter().map(|run| run.0), || runs.iter().filter_map(|run| Some(100.0 * run.1?)));
        let ([least, _, most], worst) = (spread(seconds()), gaps().fold(0.0, f64::max));
        format!(
            "{name} | {} | {least:.2} | {:.2} | {most:.2} | {:.2}, {worst:.2}",
            gaps().count(),
            mean(seconds()),
            mean(gaps())
        )
    };
    let rows = [
        format!("The paper, at 1.2 GHz | {RUNS} | 28 | 59.7 | 169 | "),
        row(&format!("Its loop here, cut off after {} s", PATIENCE.as_secs()), &plain),
        row("Our planner", &ours),
    ];
    page::table(
        "bhattacharya escorts",
        " | Solved | Seconds: least | Mean | Most | Above the lower bound, %: mean, worst",
        rows,
    )
}
