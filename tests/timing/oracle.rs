//! Judges that share no code with the product: Floyd–Warshall, and the thesis' own O(n³) program for a conic solver.

use std::collections::HashMap;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use flockstep::timing::{Measure, Network, Window};

/// `t(to) − t(from) ≤ weight`, with time 0 as the event after the last.
fn edges(network: &Network) -> Vec<(usize, usize, f64)> {
    let zero = network.events.len();
    let bounds = network.events.iter().enumerate().map(|(index, event)| (zero, index, event.earliest, event.latest));
    let spans = bounds.chain(network.constraints.iter().map(|c| (c.first, c.then, c.min, c.max)));
    spans.flat_map(|(a, b, min, max)| [(a, b, max), (b, a, -min)]).filter(|edge| edge.2.is_finite()).collect()
}

fn events_and_zero(network: &Network, agent: usize) -> Vec<usize> {
    (0..=network.events.len()).filter(|&index| network.events.get(index).is_none_or(|e| e.agent == agent)).collect()
}

/// Hunsberger's flexibility of each agent. Panics unless the windows are a decoupling, to the nanosecond.
pub(crate) fn judge(network: &Network, windows: &[Window]) -> Vec<f64> {
    const NANOSECOND: f64 = 1.1e-9;
    for constraint in network.constraints.iter().filter(|constraint| network.is_shared(constraint)) {
        let (first, then) = (windows[constraint.first], windows[constraint.then]);
        let excess = f64::max(then.hi - first.lo - constraint.max, constraint.min - (then.lo - first.hi));
        let allowed = if first.width() == 0.0 && then.width() == 0.0 { 50.0 * NANOSECOND } else { NANOSECOND };
        assert!(excess <= allowed, "{constraint:?} is broken by {excess}: {first:?}, {then:?}");
    }
    let flexibility = |agent| {
        let own = events_and_zero(network, agent);
        let mut distance = vec![vec![f64::INFINITY; own.len()]; own.len()];
        let zero = network.events.len();
        let walls = windows.iter().enumerate().flat_map(|(event, w)| [(zero, event, w.hi), (event, zero, -w.lo)]);
        for (from, to, weight) in edges(network).into_iter().chain(walls).chain(own.iter().map(|&e| (e, e, 0.0))) {
            if let (Ok(from), Ok(to)) = (own.binary_search(&from), own.binary_search(&to)) {
                distance[from][to] = distance[from][to].min(weight + NANOSECOND);
            }
        }
        for via in 0..own.len() {
            for from in 0..own.len() {
                for to in 0..own.len() {
                    distance[from][to] = distance[from][to].min(distance[from][via] + distance[via][to]);
                }
            }
        }
        assert!((0..own.len()).all(|event| distance[event][event] >= 0.0), "agent {agent} has no schedule");
        distance.iter().flatten().sum::<f64>()
    };
    (0..network.agents.len()).map(flexibility).collect()
}

/// The greatest sum of flexibilities, by the rows DEC, TRI, CON and UB of the thesis' section 1.3.1.
pub(crate) fn optimum(network: &Network, measure_of: impl Fn(usize) -> Measure) -> f64 {
    let zero = network.events.len();
    let unit = network.events.iter().map(|event| event.latest.abs().max(event.earliest.abs())).fold(1e-3, f64::max);
    let mut columns = HashMap::new();
    let mut rows: Vec<(Vec<(usize, f64)>, f64)> = Vec::new();
    for agent in 0..network.agents.len() {
        let own = events_and_zero(network, agent);
        let all_pairs = own.iter().flat_map(|&i| own.iter().map(move |&j| (i, j))).filter(|(i, j)| i != j);
        let counts_pairs = measure_of(agent) == Measure::Hunsberger;
        let pairs: Vec<_> = all_pairs.filter(|&(i, j)| counts_pairs || i == zero || j == zero).collect();
        pairs.iter().for_each(|&pair| _ = columns.insert(pair, columns.len()));
        for (i, j) in pairs {
            rows.push((vec![(columns[&(i, j)], -1.0), (columns[&(j, i)], -1.0)], 0.0));
            for &k in own.iter().filter(|&&k| counts_pairs && k != i && k != j) {
                rows.push((vec![(columns[&(i, j)], 1.0), (columns[&(i, k)], -1.0), (columns[&(k, j)], -1.0)], 0.0));
            }
        }
    }
    for (from, to, weight) in edges(network).into_iter().filter(|edge| edge.0 != edge.1) {
        let through_zero = || vec![(columns[&(from, zero)], 1.0), (columns[&(zero, to)], 1.0)];
        rows.push((columns.get(&(from, to)).map_or_else(through_zero, |&column| vec![(column, 1.0)]), weight / unit));
    }
    let entries = || rows.iter().enumerate().flat_map(|(row, (terms, _))| terms.iter().map(move |t| (row, t.0, t.1)));
    let (at_row, at_column, values) = entries().collect();
    let width = columns.len();
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((width, width)),
        &vec![-1.0; width],
        &CscMatrix::new_from_triplets(rows.len(), width, at_row, at_column, values),
        &rows.iter().map(|row| row.1).collect::<Vec<_>>(),
        &[SupportedConeT::NonnegativeConeT(rows.len())],
        DefaultSettings { verbose: false, ..DefaultSettings::default() },
    )
    .unwrap();
    solver.solve();
    -solver.solution.obj_val * unit
}

/// How far the conic solver's optimum can be from the true one.
pub(crate) fn noise(network: &Network) -> f64 {
    1e-5 * (1.0 + network.events.iter().map(|event| event.latest.abs().max(event.earliest.abs())).fold(0.0, f64::max))
}
