//! How the three methods converge, as tables: `convergence-*.csv`.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Frame;
use super::csv::cell;
use crate::mission::Mission;
use crate::planning::Plan;
use crate::robot::drive::{RobotId, TickReport};
use crate::safety::negotiation::central;
use crate::sim::joined;
use crate::timing::{self, Decoupling, Network, NoDecoupling, Settings};
use crate::world::Vec2;

pub(super) const NEGOTIATION_HEADER: &str = "t,round,is_final,cost,optimum,violation,consensus_error";

/// A row for each round of this tick's Prox-JADMM, and one for the inputs that its last step made of them.
///
/// A robot that has stopped its rounds keeps its last values, and one that ran none has its final input throughout.
pub(super) fn write_rounds(file: &mut impl Write, frame: &Frame, beta: f64) -> io::Result<()> {
    let ticks: Vec<(RobotId, &TickReport)> =
        frame.robots.iter().filter_map(|robot| Some((robot.id as RobotId, robot.tick?))).collect();
    if !ticks.iter().flat_map(|(_, tick)| &tick.problem.rows).any(|row| row.shared) {
        return Ok(());
    }
    let problem = joined(&ticks.iter().map(|&(id, tick)| (id, &tick.problem)).collect::<Vec<_>>(), beta);
    let optimum = central(&problem).map_or(String::new(), |best| format!("{:.6e}", problem.cost(&best)));
    let rounds = ticks.iter().map(|(_, tick)| tick.round_log.len()).max().unwrap_or(0);
    for (round, is_final) in (1..=rounds).map(|round| (round, false)).chain([(rounds, true)]) {
        let values = |(_, tick): &(RobotId, &TickReport)| -> (Vec2, f64) {
            let logged = tick.round_log.iter().take(round).next_back().filter(|_| !is_final);
            logged.map_or((tick.problem.input, tick.consensus_error), |round| (round.input, round.consensus_error))
        };
        let (inputs, errors): (Vec<Vec2>, Vec<f64>) = ticks.iter().map(values).unzip();
        let inputs: Vec<&[f64]> = inputs.iter().map(Vec2::as_slice).collect();
        let (cost, violation) = (problem.cost(&inputs), problem.violation(&inputs));
        let (time, is_final, error) = (frame.time, u8::from(is_final), errors.into_iter().fold(0.0, f64::max));
        writeln!(file, "{time:.2},{round},{is_final},{cost:.6e},{optimum},{violation:.6e},{error:.6e}")?;
    }
    Ok(())
}

/// A row for each turn of the penalty loop. The `plan` has all of the mission's robots.
pub(super) fn turns(mission: &Mission, plan: &Plan) -> String {
    let mut table = String::from("turn,robot,length,weights,broken\n");
    for (number, turn) in (1..).zip(&plan.history) {
        let robot = mission.name_of(turn.robot);
        let _ = writeln!(table, "{number},{},{:.6},{:.6},{}", cell(&robot), turn.length, turn.weight, turn.broken);
    }
    table
}

/// Decouples the `network`, with a row for each round of ADMM, and one for the repaired windows.
pub(crate) fn decouple_by_round(network: &Network, settings: &Settings) -> Result<(Decoupling, String), NoDecoupling> {
    let mut table = String::from("round,is_final,flexibility,violation\n");
    let decoupling = timing::decouple_watched(network, settings, |round| {
        let _ = writeln!(table, "{},0,{:.6},{:.6}", round.number, round.flexibility, round.violation);
    })?;
    let (flexibility, violation) = (network.flexibility(&decoupling.windows)?, network.violation(&decoupling.windows));
    let _ = writeln!(table, "{},1,{flexibility:.6},{violation:.6}", decoupling.rounds);
    Ok((decoupling, table))
}
