//! The central baseline: one computer that knows every robot's problem, at no cost in time.

use super::station::Station;
use crate::robot::drive::{self, RobotId};
use crate::safety::negotiation::{self, Agent, Problem, Row};
use crate::world::Vec2;

/// Solves the problems that robots have referred, as one. If the solver fails, they decide alone at their deadline.
pub(super) fn settle(stations: &mut [Station], now: f64) {
    let is_waiting = |station: &Station| station.is_running && station.robot.safety_filter.referred().is_some();
    let places: Vec<usize> = (0..stations.len()).filter(|&place| is_waiting(&stations[place])).collect();
    let Some(&first) = places.first() else { return };
    let part = |&place: &usize| Some((stations[place].id, stations[place].robot.safety_filter.referred()?));
    let parts: Vec<_> = places.iter().filter_map(part).collect();
    let problem = joined(&parts, stations[first].robot.safety_filter.settings().negotiation.beta);
    let Ok(inputs) = negotiation::central(&problem) else { return };
    let inputs: Vec<Vec2> = inputs.iter().map(|input| Vec2::from_column_slice(input)).collect();
    let mut violations = vec![0.0; inputs.len()];
    for row in &problem.rows {
        let reached: f64 =
            row.terms.iter().map(|(agent, term)| Vec2::from_column_slice(term).dot(&inputs[*agent])).sum();
        violations[row.terms[0].0] += (row.bound - reached).max(0.0);
    }
    for ((place, input), violation) in places.into_iter().zip(inputs).zip(violations) {
        let station = &mut stations[place];
        station.out.command = station.robot.safety_filter.impose(now + station.clock, input, violation);
    }
}

/// The part of a row that falls to the robot that holds it.
fn own_share(row: &drive::Row) -> f64 {
    row.own.norm_squared() / (row.own.norm_squared() + row.theirs.norm_squared())
}

/// One problem from the `parts` of robots that are sorted by id. A row that two of them hold counts once.
pub(crate) fn joined(parts: &[(RobotId, &drive::Problem)], beta: f64) -> Problem {
    let mut rows = Vec::new();
    for (agent, &(id, part)) in parts.iter().enumerate() {
        for row in &part.rows {
            let other = row.partner().and_then(|id| parts.binary_search_by_key(&id, |part| part.0).ok());
            let own = (agent, row.own.as_slice().to_vec());
            rows.push(match other {
                Some(other) if other < agent && parts[other].1.shares_a_row_with(id) => continue,
                Some(other) => Row::new(vec![own, (other, row.theirs.as_slice().to_vec())], row.bound),
                None => Row::new(vec![own], row.bound * own_share(row)),
            });
        }
    }
    Problem::new(beta, parts.iter().map(|(_, part)| Agent::from(part.cost)).collect(), rows)
}
