//! The last phase: from any ADMM iterate to windows that are exactly valid, and then as wide as they can be.
//!
//! The agents lower their variables until every row holds. That ends, at the latest with all at their earliest times.
//! Then each `hi` takes up what room its rows have left, and after one more exchange each `lo` does.

use super::message::Body;
use super::post::{Neighbour, Post};
use super::propagation::Propagation;
use super::view::{Row, View};
use crate::timing::nanos::Nanos;
use crate::timing::space::{Space, hi, lo};
use crate::timing::{NoDecoupling, Window};

/// A row in the variables of a [`Space`]: `hi − lo ≤ weight`. Its two agents work out the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Border {
    /// Below 0 only by rounding that was forgiven.
    pub weight: Nanos,
    pub hi_range: Nanos,
    pub lo_range: Nanos,
}

impl Border {
    pub(super) fn all(view: &View, propagation: &Propagation) -> Vec<Self> {
        let bounds = &propagation.bounds;
        let border = |(row, &theirs): (&Row, &[Nanos; 2])| {
            let mine = [bounds.earliest[row.event], bounds.latest[row.event]];
            let (late, early) = if row.bounds_hi { (mine, theirs) } else { (theirs, mine) };
            let range = |[earliest, latest]: [Nanos; 2]| (latest - earliest).max(0);
            Self { weight: row.weight + early[0] - late[0], hi_range: range(late), lo_range: range(early) }
        };
        view.rows.iter().zip(&propagation.theirs).map(border).collect()
    }
}

#[derive(Debug)]
pub(super) struct Repair {
    space: Space,
    borders: Vec<Border>,
    x: Vec<Nanos>,
    /// For each row, the neighbour's variable.
    theirs: Vec<Nanos>,
}

impl Repair {
    pub(super) fn new(space: Space, borders: Vec<Border>, iterate: &[f64]) -> Self {
        Self { x: space.repair(iterate), space, borders, theirs: Vec::new() }
    }

    pub(super) fn say(&self, view: &View, to: &Neighbour) -> Body {
        Body::Ends(view.rows[to.rows.clone()].iter().map(|row| self.x[row.variable()]).collect())
    }

    pub(super) fn hear(&mut self, view: &View, post: &Post, bodies: Vec<Body>) -> Result<(), NoDecoupling> {
        let length = |index: usize| post.neighbours[index].rows.len();
        self.theirs = post.join(bodies, length, |body| if let Body::Ends(ends) = body { Some(ends) } else { None })?;
        let is_amiss = |&(row, border, theirs): &(&Row, &Border, Nanos)| {
            !(0..=if row.bounds_hi { border.lo_range } else { border.hi_range }).contains(&theirs)
        };
        self.rows(view).find(is_amiss).map_or(Ok(()), |(row, ..)| Err(NoDecoupling::BadMessage { from: row.neighbour }))
    }

    /// Says whether any row did not hold.
    pub(super) fn lower(&mut self, view: &View) -> bool {
        let broken: Vec<(usize, Nanos)> = (self.rows(view).filter(|(row, ..)| row.bounds_hi))
            .map(|(row, border, their_lo)| (hi(row.event), their_lo + border.weight.max(0)))
            .filter(|&(variable, limit)| limit < self.x[variable])
            .collect();
        for &(variable, limit) in &broken {
            self.x[variable] = self.x[variable].min(limit);
        }
        self.space.lower(&mut self.x, broken.iter().map(|&(variable, _)| variable));
        !broken.is_empty()
    }

    pub(super) fn widen_late(&mut self, view: &View) {
        let rows = self.rows(view).filter(|(row, ..)| row.bounds_hi);
        let limits: Vec<_> = rows.map(|(row, border, their_lo)| (row.event, their_lo + border.weight)).collect();
        self.space.widen_late(&mut self.x, limits);
    }

    pub(super) fn widen_early(&mut self, view: &View) {
        let rows = self.rows(view).filter(|(row, ..)| !row.bounds_hi);
        let limits: Vec<_> = rows.map(|(row, border, their_hi)| (row.event, their_hi - border.weight)).collect();
        self.space.widen_early(&mut self.x, limits);
    }

    pub(super) fn windows(&self) -> impl Iterator<Item = Window> {
        self.space.windows(&self.x)
    }

    fn rows<'a>(&'a self, view: &'a View) -> impl Iterator<Item = (&'a Row, &'a Border, Nanos)> {
        view.rows.iter().zip(&self.borders).zip(&self.theirs).map(|((row, border), &theirs)| (row, border, theirs))
    }
}

impl Row {
    /// The agent's variable that the row bounds.
    pub(super) fn variable(&self) -> usize {
        if self.bounds_hi { hi(self.event) } else { lo(self.event) }
    }
}
