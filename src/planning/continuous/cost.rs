//! The cost c and the violation Ω, with their first and second derivatives by a path's y at every step.

use nalgebra::{DMatrix, DVector};

use super::Problem;

/// Rounds off the tip of Ω's cone, which the paper calls mollifying.
pub(super) const ROUNDING: f64 = 1e-4;

pub(super) struct Taylor {
    pub value: f64,
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

impl Taylor {
    fn zero(size: usize) -> Self {
        Self { value: 0.0, gradient: DVector::zeros(size), hessian: DMatrix::zeros(size, size) }
    }

    /// Adds f(Σ factors·y) over the steps from `first` on, given f, f′ and f″ there.
    fn add_term(&mut self, first: usize, factors: &[f64], [value, slope, bend]: [f64; 3]) {
        self.value += value;
        for (i, a) in factors.iter().enumerate() {
            self.gradient[first + i] += slope * a;
            factors.iter().enumerate().for_each(|(j, b)| self.hessian[(first + i, first + j)] += bend * a * b);
        }
    }

    pub(super) fn add(&mut self, weight: f64, other: &Self) {
        self.value += weight * other.value;
        self.gradient += &other.gradient * weight;
        self.hessian += &other.hessian * weight;
    }

    /// Takes the start and the goal out of play.
    pub(super) fn with_fixed_ends(mut self) -> Self {
        for end in [0, self.gradient.len() - 1] {
            self.gradient[end] = 0.0;
            self.hessian.row_mut(end).fill(0.0);
            self.hessian.column_mut(end).fill(0.0);
            self.hessian[(end, end)] = 1.0;
        }
        self
    }
}

/// c = α Σ √(1 + Δy²) + β Σ (Δ²y)².
pub(super) fn of_path(problem: &Problem, path: &DVector<f64>) -> Taylor {
    let (mut cost, alpha, beta) = (Taylor::zero(path.len()), problem.length_weight, problem.acceleration_weight);
    for (step, y) in path.as_slice().windows(2).enumerate() {
        let (rise, length) = (y[1] - y[0], (y[1] - y[0]).hypot(1.0));
        cost.add_term(step, &[-1.0, 1.0], [length, rise / length, length.powi(-3)].map(|x| alpha * x));
    }
    for (step, y) in path.as_slice().windows(3).enumerate() {
        let acceleration = y[0] - 2.0 * y[1] + y[2];
        cost.add_term(step, &[1.0, -2.0, 1.0], [acceleration.powi(2), 2.0 * acceleration, 2.0].map(|x| beta * x));
    }
    cost.with_fixed_ends()
}

/// Ω = √(Σ (y − the other's y)²) over `steps`, differentiated by `own`. By `other` the gradient has the opposite sign.
pub(super) fn of_rendezvous(steps: &[usize], own: &DVector<f64>, other: &DVector<f64>) -> Taylor {
    let mut miss = Taylor::zero(own.len());
    miss.value =
        (steps.iter().map(|&step| (own[step] - other[step]).powi(2)).sum::<f64>() + ROUNDING * ROUNDING).sqrt();
    for &step in steps {
        miss.gradient[step] += (own[step] - other[step]) / miss.value;
        miss.hessian[(step, step)] += 1.0 / miss.value;
    }
    miss.hessian.ger(-1.0 / miss.value, &miss.gradient, &miss.gradient, 1.0);
    miss
}
