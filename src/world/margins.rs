//! The one set of margins, from which the planner, the path follower and the barriers take theirs.

use serde::{Deserialize, Serialize};

use super::motion::{braking, gain};
use super::{Body, TICK};

/// Metres kept for the rounding and the integration error of a path.
pub(crate) const LEAST_GAP: f64 = 1e-3;
/// The barrier margins, in metres, suit a robot of this radius or more.
const USUAL_RADIUS: f64 = 0.15;

/// Seconds: the time constant with which a robot whose brakes bite at once closes in on a stop.
const QUICKEST_REACTION: f64 = 4.0 * TICK;

/// The most metres by which a robot that stands where it is measured to stand may seem to overlap a wall.
///
/// That is 0.05 m, a cell of most maps, but from a tenth to a quarter of the radius.
pub(crate) fn deepest_graze(radius: f64) -> f64 {
    (0.25 * radius).min(0.05).max(0.1 * radius) + 1e-9
}

/// What a robot assumes of its pose and its brakes, and what its barriers keep in hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Assumptions {
    pub position_error: f64,
    pub latency: f64,
    pub brake_delay: f64,
    pub margin: f64,
    pub wall_margin: f64,
}

impl Assumptions {
    /// An exact pose, brakes that bite at once, and the default barrier margins.
    pub(crate) const EXACT: Self =
        Self { position_error: 0.0, latency: TICK, brake_delay: 0.0, margin: 0.02, wall_margin: 0.005 };

    /// Metres that the barriers keep between two robots, the smaller of which has this `radius`.
    pub(crate) fn pair_margin(&self, radius: f64) -> f64 {
        fitted(self.margin, Self::EXACT.margin, radius)
    }

    /// Metres that they keep between a robot and a wall.
    pub(crate) fn wall_margin(&self, radius: f64) -> f64 {
        fitted(self.wall_margin, Self::EXACT.wall_margin, radius)
    }
}

/// A margin that was left at its default shrinks with a small robot.
fn fitted(margin: f64, default: f64, radius: f64) -> f64 {
    if margin == default { margin * (radius / USUAL_RADIUS).min(1.0) } else { margin }
}

/// One robot's margins, in metres unless said.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Margins {
    /// The most by which it errs about its position.
    pub error: f64,
    /// It has reached a point when it believes itself this close.
    pub tolerance: f64,
    /// Its share of the least gap between two bodies at which the barriers let both reach their places.
    pub gap: f64,
    /// What its neighbours add to that when one of its beacons is lost.
    pub lost_beacon: f64,
    /// The least gap to a wall that the barriers let it drive along.
    pub wall: f64,
    /// What a plan adds to each of its gaps where there is room.
    pub comfort: f64,
    /// Seconds: the time constant with which it closes in on a stop, long enough for its base to follow.
    pub reaction: f64,
    /// Seconds until a command acts.
    pub latency: f64,
}

impl Margins {
    pub(crate) fn new(body: &Body, assumptions: &Assumptions) -> Self {
        let (radius, error) = (body.radius, assumptions.position_error);
        let tolerance = (0.03 * radius).clamp(0.001, 0.02) + 0.25 * error;
        // Its neighbours allow for some ticks of any command from a standing robot, and for its braking after them.
        let reach_from_rest = |ticks: f64| {
            let speed = (gain(body) * ticks * TICK).min(body.max_speed);
            speed * (0.5 * ticks * TICK + assumptions.brake_delay + 0.5 * speed / braking(body))
        };
        Self {
            error,
            tolerance,
            gap: error + 0.5 * (assumptions.pair_margin(radius) + LEAST_GAP) + reach_from_rest(2.0) + tolerance,
            lost_beacon: reach_from_rest(3.0) - reach_from_rest(2.0),
            // The barrier keeps the error in hand. A noisy pose must leave it that much on most ticks.
            wall: 1.5 * error + assumptions.wall_margin(radius) + LEAST_GAP,
            comfort: (0.45 * radius).min(0.06 + 0.1 * radius),
            reaction: QUICKEST_REACTION + assumptions.brake_delay,
            latency: assumptions.latency,
        }
    }

    /// How far it may truly be from a point that it has reached.
    pub(crate) fn doubt(&self) -> f64 {
        self.error + self.tolerance
    }

    /// The brake delay that these were made for.
    pub(crate) fn brake_delay(&self) -> f64 {
        (self.reaction - QUICKEST_REACTION).max(0.0)
    }

    /// Whether a robot could have these.
    pub(crate) fn is_sound(&self) -> bool {
        let all = [
            self.error,
            self.tolerance,
            self.gap,
            self.lost_beacon,
            self.wall,
            self.comfort,
            self.reaction,
            self.latency,
        ];
        all.iter().all(|value| (0.0..1e9).contains(value)) && self.tolerance > 0.0 && self.reaction > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubtful_pose_widens_every_gap() {
        // Two ticks give 0.1 √2 m/s, which covers 0.0071 m, then 0.0141 m until the brakes bite, then 0.01 m.
        let assumptions = Assumptions { position_error: 0.04, brake_delay: 0.1, ..Assumptions::EXACT };
        let margins = Margins::new(&Body::omni(0.2, 1.0, 1.0), &assumptions);
        assert!((margins.tolerance - 0.016).abs() < 1e-12 && (margins.wall - 0.066).abs() < 1e-12);
        assert!((margins.gap - (0.04 + 0.0105 + 0.0312 + 0.016)).abs() < 1e-4);
    }

    #[test]
    fn default_barrier_margins_shrink_with_a_small_robot_and_chosen_ones_do_not() {
        assert!((Assumptions::EXACT.pair_margin(0.03) - 0.004).abs() < 1e-12);
        assert_eq!(Assumptions::EXACT.pair_margin(0.8), 0.02);
        assert_eq!(Assumptions { margin: 0.05, ..Assumptions::EXACT }.pair_margin(0.03), 0.05);
    }
}
