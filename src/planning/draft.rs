//! A plan on the grid, finished or not.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::grid::{Cost, Graph, Node, Point};
use super::timetable::{StopWindow, Timetable, Visit};

/// A robot's node at each step; it rests on the last. Empty until the robot has planned.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Track(Arc<[Node]>);

impl PartialEq for Track {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Track {
    pub(super) fn new(mut nodes: Vec<Node>) -> Self {
        while matches!(nodes[..], [.., a, b] if a == b) {
            nodes.pop();
        }
        Self(nodes.into())
    }

    pub(super) fn nodes(&self) -> &Arc<[Node]> {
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
        self.0.first() == Some(&errand.start)
            && errand.goal.is_none_or(|goal| self.0.last() == Some(&goal))
            && self.end() <= context.steps
            && self.0.windows(2).all(|step| errand.graph.step_cost(step[0], step[1]).is_some())
    }
}

/// Everyone's tracks, and the times that they keep to. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Draft {
    pub timetable: Arc<Timetable>,
    pub tracks: Vec<Track>,
}

impl Draft {
    pub(super) fn point(&self, context: &Context, robot: usize, step: u32) -> Point {
        context.point(robot, self.tracks[robot].at(step))
    }

    /// The first and the last step of a link's meeting.
    pub(super) fn span_of(&self, context: &Context, link: usize) -> [u32; 2] {
        self.timetable.spans[context.links[link].meeting]
    }

    /// The robots whose tracks are not as in `other`.
    pub(super) fn differences(&self, other: &Self) -> impl Iterator<Item = usize> {
        (0..self.tracks.len()).filter(|&robot| self.tracks[robot] != other.tracks[robot])
    }

    /// When a robot makes each of its stops, as soon as its track allows. `None` if it misses one.
    pub(super) fn visits(&self, context: &Context, robot: usize) -> Option<Vec<Visit>> {
        let (track, mut step) = (&self.tracks[robot], 0);
        let visit = |(&node, window): (&Node, &StopWindow)| {
            let stays = |visit: &Visit| {
                (visit.steps[0]..=visit.steps[1].min(track.end().max(visit.steps[0])))
                    .all(|step| track.at(step) == node)
            };
            let arrivals = (step..=track.end().max(step)).filter(|&step| track.at(step) == node);
            let visit = arrivals.filter_map(|step| window.visit(context, step)).find(stays)?;
            step = visit.steps[1];
            Some(visit)
        };
        context.errands[robot].stops.iter().zip(&self.timetable.stops[robot]).map(visit).collect()
    }

    /// Whether a track makes the robot's stops, and is on and off its start and goal when its timetable asks for that.
    pub(super) fn is_punctual(&self, context: &Context, robot: usize) -> bool {
        let (windows, errand, track) =
            (self.timetable.time_windows[robot], &context.errands[robot], &self.tracks[robot]);
        let away = |step, end| {
            (self.point(context, robot, step) - errand.graph.point(end)).norm() > context.margins.home(robot)
        };
        track.end() <= windows.deadline
            && (0..=windows.release.min(track.end())).all(|step| track.at(step) == errand.start)
            && windows.gone_by.is_none_or(|step| away(step, errand.start))
            && windows.away_at.zip(errand.goal).is_none_or(|(step, goal)| away(step, goal))
            && self.visits(context, robot).is_some()
    }

    /// What the searches minimise for one robot: length, more for scraping along walls, and the steps until it is done.
    pub(super) fn cost_of(&self, context: &Context, robot: usize) -> Cost {
        let track = &self.tracks[robot];
        let last_stop = self.visits(context, robot).and_then(|visits| Some(visits.last()?.steps[1]));
        let finish = track.end().max(last_stop.unwrap_or(0)).max(self.timetable.busy_until(context, robot));
        track.cost(&context.errands[robot].graph) + context.per_step * Cost::from(finish)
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
    /// What one core of a server does in a second, roughly.
    const PER_SECOND: f64 = 6e7;

    pub(super) fn of_seconds(seconds: f64) -> Self {
        Self((seconds * Self::PER_SECOND) as u64)
    }

    pub(super) fn seconds(self) -> f64 {
        self.0 as f64 / Self::PER_SECOND
    }

    pub(super) fn add(&mut self, units: usize) {
        self.0 = self.0.saturating_add(units as u64);
    }
}
