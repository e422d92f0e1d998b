//! Sorts messages into exchanges, so that nothing depends on the order in which they arrive.

use std::collections::VecDeque;
use std::ops::Range;

use super::message::{Body, Message};
use super::view::Row;
use crate::timing::NoDecoupling;

/// A neighbour cannot be more than one exchange ahead, and may then fail.
const MOST_WAITING: usize = 3;

#[derive(Debug)]
pub(super) struct Neighbour {
    pub agent: usize,
    /// The rows shared with it.
    pub rows: Range<usize>,
    waiting: VecDeque<Message>,
}

#[derive(Debug)]
pub(super) struct Post {
    pub neighbours: Vec<Neighbour>,
}

impl Post {
    pub(super) fn new(rows: &[Row]) -> Self {
        let mut end = 0;
        let neighbours = rows.chunk_by(|a, b| a.neighbour == b.neighbour).map(|shared| {
            end += shared.len();
            Neighbour { agent: shared[0].neighbour, rows: end - shared.len()..end, waiting: VecDeque::new() }
        });
        Self { neighbours: neighbours.collect() }
    }

    pub(super) fn receive(&mut self, from: usize, message: Message) -> Result<(), NoDecoupling> {
        match self.neighbours.binary_search_by_key(&from, |neighbour| neighbour.agent) {
            Ok(index) if self.neighbours[index].waiting.len() < MOST_WAITING => {
                self.neighbours[index].waiting.push_back(message);
                Ok(())
            }
            _ => Err(NoDecoupling::BadMessage { from }),
        }
    }

    /// The next message of every neighbour, once all are there.
    pub(super) fn next_exchange(&mut self) -> Option<Vec<Message>> {
        let complete = self.neighbours.iter().all(|neighbour| !neighbour.waiting.is_empty());
        complete.then(|| self.neighbours.iter_mut().filter_map(|neighbour| neighbour.waiting.pop_front()).collect())
    }

    /// Joins the neighbours' lists into one. Each must be of the kind that `open` takes and as long as `length` says.
    pub(super) fn join<T>(
        &self,
        bodies: Vec<Body>,
        length: impl Fn(usize) -> usize,
        open: impl Fn(Body) -> Option<Vec<T>>,
    ) -> Result<Vec<T>, NoDecoupling> {
        let mut joined = Vec::new();
        for (index, (neighbour, body)) in self.neighbours.iter().zip(bodies).enumerate() {
            let list = open(body).filter(|list| list.len() == length(index));
            joined.extend(list.ok_or(NoDecoupling::BadMessage { from: neighbour.agent })?);
        }
        Ok(joined)
    }
}
