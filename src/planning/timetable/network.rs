//! Least gaps between events, and the earliest times that keep them all.

use std::collections::VecDeque;

use crate::planning::{Event, Problem};

const ROUNDING: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(in crate::planning) struct Network {
    robots: usize,
    earliest: Vec<f64>,
    /// For each event: a later one, and the least gap to it.
    gaps: Vec<Vec<(usize, f64)>>,
}

impl Network {
    /// All of a problem's events, at time 0 or later.
    pub(crate) fn new(problem: &Problem) -> Self {
        let events = 1 + 2 * (problem.robots.len() + problem.meetings.len());
        Self { robots: problem.robots.len(), earliest: vec![0.0; events], gaps: vec![Vec::new(); events] }
    }

    pub(crate) fn index(&self, event: Event) -> usize {
        event.index(self.robots)
    }

    /// Asks that `then` be at least `gap` after `first`. If that cannot be, it changes nothing and says by how much.
    pub(crate) fn require(&mut self, first: Event, then: Event, gap: f64) -> Result<(), f64> {
        let (first, then) = (self.index(first), self.index(then));
        if gap == f64::NEG_INFINITY {
            return Ok(());
        }
        let (mut undo, mut pushes) = (Vec::new(), VecDeque::from([(then, self.earliest[first] + gap)]));
        let mut excess: f64 = 0.0;
        while let Some((event, time)) = pushes.pop_front() {
            if time <= self.earliest[event] + ROUNDING {
                continue;
            }
            if event == first || event == 0 {
                excess = excess.max(time - self.earliest[event]);
                continue;
            }
            undo.push((event, std::mem::replace(&mut self.earliest[event], time)));
            pushes.extend(self.gaps[event].iter().map(|&(later, gap)| (later, time + gap)));
        }
        if excess > 0.0 {
            undo.into_iter().rev().for_each(|(event, time)| self.earliest[event] = time);
            return Err(excess);
        }
        self.gaps[first].push((then, gap));
        Ok(())
    }

    /// Asks that `event` be between two times.
    pub(crate) fn bound(&mut self, event: Event, from: f64, until: f64) -> Result<(), f64> {
        self.require(Event::Origin, event, from)?;
        self.require(event, Event::Origin, -until)
    }

    pub(crate) fn earliest(&self, event: Event) -> f64 {
        self.earliest[self.index(event)]
    }

    /// The latest time of every event, by [`Network::index`].
    pub(crate) fn latest(&self) -> Vec<f64> {
        let mut latest = vec![f64::INFINITY; self.gaps.len()];
        latest[0] = 0.0;
        for _ in 0..self.gaps.len() {
            let mut changed = false;
            for (event, &(later, gap)) in
                self.gaps.iter().enumerate().skip(1).flat_map(|(event, gaps)| gaps.iter().map(move |gap| (event, gap)))
            {
                if latest[later] - gap < latest[event] - ROUNDING {
                    (latest[event], changed) = (latest[later] - gap, true);
                }
            }
            if !changed {
                break;
            }
        }
        latest
    }
}
