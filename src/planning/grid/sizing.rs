//! Chooses the cell and the step, and builds a graph for each kind of robot.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use super::lattice::{KNIGHT, MOST_NODES};
use super::{Graph, Lattice, Node, Plot, Terrain};
use crate::planning::margins::Margins;
use crate::planning::{Culprit, Meeting, NoPlan, Problem};
use crate::world::Vec2;

/// Cells that a free lattice reaches in a step: √5 gives sixteen directions, and √10 loses less speed to the grid.
const REACH: [f64; 2] = [KNIGHT, 3.1623];
/// A derived cell grows until a graph has no more nodes than this.
const USUAL_NODES: usize = 30_000;
pub(crate) const MOST_STEPS: f64 = 200_000.0;
/// What length counts for in a plan for time: enough to settle ties, and to spare a long way round for a short wait.
const LENGTH_WEIGHT: f64 = 0.125;
/// With more kinds of robot than this, similar ones share a graph.
const MOST_KINDS: usize = 6;

/// The X-Y-time grid.
pub(crate) struct Grid {
    pub cell: f64,
    pub step: f64,
    /// Each robot's graph, and the nodes of its start, its stops and its goal.
    pub robots: Vec<(Arc<Graph>, Vec<Node>)>,
}

impl Grid {
    /// The grid for a problem. The higher the `level`, the finer a derived one is.
    pub(crate) fn new(problem: &Problem, margins: &Margins, level: u8) -> Result<Self, NoPlan> {
        let (plot, finer) = (Plot::new(problem), if level < 2 { 1.0 } else { 0.7_f64 });
        let (pace, usual) = (pace(problem, level), USUAL_NODES as f64 / finer.powi(2));
        let usable = |meeting: &Meeting| {
            meeting.pairs().map(|pair| margins.of_meeting(problem, meeting, pair).within).fold(f64::INFINITY, f64::min)
        };
        let tightest = problem.meetings.iter().map(usable).fold(f64::INFINITY, f64::min) * 0.999;
        let mut wish = match (problem.cell, problem.step) {
            (None, Some(step)) => step * pace,
            _ => (1.4 * problem.robots.iter().map(|robot| robot.body.radius).fold(f64::INFINITY, f64::min) * finer)
                .max(0.01),
        };
        // Not all of the floor may be within reach, so its area counts only so far.
        wish = (plot.floor_area / usual).sqrt().clamp(wish, 2.0 * wish);
        loop {
            let cell = problem.cell.unwrap_or_else(|| fit(problem, wish, tightest));
            let last = problem.cell.is_some() || wish >= tightest || wish > 1e6;
            let most = if last { MOST_NODES } else { usual as usize };
            let step = problem.step.unwrap_or(cell / pace);
            if problem.horizon / step > MOST_STEPS && (last || problem.step.is_some()) {
                let reason = format!(
                    "the horizon is more than {MOST_STEPS} steps of {step:.3} s; shorten it or set a longer planning.step"
                );
                return Err(NoPlan::invalid(Some(Culprit::Grid), reason));
            }
            let robots =
                (problem.horizon / step <= MOST_STEPS).then(|| graphs(problem, margins, plot, [cell, step], most));
            match robots.flatten() {
                Some(robots) => return Ok(Self { cell, step, robots }),
                None if last => {
                    let reason = format!(
                        "cells of {cell:.3} m and steps of {step:.3} s need more than {MOST_NODES} grid points; set a larger planning.cell or planning.step"
                    );
                    return Err(NoPlan::invalid(Some(Culprit::Grid), reason));
                }
                None => wish = wish.max(cell) * 1.5,
            }
        }
    }
}

/// Cell over step for a derived grid: the slowest robot sets it, unless that would waste the speed of the fastest.
fn pace(problem: &Problem, level: u8) -> f64 {
    let speeds = || (0..problem.robots.len()).map(|robot| problem.cruise(robot));
    let (slowest, fastest) = (speeds().fold(f64::INFINITY, f64::min), speeds().fold(0.0, f64::max));
    if problem.smooth {
        slowest.max(fastest / 1.45) / REACH[usize::from(level > 0)]
    } else {
        fastest / SQRT_2 / 1.000_001
    }
}

/// A cell of about `wish` that suits the map's own cells, and at which robots can stand `tightest` apart.
fn fit(problem: &Problem, wish: f64, tightest: f64) -> f64 {
    let resolution = problem.map.as_ref().map_or(0.0, |map| map.resolution());
    // An odd number of cells to a map cell keeps a row of nodes in the middle of a passage.
    let cell = if resolution > wish { resolution / f64::from((resolution / wish) as u32 | 1) } else { wish };
    if tightest < 3.0 * cell { tightest / (tightest / cell).ceil() } else { cell }
}

/// A cell near the common one that a robot of this `reach` crosses in whole steps, so that it loses little speed.
fn own_cell(problem: &Problem, cell: f64, reach: f64) -> f64 {
    if problem.cell.is_some() || !problem.smooth {
        return cell;
    }
    let least = reach / cell / 1.25;
    let cells_a_step = match [KNIGHT / 2.0, REACH[0], REACH[1]].into_iter().find(|&cells| cells >= least) {
        _ if least <= 0.5 => 1.000_001 / least.recip().floor(),
        cells => cells.unwrap_or(reach / cell),
    };
    Some(reach / cells_a_step).filter(|own| (own / cell - 1.0).abs() > 1e-6).unwrap_or(cell)
}

fn graphs(
    problem: &Problem,
    margins: &Margins,
    plot: Plot,
    [cell, step]: [f64; 2],
    most: usize,
) -> Option<Vec<(Arc<Graph>, Vec<Node>)>> {
    let width = |robot: usize| 2.0 * problem.robots[robot].body.radius + margins.gap([robot; 2]);
    let widest = (0..problem.robots.len()).map(width).fold(0.0, f64::max);
    let rim = 2.0 * cell + widest * (2.0 + (problem.robots.len() as f64).sqrt() / 2.0);

    let mut robots = vec![None; problem.robots.len()];
    for kind in kinds(problem) {
        let greatest = |of: &dyn Fn(usize) -> f64| kind.iter().copied().map(of).fold(0.0, f64::max);
        let slowest = kind.iter().copied().min_by(|&a, &b| problem.cruise(a).total_cmp(&problem.cruise(b)))?;
        let wall_gap = greatest(&|robot| margins.wall(robot)[1]);
        let lattice = Lattice {
            terrain: Terrain::new(problem, margins, slowest),
            plot: plot.widened(rim),
            // On open ground a start is on the lattice.
            offset: if problem.map.is_some() { 0.5 } else { 0.0 },
            cell: own_cell(problem, cell, problem.cruise(slowest) * step),
            step,
            unit: cell,
            length_weight: if problem.prefer.is_timed() { LENGTH_WEIGHT } else { 1.0 },
            radius: greatest(&|robot| problem.robots[robot].body.radius + margins.wall(robot)[0]),
            wall_gap,
            wall_row_gap: margins.wall_row_share.map(|share| share * wall_gap + 1e-6),
            strict: !problem.smooth,
        };
        let places = |&robot: &usize| problem.robots[robot].places();
        let starts = kind.iter().map(|&robot| problem.robots[robot].start.position);
        let ends: Vec<Vec2> = starts.chain(kind.iter().flat_map(places)).collect();
        let most = (most as f64 * (cell / lattice.cell).powi(2).max(1.0)) as usize;
        let (graph, nodes) = lattice.build(&ends, kind.len(), most)?;
        let (graph, mut nodes) = (Arc::new(graph), nodes.into_iter().skip(kind.len()));
        for robot in &kind {
            robots[*robot] = Some((graph.clone(), nodes.by_ref().take(places(robot).count()).collect()));
        }
    }
    robots.into_iter().collect()
}

/// Groups of robots that share a graph, which is built for the widest and slowest of them.
fn kinds(problem: &Problem) -> Vec<Vec<usize>> {
    let group = |tolerance: f64| {
        let mut kinds: Vec<Vec<usize>> = Vec::new();
        let close = |a: f64, b: f64| a.max(b) <= a.min(b) * tolerance;
        for (index, robot) in problem.robots.iter().enumerate() {
            let alike = |kind: &&mut Vec<usize>| {
                let other = &problem.robots[kind[0]];
                close(other.body.radius, robot.body.radius)
                    && close(other.body.max_speed, robot.body.max_speed)
                    && other.zones == robot.zones
            };
            match kinds.iter_mut().find(alike) {
                Some(kind) => kind.push(index),
                None => kinds.push(vec![index]),
            }
        }
        kinds
    };
    [1.0, 1.03].into_iter().map(group).find(|kinds| kinds.len() <= MOST_KINDS).unwrap_or_else(|| group(1.1))
}
