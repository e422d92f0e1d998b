//! One tree of tied variables, and where to cut it.

use super::{Costs, Kink, LEVEL, NoCosts, Side, Solver};
use crate::timing::program::Program;

#[derive(Clone, Copy, Debug)]
struct Member {
    variable: usize,
    /// Its parent's place in the tree and its own kink that ties the two. Not used for the root.
    parent: usize,
    tie: usize,
    /// These three describe the branch that starts here.
    size: usize,
    slope: f64,
    is_held: bool,
}

/// In depth-first order, so that every branch is a run of members.
#[derive(Debug, Default)]
pub(super) struct Tree {
    members: Vec<Member>,
    stack: Vec<Member>,
    moving: Vec<usize>,
}

/// Part of a tree that gains by leaving the rest.
struct Cut {
    place: usize,
    direction: Side,
}

impl Tree {
    pub(super) fn gather(&mut self, solver: &Solver, root: usize) {
        let member = |variable: usize, parent, tie| Member {
            variable,
            parent,
            tie,
            size: 1,
            slope: 0.0,
            is_held: solver.held[variable].is_some(),
        };
        self.members.clear();
        self.stack.push(member(root, 0, usize::MAX));
        while let Some(next) = self.stack.pop() {
            for &tie in solver.ties[next.variable].iter().filter(|&&tie| tie as usize != next.tie) {
                let kink = &solver.kinks[tie as usize];
                self.stack.push(member(kink.other as usize, self.members.len(), kink.twin as usize));
            }
            self.members.push(next);
        }
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|member| member.variable)
    }

    /// Sums the slopes of each branch, and returns how far from 0 rounding alone can put such a sum.
    fn weigh(&mut self, solver: &Solver, costs: &impl Costs) -> f64 {
        let mut noise = LEVEL;
        for place in (0..self.members.len()).rev() {
            let variable = self.members[place].variable;
            let (slope, curvature) = costs.derivatives(variable, solver.x[variable]);
            noise += 8.0 * f64::EPSILON * (curvature * solver.range[variable] + slope.abs());
            self.members[place].slope += solver.slope[variable] + slope;
            if place > 0 {
                let branch = self.members[place];
                let parent = &mut self.members[branch.parent];
                parent.size += branch.size;
                parent.slope += branch.slope;
                parent.is_held |= branch.is_held;
            }
        }
        noise
    }

    /// The part that is free to move if the tie at `place` is cut: its own end of that tie, its slope and its size.
    fn free_part(&self, solver: &Solver, place: usize) -> (usize, f64, usize) {
        let (whole, branch) = (&self.members[0], &self.members[place]);
        if branch.is_held {
            (solver.kinks[branch.tie].twin as usize, whole.slope - branch.slope, whole.size - branch.size)
        } else {
            (branch.tie, branch.slope, branch.size)
        }
    }

    /// The steepest cut. Place 0 stands for the whole tree, leaving the end of a range if it is held at one.
    fn best_cut(&self, solver: &Solver, noise: f64) -> Option<Cut> {
        let whole = &self.members[0];
        let downhill = if whole.slope < 0.0 { Side::Up } else { Side::Down };
        let held_at = self.variables().find_map(|variable| solver.held[variable]);
        let (mut best, mut steepest) = (None, 0.0);
        if whole.slope.abs() > noise && held_at != Some(downhill) {
            (best, steepest) = (Some(Cut { place: 0, direction: downhill }), whole.slope.powi(2) / whole.size as f64);
            if held_at.is_none() {
                return best;
            }
        }
        for place in 1..self.members.len() {
            let (tie, slope, size) = self.free_part(solver, place);
            let direction = if slope < 0.0 { Side::Up } else { Side::Down };
            let gain = -direction.sign() * (slope + solver.kinks[tie].slope(Some(direction)));
            if gain > 2.0 * noise && gain * gain > steepest * size as f64 {
                (best, steepest) = (Some(Cut { place, direction }), gain * gain / size as f64);
            }
        }
        best
    }
}

impl Solver {
    /// Slides the tree or a part of it downhill. False if it is at its optimum.
    pub(super) fn improve(&mut self, tree: &mut Tree, costs: &impl Costs) -> bool {
        let noise = tree.weigh(self, costs);
        let Some(Cut { place, direction }) = tree.best_cut(self, noise) else { return false };
        let branch = tree.members[place];
        if place == 0 {
            tree.variables().for_each(|variable| self.held[variable] = None);
        } else {
            self.untie(tree.free_part(self, place).0, direction);
        }
        let moves_branch = place == 0 || !branch.is_held;
        let moves = |(at, _): &(usize, &Member)| (place..place + branch.size).contains(at) == moves_branch;
        tree.moving.clear();
        tree.moving.extend(tree.members.iter().enumerate().filter(moves).map(|(_, member)| member.variable));
        self.slide(&tree.moving, direction, costs);
        true
    }

    pub(super) fn tie(&mut self, index: usize) {
        self.set_side(index, None);
        let kink = self.kinks[index];
        self.ties[self.kinks[kink.twin as usize].other as usize].push(index as u32);
        self.ties[kink.other as usize].push(kink.twin);
    }

    fn untie(&mut self, index: usize, side: Side) {
        self.set_side(index, Some(side));
        for end in [index, self.kinks[index].twin as usize] {
            let Kink { other, twin, .. } = self.kinks[end];
            self.ties[other as usize].retain(|&tie| tie != twin);
            self.unsettled.push(other as usize);
        }
    }

    /// The vertex of the linear program at the optimum that [`Solver::solve`] found, free of the perturbation.
    pub(crate) fn into_vertex(mut self, program: &Program) -> Vec<f64> {
        let mut tree = Tree::default();
        let mut exact = vec![f64::NAN; self.x.len()];
        let mut weights = vec![0.0; self.kinks.len()];
        let mut next_kink = self.first_kink.clone();
        for difference in &program.differences {
            for (end, offset) in [(difference.tail, -difference.weight), (difference.head, difference.weight)] {
                weights[next_kink[end as usize]] = offset;
                next_kink[end as usize] += 1;
            }
        }
        for variable in 0..self.x.len() {
            while exact[variable].is_nan() {
                tree.gather(&self, variable);
                let Some(anchor) = tree.variables().find(|&member| self.held[member].is_some()) else {
                    // A tree on level ground is optimal anywhere up to its next kink.
                    self.slide(&tree.variables().collect::<Vec<_>>(), Side::Down, &NoCosts);
                    continue;
                };
                tree.gather(&self, anchor);
                exact[anchor] = if self.held[anchor] == Some(Side::Up) { self.range[anchor] } else { 0.0 };
                for member in &tree.members[1..] {
                    exact[member.variable] = exact[self.kinks[member.tie].other as usize] + weights[member.tie];
                }
            }
        }
        exact
    }
}
