//! The first phase: a distributed Bellman–Ford for earliest and latest times, which also finds an inconsistent network.

use super::message::{Body, Trail};
use super::post::{Neighbour, Post};
use super::view::View;
use crate::timing::bounds::{self, Bounds, Reason};
use crate::timing::nanos::{FORGIVEN, LARGEST_TIME, NEVER, Nanos};
use crate::timing::{Cycle, Link, NoDecoupling, Source};

#[derive(Debug)]
pub(super) struct Propagation {
    pub bounds: Bounds,
    /// For each row, the earliest and latest time of the neighbour's event.
    pub theirs: Vec<[Nanos; 2]>,
    /// An event that was still being raised when only a cycle could do that.
    runaway: Option<usize>,
}

impl Propagation {
    pub(super) fn new(view: &View) -> Result<Self, NoDecoupling> {
        let bounds = Bounds::new(&view.own).map_err(|sources| {
            NoDecoupling::Inconsistent(Cycle::from_reasons(sources.into_iter().map(|own| view.link(own)).collect()))
        })?;
        Ok(Self { bounds, theirs: Vec::new(), runaway: None })
    }

    pub(super) fn say(&self, view: &View, to: &Neighbour) -> Body {
        let rows = view.rows[to.rows.clone()].iter();
        Body::Bounds(rows.map(|row| [self.bounds.earliest[row.event], self.bounds.latest[row.event]]).collect())
    }

    /// Takes in the neighbours' bounds, and says whether they changed anything.
    pub(super) fn hear(
        &mut self,
        view: &View,
        post: &Post,
        bodies: Vec<Body>,
        exchange: u32,
    ) -> Result<bool, NoDecoupling> {
        let is_time = |time: &Nanos| time.unsigned_abs() < NEVER as u128 >> 8;
        let is_span = |[earliest, latest]: &[Nanos; 2]| {
            (is_time(earliest) || *earliest == -NEVER) && (is_time(latest) || *latest == NEVER)
        };
        self.theirs = post.join(
            bodies,
            |index| post.neighbours[index].rows.len(),
            |body| if let Body::Bounds(spans) = body { spans.iter().all(is_span).then_some(spans) } else { None },
        )?;
        let past_any_chain = exchange > view.shared_events;
        let mut changed = false;
        for (index, (row, &[earliest, latest])) in view.rows.iter().zip(&self.theirs).enumerate() {
            if row.bounds_hi {
                if latest < NEVER && latest + row.weight < self.bounds.latest[row.event] - FORGIVEN && !past_any_chain {
                    self.bounds.lower(row.event, latest + row.weight);
                    changed = true;
                }
            } else if earliest > -NEVER && earliest - row.weight > self.bounds.earliest[row.event] + FORGIVEN {
                self.bounds.raise(row.event, earliest - row.weight, Reason::Shared(index));
                changed = true;
                self.runaway = past_any_chain.then_some(row.event);
            }
        }
        self.bounds.propagate();
        Ok(changed)
    }

    /// If the agent can tell that the network is inconsistent, it begins to trace the cycle.
    pub(super) fn contradiction(&self, view: &View) -> Result<Option<Tracing>, NoDecoupling> {
        let (event, links) = match (self.bounds.overdue(), self.runaway) {
            (Some(event), _) => (event, vec![view.link(Source::Latest(event))]),
            (None, Some(event)) => (event, Vec::new()),
            (None, None) => return Ok(None),
        };
        let mut tracing = Tracing::new(&self.bounds);
        tracing.extend(view, event, Trail { witness: view.agent, links }, view.agent)?;
        Ok(Some(tracing))
    }
}

/// Bounds have stopped moving, and a trail follows the reasons for them from agent to agent until it closes.
#[derive(Debug)]
pub(super) struct Tracing {
    bounds: Bounds,
    lowest_witness: usize,
    /// The trail to hand on, and to whom.
    outgoing: Option<(usize, Trail)>,
}

impl Tracing {
    pub(super) fn new(bounds: &Bounds) -> Self {
        Self { bounds: bounds.clone(), lowest_witness: usize::MAX, outgoing: None }
    }

    pub(super) fn say(&self, to: &Neighbour) -> Body {
        Body::Tracing(self.outgoing.as_ref().filter(|(agent, _)| *agent == to.agent).map(|(_, trail)| trail.clone()))
    }

    /// The cycle, once it is closed, comes as the error.
    pub(super) fn hear(&mut self, view: &View, post: &Post, bodies: Vec<Body>) -> Result<(), NoDecoupling> {
        self.outgoing = None;
        for (neighbour, body) in post.neighbours.iter().zip(bodies) {
            let Body::Tracing(Some(trail)) = body else { continue };
            let last = trail.links.last().map(|link| link.source);
            let row = view.rows[neighbour.rows.clone()].iter().find(|row| Some(row.link.source) == last);
            let is_sound = |link: &Link| link.seconds.abs() <= LARGEST_TIME;
            let row = row.filter(|_| trail.links.iter().all(is_sound));
            let event = row.ok_or(NoDecoupling::BadMessage { from: neighbour.agent })?.event;
            if trail.witness <= self.lowest_witness {
                self.extend(view, event, trail, neighbour.agent)?;
            }
        }
        Ok(())
    }

    fn extend(&mut self, view: &View, event: usize, mut trail: Trail, from: usize) -> Result<(), NoDecoupling> {
        self.lowest_witness = trail.witness;
        let next = self.bounds.explain(event, &mut trail.links, |own| view.link(own)).map(|row| &view.rows[row]);
        trail.links.extend(next.map(|row| row.link.clone()));
        let has_looped = bounds::cut_to_loop(&mut trail.links);
        if let Some(row) = next.filter(|_| !has_looped) {
            self.outgoing = Some((row.neighbour, trail));
            return Ok(());
        }
        let is_closed = has_looped || matches!(trail.links[0].source, Source::Latest(_));
        match Cycle::from_reasons(trail.links) {
            cycle if is_closed && cycle.missing > 0.0 => Err(NoDecoupling::Inconsistent(cycle)),
            _ => Err(NoDecoupling::BadMessage { from }),
        }
    }
}
