//! The rules of the paper's appendix, AA1 to AA4. The constants are our choices where the paper gives no number.

use flockstep::team::Turn;

use super::problems::Problem;
use super::solution::{Recommendation, Rules, Solution, TOLERANCE, Vector};

/// The paper's q, as a share of the least range, and of each variable's own if they are scaled.
const FIRST_LIMIT: f64 = 0.05;
const FIRST_SCALED_LIMIT: f64 = 0.02;
/// The distance within which a scaled constraint is active. Any other is so within the paper's tolerance.
const ON_THE_BOUNDARY: f64 = 1e-7;
/// Above this violation the objective's specialist takes no step.
const LARGE: f64 = 10.0;
/// The iterations for which a specialist's work counts as recent.
const RECENT: u32 = 2;

/// The units in which the rules measure lengths, angles and violations. The paper names none.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scaling {
    None,
    /// Each variable in units of its range.
    Variables,
    /// And each constraint in units of its gradient's length, which makes its value a distance.
    Both,
}

#[derive(Clone, Copy)]
pub(crate) struct Paper {
    pub scaling: Scaling,
    /// 1 to 4.
    pub variant: u8,
    pub p_r: f64,
    pub p_t: f64,
}

impl Rules for Paper {
    const GRADIENTS: u32 = 15_000;

    fn selects(&self, specialist: usize, solution: &Solution) -> bool {
        match specialist {
            0 => solution.violation() <= TOLERANCE || solution.age(0).is_none_or(|age| age > RECENT),
            _ => solution.values[specialist] > TOLERANCE / 10.0,
        }
    }

    fn step(&self, problem: &Problem, solution: &Solution, turn: &mut Turn) -> Option<Vector> {
        if self.scaling == Scaling::None {
            let least_range = problem.ranges().fold(f64::INFINITY, f64::min);
            return self.step_within(problem.bounds.iter().copied(), FIRST_LIMIT * least_range, solution, turn);
        }
        let mut ranges = Vector::repeat(1.0);
        for (k, range) in problem.ranges().enumerate() {
            // A variable without bounds may have to travel as far as it starts from 0.
            ranges[k] = if problem.bounds[k].1.is_finite() { range } else { range.max(problem.start[k].abs()) };
        }
        let mut scaled = solution.clone();
        scaled.history.iter_mut().chain([&mut scaled.x]).for_each(|x| x.component_div_assign(&ranges));
        for Recommendation { from, gradient, .. } in &mut scaled.recommendations {
            gradient.component_mul_assign(&ranges);
            if self.scaling == Scaling::Both {
                scaled.values[*from] /= gradient.norm().max(f64::MIN_POSITIVE);
            }
        }
        let bounds = problem.bounds.iter().zip(&ranges).map(|((low, high), range)| (low / range, high / range));
        Some(self.step_within(bounds, FIRST_SCALED_LIMIT, &scaled, turn)?.component_mul(&ranges))
    }
}

impl Paper {
    /// Steps 3 to 6, with the paper's `q`.
    fn step_within(
        &self,
        bounds: impl ExactSizeIterator<Item = (f64, f64)>,
        q: f64,
        solution: &Solution,
        turn: &mut Turn,
    ) -> Option<Vector> {
        let own = solution.recommendations.last().filter(|own| own.from != 0 || solution.violation() <= LARGE)?;
        let (x, preferred) = (solution.x, -unit(own.gradient));
        let (recommend, mut orthogonal) = self.classify(preferred, solution);
        let trend = self.trend(solution);

        let mut random = Vector::zeros();
        random.iter_mut().take(bounds.len()).for_each(|entry| *entry = turn.uniform(-1.0..1.0));
        let wanted =
            preferred + turn.uniform(0.0..0.1) * unit(random) + self.p_r * unit(recommend) + self.p_t * unit(trend);
        // The paper does not say how bounds are kept. Here one that is pressed on counts as an active constraint.
        for (k, (low, high)) in bounds.enumerate() {
            if (x[k] <= low && wanted[k] < 0.0) || (x[k] >= high && wanted[k] > 0.0) {
                orthogonal.push(unit(without(Vector::ith(k, 1.0), &orthogonal)));
            }
        }
        let direction = without(wanted, &orthogonal).try_normalize(1e-12).unwrap_or(unit(wanted));

        let limit = q * (-0.001 * f64::from(solution.iteration)).exp();
        let length = match solution.history.first() {
            None => limit,
            Some(_) if self.variant <= 2 => 1.5 * trend.norm(),
            // Printed as a unit vector; read as the last step's length.
            Some(last) => (0.9 + 0.7 * preferred.dot(&direction)) * (x - last).norm(),
        };
        Some(direction * length.min(limit))
    }

    /// Step 3: the sum of the recommendations to follow, and an orthonormal basis of those not to oppose.
    ///
    /// The objective's is ignored. Near an optimum, staying orthogonal to it leaves no way back to feasibility.
    fn classify(&self, preferred: Vector, solution: &Solution) -> (Vector, Vec<Vector>) {
        let near = if self.scaling == Scaling::Both { ON_THE_BOUNDARY } else { TOLERANCE };
        let (mut recommend, mut orthogonal) = (Vector::zeros(), Vec::new());
        for other in solution.recommendations.iter().filter(|other| other.from != 0 && other.stamp < solution.iteration)
        {
            let (theirs, age) = (-unit(other.gradient), solution.iteration - other.stamp);
            let (cosine, value) = (preferred.dot(&theirs), solution.values[other.from]);
            if age > 200 || cosine.abs() < 85f64.to_radians().cos() || value < -near {
                continue;
            }
            if cosine < 0.0 || value < near {
                orthogonal.push(unit(without(theirs, &orthogonal)));
            } else {
                // Printed with the exponent's sign turned, which would favour old advice.
                recommend += theirs * if self.variant.is_multiple_of(2) { 0.95f64.powi(age as i32) } else { 1.0 };
            }
        }
        (recommend, orthogonal)
    }

    /// Step 4.
    fn trend(&self, Solution { x, history, .. }: &Solution) -> Vector {
        if self.variant <= 2 {
            return history.iter().zip(1..).map(|(past, m)| (x - past) / f64::from(m)).sum();
        }
        let steps = std::iter::once(x).chain(history).zip(history).map(|(later, earlier)| unit(later - earlier));
        steps.zip(0..).map(|(step, m)| step * 0.98f64.powi(m)).sum()
    }
}

/// Zero stays zero.
pub(crate) fn unit(vector: Vector) -> Vector {
    vector.try_normalize(1e-12).unwrap_or_default()
}

/// `vector` less its projection on the orthonormal `basis`.
fn without(vector: Vector, basis: &[Vector]) -> Vector {
    basis.iter().fold(vector, |rest, axis| rest - axis * axis.dot(&rest))
}
