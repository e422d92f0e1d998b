//! The second phase: the dual consensus ADMM of Mogali's thesis.
//!
//! Each shared row has a price, and is split into a share for each of its two agents. In a round every agent
//! maximises its own flexibility less a cost for overstepping its shares (step 1), works out the price that this
//! amounts to (step 2), and tells it to the row's other agent (step 3). Both then move the price to the mean of the
//! two, and the shares in favour of the one that offered more (step 4).

mod duals;
mod objective;
mod penalty;

use std::ops::Range;

use super::message::Body;
use super::post::Post;
use super::repair::Border;
use super::view::View;
use crate::timing::program::Program;
use crate::timing::solver::{NoCosts, Solver};
use crate::timing::space::Space;
use crate::timing::{Algorithm, Division, NoDecoupling, Settings, nanos};
use duals::{Dual, RowCosts, dual_residual, primal_residual};
use objective::Objective;

/// A row that the widest windows break by less, in seconds, is left to the repair.
const LEAST_OVERLAP: f64 = 1e-6;

/// Beyond any price or penalty that a sound agent sends.
const ABSURD: f64 = 1e60;

/// The error swings, so one round below the tolerance proves little. An agent waits for this many on end.
const CONVERGED_ROUNDS: u32 = 8;

/// Algorithm 3's τ: by this the barrier shrinks from stage to stage.
const BARRIER_SHRINK: f64 = 0.1;

#[derive(Debug)]
pub(super) struct Admm {
    settings: Settings,
    solver: Solver,
    objective: Objective,
    range: Vec<f64>,
    duals: Vec<Dual>,
    /// Indices into `duals`, for each variable and for each neighbour.
    rows_of: Vec<Vec<usize>>,
    rows_with: Vec<Range<usize>>,
    /// The slope of the agent's flexibility along one variable, at most.
    steepest: f64,
    /// ρ_i, at first and now, unless each row has its own.
    first_penalty: Option<f64>,
    penalty: Option<f64>,
    /// Whether the next exchange is of penalties and not of prices.
    exchanges_penalties: bool,
    /// The tolerance of the present stage, and the barrier's weight s in it.
    tolerance: f64,
    barrier: f64,
    rounds: u32,
    /// The round from which the agent wants no more, unless its error grows again.
    converged_from: u32,
}

impl Admm {
    pub(super) fn new(view: &View, post: &Post, space: &Space, borders: &[Border], settings: &Settings) -> Self {
        let program = Program::new(&view.own, space, settings);
        let mut solver = Solver::at_widest(&program, space);
        solver.solve(&NoCosts);
        let mut admm = Self {
            settings: settings.clone(),
            objective: Objective::new(settings.division, solver.flexibility()),
            solver,
            duals: Vec::new(),
            rows_of: vec![Vec::new(); program.range.len()],
            rows_with: Vec::new(),
            steepest: program.slope.first().copied().unwrap_or(1.0),
            range: program.range,
            first_penalty: None,
            penalty: None,
            exchanges_penalties: true,
            tolerance: settings.tolerance,
            barrier: settings.barrier.filter(|_| settings.algorithm == Algorithm::Barrier).unwrap_or(0.0),
            rounds: 0,
            converged_from: 1,
        };
        for neighbour in &post.neighbours {
            let first = admm.duals.len();
            for index in neighbour.rows.clone() {
                admm.add_row(view.rows[index].variable(), view.rows[index].bounds_hi, borders[index]);
            }
            if settings.division == Division::MaxMin {
                let sign = if view.agent < neighbour.agent { 1.0 } else { -1.0 };
                let (overlap, penalty) =
                    (admm.objective.widest, penalty::scaled(admm.objective.widest, admm.objective.widest, 1.0));
                admm.duals.push(Dual { sign, overlap, penalty, ..Dual::default() });
            }
            admm.rows_with.push(first..admm.duals.len());
        }
        admm.choose_first_penalty();
        if admm.shrinks_a_barrier() {
            admm.set_barrier(BARRIER_SHRINK);
        } else {
            // To settle more finely than a fixed barrier may cost would be wasted.
            admm.tolerance = admm.tolerance.max(admm.barrier * admm.logarithms() / admm.scale());
        }
        admm
    }

    /// The shares start in the middle of the overlap.
    fn add_row(&mut self, variable: usize, bounds_hi: bool, border: Border) {
        let (weight, overlap) = (nanos::to_seconds(border.weight), nanos::to_seconds(border.hi_range - border.weight));
        if overlap >= LEAST_OVERLAP {
            let (sign, share) = if bounds_hi { (1.0, weight + overlap / 2.0) } else { (-1.0, -overlap / 2.0) };
            let penalty = penalty::scaled(overlap, self.range[variable], self.usual_price());
            self.rows_of[variable].push(self.duals.len());
            self.duals.push(Dual { variable: Some(variable), sign, share, overlap, penalty, ..Dual::default() });
        }
    }

    fn usual_price(&self) -> f64 {
        self.steepest * self.objective.usual_weight()
    }

    fn choose_first_penalty(&mut self) {
        let scaled = || self.duals.iter().filter(|dual| dual.variable.is_some()).map(|dual| dual.penalty);
        self.first_penalty = self.settings.penalty.or(match self.settings.algorithm {
            Algorithm::Adaptive => None,
            Algorithm::OnePenalty => Some(1.0),
            _ => Some(scaled().sum::<f64>() / scaled().count().max(1) as f64),
        });
        self.penalty = self.first_penalty;
    }

    fn shrinks_a_barrier(&self) -> bool {
        self.settings.algorithm == Algorithm::Barrier && self.settings.barrier.is_none()
    }

    /// A barrier costs at most s for each of these (the thesis' equation 3.3).
    fn logarithms(&self) -> f64 {
        (2 * self.range.len() + self.duals.len()) as f64
    }

    /// Sets s so that the barrier costs at most `share` of the agent's part of the objective.
    fn set_barrier(&mut self, share: f64) {
        self.barrier = share * self.scale() / self.logarithms();
        self.tolerance = share.max(self.settings.tolerance);
    }

    /// For when all agents have settled. False if there is no further stage.
    pub(super) fn begin_next_stage(&mut self) -> bool {
        let goes_on = self.shrinks_a_barrier() && self.tolerance > self.settings.tolerance;
        if goes_on {
            self.set_barrier(self.tolerance * BARRIER_SHRINK);
        }
        goes_on
    }

    fn scale(&self) -> f64 {
        let flexibility = self.solver.flexibility();
        self.objective.scale(flexibility, Objective::level(flexibility, &self.duals))
    }

    /// The half of a round before the exchange. [`say`](Self::say) and [`hear`](Self::hear) are the rest.
    pub(super) fn prepare(&mut self) {
        if !self.exchanges_penalties {
            self.maximise_flexibility();
            self.price_rows();
        }
    }

    /// Step 1: P_i = arg max Flex_i(P_i) − Σ_r (E_i P_i − b_i − p_i + 2ρ t)² / 4ρ, under the agent's own constraints.
    fn maximise_flexibility(&mut self) {
        let Self { solver, duals, rows_of, range, barrier, .. } = self;
        self.objective.settle(duals, |weight| {
            // A step that falls short only slows the rounds: the repair makes any iterate valid.
            solver.solve(&RowCosts { duals, rows_of, range, barrier: *barrier, weight });
            solver.flexibility()
        });
    }

    /// Step 2: [y_i](Dual::offer_at) of each row, at the new P_i.
    fn price_rows(&mut self) {
        let level = Objective::level(self.solver.flexibility(), &self.duals);
        for dual in &mut self.duals {
            dual.offer =
                dual.offer_at(dual.variable.map_or(level, |variable| self.solver.x()[variable]), self.barrier).0;
        }
    }

    /// Step 3, for the neighbour with this place among the agent's.
    pub(super) fn say(&self, neighbour: usize) -> Body {
        let duals = self.duals[self.rows_with[neighbour].clone()].iter();
        match self.exchanges_penalties {
            true => Body::Penalties(duals.map(|dual| self.asked_penalty(dual)).collect()),
            false => Body::Prices(duals.map(|dual| dual.offer).collect()),
        }
    }

    fn asked_penalty(&self, dual: &Dual) -> f64 {
        self.penalty.filter(|_| dual.variable.is_some()).unwrap_or(dual.penalty)
    }

    /// Takes in an exchange, and says whether the agent wants more rounds.
    pub(super) fn hear(&mut self, post: &Post, bodies: Vec<Body>) -> Result<bool, NoDecoupling> {
        let open = |body| match (body, self.exchanges_penalties) {
            (Body::Penalties(list), true) if list.iter().all(|rho| (1.0 / ABSURD..ABSURD).contains(rho)) => Some(list),
            (Body::Prices(list), false) if list.iter().all(|y| y.abs() < ABSURD) => Some(list),
            _ => None,
        };
        let theirs = post.join(bodies, |neighbour| self.rows_with[neighbour].len(), open)?;
        if !std::mem::take(&mut self.exchanges_penalties) {
            return Ok(self.update(&theirs));
        }
        for (index, theirs) in theirs.into_iter().enumerate() {
            self.duals[index].penalty = self.asked_penalty(&self.duals[index]).midpoint(theirs);
        }
        Ok(self.rounds < self.converged_from)
    }

    /// The half of a round after the exchange, given each row's y_j. Says whether the agent wants more rounds.
    fn update(&mut self, theirs: &[f64]) -> bool {
        self.rounds += 1;
        self.test_convergence(theirs);
        if self.settings.algorithm == Algorithm::VariablePenalty && self.rounds <= penalty::BALANCING_ROUNDS {
            self.balance_penalty(theirs);
        }
        self.update_duals(theirs);
        self.rounds < self.converged_from
    }

    fn test_convergence(&mut self, theirs: &[f64]) {
        let error: f64 = self.duals.iter().zip(theirs).map(|(dual, &y)| dual.error(y, self.usual_price())).sum();
        if error > self.tolerance * self.scale() {
            self.converged_from = self.rounds + CONVERGED_ROUNDS;
        }
    }

    /// Algorithm 4: ρ_i follows the residuals, and in the end goes back to its first value.
    fn balance_penalty(&mut self, theirs: &[f64]) {
        let balanced = |rho| {
            penalty::balanced(rho, primal_residual(&self.duals, theirs), dual_residual(rho, &self.duals, theirs))
                .clamp(1e-12, 1e24)
        };
        self.penalty =
            if self.rounds < penalty::BALANCING_ROUNDS { self.penalty.map(balanced) } else { self.first_penalty };
        self.exchanges_penalties = true;
    }

    /// Step 4: [p_i and t](Dual::update) of each row.
    fn update_duals(&mut self, theirs: &[f64]) {
        for (dual, &theirs) in self.duals.iter_mut().zip(theirs) {
            match self.settings.algorithm {
                Algorithm::Adaptive => dual.update_and_adapt(theirs, self.rounds),
                _ => dual.update(theirs, 1.0),
            }
        }
    }

    pub(super) fn rounds(&self) -> u32 {
        self.rounds
    }

    pub(super) fn iterate(&self) -> &[f64] {
        self.solver.x()
    }
}
