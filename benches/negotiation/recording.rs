//! The problems of a run, from the `qp.jsonl` that `flockstep run --record-qp` writes.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::process::Command;

use flockstep::safety::negotiation::{Agent, Problem, Row};
use serde::Deserialize;

#[derive(Deserialize)]
struct Tick {
    beta: f64,
    robots: Vec<Robot>,
    rows: Vec<Condition>,
}

#[derive(Deserialize)]
struct Robot {
    name: String,
    nominal: [f64; 2],
    weights: [f64; 2],
    lower: [f64; 2],
    upper: [f64; 2],
}

#[derive(Deserialize)]
struct Condition {
    terms: BTreeMap<String, [f64; 2]>,
    bound: f64,
}

/// The ticks of a run in which the robots stay the same.
pub(crate) fn read(path: &Path) -> Result<Vec<Problem>, Box<dyn Error>> {
    let ticks: Vec<Problem> = std::fs::read_to_string(path)?.lines().map(problem).collect::<Result<_, _>>()?;
    let is_planar = |tick: &Problem| {
        tick.agents.len() == ticks[0].agents.len() && tick.rows.iter().all(|row| matches!(row.terms.len(), 1 | 2))
    };
    if ticks.is_empty() || !ticks.iter().all(is_planar) {
        return Err("expected at least one tick, the same robots in each, and rows over one or two of them".into());
    }
    if !ticks.iter().step_by(crate::TIMED_EVERY).flat_map(|tick| &tick.rows).any(|row| row.terms.len() == 2) {
        return Err("its robots hardly negotiate, so there is nothing to measure".into());
    }
    Ok(ticks)
}

fn problem(line: &str) -> Result<Problem, Box<dyn Error>> {
    let Tick { beta, robots, rows } = serde_json::from_str(line)?;
    let term = |(name, normal): (&String, &[f64; 2])| {
        let index = robots.iter().position(|robot| robot.name == *name).ok_or(format!("there is no robot {name}"))?;
        Ok((index, normal.to_vec()))
    };
    let row = |row: &Condition| Ok(Row::new(row.terms.iter().map(term).collect::<Result<_, String>>()?, row.bound));
    let agent =
        |robot: &Robot| Agent::new(robot.nominal.into(), robot.weights.into(), robot.lower.into(), robot.upper.into());
    Ok(Problem::new(beta, robots.iter().map(agent).collect(), rows.iter().map(row).collect::<Result<_, String>>()?))
}

/// Runs `count` robots of one `model` across a circle in the simulator.
pub(crate) fn crossing(model: &str, count: u32) -> Result<Vec<Problem>, Box<dyn Error>> {
    let mut mission = format!(
        "horizon: 120\nplanning: false\ndefaults: {{model: {model}, radius: 0.17, max_speed: 0.5, max_accel: 1.0, max_yaw_rate: 1.9}}\nrobots:\n"
    );
    for robot in 0..count {
        let (angle, radius) =
            (std::f64::consts::TAU * f64::from(robot) / f64::from(count), (0.13 * f64::from(count)).max(2.0));
        let (x, y, yaw) = (-radius * angle.cos(), -radius * angle.sin(), angle);
        mission +=
            &format!("  - {{name: r{robot}, start: [{x:.4}, {y:.4}, {yaw:.4}], goal: [{:.4}, {:.4}]}}\n", -x, -y);
    }
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("crossing.yaml"), mission)?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_flockstep"));
    let output =
        command.current_dir(folder.path()).args(["run", "crossing.yaml", "--out", ".", "--record-qp"]).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    read(&folder.path().join("qp.jsonl"))
}
