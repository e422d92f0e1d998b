//! The same searches in X-Y-Z-time, for robots that are balls in a grid of voxels.

mod space;

use std::sync::Arc;

pub use space::Space;

use super::context::Context;
use super::grid::{Grid, MOST_STEPS};
use super::turns::{self, PenaltyLoop, PenaltyState, Stage};
use super::validate::Validator;
use super::{Culprit, NoPlan, Preference, Problem, check, proof};

/// A point in space.
pub type Vec3 = nalgebra::Vector3<f64>;

/// A timed path through space for each robot.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flight {
    /// Seconds and place, a step apart. The robot rests on the last.
    pub paths: Vec<Vec<(f64, Vec3)>>,
    /// When each meeting starts and ends.
    pub meetings: Vec<[f64; 2]>,
    /// Metres, of all paths together.
    pub length: f64,
}

/// Plans `problem` in `space`, with each robot's start and goal at its two `heights`.
///
/// Paths stay on the voxels' centres, so the problem's `map`, `cell` and `smooth` are not looked at. They are the
/// shortest, whatever it prefers, and lead to a goal without stops.
pub fn plan(space: Arc<Space>, mut problem: Problem, heights: &[[f64; 2]]) -> Result<Flight, NoPlan> {
    (problem.map, problem.cell, problem.smooth) = (None, Some(space.side), false);
    problem.prefer = Preference::Short;
    check::makes_sense(&problem, 0)?;
    if problem.robots.iter().any(|robot| robot.places().count() != 2 || !robot.has_goal)
        || problem.meetings.iter().any(|meeting| meeting.at.is_some())
    {
        return Err(NoPlan::invalid(
            None,
            "in space each robot needs a goal and no stops, and a meeting has no place".into(),
        ));
    }
    let (grid, sight) = (grid(&space, &problem, heights)?, space.clone());
    let context = Context::new(Arc::new(problem), 0, grid, Box::new(move |a, b, limit| sight.clearance(a, b, limit)));
    let give_up = |culprit| NoPlan::not_found(Some(culprit), proof::trouble(&context, culprit));
    let mut penalties = PenaltyState::default();
    let draft = turns::open(&context, &mut penalties).map_err(give_up)?;
    let mut penalty_loop = PenaltyLoop { context: &context, draft, penalties };
    while penalty_loop.penalties.stage != Stage::Smooth {
        penalty_loop.advance().map_err(give_up)?;
    }

    let draft = penalty_loop.draft;
    let path = |robot: usize| {
        (0..=draft.tracks[robot].end())
            .map(|step| (context.seconds(step), draft.point(&context, robot, step)))
            .collect()
    };
    let (paths, meetings) = ((0..heights.len()).map(path).collect(), draft.timetable.meetings.clone());
    let validator =
        Validator { problem: &context.problem, paths, meetings: &meetings, stops: &[], clearance: &context.sight };
    validator.check().map_err(|flaw| NoPlan::not_found(Some(flaw.culprit()), format!("in the best draft, {flaw}")))?;
    Ok(Flight { paths: validator.paths, length: draft.length(&context), meetings })
}

fn grid(space: &Space, problem: &Problem, heights: &[[f64; 2]]) -> Result<Grid, NoPlan> {
    let robots = &problem.robots;
    let fastest = (0..robots.len()).map(|robot| problem.cruise(robot)).fold(0.0, f64::max);
    let step = problem.step.unwrap_or(space.side * 3.0_f64.sqrt() / fastest);
    if heights.len() != robots.len() || !heights.iter().flatten().all(|height| height.is_finite()) {
        return Err(NoPlan::invalid(None, "each robot needs a finite height for its start and for its goal".into()));
    } else if problem.horizon / step > MOST_STEPS
        || (0..robots.len()).any(|robot| 16.0 * problem.cruise(robot) * step < space.side)
    {
        return Err(NoPlan::invalid(
            Some(Culprit::Grid),
            format!("steps of {step:.3} s are too short for this horizon, or for the slowest robot"),
        ));
    }
    let ends = |robot: usize| {
        [robots[robot].start.position.push(heights[robot][0]), robots[robot].goal.push(heights[robot][1])]
    };
    for (robot, (end, culprit)) in
        (0..robots.len()).flat_map(|robot| [(robot, (0, Culprit::Start(robot))), (robot, (1, Culprit::Goal(robot)))])
    {
        let (place, radius) = (ends(robot)[end], robots[robot].body.radius);
        let overlaps = |other: usize| (ends(other)[end] - place).norm() < radius + robots[other].body.radius;
        if space.clearance(place, place, radius) < radius - 1e-9 || (0..robot).any(overlaps) {
            return Err(NoPlan::impossible(
                culprit,
                format!("there is no room for {} at its {}", robots[robot].name, ["start", "goal"][end]),
            ));
        }
    }
    let mut placed = vec![None; robots.len()];
    while let Some(first) = placed.iter().position(Option::is_none) {
        let kind: Vec<usize> =
            (first..robots.len()).filter(|&robot| robots[robot].body == robots[first].body).collect();
        let all_ends: Vec<_> = kind.iter().flat_map(|&robot| ends(robot)).collect();
        let (graph, nodes) = space.graph(robots[first].body.radius, problem.cruise(first) * step, &all_ends);
        let graph = Arc::new(graph);
        kind.iter()
            .zip(nodes.chunks(2))
            .for_each(|(&robot, ends)| placed[robot] = Some((graph.clone(), ends.to_vec())));
    }
    Ok(Grid { cell: space.side, step, robots: placed.into_iter().flatten().collect() })
}
