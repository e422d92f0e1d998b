//! Cars without radio: Treiber, Hennecke and Helbing's Intelligent Driver Model, with lane keeping.

use super::{Control, Vehicle};
use crate::robot::car::{bend_speed, command_for, keep_lane};
use crate::world::road::Road;
use crate::world::{Command, Vec2};

/// Seconds.
const HEADWAY: f64 = 1.5;
/// The model's a, b and s₀ as shares of the car's acceleration, braking and length.
const ACCELERATION: f64 = 0.5;
const COMFORTABLE_BRAKING: f64 = 1.0 / 3.0;
const STANDING_GAP: f64 = 0.4;
/// A driver looks this many seconds ahead at top speed.
const LOOKAHEAD: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
struct Model {
    wished_speed: f64,
    a: f64,
    b: f64,
    standing_gap: f64,
}

impl Model {
    /// a (1 − (v / v₀)⁴ − (s* / s)²), where s* = s₀ + v T + v Δv / (2 √(a b)).
    fn acceleration(&self, speed: f64, gap: f64, closing: f64) -> f64 {
        let wanted = self.standing_gap + (speed * (HEADWAY + closing / (2.0 * (self.a * self.b).sqrt()))).max(0.0);
        let haste = if self.wished_speed > 0.0 { (speed / self.wished_speed).powi(4) } else { 2.0 };
        self.a * (1.0 - haste - (wanted / gap.max(1e-3)).powi(2))
    }
}

/// What the driver of `own` does, behind whatever is ahead in its lane.
pub(super) fn command(road: &Road, own: &Vehicle, vehicles: &[Vehicle]) -> Command {
    let (body, car, route) = (own.body(), &own.at.home.car, road.route(own.lane()));
    let model = Model {
        wished_speed: own.speed.min(bend_speed(body, route, car)),
        a: ACCELERATION * body.max_accel,
        b: COMFORTABLE_BRAKING * body.max_brake,
        standing_gap: STANDING_GAP * 2.0 * car.half_length,
    };
    let (tangent, reach) = (route.path.at(car.along).1, LOOKAHEAD * body.max_speed);
    let mut ahead = model.acceleration(car.speed, f64::INFINITY, 0.0);
    for other in vehicles.iter().filter(|other| other.id != own.id && own.is_in_sight_of(other)) {
        let offset = other.state().position - own.state().position;
        if offset.norm_squared() > reach * reach {
            continue;
        }
        let guess = if other.lane() == own.lane() { other.at.home.car.along } else { car.along + tangent.dot(&offset) };
        let seen = other.at.in_lane(road, own.lane(), guess);
        let behind = model.acceleration(car.speed, seen.tail() - car.nose(), car.speed - seen.speed);
        if (seen.along, own.id) <= (car.along, other.id) {
            continue;
        } else if seen.across.abs() - seen.half_width < 0.5 * road.lanes()[own.lane()].width {
            ahead = ahead.min(behind);
        } else if other.control == Control::Idm && is_about_to_meet(road, own, other) {
            // Two such drivers take turns at a merge. For a cooperative car they do nothing of the kind.
            ahead = ahead.min(behind.max(-2.0 * model.b));
        }
    }
    let input = Vec2::new(ahead.max(-body.max_brake), keep_lane(body, car));
    command_for(body, route, car, own.state().velocity.norm(), input)
}

fn is_about_to_meet(road: &Road, own: &Vehicle, other: &Vehicle) -> bool {
    let (car, width) = (&own.at.home.car, road.lanes()[own.lane()].width);
    let confluence = road.confluence(own.lane(), other.lane());
    confluence
        .is_some_and(|confluence| confluence.entry(0.8 * width) - car.nose() < 0.5 * LOOKAHEAD * own.body().max_speed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_driver_holds_its_speed_at_the_model_s_equilibrium_gap() {
        // (s₀ + v T) / √(1 − (v / v₀)⁴) = 32 / √(65 / 81) m, at 20 of 30 m/s.
        let model = Model { wished_speed: 30.0, a: 1.5, b: 2.0, standing_gap: 2.0 };
        assert!(model.acceleration(20.0, 32.0 * 9.0 / 65f64.sqrt(), 0.0).abs() < 1e-12);
        // Closing at 2√3 m/s adds 20 m to the gap that it wants.
        let expected = 1.5 * (65.0 / 81.0 - 4.0);
        assert!((model.acceleration(20.0, 26.0, 2.0 * 3f64.sqrt()) - expected).abs() < 1e-12);
    }
}
