//! `qp.jsonl`: the fleet's safety problem of each tick, pieced together from the robots' own parts.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{Frame, Snapshot};
use crate::robot::drive::{Problem, RobotId};
use crate::world::Vec2;

#[derive(Serialize)]
struct Line<'a> {
    t: f64,
    beta: f64,
    robots: Vec<Agent<'a>>,
    rows: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Agent<'a> {
    name: &'a str,
    nominal: Vec2,
    weights: Vec2,
    lower: Vec2,
    upper: Vec2,
    input: Vec2,
}

#[derive(Serialize)]
struct Row<'a> {
    terms: BTreeMap<&'a str, Vec2>,
    bound: f64,
}

pub(super) fn write_line(file: &mut impl Write, frame: &Frame, beta: f64) -> io::Result<()> {
    let mut line = Line { t: (frame.time * 1e6).round() / 1e6, beta, robots: Vec::new(), rows: Vec::new() };
    for (robot, problem) in frame.robots.iter().filter_map(with_problem) {
        let (cost, name) = (&problem.cost, robot.name);
        let (nominal, weights, lower, upper) = (cost.nominal, cost.weights, cost.lower, cost.upper);
        line.robots.push(Agent { name, nominal, weights, lower, upper, input: problem.input });
        for row in &problem.rows {
            let partner = row.partner().and_then(|id| with_problem(frame.robot(id)?));
            let mut terms = BTreeMap::from([(name, row.own)]);
            if let Some((other, theirs)) = partner {
                // A row that both hold is written once.
                if theirs.shares_a_row_with(robot.id as RobotId) && other.id < robot.id {
                    continue;
                }
                terms.insert(other.name, row.theirs);
            }
            line.rows.push(Row { terms, bound: row.bound });
        }
    }
    serde_json::to_writer(&mut *file, &line)?;
    file.write_all(b"\n")
}

fn with_problem<'a>(robot: &'a Snapshot<'a>) -> Option<(&'a Snapshot<'a>, &'a Problem)> {
    robot.tick.map(|tick| (robot, &tick.problem))
}
