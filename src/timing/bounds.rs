//! Each event's earliest and latest time, and the reason for the earliest.

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph, Queue};
use super::nanos::{self, FORGIVEN, LARGEST_TIME, NEVER, Nanos};
use super::{Cycle, Link, Network, NoDecoupling, Source, Window};

/// What an event's earliest time follows from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Written,
    Edge(usize),
    /// A row that an agent shares, by its index.
    Shared(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Bounds {
    pub graph: Graph,
    pub earliest: Vec<Nanos>,
    pub latest: Vec<Nanos>,
    reasons: Vec<Reason>,
    written_latest: Vec<Nanos>,
    raised: Queue,
    lowered: Queue,
}

impl Bounds {
    /// The bounds as written, propagated. The error is a negative cycle that avoids time 0.
    pub(super) fn new(network: &Network) -> Result<Self, Vec<Source>> {
        let count = network.events.len();
        let latest: Vec<Nanos> = network.events.iter().map(|event| nanos::ceil(event.latest)).collect();
        let mut bounds = Self {
            graph: Graph::new(network)?,
            earliest: network.events.iter().map(|event| nanos::floor(event.earliest)).collect(),
            written_latest: latest.clone(),
            latest,
            reasons: vec![Reason::Written; count],
            raised: Queue::of(count, 0..count),
            // Events are mostly listed in the order they happen, and latest times travel against it.
            lowered: Queue::of(count, (0..count).rev()),
        };
        bounds.propagate();
        Ok(bounds)
    }

    /// The bounds of a whole network, which must be consistent.
    pub(super) fn of_consistent(network: &Network) -> Result<Self, NoDecoupling> {
        network.validate()?;
        let link = |source| Link::new(network, source);
        let cycle = match Self::new(network) {
            Err(sources) => Cycle::from_reasons(sources.into_iter().map(link).collect()),
            Ok(bounds) => {
                let Some(event) = bounds.overdue() else { return Ok(bounds) };
                let mut trail = vec![link(Source::Latest(event))];
                bounds.explain(event, &mut trail, link);
                Cycle::from_reasons(trail)
            }
        };
        Err(NoDecoupling::Inconsistent(cycle))
    }

    pub(super) fn raise(&mut self, event: usize, time: Nanos, reason: Reason) {
        if time > self.earliest[event] {
            self.earliest[event] = time;
            self.reasons[event] = reason;
            self.raised.push(event);
        }
    }

    pub(super) fn lower(&mut self, event: usize, time: Nanos) {
        if time < self.latest[event] {
            self.latest[event] = time;
            self.lowered.push(event);
        }
    }

    /// Carries what was raised or lowered along all edges.
    pub(super) fn propagate(&mut self) {
        while let Some(event) = self.raised.pop() {
            for slot in 0..self.graph.entering[event].len() {
                let index = self.graph.entering[event][slot];
                let Edge { from, weight, .. } = self.graph.edges[index];
                if self.earliest[event] > -NEVER {
                    self.raise(from, self.earliest[event] - weight, Reason::Edge(index));
                }
            }
        }
        while let Some(event) = self.lowered.pop() {
            for slot in 0..self.graph.leaving[event].len() {
                let Edge { to, weight, .. } = self.graph.edges[self.graph.leaving[event][slot]];
                if self.latest[event] < NEVER {
                    self.lower(to, self.latest[event] + weight);
                }
            }
        }
    }

    /// The event that is pushed furthest past its written `latest`, if any is.
    pub(super) fn overdue(&self) -> Option<usize> {
        let excess = |event: usize| self.earliest[event] - self.written_latest[event];
        (0..self.earliest.len()).filter(|&event| excess(event) > FORGIVEN).max_by_key(|&event| excess(event))
    }

    /// An error for the first event with an infinite or outsized side. `index` gives an event's place in the whole network.
    pub(super) fn require_finite(&self, network: &Network, index: impl Fn(usize) -> usize) -> Result<(), NoDecoupling> {
        let late = self.latest.iter().position(|&time| time == NEVER).map(|event| (event, true));
        let early = || self.earliest.iter().position(|&time| time == -NEVER).map(|event| (event, false));
        if let Some((event, late)) = late.or_else(early) {
            return Err(NoDecoupling::Unbounded {
                event: index(event),
                name: network.events[event].name.clone(),
                late,
            });
        }
        let is_far =
            |&event: &usize| self.earliest[event].abs().max(self.latest[event].abs()) > nanos::ceil(LARGEST_TIME);
        (0..self.earliest.len()).find(is_far).map_or(Ok(()), |event| {
            let name = &network.events[event].name;
            Err(NoDecoupling::Invalid(format!(
                "event {name:?} can be beyond the limit of ±{LARGEST_TIME:e} s; bound it"
            )))
        })
    }

    /// Adds the reasons for an event's earliest time to the trail, back to time 0 or to a shared row, which it returns.
    pub(super) fn explain(
        &self,
        mut event: usize,
        trail: &mut Vec<Link>,
        link: impl Fn(Source) -> Link,
    ) -> Option<usize> {
        loop {
            match self.reasons[event] {
                Reason::Shared(row) => return Some(row),
                Reason::Written => {
                    trail.push(link(Source::Earliest(event)));
                    return None;
                }
                Reason::Edge(index) => {
                    trail.push(link(self.graph.edges[index].source));
                    event = self.graph.edges[index].to;
                }
            }
        }
    }

    pub(super) fn window(&self, event: usize) -> Window {
        let (earliest, latest) = (self.earliest[event], self.latest[event]);
        Window { lo: nanos::to_seconds(earliest), hi: nanos::to_seconds(latest.max(earliest)) }
    }
}

/// If a trail has come round to a link that it holds, cuts it down to that loop and says so.
pub(super) fn cut_to_loop(trail: &mut Vec<Link>) -> bool {
    let mut places = FxHashMap::default();
    let repeat = trail.iter().enumerate().find_map(|(end, link)| Some((places.insert(link.source, end)?, end)));
    repeat.inspect(|&(start, end)| *trail = trail[start..end].to_vec()).is_some()
}

impl Network {
    /// The earliest and the latest time that each event has in any schedule, which may be infinite.
    ///
    /// This is no decoupling: a choice for one event narrows the others.
    pub fn earliest_and_latest(&self) -> Result<Vec<Window>, NoDecoupling> {
        let bounds = Bounds::of_consistent(self)?;
        Ok((0..self.events.len()).map(|event| bounds.window(event)).collect())
    }
}
