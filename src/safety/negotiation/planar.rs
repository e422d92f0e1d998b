//! The local step: a quadratic plus hinges in two variables, over a box, by a dual active-set method.

use std::ops::{Deref, DerefMut};

use super::problem::is_positive;
use crate::world::Vec2;

/// The stiffness that stands for a sharp corner, as a multiple of the quadratic's least curvature.
/// Near 1/√ε, the corner's give and the rounding error are both below 1e-7.
const SHARP: f64 = 2e8;
/// A hinge enters the active set only when it is wrong by more than this, in the row's units.
const SLACK: f64 = 1e-11;
/// The sides of the box.
const SIDES: usize = 4;

/// One robot's cost, Σ weights · (u − nominal)², and the box that its input lies in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The input that the robot wishes for.
    pub nominal: Vec2,
    /// Positive.
    pub weights: Vec2,
    /// The box's least corner.
    pub lower: Vec2,
    /// The box's greatest corner.
    pub upper: Vec2,
}

impl Cost {
    /// The cost Σ `weights` · (u − `nominal`)² for u between `lower` and `upper`.
    pub fn new(nominal: Vec2, weights: Vec2, lower: Vec2, upper: Vec2) -> Self {
        Self { nominal, weights, lower, upper }
    }

    /// The same cost, but a wish that is no number becomes 0, and a weight that is not positive becomes 1.
    pub(super) fn mended(self) -> Self {
        let nominal = self.nominal.map(|wish| if wish.is_finite() { wish } else { 0.0 });
        Self { nominal, weights: self.weights.map(|weight| if is_positive(weight) { weight } else { 1.0 }), ..self }
    }

    pub(super) fn at(&self, input: Vec2) -> f64 {
        let off = input - self.nominal;
        self.weights.dot(&off.component_mul(&off))
    }

    pub(super) fn clamp(&self, input: Vec2) -> Vec2 {
        Vec2::new(input.x.max(self.lower.x).min(self.upper.x), input.y.max(self.lower.y).min(self.upper.y))
    }

    /// The best input under no rows at all.
    pub(crate) fn wish(&self) -> Vec2 {
        self.clamp(self.nominal)
    }

    /// The cost, as a function of u − nominal.
    pub(super) fn quadratic(&self) -> Quadratic {
        Quadratic { diagonal: 2.0 * self.weights, cross: 0.0, pull: Vec2::zeros() }
    }

    /// The best input under the `hinges`.
    pub(super) fn best_under(&self, hinges: &mut Hinges) -> Vec2 {
        self.minimise(self.quadratic(), hinges)
    }

    /// The same with a `quadratic` in u − nominal in place of the cost. Leaves each hinge's slope in it.
    ///
    /// In most rounds the input is inside the box and the active set stays as it was, so that is tried before a search.
    #[inline(always)]
    pub(super) fn minimise(&self, quadratic: Quadratic, hinges: &mut Hinges) -> Vec2 {
        if !hinges.is_on_a_side {
            let (sharp, all) = (quadratic.sharp(), &mut hinges.all[..]);
            let active = hinges.active.iter().map(|&index| &all[index]);
            let input = self.nominal + quadratic.plus(active, self.nominal, sharp).stationary_point();
            let fit = |rows: &[Hinge]| rows.iter().all(|row| row.fits(input, sharp));
            if self.contains(input) && fit(&all[..hinges.shared]) && fit(&all[hinges.shared + SIDES..]) {
                hinges.active.iter().for_each(|&index| all[index].move_slope(input, sharp, 1.0));
                return input;
            }
        }
        let input = search(quadratic, self.nominal, &mut hinges.all);
        hinges.note_active();
        self.clamp(input)
    }

    #[inline]
    fn contains(&self, input: Vec2) -> bool {
        (self.lower.x..=self.upper.x).contains(&input.x) && (self.lower.y..=self.upper.y).contains(&input.y)
    }

    /// The box, as four hinges that never give way.
    pub(super) fn sides(&self) -> [Hinge; SIDES] {
        let side = |x, y, bound| Hinge::sharp(Vec2::new(x, y), bound, f64::INFINITY);
        [
            side(1., 0., self.lower.x),
            side(0., 1., self.lower.y),
            side(-1., 0., -self.upper.x),
            side(0., -1., -self.upper.y),
        ]
    }
}

/// A convex penalty on the shortfall e = `bound` − `normal`·u, whose slope is clip(`stiffness` · e, 0, `cap`).
#[derive(Clone, Copy, Debug)]
pub(super) struct Hinge {
    pub normal: Vec2,
    pub bound: f64,
    pub stiffness: f64,
    pub cap: f64,
    /// The slope at the last solution, and where the next search starts.
    pub slope: f64,
    piece: Piece,
}

/// The piece of a hinge on which the solution is taken to lie.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Piece {
    /// The slope is held at 0.
    Slack,
    /// The slope is an unknown.
    Free,
    /// The slope is held at the cap.
    Capped,
}

impl Hinge {
    /// `cap` · max(0, `bound` − `normal`·u).
    pub(super) fn sharp(normal: Vec2, bound: f64, cap: f64) -> Self {
        Self { normal, bound, stiffness: f64::INFINITY, cap, slope: 0.0, piece: Piece::Slack }
    }

    pub(super) fn is_free(&self) -> bool {
        self.piece == Piece::Free
    }

    pub(super) fn shortfall(&self, input: Vec2) -> f64 {
        self.bound - self.normal.dot(&input)
    }

    /// Its stiffness, with `sharp` standing for a corner.
    fn spring(&self, sharp: f64) -> f64 {
        lesser(self.stiffness, sharp)
    }

    /// The slope at `input`, if it were not clipped.
    fn free_slope(&self, input: Vec2, sharp: f64) -> f64 {
        self.spring(sharp) * self.shortfall(input)
    }

    /// Moves a free slope by this `share` of the way to that at `input`.
    #[inline]
    fn move_slope(&mut self, input: Vec2, sharp: f64, share: f64) {
        if self.is_free() {
            self.slope += share * (self.free_slope(input, sharp) - self.slope);
        }
    }

    /// By how much `input` is off the piece of a held slope, in the row's units.
    fn error(&self, input: Vec2, sharp: f64) -> f64 {
        let shortfall = self.shortfall(input);
        if self.piece == Piece::Slack { shortfall } else { self.cap / self.spring(sharp) - shortfall }
    }

    /// Whether `input` lies on its piece.
    #[inline]
    fn fits(&self, input: Vec2, sharp: f64) -> bool {
        match self.piece {
            Piece::Free => (0.0..=self.cap).contains(&self.free_slope(input, sharp)),
            Piece::Slack => self.shortfall(input) <= SLACK,
            Piece::Capped => self.error(input, sharp) <= SLACK,
        }
    }
}

/// The hinges of one robot's problem, and the active set that the last search left.
#[derive(Clone, Debug, Default)]
pub(super) struct Hinges {
    /// First one for each of the `shared` rows, then the box's sides, then the robot's own rows.
    all: Vec<Hinge>,
    shared: usize,
    /// The places of those that are not slack, in order, and whether a side is among them.
    active: Vec<usize>,
    is_on_a_side: bool,
}

impl Hinges {
    /// Starts anew, with these `shared` rows and then `others`, the first four of which are the box's sides.
    pub(super) fn reset(&mut self, shared: impl IntoIterator<Item = Hinge>, others: impl IntoIterator<Item = Hinge>) {
        self.all.clear();
        self.all.extend(shared);
        self.shared = self.all.len();
        self.all.extend(others);
        self.note_active();
    }

    pub(super) fn insert_shared(&mut self, place: usize, hinge: Hinge) {
        self.all.insert(place, hinge);
        self.shared += 1;
        self.active.iter_mut().filter(|index| **index >= place).for_each(|index| *index += 1);
    }

    pub(super) fn push_own(&mut self, hinge: Hinge) {
        self.all.push(hinge);
    }

    pub(super) fn set_box(&mut self, cost: &Cost) {
        self.all[self.shared..][..SIDES].copy_from_slice(&cost.sides());
        self.note_active();
    }

    fn note_active(&mut self) {
        let is_active = |hinge: &Hinge| hinge.piece != Piece::Slack;
        self.active.clear();
        self.active.reserve(self.all.len());
        self.active.extend((0..self.all.len()).filter(|&index| is_active(&self.all[index])));
        self.is_on_a_side = self.all[self.shared..][..SIDES].iter().any(is_active);
    }
}

impl Deref for Hinges {
    type Target = [Hinge];

    fn deref(&self) -> &[Hinge] {
        &self.all
    }
}

impl DerefMut for Hinges {
    fn deref_mut(&mut self) -> &mut [Hinge] {
        &mut self.all
    }
}

/// ½ dᵀ M d − `pull`·d
#[derive(Clone, Copy, Debug)]
pub(super) struct Quadratic {
    /// The diagonal of M, and its other entry.
    diagonal: Vec2,
    cross: f64,
    pull: Vec2,
}

impl Quadratic {
    /// Adds `stiffness`/2 · (`normal`·d − `rest`)².
    #[inline]
    pub(super) fn add_spring(&mut self, normal: Vec2, stiffness: f64, rest: f64) {
        let spring = normal * stiffness;
        self.diagonal += spring.component_mul(&normal);
        self.cross += spring.x * normal.y;
        self.pull += spring * rest;
    }

    /// With the free `hinges` as springs, and the others at their slopes, where d = u − `centre`.
    #[inline]
    fn plus<'a>(mut self, hinges: impl Iterator<Item = &'a Hinge>, centre: Vec2, sharp: f64) -> Self {
        for hinge in hinges {
            match hinge.piece {
                Piece::Slack => {}
                Piece::Free => self.add_spring(hinge.normal, hinge.spring(sharp), hinge.shortfall(centre)),
                Piece::Capped => self.pull += hinge.normal * hinge.slope,
            }
        }
        self
    }

    /// Where the gradient vanishes. By elimination, because Cramer's rule leaves a residual that a sharp hinge would magnify.
    #[inline]
    fn stationary_point(&self) -> Vec2 {
        let Self { diagonal, cross, pull } = *self;
        let ratio = cross / diagonal.x;
        let y = (pull.y - ratio * pull.x) / (diagonal.y - ratio * cross);
        Vec2::new((pull.x - cross * y) / diagonal.x, y)
    }

    fn sharp(&self) -> f64 {
        SHARP * lesser(self.diagonal.x, self.diagonal.y)
    }
}

/// Minimises the `quadratic` in u − `centre` plus the hinges, and leaves each hinge's slope in it.
///
/// The slopes are the dual variables, each between 0 and its cap. Every pass raises the dual objective, so the search ends.
#[inline(never)]
fn search(quadratic: Quadratic, centre: Vec2, hinges: &mut [Hinge]) -> Vec2 {
    let sharp = quadratic.sharp();
    let mut input = centre;
    for _ in 0..8 * hinges.len() {
        input = centre + quadratic.plus(hinges.iter(), centre, sharp).stationary_point();

        // How far the free slopes can go towards their wanted values, and which held one is most wrong.
        let (mut reach, mut blocker) = (1.0, None);
        let (mut worst, mut entrant) = (SLACK, None);
        for (index, hinge) in hinges.iter().enumerate() {
            if hinge.is_free() {
                let target = hinge.free_slope(input, sharp);
                if target < 0.0 || target > hinge.cap {
                    let (limit, piece) = if target < 0.0 { (0.0, Piece::Slack) } else { (hinge.cap, Piece::Capped) };
                    let share = (limit - hinge.slope) / (target - hinge.slope);
                    if share <= reach {
                        (reach, blocker) = (share, Some((index, limit, piece)));
                    }
                }
            } else {
                let error = hinge.error(input, sharp);
                if error > worst {
                    (worst, entrant) = (error, Some(index));
                }
            }
        }
        hinges.iter_mut().for_each(|hinge| hinge.move_slope(input, sharp, reach));
        match (blocker, entrant) {
            (Some((index, limit, piece)), _) => (hinges[index].slope, hinges[index].piece) = (limit, piece),
            (None, Some(index)) => hinges[index].piece = Piece::Free,
            (None, None) => break,
        }
    }
    input
}

/// One instruction, where `f64::min` takes five for the sake of a `b` that is no number.
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
