//! A robot outside the plan, which drives a route of its own meanwhile.

use serde::{Deserialize, Serialize};

use crate::world::Vec2;

/// Seconds for which it is taken to stand at its route's end.
const LINGERING: f64 = 10.0;
/// Seconds after which its way is too unsure to mind.
const FORESIGHT: f64 = 180.0;

/// A plan avoids it where that is cheap. No promise rests on that: the robots give way to each other as they drive.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Passerby {
    pub radius: f64,
    pub speed: f64,
    /// It is on the first at time 0.
    pub corners: Vec<Vec2>,
}

impl Passerby {
    pub(crate) fn is_sound(&self) -> bool {
        [self.radius, self.speed].iter().all(|size| (1e-6..1e3).contains(size))
            && self.corners.iter().all(|corner| corner.norm() < 1e9)
    }

    /// Where it is at each `step` of so many seconds, for as long as it is minded.
    pub(super) fn places(&self, step: f64) -> Vec<Vec2> {
        let (mut places, mut along) = (Vec::new(), 0.0);
        let most = (FORESIGHT / step).min(10_000.0) as usize;
        for leg in self.corners.windows(2) {
            let length = (leg[1] - leg[0]).norm();
            while along < length && places.len() < most {
                places.push(leg[0].lerp(&leg[1], along / length));
                along += self.speed * step;
            }
            along -= length;
        }
        let lingering = ((LINGERING / step) as usize).min(most - places.len());
        places.extend(self.corners.last().into_iter().cycle().take(lingering));
        places
    }
}
