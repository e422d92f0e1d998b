//! The state of the loop, and Theorem 3's step direction.

use nalgebra::{DMatrix, DVector};

use super::Problem;
use super::cost::{self, ROUNDING, Taylor};
use crate::planning::ascent::Penalised;

/// The share of the way to the dual's peak that a turn goes. It takes the place of the paper's fixed ε.
const STRIDE: f64 = 0.1;
/// A rendezvous that is missed by less than this is met.
const MET: f64 = 30.0 * ROUNDING;

pub(super) struct Flow<'a> {
    problem: &'a Problem,
    pub paths: Vec<DVector<f64>>,
    pub weights: Vec<f64>,
}

impl<'a> Flow<'a> {
    /// Lines 1 and 2: straight paths, and no weights.
    pub(super) fn new(problem: &'a Problem) -> Self {
        let line = |&[from, to]: &[f64; 2]| {
            DVector::from_fn(problem.steps + 1, |step, _| from + (to - from) * step as f64 / problem.steps as f64)
        };
        Self { problem, paths: problem.ends.iter().map(line).collect(), weights: vec![0.0; problem.rendezvous.len()] }
    }

    /// Each of the robot's rendezvous, its partner there, and Ω if it drove `path`.
    fn misses(&self, robot: usize, path: &DVector<f64>) -> Vec<(usize, usize, Taylor)> {
        let own = self.problem.rendezvous.iter().enumerate().filter(|(_, (robots, _))| robots.contains(&robot));
        own.map(|(pair, ([a, b], steps))| {
            (pair, a + b - robot, cost::of_rendezvous(steps, path, &self.paths[a + b - robot]))
        })
        .collect()
    }

    /// U = c + Σ W·Ω for one robot. Its Hessian is the paper's M.
    fn penalised(&self, robot: usize, path: &DVector<f64>) -> Taylor {
        let mut total = cost::of_path(self.problem, path);
        self.misses(robot, path).iter().for_each(|(pair, _, miss)| total.add(self.weights[*pair], miss));
        total
    }

    /// The Hessian of the whole fleet's Lagrangian: M on the diagonal, W·N beside it.
    fn fleet_hessian(&self) -> DMatrix<f64> {
        let size = self.problem.steps + 1;
        let mut hessian = DMatrix::zeros(size * self.paths.len(), size * self.paths.len());
        for (robot, path) in self.paths.iter().enumerate() {
            hessian
                .view_mut((robot * size, robot * size), (size, size))
                .copy_from(&self.penalised(robot, path).hessian);
            for (pair, other, miss) in self.misses(robot, path) {
                let mut block = hessian.view_mut((robot * size, other * size), (size, size));
                block -= miss.hessian * self.weights[pair];
            }
        }
        hessian
    }
}

/// Gᵀ H⁻¹ G: how fast each Ω falls as each weight rises, if the paths that H covers stay at their minimum.
fn response(hessian: DMatrix<f64>, gradients: &DMatrix<f64>) -> DMatrix<f64> {
    let solved = hessian.cholesky().map_or_else(|| gradients.clone(), |factor| factor.solve(gradients));
    gradients.tr_mul(&solved)
}

impl Penalised for Flow<'_> {
    type Pair = usize;

    /// To second order, Definition 1 asks for Vᵀ A V ≥ 0, where A = Ψ⁽¹˒¹⁾ is the robot's own response less the fleet's.
    ///
    /// With convex costs the fleet always responds at least as much, so A has no positive eigenvalue. V is Ω with each
    /// eigenvector weighted by how nearly it qualifies: one that does takes over, and V·Ω stays positive.
    fn step_direction(&mut self, robot: usize) -> Vec<(usize, f64)> {
        let (mut misses, size) = (self.misses(robot, &self.paths[robot]), self.problem.steps + 1);
        misses.retain(|miss| miss.2.value > MET);
        if misses.is_empty() {
            return Vec::new();
        }
        let own = DMatrix::from_fn(size, misses.len(), |step, pair| misses[pair].2.gradient[step]);
        let sign = |pair: usize, of: usize| f64::from(of == robot) - f64::from(of == misses[pair].1);
        let all = DMatrix::from_fn(size * self.paths.len(), misses.len(), |row, pair| {
            sign(pair, row / size) * own[(row % size, pair)]
        });
        let fleet = response(self.fleet_hessian(), &all);
        let mixed = (response(self.penalised(robot, &self.paths[robot]).hessian, &own) - &fleet).symmetric_eigen();

        let omega = DVector::from_fn(misses.len(), |pair, _| misses[pair].2.value);
        let floor = 1e-3 * fleet.trace();
        let shares = mixed
            .eigenvectors
            .tr_mul(&omega)
            .zip_map(&mixed.eigenvalues, |share, value| share / ((-value).max(0.0) + floor));
        let direction = mixed.eigenvectors * shares;
        let step = STRIDE * direction.dot(&omega) / direction.dot(&(fleet * &direction)).max(f64::MIN_POSITIVE);
        misses.iter().zip(direction.iter()).map(|(miss, share)| (miss.0, step * share)).collect()
    }

    fn add_weight(&mut self, pair: usize, amount: f64) {
        self.weights[pair] = (self.weights[pair] + amount).max(0.0);
    }

    /// Newton's method, halving a step until it goes downhill.
    fn minimise(&mut self, robot: usize) {
        for _ in 0..50 {
            let Taylor { value, gradient, hessian } = self.penalised(robot, &self.paths[robot]);
            let Some(step) =
                hessian.cholesky().map(|factor| factor.solve(&gradient)).filter(|step| step.dot(&gradient) > 1e-15)
            else {
                return;
            };
            let mut tries = (0..40).map(|halvings| &self.paths[robot] - &step * 0.5_f64.powi(halvings));
            let Some(better) = tries.find(|path| self.penalised(robot, path).value < value) else { return };
            self.paths[robot] = better;
        }
    }
}
