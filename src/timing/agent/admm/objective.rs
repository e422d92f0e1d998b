//! An agent's part of the objective, as a function of its flexibility F (the thesis' section 3.3).
//!
//! Whatever the division, the agent's step maximises `weight · F` less the rows' costs for some weight. For a sum it
//! is 1. Otherwise it depends on the F that results, and is found as a fixed point.

use super::duals::Dual;
use crate::timing::Division;
use crate::timing::fair::{ABOVE_THE_LEVEL, LEAST_SHARE};

#[derive(Clone, Debug)]
pub(super) struct Objective {
    division: Division,
    /// F if the agent could ignore its shared rows.
    pub widest: f64,
    weight: f64,
}

impl Objective {
    pub(super) fn new(division: Division, widest: f64) -> Self {
        let mut objective = Self { division, widest: widest.max(1e-6), weight: 1.0 };
        if division == Division::Product {
            objective.weight = objective.weight_at(objective.widest / 2.0, &[]);
        }
        objective
    }

    /// The weight to scale prices by. Under max-min one that is nearly 0 may rise at any round.
    pub(super) fn usual_weight(&self) -> f64 {
        if self.division == Division::MaxMin { self.weight.max(1.0) } else { self.weight }
    }

    /// The slope of the agent's part at F: of F itself, of log F, or of its max-min level, which is at most F.
    fn weight_at(&self, flexibility: f64, duals: &[Dual]) -> f64 {
        match self.division {
            Division::Sum => 1.0,
            Division::Product => 1.0 / (flexibility + LEAST_SHARE * self.widest),
            Division::MaxMin => ABOVE_THE_LEVEL + level_slope(flexibility, duals).0.max(0.0),
        }
    }

    /// Finds the weight. `solve` takes the step for a weight and returns F; its last call is for the weight found.
    pub(super) fn settle(&mut self, duals: &[Dual], mut solve: impl FnMut(f64) -> f64) {
        let mut excess = |weight: f64| weight - self.weight_at(solve(weight), duals);
        // F grows with the weight and the slope falls with F, so a weight and its slope enclose the fixed point.
        let mut last = (self.weight, excess(self.weight));
        let mut other: Option<(f64, f64)> = None;
        for _ in 0..60 {
            if last.1.abs() <= 1e-7 * last.0 || other.is_some_and(|other| (other.0 - last.0).abs() <= 1e-9 * last.0) {
                break;
            }
            // Regula falsi, in its Illinois form.
            let weight =
                other.map_or(last.0 - last.1, |other| (other.0 * last.1 - last.0 * other.1) / (last.1 - other.1));
            let weight = weight.max(f64::EPSILON * last.0);
            let next = (weight, excess(weight));
            other =
                if next.1 * last.1 < 0.0 { Some(last) } else { other.map(|(weight, excess)| (weight, excess / 2.0)) };
            last = next;
        }
        self.weight = last.0;
    }

    /// The agent's max-min level: what the rows about it ask for, but no more than F.
    pub(super) fn level(flexibility: f64, duals: &[Dual]) -> f64 {
        let (slope, curvature) = level_slope(flexibility, duals);
        if slope < 0.0 { flexibility + slope / curvature } else { flexibility }
    }

    /// What an error in the objective is a share of.
    pub(super) fn scale(&self, flexibility: f64, level: f64) -> f64 {
        // An agent that ends with next to nothing would otherwise never converge.
        let at_least = 0.01 * self.widest;
        match self.division {
            Division::Sum => flexibility.max(at_least),
            Division::Product => 1.0,
            Division::MaxMin => level.max(0.01 * at_least),
        }
    }
}

/// The slope of the level less its rows' costs, and how fast that falls.
fn level_slope(level: f64, duals: &[Dual]) -> (f64, f64) {
    duals.iter().filter(|dual| dual.variable.is_none()).fold((1.0, 0.0), |(slope, curvature), dual| {
        let (offer, stiffness) = dual.offer_at(level, 0.0);
        (slope - dual.sign * offer, curvature + stiffness)
    })
}
