//! One robot on its graph: the places that it must visit, and the distances to them.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::grid::{Cost, Distances, Graph, NEVER, NONE, Node, Way};
use crate::team::lock;

/// The nodes that all kept distances may cover together, at 12 bytes each.
const MOST_KEPT: usize = 8_000_000;

/// The graph's address, the source, the way, the cost of a step and the far end.
type CacheKey = (usize, Node, Way, Cost, Option<Node>);

/// Distances that have been worked out. Robots that use one station share them. When it is full, all are forgotten.
#[derive(Default)]
pub(super) struct DistanceCache(Mutex<(FxHashMap<CacheKey, Arc<Distances>>, usize)>);

/// The drive to a stop or a goal, on an empty floor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    /// The fewest steps that it takes; [`NONE`] if there is no way.
    pub steps: u32,
    /// The least that it costs, with the price of its steps.
    pub cost: Cost,
}

/// One robot's start, stops and goal, as nodes of its graph.
pub(super) struct Errand {
    pub graph: Arc<Graph>,
    pub radius: f64,
    pub start: Node,
    pub stops: Vec<Node>,
    pub goal: Option<Node>,
    /// What each step until it has finished costs; 0 if only length counts.
    pub per_step: Cost,
    /// Whether it drives straight to its goal, so that distances far off that way need not be exact.
    is_plain: bool,
    cache: Arc<DistanceCache>,
    legs: OnceLock<Vec<Leg>>,
    /// From the start, and to the goal.
    ends: [OnceLock<Arc<Distances>>; 2],
}

impl Errand {
    /// `nodes` are those of the start, of the stops, and of the goal if it `has_goal`.
    pub(super) fn new(
        (graph, mut nodes): (Arc<Graph>, Vec<Node>),
        robot: &super::Robot,
        has_meetings: bool,
        per_step: Cost,
        cache: Arc<DistanceCache>,
    ) -> Self {
        let (start, goal) = (nodes.remove(0), nodes.pop_if(|_| robot.has_goal));
        let (radius, is_plain) = (robot.body.radius, nodes.is_empty() && !has_meetings);
        Self {
            graph,
            radius,
            start,
            stops: nodes,
            goal,
            per_step,
            is_plain,
            cache,
            legs: OnceLock::new(),
            ends: Default::default(),
        }
    }

    /// Where a leg begins. Leg k leads to stop k, and the last to the goal.
    pub(super) fn origin(&self, leg: usize) -> Node {
        leg.checked_sub(1).map_or(self.start, |stop| self.stops[stop])
    }

    /// Where a leg ends; `None` if that may be anywhere.
    pub(super) fn target(&self, leg: usize) -> Option<Node> {
        self.stops.get(leg).copied().or(self.goal)
    }

    pub(super) fn distances(&self, source: Node, way: Way, per_step: Cost, far_end: Option<Node>) -> Arc<Distances> {
        let key = (Arc::as_ptr(&self.graph).addr(), source, way, per_step, far_end);
        let known = lock(&self.cache.0).0.get(&key).cloned();
        known.unwrap_or_else(|| {
            let distances = Arc::new(self.graph.distances(source, way, per_step, far_end));
            let (kept, nodes) = &mut *lock(&self.cache.0);
            if *nodes > MOST_KEPT {
                (*kept, *nodes) = Default::default();
            }
            *nodes += self.graph.len();
            kept.entry(key).or_insert(distances).clone()
        })
    }

    /// From every node to the end of a leg. For a robot that only drives to its goal, far ones are lower bounds.
    pub(super) fn towards(&self, leg: usize, per_step: Cost) -> Arc<Distances> {
        match self.target(leg) {
            Some(target) => self.distances(target, Way::Backward, per_step, self.is_plain.then_some(self.start)),
            None => self.distances_to_goal().clone(),
        }
    }

    /// To every node, by length alone.
    pub(super) fn distances_from_start(&self) -> &Arc<Distances> {
        self.ends[0].get_or_init(|| self.distances(self.start, Way::Forward, 0, None))
    }

    /// From every node, by length alone. All are 0 for a robot that has no goal.
    pub(super) fn distances_to_goal(&self) -> &Arc<Distances> {
        self.ends[1].get_or_init(|| match self.goal {
            Some(goal) => self.distances(goal, Way::Backward, 0, None),
            None => Arc::new(Distances::zero(self.graph.len())),
        })
    }

    pub(super) fn legs(&self) -> &[Leg] {
        let leg = |leg: usize| {
            let (distances, origin) = (self.towards(leg, self.per_step), self.origin(leg) as usize);
            Leg { steps: distances.steps[origin], cost: distances.costs[origin] }
        };
        self.legs.get_or_init(|| (0..=self.stops.len()).map(leg).collect())
    }

    /// The first leg that there is no way along.
    pub(super) fn cut_off(&self) -> Option<usize> {
        self.legs().iter().position(|leg| leg.steps == NONE)
    }

    /// The cost of its driving, if it had the floor to itself and nobody to meet.
    pub(super) fn least(&self) -> Cost {
        self.legs().iter().fold(0, |sum, leg| (sum + leg.cost).min(NEVER))
    }
}
