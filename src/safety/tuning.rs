//! The settings of the negotiation that are the user's. Each has one name: in a mission, on a node and in what they report.

use std::fmt;

use super::negotiation::{Exchange, LastStep, Settings};

/// The rounds' settings, and the barrier's α.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    pub rounds: Settings,
    /// `None` is the motion model's own.
    pub alpha: Option<f64>,
}

/// What values a setting takes. Each is held as a number: a flag as 0 or 1, and a word as its place in the list.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Real(f64, f64),
    Count(u32, u32),
    Flag,
    /// The first is the default.
    Word(&'static [&'static str]),
}

#[derive(Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub kind: Kind,
    #[cfg_attr(not(feature = "ros"), expect(dead_code, reason = "only a node describes its parameters"))]
    pub about: &'static str,
    pub get: fn(&Tuning) -> f64,
    pub set: fn(&mut Tuning, f64),
}

/// A key for a field of [`Settings`] that is a real number.
macro_rules! real {
    ($field:ident, $low:literal..=$high:literal, $about:literal) => {
        Key {
            name: stringify!($field),
            kind: Kind::Real($low, $high),
            about: $about,
            get: |tuning| tuning.rounds.$field,
            set: |tuning, value| tuning.rounds.$field = value,
        }
    };
}

/// Nodes name these to each other by their places, so new ones go last.
pub(crate) static KEYS: [Key; 10] = [
    Key {
        name: "exchange",
        kind: Kind::Word(&["copies", "prices"]),
        about: "What the rounds agree on; copies is Prox-JADMM.",
        get: |tuning| f64::from(tuning.rounds.exchange == Exchange::Prices),
        set: |tuning, word| tuning.rounds.exchange = if word == 0.0 { Exchange::Copies } else { Exchange::Prices },
    },
    Key {
        name: "last_step",
        kind: Kind::Word(&["shared_residual", "correction"]),
        about: "How the last round becomes an input.",
        get: |tuning| f64::from(tuning.rounds.last_step == LastStep::Correction),
        set: |tuning, word| {
            tuning.rounds.last_step = if word == 0.0 { LastStep::SharedResidual } else { LastStep::Correction }
        },
    },
    Key {
        name: "warm_start",
        kind: Kind::Flag,
        about: "Start each tick's rounds from the last tick's values.",
        get: |tuning| f64::from(tuning.rounds.warm_start),
        set: |tuning, flag| tuning.rounds.warm_start = flag != 0.0,
    },
    Key {
        name: "max_rounds",
        kind: Kind::Count(1, 1000),
        about: "The most rounds of negotiation in a tick.",
        get: |tuning| f64::from(tuning.rounds.max_rounds),
        set: |tuning, count| tuning.rounds.max_rounds = count as u32,
    },
    real!(rho, 0.001..=1000.0, "The penalty on disagreement."),
    real!(tau, 0.0..=1000.0, "The proximal weight, as a multiple of rho."),
    real!(gamma, 0.01..=1.99, "The multipliers' step, as a multiple of rho."),
    real!(relaxation, 0.01..=1.99, "By how much each round is over-relaxed; 1 is not at all."),
    real!(beta, 0.001..=1_000_000.0, "The price of a unit of shortfall on a barrier row."),
    Key {
        name: "alpha",
        kind: Kind::Real(0.0, 20.0),
        about: "The rate of the barrier between two robots, a second. 0: 4 for discs, 1 for cars.",
        get: |tuning| tuning.alpha.unwrap_or(0.0),
        set: |tuning, rate| tuning.alpha = (rate > 0.0).then_some(rate),
    },
];

/// A setting's value, as a user writes it.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Real(f64),
    Count(u32),
    Flag(bool),
    Word(&'static str),
}

impl Key {
    pub(crate) fn show(&self, number: f64) -> Value {
        match self.kind {
            Kind::Real(..) => Value::Real(number),
            Kind::Count(..) => Value::Count(number as u32),
            Kind::Flag => Value::Flag(number != 0.0),
            Kind::Word(words) => Value::Word(words.get(number as usize).unwrap_or(&"unknown")),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(real) => real.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Word(word) => word.fmt(f),
        }
    }
}

/// Values for some of the [`KEYS`], each with its place among them.
pub(crate) type Choices = Vec<(u8, f64)>;

impl Default for Tuning {
    /// A robot's. A hundredth of a m/s² is as near as a base follows its commands.
    fn default() -> Self {
        Self { rounds: Settings { max_rounds: 10, tolerance: 0.01, ..Settings::default() }, alpha: None }
    }
}

impl Tuning {
    pub(crate) fn with(mut self, choices: &[(u8, f64)]) -> Self {
        for &(place, value) in choices {
            if let Some(key) = KEYS.get(usize::from(place)) {
                (key.set)(&mut self, value);
            }
        }
        self
    }

    /// What differs from the default.
    pub(crate) fn choices(&self) -> Choices {
        let chosen = (0..).zip(&KEYS).filter(|(_, key)| (key.get)(self) != (key.get)(&Self::default()));
        chosen.map(|(place, key)| (place, (key.get)(self))).collect()
    }

    pub(crate) fn values(self) -> impl Iterator<Item = (&'static str, Value)> {
        KEYS.iter().map(move |key| (key.name, key.show((key.get)(&self))))
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let Settings { exchange, tau, gamma, .. } = self.rounds;
        (exchange == Exchange::Copies && !self.rounds.converges()).then(|| {
            format!(
                "Prox-JADMM may not converge with tau {tau}, gamma {gamma}; keep tau above {:.3}",
                gamma / (2.0 - gamma)
            )
        })
    }
}
