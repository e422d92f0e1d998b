//! The problem of one tick, for any number of agents with inputs of any size.

use super::Cost;

/// Why a problem was not solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An agent's cost or box makes no sense.
    #[error("agent {0}: {1}")]
    Agent(usize, &'static str),
    /// A row makes no sense.
    #[error("row {0}: {1}")]
    Row(usize, &'static str),
    /// β, ρ, τ or γ is out of range.
    #[error("{0}")]
    Settings(&'static str),
    /// The numerical solver gave up.
    #[error("the solver failed: {0}")]
    Solver(String),
}

/// One agent's cost, Σ weights · (u − nominal)², and its box. All four have the input's length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agent {
    /// The input that the agent wishes for.
    pub nominal: Vec<f64>,
    /// Positive.
    pub weights: Vec<f64>,
    /// The box's least corner. May be −∞.
    pub lower: Vec<f64>,
    /// The box's greatest corner. May be ∞.
    pub upper: Vec<f64>,
}

impl Agent {
    /// The cost Σ `weights` · (u − `nominal`)² for u between `lower` and `upper`.
    pub fn new(nominal: Vec<f64>, weights: Vec<f64>, lower: Vec<f64>, upper: Vec<f64>) -> Self {
        Self { nominal, weights, lower, upper }
    }

    pub(super) fn cost(&self, input: &[f64]) -> f64 {
        self.weights.iter().zip(&self.nominal).zip(input).map(|((weight, wish), u)| weight * (u - wish).powi(2)).sum()
    }

    pub(super) fn clamp(&self, input: &[f64]) -> Vec<f64> {
        input.iter().zip(&self.lower).zip(&self.upper).map(|((u, &lower), &upper)| u.max(lower).min(upper)).collect()
    }

    pub(super) fn check(&self) -> Result<(), &'static str> {
        let size = self.nominal.len();
        let is_interval = |(&lower, &upper): (&f64, &f64)| lower <= upper && lower < f64::INFINITY && upper > f64::MIN;
        if size == 0 || [&self.weights, &self.lower, &self.upper].iter().any(|part| part.len() != size) {
            Err("nominal, weights, lower and upper must have one length, of at least 1")
        } else if !self.nominal.iter().all(|wish| wish.is_finite()) {
            Err("nominal must be finite")
        } else if !self.weights.iter().all(|&weight| is_positive(weight)) {
            Err("weights must be positive and finite")
        } else if !self.lower.iter().zip(&self.upper).all(is_interval) {
            Err("the box from lower to upper is empty")
        } else {
            Ok(())
        }
    }
}

impl From<Cost> for Agent {
    fn from(cost: Cost) -> Self {
        let [nominal, weights, lower, upper] =
            [cost.nominal, cost.weights, cost.lower, cost.upper].map(|v| vec![v.x, v.y]);
        Self { nominal, weights, lower, upper }
    }
}

/// The condition Σ a_i·u_i ≥ `bound`, over any number of agents.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Each agent i that takes part, with its a_i.
    pub terms: Vec<(usize, Vec<f64>)>,
    /// The right-hand side.
    pub bound: f64,
    /// The c of the LogSumExp penalty ln(1 + exp(c e)) / c on the shortfall e. At ∞, the default, that is max(0, e).
    pub sharpness: f64,
}

impl Row {
    /// The row Σ a_i·u_i ≥ `bound`, for each (i, a_i) in `terms`.
    pub fn new(terms: Vec<(usize, Vec<f64>)>, bound: f64) -> Self {
        Self { terms, bound, sharpness: f64::INFINITY }
    }

    fn shortfall(&self, inputs: &[impl AsRef<[f64]>]) -> f64 {
        self.bound - self.terms.iter().map(|(agent, a)| dot(a, inputs[*agent].as_ref())).sum::<f64>()
    }

    pub(super) fn term(&self, agent: usize) -> Option<&[f64]> {
        self.terms.iter().find(|(member, _)| *member == agent).map(|(_, normal)| normal.as_slice())
    }

    /// The agent's share of the row, in proportion to ‖a‖².
    pub(super) fn share(&self, agent: usize) -> f64 {
        let total: f64 = self.terms.iter().map(|(_, normal)| dot(normal, normal)).sum();
        let own = self.term(agent).map_or(0.0, |normal| dot(normal, normal));
        if total > 0.0 { own / total } else { 1.0 / self.terms.len() as f64 }
    }

    /// `size_of` gives an agent's input length, or nothing if there is no such agent.
    pub(super) fn check(&self, size_of: impl Fn(usize) -> Option<usize>) -> Result<(), &'static str> {
        let members = || self.terms.iter().map(|(agent, _)| *agent);
        if self.terms.is_empty()
            || members().enumerate().any(|(k, agent)| members().take(k).any(|other| other == agent))
        {
            Err("it must name at least one agent, and none twice")
        } else if self.terms.iter().any(|(agent, normal)| size_of(*agent) != Some(normal.len())) {
            Err("a term names no agent, or is not as long as that agent's input")
        } else if !(self.terms.iter().map(|(_, normal)| dot(normal, normal)).sum::<f64>() + self.bound).is_finite() {
            Err("its terms and bound must be finite")
        } else if self.sharpness.is_nan() || self.sharpness <= 0.0 {
            Err("its sharpness must be positive")
        } else {
            Ok(())
        }
    }
}

/// The agents' costs, plus β times the rows' shortfalls. Rows name agents by their index.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// β, the price of a unit of shortfall.
    pub beta: f64,
    /// Each agent's cost and box.
    pub agents: Vec<Agent>,
    /// The conditions that couple them.
    pub rows: Vec<Row>,
}

impl Problem {
    /// The problem with these parts. It is checked when it is solved.
    pub fn new(beta: f64, agents: Vec<Agent>, rows: Vec<Row>) -> Self {
        Self { beta, agents, rows }
    }

    /// The same problem with every hinge smoothed by LogSumExp, which adds at most β ln 2 / `sharpness` a row.
    pub fn smoothed(mut self, sharpness: f64) -> Self {
        self.rows.iter_mut().for_each(|row| row.sharpness = sharpness);
        self
    }

    /// The objective at `inputs`.
    ///
    /// # Panics
    /// If a row names an agent that `inputs` has no entry for.
    pub fn cost(&self, inputs: &[impl AsRef<[f64]>]) -> f64 {
        let own: f64 = self.agents.iter().zip(inputs).map(|(agent, input)| agent.cost(input.as_ref())).sum();
        own + self.beta * self.rows.iter().map(|row| penalty(row.shortfall(inputs), row.sharpness)).sum::<f64>()
    }

    /// The rows' summed shortfall at `inputs`.
    ///
    /// # Panics
    /// If a row names an agent that `inputs` has no entry for.
    pub fn violation(&self, inputs: &[impl AsRef<[f64]>]) -> f64 {
        self.rows.iter().fold(0.0, |sum, row| sum + row.shortfall(inputs).max(0.0))
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if !is_positive(self.beta) {
            return Err(Error::Settings("beta must be positive and finite"));
        }
        for (index, agent) in self.agents.iter().enumerate() {
            agent.check().map_err(|why| Error::Agent(index, why))?;
        }
        let size_of = |agent: usize| self.agents.get(agent).map(|agent| agent.nominal.len());
        self.rows.iter().enumerate().try_for_each(|(k, row)| row.check(size_of).map_err(|why| Error::Row(k, why)))
    }

    /// For each agent, the rows that it takes part in.
    pub(super) fn rows_by_agent(&self) -> Vec<Vec<Row>> {
        let mut rows = vec![Vec::new(); self.agents.len()];
        for row in &self.rows {
            row.terms.iter().for_each(|(agent, _)| rows[*agent].push(row.clone()));
        }
        rows
    }
}

/// ln(1 + exp(c e)) / c, without overflow; max(0, e) at c = ∞.
pub(super) fn penalty(shortfall: f64, sharpness: f64) -> f64 {
    let rounding = if sharpness.is_finite() { (-sharpness * shortfall.abs()).exp().ln_1p() / sharpness } else { 0.0 };
    shortfall.max(0.0) + rounding
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn is_positive(number: f64) -> bool {
    number.is_finite() && number > 0.0
}
