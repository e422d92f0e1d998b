//! Seeded random problems.

use flockstep::safety::negotiation::{Agent, Problem, Row};
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Agents with inputs of the given sizes, and `rows` unit rows over 1 to `widest` agents. In a `simple` problem no
/// pair shares two rows.
fn problem(seed: u64, sizes: &[usize], rows: usize, widest: usize, simple: bool) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let draw =
        |rng: &mut ChaCha8Rng, size, from: f64, to| (0..size).map(|_| rng.random_range(from..to)).collect::<Vec<_>>();
    let agent = |&size: &usize| {
        let [nominal, weights] = [(-1.2, 1.2), (0.5, 2.0)].map(|(from, to)| draw(&mut rng, size, from, to));
        Agent::new(nominal, weights, vec![-1.0; size], vec![1.0; size])
    };
    let mut problem = Problem::new(20.0, sizes.iter().map(agent).collect(), Vec::new());
    let mut groups = Vec::new();
    while problem.rows.len() < rows {
        let width = if rng.random_bool(0.15) { 1 } else { rng.random_range(2..=widest) };
        let mut members = sample(&mut rng, sizes.len(), width).into_vec();
        members.sort_unstable();
        if simple && groups.contains(&members) {
            continue;
        }
        let mut terms: Vec<_> = members.iter().map(|&agent| (agent, draw(&mut rng, sizes[agent], -1.0, 1.0))).collect();
        let length = terms.iter().flat_map(|(_, normal)| normal).map(|a| a * a).sum::<f64>().sqrt();
        terms.iter_mut().flat_map(|(_, normal)| normal).for_each(|a| *a /= length);
        problem.rows.push(Row::new(terms, rng.random_range(-0.7..0.3)));
        groups.push(members);
    }
    problem
}

/// Two-entry inputs, and at most one row a pair.
pub(crate) fn planar(seed: u64, agents: usize) -> Problem {
    problem(seed, &vec![2; agents], 2 * agents, 2, true)
}

/// Four robots, most pairs of which share several rows.
pub(crate) fn tangled(seed: u64) -> Problem {
    problem(seed, &[2; 4], 14, 2, false)
}

/// Inputs of one to four entries, and rows over up to four agents.
pub(crate) fn general(seed: u64) -> Problem {
    problem(seed, &[1, 2, 3, 4, 2], 8, 4, false)
}

/// The problem `share` of the way from `start` to one with other wishes and bounds.
pub(crate) fn drifted(start: &Problem, share: f64) -> Problem {
    let mut problem = start.clone();
    for (k, agent) in problem.agents.iter_mut().enumerate() {
        agent.nominal[0] += share * (k as f64).sin();
    }
    for (k, row) in problem.rows.iter_mut().enumerate() {
        row.bound += 0.3 * share * (k as f64).cos();
    }
    problem
}
