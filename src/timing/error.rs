//! Why a network has no decoupling, in its author's own names.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Network;
use super::nanos::{self, Nanos};

/// Why a network has no decoupling.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum NoDecoupling {
    /// No times satisfy all constraints.
    #[error("{0}")]
    Inconsistent(Cycle),
    /// An event could have an infinite window.
    #[error("nothing bounds how {} event {name:?} may be, so its flexibility is infinite", if *.late { "late" } else { "early" })]
    #[non_exhaustive]
    Unbounded {
        /// The event's index in the network.
        event: usize,
        /// The event's name.
        name: String,
        /// Whether it is the upper bound that is missing.
        late: bool,
    },
    /// The network or the settings are malformed, or past a limit.
    #[error("{0}")]
    Invalid(String),
    /// An agent sent what it could not have, given the same network and settings.
    #[error("agent {from} sent a timing message that does not fit; do all have the same network and settings?")]
    #[non_exhaustive]
    BadMessage {
        /// The sender's index.
        from: usize,
    },
}

/// Bounds that cannot all hold. Loosening any one by [`Cycle::missing`] removes this contradiction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cycle {
    /// Each bound pushes an event later, which the next one takes up.
    pub links: Vec<Link>,
    /// By how many seconds they contradict each other.
    pub missing: f64,
}

/// One bound of a network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// Which bound it is.
    pub source: Source,
    /// The event that time is counted from, or none for time 0.
    pub first: Option<String>,
    /// The event that is bounded.
    pub then: String,
    /// The bound's value.
    pub seconds: f64,
}

/// Where a bound stands in a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Source {
    /// The `earliest` of the event with this index.
    Earliest(usize),
    /// The `min` of the constraint with this index.
    Min(usize),
    /// The `max` of the constraint with this index.
    Max(usize),
    /// The `latest` of the event with this index.
    Latest(usize),
}

impl Link {
    pub(super) fn new(network: &Network, source: Source) -> Self {
        let (events, constraints) = (&network.events, &network.constraints);
        let (first, then, seconds) = match source {
            Source::Earliest(event) => (None, event, events[event].earliest),
            Source::Latest(event) => (None, event, events[event].latest),
            Source::Min(index) => (Some(constraints[index].first), constraints[index].then, constraints[index].min),
            Source::Max(index) => (Some(constraints[index].first), constraints[index].then, constraints[index].max),
        };
        Self { source, first: first.map(|first| events[first].name.clone()), then: events[then].name.clone(), seconds }
    }

    /// Its length as an edge of the distance graph.
    pub(super) fn weight(&self) -> Nanos {
        match self.source {
            Source::Earliest(_) | Source::Min(_) => nanos::ceil(-self.seconds),
            Source::Latest(_) | Source::Max(_) => nanos::ceil(self.seconds),
        }
    }
}

impl Cycle {
    /// From links that each give the reason for the one before.
    pub(super) fn from_reasons(mut links: Vec<Link>) -> Self {
        links.reverse();
        let start = (0..links.len()).min_by_key(|&index| links[index].source).unwrap_or(0);
        links.rotate_left(start);
        Self { missing: nanos::to_seconds(-links.iter().map(Link::weight).sum::<Nanos>()), links }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (then, seconds) = (self.then.escape_debug(), nanos::to_seconds(nanos::round(self.seconds)));
        let first = self.first.as_deref().unwrap_or_default().escape_debug();
        match self.source {
            Source::Earliest(_) => write!(f, "{then} is at {seconds} s or later"),
            Source::Latest(_) => write!(f, "{then} is at {seconds} s or earlier"),
            Source::Min(_) if seconds < 0.0 => write!(f, "{then} is at most {} s before {first}", -seconds),
            Source::Min(_) => write!(f, "{then} is at least {seconds} s after {first}"),
            Source::Max(_) if seconds < 0.0 => write!(f, "{then} is at least {} s before {first}", -seconds),
            Source::Max(_) => write!(f, "{then} is at most {seconds} s after {first}"),
        }
    }
}

impl fmt::Display for Cycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the network is inconsistent: {} s are missing for all of these to hold", self.missing)?;
        self.links.iter().try_for_each(|link| write!(f, "\n  {link}"))
    }
}
