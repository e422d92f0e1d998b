//! An active-set method for a [`Program`] plus any convex cost on each variable.
//!
//! Differences that are tight tie variables into trees. A tree that no bound holds slides to where its cost is least,
//! or until another difference ties it. A tree at rest is cut where one side would gain by sliding alone. Without
//! extra costs this is the dual network simplex with long steps; with them it solves an agent's ADMM step exactly.
//! The trees are kept, so a solve after a small change takes a few cuts.

mod slide;
mod tree;

use super::graph::Queue;
use super::nanos;
use super::program::Program;
use super::space::Space;
use tree::Tree;

/// Ties among differences would let the method cycle, so each weight grows by its own share, near this, of its range.
const PERTURBATION: f64 = 1e-11;

/// Slopes are counts of pairs of events. One below this is level.
const LEVEL: f64 = 1e-9;

/// A convex cost on each variable.
pub(super) trait Costs {
    /// Whether the variable has a cost at all.
    fn touches(&self, variable: usize) -> bool;
    /// The first and second derivative of the variable's cost.
    fn derivatives(&self, variable: usize, x: f64) -> (f64, f64);
}

/// The linear program alone.
pub(super) struct NoCosts;

impl Costs for NoCosts {
    fn touches(&self, _: usize) -> bool {
        false
    }

    fn derivatives(&self, _: usize, _: f64) -> (f64, f64) {
        (0.0, 0.0)
    }
}

/// A direction of travel, or the side of a kink or of a range.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Down,
    Up,
}

impl Side {
    fn sign(self) -> f64 {
        if self == Self::Up { 1.0 } else { -1.0 }
    }

    fn opposite(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }
}

/// A difference as one of its variables sees it: a kink in its cost at `x[other] + offset`.
#[derive(Clone, Copy, Debug, Default)]
struct Kink {
    offset: f64,
    other: u32,
    /// The same difference as `other` sees it.
    twin: u32,
    /// Where the variable is; none while the difference ties it.
    side: Option<Side>,
    is_head: bool,
    hard: bool,
}

impl Kink {
    /// What the difference adds to the variable's slope on that side of the kink.
    fn slope(&self, side: Option<Side>) -> f64 {
        let charge = if self.hard { f64::INFINITY } else { 1.0 };
        match (side, self.is_head) {
            (Some(Side::Up), true) => charge,
            (Some(Side::Down), false) => -charge,
            _ => 0.0,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Solver {
    x: Vec<f64>,
    range: Vec<f64>,
    /// Near `x` the program's objective is `slope · x + constant`.
    slope: Vec<f64>,
    constant: f64,
    /// Variable v has `kinks[first_kink[v]..first_kink[v + 1]]`.
    kinks: Vec<Kink>,
    first_kink: Vec<usize>,
    /// For each variable, the kinks that tie it.
    ties: Vec<Vec<u32>>,
    /// The end of its range that holds a variable, and with it its tree. A tree has at most one.
    held: Vec<Option<Side>>,
    unsettled: Queue,
    scratch: slide::Scratch,
}

impl Solver {
    /// Starts from the valid point just below the widest windows.
    pub(super) fn at_widest(program: &Program, space: &Space) -> Self {
        let start: Vec<f64> = space.repair(&program.widest()).into_iter().map(nanos::to_seconds).collect();
        let count = start.len();
        let mut first_kink = vec![0; count + 1];
        for difference in &program.differences {
            first_kink[difference.tail as usize + 1] += 1;
            first_kink[difference.head as usize + 1] += 1;
        }
        (0..count).for_each(|variable| first_kink[variable + 1] += first_kink[variable]);
        let end_of_range = |(&x, &range): (&f64, &f64)| match x {
            ..=0.0 => Some(Side::Down),
            _ => (x >= range).then_some(Side::Up),
        };
        let mut solver = Self {
            held: start.iter().zip(&program.range).map(end_of_range).collect(),
            x: start,
            range: program.range.clone(),
            slope: program.slope.clone(),
            constant: 0.0,
            kinks: vec![Kink::default(); first_kink[count]],
            first_kink: first_kink.clone(),
            ties: vec![Vec::new(); count],
            unsettled: Queue::of(count, 0..count),
            scratch: slide::Scratch::default(),
        };
        let mut next_kink = first_kink;
        for (index, difference) in program.differences.iter().enumerate() {
            let (tail, head, hard) = (difference.tail as usize, difference.head as usize, difference.hard);
            let weight = difference.weight + jitter(index) * program.range[tail].max(program.range[head]);
            let (at_tail, at_head) = (next_kink[tail], next_kink[head]);
            next_kink[tail] += 1;
            next_kink[head] += 1;
            let kink = |offset, other: usize, twin: usize, is_head| Kink {
                offset,
                other: other as u32,
                twin: twin as u32,
                side: None,
                is_head,
                hard,
            };
            solver.kinks[at_tail] = kink(-weight, head, at_head, false);
            solver.kinks[at_head] = kink(weight, tail, at_tail, true);
            let charged = !hard && solver.x[head] - solver.x[tail] > weight;
            solver.set_side(at_head, Some(if charged { Side::Up } else { Side::Down }));
        }
        solver
    }

    pub(super) fn x(&self) -> &[f64] {
        &self.x
    }

    /// Minus the program's objective at `x`.
    pub(super) fn flexibility(&self) -> f64 {
        (-self.constant - self.slope.iter().zip(&self.x).map(|(slope, x)| slope * x).sum::<f64>()).max(0.0)
    }

    /// Moves `x` to the optimum, and says whether it got there within its allowance of steps. It stays valid anyway.
    pub(super) fn solve(&mut self, costs: &impl Costs) -> bool {
        (0..self.x.len()).filter(|&variable| costs.touches(variable)).for_each(|v| self.unsettled.push(v));
        let mut tree = Tree::default();
        for _ in 0..1000 + 100 * self.x.len() + self.kinks.len() {
            let Some(variable) = self.unsettled.pop() else { return true };
            tree.gather(self, variable);
            if self.improve(&mut tree, costs) {
                self.unsettled.push(variable);
            } else {
                tree.variables().for_each(|member| self.unsettled.remove(member));
            }
        }
        false
    }

    /// Puts the kink's variable on one side of it, or ties it there.
    fn set_side(&mut self, index: usize, side: Option<Side>) {
        let kink = self.kinks[index];
        let twin = &mut self.kinks[kink.twin as usize];
        twin.side = side.map(Side::opposite);
        let (variable, other) = (twin.other as usize, kink.other as usize);
        self.kinks[index].side = side;
        let change = kink.slope(side) - kink.slope(kink.side);
        if change != 0.0 {
            self.slope[variable] += change;
            self.slope[other] -= change;
            self.constant -= change * kink.offset;
            self.unsettled.push(other);
        }
    }
}

/// A share between one and two times [`PERTURBATION`] that looks random and is always the same.
fn jitter(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ (mixed >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    PERTURBATION * (1.0 + (mixed >> 32) as f64 / f64::from(u32::MAX))
}
