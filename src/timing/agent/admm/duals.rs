//! The dual values of the shared rows, and the cost that they put on an agent's variables.

use crate::timing::solver::Costs;

/// ADMM converges for any over-relaxation factor below 2.
const OVER_RELAXATION: f64 = 1.5;

/// For the error estimate, as shares of the usual price and of a row's overlap. They are fitted, and err on the high side.
const REPAIR_COST: f64 = 0.3;
const STILL_TO_MOVE: f64 = 0.3;

/// One agent's end of a row `E_i P_i + E_j P_j ≤ b`. The symbols are those of the thesis' Algorithm 2.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dual {
    /// The variable that the row bounds; none for a row that says that two agents' max-min levels are equal.
    pub variable: Option<usize>,
    /// E_i, which is 1 or −1.
    pub sign: f64,
    /// b_i + p_i: the agent's part of the row's bound.
    pub share: f64,
    /// (y_i + y_j) / 2, which is Algorithm 1's t.
    pub price: f64,
    /// ρ. With one for each agent, Algorithm 1 is Algorithm 2 with their mean.
    pub penalty: f64,
    /// y_i, from the last step.
    pub offer: f64,
    /// How many seconds the two agents' widest windows break the row by.
    pub overlap: f64,
    pub trend: super::penalty::Trend,
}

impl Dual {
    /// Step 2: y_i = t + (E_i P_i − b_i − p_i) / 2ρ, for a value of the variable. Returns its derivative by E_i P_i too.
    ///
    /// The row's slack variable is solved for: it clips y at 0, or rounds that corner off under a barrier.
    pub(super) fn offer_at(&self, x: f64, barrier: f64) -> (f64, f64) {
        let stiffness = 0.5 / self.penalty;
        let y = self.price + stiffness * (self.sign * x - self.share);
        match self.variable {
            None => (y, stiffness),
            Some(_) if barrier > 0.0 => rounded_off(y, stiffness, barrier),
            Some(_) if y > 0.0 => (y, stiffness),
            Some(_) => (0.0, 0.0),
        }
    }

    /// Step 4: p_i ← p_i + ρ (y_i − y_j), and t ← (y_i + y_j) / 2. A `stride` above 1 over-relaxes it.
    pub(super) fn update(&mut self, theirs: f64, stride: f64) {
        self.share += stride * self.penalty * (self.offer - theirs);
        self.price += stride * (self.offer.midpoint(theirs) - self.price);
    }

    /// Step 4 of [`Algorithm::Adaptive`](crate::timing::Algorithm::Adaptive).
    pub(super) fn update_and_adapt(&mut self, theirs: f64, round: u32) {
        let factor = self.trend.follow(self.offer.midpoint(theirs) - self.price, (self.offer - theirs) / 2.0, round);
        self.update(theirs, OVER_RELAXATION);
        self.penalty *= factor;
    }

    /// An estimate of how much of the objective is still at stake on this row, given y_j.
    ///
    /// Seconds by which the row is left unused cost its price, and seconds by which it is broken cost more, as the
    /// repair takes them blindly. A difference between the two offers is gained on each second that the shares have
    /// yet to move.
    pub(super) fn error(&self, theirs: f64, usual_price: f64) -> f64 {
        let broken_by = 4.0 * self.penalty * (self.offer.midpoint(theirs) - self.price);
        let usual_price = if self.variable.is_some() { usual_price } else { 1.0 };
        broken_by.abs() * self.price.abs()
            + broken_by.max(0.0) * REPAIR_COST * usual_price
            + (self.offer - theirs).abs() * STILL_TO_MOVE * self.overlap
    }
}

/// The root of y′ (y′ − y) = s / 2ρ, to which the barrier s · log(slack) of equation 3.1 takes y; and its derivative.
fn rounded_off(y: f64, stiffness: f64, barrier: f64) -> (f64, f64) {
    let root = (y * y + 4.0 * barrier * stiffness).sqrt();
    let smooth = if y > 0.0 { y.midpoint(root) } else { 2.0 * barrier * stiffness / (root - y) };
    (smooth, stiffness * smooth / root)
}

/// Equation 3.11: ‖r_i‖² = Σ (y_i − t)² + (y_j − t)², which with t midway is Σ (y_i − y_j)² / 2.
pub(super) fn primal_residual(duals: &[Dual], theirs: &[f64]) -> f64 {
    duals.iter().zip(theirs).map(|(dual, y)| (dual.offer - y).powi(2) / 2.0).sum::<f64>().sqrt()
}

/// Equation 3.12: ‖d_i‖² = ρ_i² Σ (t − t′)², where t′ is the last round's.
pub(super) fn dual_residual(penalty: f64, duals: &[Dual], theirs: &[f64]) -> f64 {
    penalty
        * duals.iter().zip(theirs).map(|(dual, &y)| (dual.offer.midpoint(y) - dual.price).powi(2)).sum::<f64>().sqrt()
}

/// The terms that step 1 adds to an agent's own objective, divided by the weight of its flexibility.
pub(super) struct RowCosts<'a> {
    pub duals: &'a [Dual],
    /// For each variable, indices into `duals`.
    pub rows_of: &'a [Vec<usize>],
    pub range: &'a [f64],
    /// Algorithm 3's s, or 0.
    pub barrier: f64,
    pub weight: f64,
}

/// A range may have no interior, so the barrier stands outside it by this share of it, and by as many seconds.
const BARRIER_MARGIN: f64 = 1e-7;

impl Costs for RowCosts<'_> {
    fn touches(&self, variable: usize) -> bool {
        self.barrier > 0.0 || !self.rows_of[variable].is_empty()
    }

    fn derivatives(&self, variable: usize, x: f64) -> (f64, f64) {
        let (mut first, mut second) = (0.0, 0.0);
        for dual in self.rows_of[variable].iter().map(|&row| &self.duals[row]) {
            let (offer, stiffness) = dual.offer_at(x, self.barrier);
            first += dual.sign * offer;
            second += stiffness;
        }
        if self.barrier > 0.0 {
            let margin = BARRIER_MARGIN * (1.0 + self.range[variable]);
            let (below, above) = (x + margin, self.range[variable] - x + margin);
            first += self.barrier * (1.0 / above - 1.0 / below);
            second += self.barrier * (above.powi(-2) + below.powi(-2));
        }
        (first / self.weight, second / self.weight)
    }
}
