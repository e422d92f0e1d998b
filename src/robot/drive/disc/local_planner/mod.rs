//! Finding a way on the map, for a robot that has no plan, is stuck, or must make room.

mod route;
mod search;
mod terrain;

pub(super) use route::Route;
pub(super) use search::{Attempt, Target, is_clear_of};
use search::{Progress, Search};
pub(super) use terrain::Terrain;

use super::traffic_rules::DOCKING;
use crate::world::Vec2;

/// A series of attempts at one target, each less demanding than the one before.
#[derive(Debug)]
pub(super) struct RouteSearch {
    target: Target,
    start: Vec2,
    radius: f64,
    attempts: std::vec::IntoIter<Attempt>,
    search: Option<Search>,
}

/// How a [`RouteSearch`] ended.
pub(super) enum SearchResult {
    /// The route, and how many attempts were left untried.
    Route(Route, usize),
    Nothing,
}

impl RouteSearch {
    pub(super) fn new(start: Vec2, radius: f64, target: Target, attempts: Vec<Attempt>) -> Self {
        Self { target, start, radius, attempts: attempts.into_iter(), search: None }
    }

    /// Does a tick's share of the work.
    pub(super) fn advance(&mut self) -> Option<SearchResult> {
        let mut search = match self.search.take() {
            Some(search) => search,
            None => {
                let Some(attempt) = self.attempts.next() else { return Some(SearchResult::Nothing) };
                if let Target::Point(goal) = self.target
                    && attempt.terrain.spare_along(self.start, goal) >= 0.5 * attempt.terrain.comfort
                    && ((goal - self.start).norm() < DOCKING || attempt.terrain.is_shortcut(self.start, goal, || 0.0))
                {
                    return Some(SearchResult::Route(
                        Route::direct(attempt.terrain, self.start, goal),
                        self.attempts.len(),
                    ));
                }
                Search::new(attempt, self.start, self.radius, &self.target)
            }
        };
        match search.advance(&self.target) {
            Progress::Found(path) => {
                return Some(SearchResult::Route(Route::shortened(search.attempt.terrain, &path), self.attempts.len()));
            }
            Progress::Unfinished => self.search = Some(search),
            Progress::Failed => {}
        }
        None
    }
}
