//! What a robot keeps and exchanges for one row that it shares with a neighbour.

use serde::{Deserialize, Serialize};

use super::Exchange;
use crate::world::{Vec2, single};

/// After this many ticks without an offer, a neighbour's last one is forgotten.
const PATIENCE: u32 = 2;
/// No honest offer's numbers add up to this.
pub(super) const LARGEST: f64 = 1e9;

/// Compares two sequence numbers, which wrap.
pub(super) fn is_newer(sequence: u32, than: u32) -> bool {
    sequence.wrapping_sub(than).cast_signed() > 0
}

/// One round's message about one shared row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    /// Which of the pair's rows this is about.
    pub(super) row: u16,
    /// Counts the sender's rounds, across ticks.
    pub(super) sequence: u32,
    /// The sender plans no further round in this tick.
    pub(super) settled: bool,
    #[serde(with = "single")]
    pub(super) input: Vec2,
    /// The input by which both ends split the row: what the sender expects to want when the offer is used.
    #[serde(with = "single")]
    pub(super) expected: Vec2,
    /// The slope of the sender's penalty on the row.
    #[serde(with = "single")]
    pub(super) slope: f64,
    pub(super) detail: Detail,
}

/// One end's variables of Prox-JADMM on one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Copied {
    /// Its copy of what the neighbour supplies.
    #[serde(with = "single")]
    pub copy: f64,
    /// Where the consensus and proximal terms alone would put that copy, and its own supply.
    #[serde(with = "single")]
    pub rests: Vec2,
}

/// The neighbour's input and price, smoothed over the rounds, and this robot's own compliance.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Response {
    pub input: Vec2,
    pub price: f64,
    pub compliance: f64,
}

/// The part of an offer that depends on the [`Exchange`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Detail {
    Compliance(#[serde(with = "single")] f64),
    /// Nothing until the sender has heard the receiver. Its copy then starts at the supply that it hears.
    Copied(Option<Copied>),
}

impl Offer {
    #[inline]
    fn suits(&self, exchange: Exchange) -> bool {
        let inputs = self.input.abs() + self.expected.abs();
        let size = match (self.detail, exchange) {
            (Detail::Copied(Some(Copied { copy, rests })), Exchange::Copies) => {
                (inputs + rests.abs()).sum() + copy.abs()
            }
            (Detail::Copied(None), Exchange::Copies) => inputs.sum(),
            (Detail::Compliance(compliance), Exchange::Prices) if compliance >= 0.0 => inputs.sum() + compliance,
            _ => return false,
        };
        self.slope >= -1.0 && size + self.slope < LARGEST
    }
}

/// The row `own`·u_i + `theirs`·u_j ≥ `bound`, as robot i holds it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub neighbour: u32,
    pub row: u16,
    pub own: Vec2,
    pub theirs: Vec2,
    pub bound: f64,
    /// How `own`, `theirs` and `bound` have changed since the last tick.
    drift: (Vec2, Vec2, f64),
    /// By how much the rounds aim past the bound.
    pub margin: f64,
    /// See [`Offer::slope`].
    pub slope: f64,
    /// For [`Exchange::Copies`], as are the next two: what ρ is multiplied by, so that the row's length does not matter.
    pub scale: f64,
    /// This end's variables, once the neighbour is heard.
    pub copied: Option<Copied>,
    /// By how much its copy and its supply exceeded their twins when the round began.
    pub gaps: Vec2,
    /// For [`Exchange::Prices`].
    pub response: Response,
    pub heard: Option<Offer>,
    /// An offer has come since the last step.
    pub fresh: bool,
    silent_ticks: u32,
    /// The ticks before this one in which it has held the row, on end.
    pub age: u32,
}

impl Link {
    pub(super) fn new(neighbour: u32, row: u16) -> Self {
        Self { neighbour, row, ..Self::default() }
    }

    pub(super) fn set_row(&mut self, own: Vec2, theirs: Vec2, bound: f64) {
        if self.age > 0 && self.scale > 0.0 {
            self.drift = (own - self.own, theirs - self.theirs, bound - self.bound);
        }
        (self.own, self.theirs, self.bound) = (own, theirs, bound);
        self.scale = 4.0 / (own.norm_squared() + theirs.norm_squared()).max(1.0 / LARGEST);
    }

    /// Carries the row on by this many `ticks`, as it has been changing.
    pub(super) fn extrapolate(&mut self, ticks: f64) {
        self.own += ticks * self.drift.0;
        self.theirs += ticks * self.drift.1;
        self.bound += ticks * self.drift.2;
    }

    /// This link, a tick later.
    pub(super) fn aged(self) -> Self {
        let age = self.age.saturating_add(1);
        if self.silent_ticks >= PATIENCE {
            return Self { age, ..Self::new(self.neighbour, self.row) };
        }
        let heard = self.heard.map(|offer| Offer { settled: false, ..offer });
        Self { silent_ticks: self.silent_ticks + 1, heard, age, ..self }
    }

    #[inline]
    pub(super) fn hear(&mut self, offer: &Offer, exchange: Exchange) {
        match &self.heard {
            _ if !offer.suits(exchange) => return,
            Some(last) if !is_newer(offer.sequence, last.sequence) => return,
            Some(_) => {}
            None => (self.response.input, self.response.price) = (offer.input, offer.slope),
        }
        (self.heard, self.fresh, self.silent_ticks) = (Some(*offer), true, 0);
    }

    pub(super) fn has_answered(&self) -> bool {
        self.fresh || self.heard.is_some_and(|offer| offer.settled)
    }

    /// How far the two ends are from agreement, in the input's units, once the neighbour has been heard.
    #[inline]
    pub(super) fn disagreement(&self, input: Vec2, beta: f64) -> Option<f64> {
        let offer = self.heard.as_ref()?;
        Some(match offer.detail {
            Detail::Copied(theirs) => {
                let error = |end: Option<Copied>, original: f64| end.map_or(0.0, |end| (end.copy - original).abs());
                error(self.copied, self.theirs.dot(&offer.input)).max(error(theirs, self.own.dot(&input)))
                    * (0.5 * self.scale).sqrt()
            }
            Detail::Compliance(theirs) => {
                // A shortfall counts unless the price is at β, and a surplus unless it is at 0.
                let (compliance, price) = (self.response.compliance + theirs, self.price(beta));
                let imbalance = (self.residual(input, offer.input) + self.margin)
                    .max(-price * compliance)
                    .min((beta - price) * compliance);
                imbalance.abs().max(0.5 * compliance * (self.slope - offer.slope).abs())
            }
        })
    }

    /// This robot's part of the bound when nothing is agreed.
    pub(super) fn silent_part(&self) -> f64 {
        share(self.own.norm_squared(), self.theirs.norm_squared()) * self.bound
    }

    /// This robot's part of the bound: what it supplies now, plus its share of the residual. The neighbour has the rest.
    pub(super) fn part(&self, input: Vec2) -> f64 {
        let Some(offer) = &self.heard else { return self.silent_part() };
        let residual = self.residual(input, offer.expected);
        // A shortfall goes to whoever can make it up cheaply. A robot that is held fast still needs its share of a surplus.
        let share = match offer.detail {
            Detail::Compliance(theirs) if residual > 0.0 => share(self.response.compliance, theirs),
            _ => share(self.own.norm_squared(), self.theirs.norm_squared()),
        };
        self.own.dot(&input) + share * residual
    }

    /// The row's multiplier, the same at both ends. With copies each end pays half of it.
    #[inline]
    pub(super) fn price(&self, beta: f64) -> f64 {
        let Some(offer) = &self.heard else { return 0.0 };
        let scale = if matches!(offer.detail, Detail::Copied(_)) { 1.0 } else { 0.5 };
        (scale * (self.slope + offer.slope)).max(0.0).min(beta)
    }

    #[inline]
    fn residual(&self, input: Vec2, their_input: Vec2) -> f64 {
        self.bound - self.own.dot(&input) - self.theirs.dot(&their_input)
    }
}

fn share(own: f64, theirs: f64) -> f64 {
    if own + theirs > 0.0 { own / (own + theirs) } else { 0.5 }
}
