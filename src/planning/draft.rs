//! A plan on the grid, finished or not.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::grid::{Cost, Graph, Node, Point};
use super::timetable::Timetable;

/// A robot's node at each step; it rests on the last. Empty until the robot has planned.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Track(Arc<[Node]>);

impl Track {
    pub(super) fn new(mut nodes: Vec<Node>) -> Self {
        while matches!(nodes[..], [.., a, b] if a == b) {
            nodes.pop();
        }
        Self(nodes.into())
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.0
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The step from which it rests.
    pub(super) fn end(&self) -> u32 {
        self.0.len().saturating_sub(1) as u32
    }

    pub(super) fn at(&self, step: u32) -> Node {
        self.0[step.min(self.end()) as usize]
    }

    pub(super) fn cost(&self, graph: &Graph) -> Cost {
        self.0.windows(2).filter_map(|step| graph.step_cost(step[0], step[1])).sum()
    }

    /// Metres.
    pub(super) fn length(&self, graph: &Graph) -> f64 {
        self.0.windows(2).map(|step| (graph.point(step[0]) - graph.point(step[1])).norm()).sum()
    }

    /// Whether it takes `robot` from its start to its goal by moves of its graph, within the horizon.
    pub(super) fn is_walk(&self, context: &Context, robot: usize) -> bool {
        let errand = &context.errands[robot];
        (self.0.first(), self.0.last()) == (Some(&errand.start), Some(&errand.goal))
            && self.end() <= context.steps
            && self.0.windows(2).all(|step| errand.graph.step_cost(step[0], step[1]).is_some())
    }
}

/// Everyone's tracks, and the times that they keep to. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Draft {
    pub timetable: Arc<Timetable>,
    pub tracks: Vec<Track>,
    /// How many times the gap between two robots was halved because there was no room for it; the lower index first.
    pub squeezed: BTreeMap<[usize; 2], u8>,
}

impl Draft {
    pub(super) fn point(&self, context: &Context, robot: usize, step: u32) -> Point {
        context.point(robot, self.tracks[robot].at(step))
    }

    /// What the searches minimise: length, and more for scraping along walls.
    pub(super) fn cost(&self, context: &Context) -> Cost {
        self.tracks.iter().zip(&context.errands).map(|(track, errand)| track.cost(&errand.graph)).sum()
    }

    /// Metres, of all tracks together.
    pub(super) fn length(&self, context: &Context) -> f64 {
        self.tracks.iter().zip(&context.errands).map(|(track, errand)| track.length(&errand.graph)).sum()
    }
}

/// A count of search effort, which stands in for time so that results repeat. A unit is some nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Work(pub u64);

impl Work {
    pub(super) fn add(&mut self, units: usize) {
        self.0 = self.0.saturating_add(units as u64);
    }
}
