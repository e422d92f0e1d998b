//! The ground that a disc drives on.

use std::sync::Arc;

use crate::safety::guard::Wall;
use crate::world::{Map, Obstacles, Vec2, Zones};

/// The map, and the zones that bind this robot.
#[derive(Clone, Debug, Default)]
pub(super) struct Floor {
    pub map: Option<Arc<Map>>,
    pub zones: Zones,
    /// The robot's top speed, of which a speed mask allows a share.
    pub max_speed: f64,
}

impl Floor {
    pub(super) fn obstacles(&self) -> Obstacles<'_> {
        Obstacles::new(self.map.as_deref(), &self.zones)
    }

    pub(super) fn walls(&self) -> Obstacles<'_> {
        Obstacles::new(self.map.as_deref(), Zones::none())
    }

    pub(super) fn keep_outs(&self) -> Obstacles<'_> {
        Obstacles::new(None, &self.zones)
    }
}

/// Those of the `points` that are within `range` of `centre`, as walls of no length.
pub(super) fn points_near(points: impl Iterator<Item = Vec2>, centre: Vec2, range: f64) -> impl Iterator<Item = Wall> {
    points.filter(move |point| (point - centre).norm_squared() < range * range).map(|point| [point; 2])
}
