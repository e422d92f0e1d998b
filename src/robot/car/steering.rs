//! Lane keeping, and the way from an input to a command.

use crate::safety::car::{Car, STRAIGHTENING, SWERVE};
use crate::world::footprint::size;
use crate::world::road::Route;
use crate::world::{Body, Command, TICK, Vec2};

/// An offset from the lane's centre is driven off at this rate, a second.
const CENTRING: f64 = 0.8;
/// A change of lane moves sideways at no more than this many car widths a second, and this share of the speed.
const FASTEST_DRIFT: f64 = 0.6;
const STEEPEST: f64 = 0.2;
/// Bends are taken with this share of the braking as sideways acceleration, and this share of the yaw rate.
const CORNERING: f64 = 0.7;

/// The sideways acceleration that takes `car` to the centre of the lane in whose frame it is.
pub(crate) fn keep_lane(body: &Body, car: &Car) -> f64 {
    let fastest = (FASTEST_DRIFT * size(body).y).min(STEEPEST * car.speed.abs());
    let drift = (-CENTRING * car.across).clamp(-fastest, fastest);
    let comfort = 0.6 * SWERVE * body.max_brake;
    ((drift - car.drift) / STRAIGHTENING).clamp(-comfort, comfort)
}

/// The highest speed at which the bends from here on can be taken.
pub(crate) fn bend_speed(body: &Body, route: &Route, car: &Car) -> f64 {
    let radius = route.station(car.along).radius.min(route.station(car.along + car.speed).radius);
    (CORNERING * body.max_brake * radius).sqrt().min(CORNERING * body.max_yaw_rate * radius).min(body.max_speed)
}

/// The yaw rate that follows the lane, and the most that the car has at its speed: it cannot turn on the spot.
fn yaw_rates(body: &Body, route: &Route, car: &Car) -> (f64, f64) {
    let curvature = route.path.curvature(car.along + 0.5 * TICK * car.speed);
    let following = curvature * car.speed / (1.0 - curvature * car.across).max(0.5);
    (following, body.max_yaw_rate.min(car.speed.abs() / size(body).x))
}

/// The least and the greatest input of a car.
pub(super) fn input_box(body: &Body, route: &Route, car: &Car) -> [Vec2; 2] {
    let (following, most) = yaw_rates(body, route, car);
    let (speed, swerve) = (car.speed.max(0.0), SWERVE * body.max_brake);
    let sideways = |yaw_rate: f64| (speed * (yaw_rate - following)).clamp(-swerve, swerve);
    let slowest = -body.max_brake.min(speed / TICK);
    let headroom = (1.05 * bend_speed(body, route, car)).min(body.max_speed) - speed;
    [Vec2::new(slowest, sideways(-most)), Vec2::new((2.0 * headroom).clamp(slowest, body.max_accel), sideways(most))]
}

/// The command that gives `car`, which moves at `speed`, this input for a tick.
pub(crate) fn command_for(body: &Body, route: &Route, car: &Car, speed: f64, input: Vec2) -> Command {
    let (following, most) = yaw_rates(body, route, car);
    let yaw_rate = (following + input.y / speed.max(f64::MIN_POSITIVE)).clamp(-most, most);
    Command { velocity: Vec2::new((speed + input.x * TICK).clamp(0.0, body.max_speed), 0.0), yaw_rate }
}

/// The input of the backup manoeuvre, at the hardest braking.
pub(super) fn backup(body: &Body, car: &Car) -> Vec2 {
    let swerve = SWERVE * body.max_brake;
    Vec2::new(-body.max_brake, (-car.drift / STRAIGHTENING).clamp(-swerve, swerve))
}
