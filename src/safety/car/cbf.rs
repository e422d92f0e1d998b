//! Backup control barrier functions (CBFs): h is the least gap that is left if the cars now begin their backup manoeuvres.
//!
//! After Chen, Santillo, Jankovic and Ames, "Online decentralized decision making with inequality constraints: an ADMM
//! approach", section V. The manoeuvre has a closed form in a lane's frame, so h and ḣ have one too.

use super::{Car, STRAIGHTENING};
use crate::world::Vec2;

/// The backup manoeuvre brakes with this share of what a car can do; the rest is the guard's.
const BRAKING: f64 = 0.7;
/// Seconds that a follower runs on before its manoeuvre brakes.
const HEADWAY: f64 = 0.5;
/// The gap that stays between standing cars beyond the room to pull out, as a share of the follower's length.
const STANDING_GAP: f64 = 0.12;
/// The gap that stays between cars side by side, as a share of their mean width.
const SIDE_GAP: f64 = 0.25;
/// The manoeuvre is looked at no sooner than this many seconds ahead, so that the inputs move h.
const SOONEST: f64 = 2.0;
/// Ahead of a merge, the gap that is asked for grows by this much a metre driven.
const FUNNEL: f64 = 0.12;
/// The α of ḣ ≥ −α h, a second: along the lane, and across it.
pub(crate) const ALPHA: f64 = 1.0;
const SIDE_ALPHA: f64 = 2.5;
/// The least α with which a negative barrier recovers ahead of a merge.
const LEAST_ALPHA: f64 = 0.3;

/// A CBF h over one or two cars, with ḣ = `rate` + Σ `gains`·u.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cbf {
    pub(crate) value: f64,
    pub(crate) rate: f64,
    pub(crate) gains: [Vec2; 2],
    alpha: f64,
}

impl Cbf {
    /// The b of the condition Σ `gains`·u ≥ b, which is ḣ ≥ −α h.
    pub(crate) fn bound(&self) -> f64 {
        -self.alpha * self.value - self.rate
    }

    /// Whether h is under `threshold`, or is falling so fast that it counts as if it were.
    pub(crate) fn is_under(&self, threshold: f64) -> bool {
        self.value + self.rate.min(0.0) / self.alpha < threshold
    }

    /// The same barrier with another α, if there is one.
    pub(crate) fn with_alpha(self, alpha: Option<f64>) -> Self {
        Self { alpha: alpha.unwrap_or(self.alpha), ..self }
    }

    /// The same barrier with its cars in the other order.
    pub(crate) fn swapped(self) -> Self {
        Self { gains: [self.gains[1], self.gains[0]], ..self }
    }

    /// The same barrier, with the second car's input left out.
    pub(crate) fn of_first(self) -> Self {
        Self { gains: [self.gains[0], Vec2::zeros()], ..self }
    }

    /// The barrier of "this or the other".
    pub(crate) fn or(self, other: Self) -> Self {
        if other.value > self.value { other } else { self }
    }

    fn and(self, other: Self) -> Self {
        if other.value < self.value { other } else { self }
    }

    fn lengthwise(value: f64, rate: f64, gains: [f64; 2]) -> Self {
        Self { value, rate, gains: gains.map(|gain| Vec2::new(gain, 0.0)), alpha: ALPHA }
    }
}

/// Of two cars that have yet to merge, the one with the greater rank leads. It is where the car would stand after
/// its backup manoeuvre, so a follower can always let its leader in. Being one number a car, it puts any number of cars in one
/// order without a word.
pub(crate) fn rank(car: &Car) -> f64 {
    car.along + car.speed.powi(2) / (2.0 * BRAKING * car.max_brake)
}

/// Keeps `follower` behind `leader`, from where its nose passes `entry`; in one lane, that is −∞.
///
/// With g the gap less a headway, h = min(g + v_l² / 2b_l − v_f² / 2b_f, g + (v_l − v_f) T), for T seconds ahead.
pub(crate) fn following(follower: &Car, leader: &Car, entry: f64) -> Cbf {
    let (own, ahead) = (follower.speed.max(0.0), leader.speed.max(0.0));
    // A follower that counted on braking harder than its leader could touch it half way, and still stop behind it.
    let (own_brake, their_brake) = (BRAKING * follower.max_brake.min(leader.max_brake), BRAKING * leader.max_brake);
    let gap = leader.tail() - follower.nose() - standing_gap(follower, leader) - HEADWAY * own;
    let opening = ahead - own;

    // The gap is least either when both stand, or when the follower enters.
    let runs = [own * own / (2.0 * own_brake), ahead * ahead / (2.0 * their_brake)];
    let stopping = HEADWAY + own / own_brake;
    let at_rest = Cbf::lengthwise(gap + runs[1] - runs[0], opening, [-stopping, ahead / their_brake]);
    let pace = own.max(0.1 * follower.half_length);
    let arrival = (entry - follower.nose()) / pace;
    let at_entry = if arrival > SOONEST && opening > 0.0 {
        Cbf::lengthwise(gap + opening * arrival, 0.0, [-HEADWAY - arrival * ahead / pace, arrival])
    } else {
        Cbf::lengthwise(gap + opening * SOONEST, opening, [-HEADWAY - SOONEST, SOONEST])
    };
    let mut barrier = at_rest.and(at_entry);

    if barrier.value < 0.0 && arrival > 0.0 {
        // A steady acceleration that makes up h by the entry has ḣ = −2h / t.
        barrier.alpha = (2.0 / arrival).clamp(LEAST_ALPHA, ALPHA);
    }
    let to_spare = entry - follower.nose() - HEADWAY * own - runs[0];
    if to_spare > 0.0 {
        barrier.value += FUNNEL * to_spare;
        barrier.rate -= FUNNEL * own;
        barrier.gains[0].x -= FUNNEL * stopping;
    }
    barrier
}

/// Whether `car`, speeding up with half of what it has, will lead `other` safely when it reaches `entry`, although
/// `other` keeps its speed, or goes on slowing by `slowing` m/s².
pub(crate) fn can_get_ahead(car: &Car, max_speed: f64, other: &Car, slowing: f64, entry: f64) -> bool {
    let (metres, speed) = ((entry - car.nose()).max(0.0), car.speed.max(0.0));
    let arrival_speed = (speed * speed + car.max_accel * metres).sqrt().min(max_speed).max(speed);
    let seconds = 2.0 * metres / (speed + arrival_speed).max(f64::MIN_POSITIVE);
    let there = Car { speed: arrival_speed, ..car.shifted(metres) };
    let later = (other.speed - slowing * seconds).max(0.5 * other.speed);
    following(&Car { speed: later, ..other.shifted(0.5 * (other.speed + later) * seconds) }, &there, f64::NEG_INFINITY)
        .value
        >= 0.0
}

/// Whether `car` fits between two others with both its barriers positive, at their speeds.
pub(crate) fn fits_between(car: &Car, follower: &Car, leader: &Car) -> bool {
    let just_ahead = follower.nose() + standing_gap(follower, car) + HEADWAY * follower.speed + car.half_length;
    following(&Car { along: just_ahead, speed: follower.speed, ..*car }, leader, f64::NEG_INFINITY).value >= 0.0
}

/// Keeps a car able to stop with its nose short of `line`.
pub(crate) fn stopping_before(car: &Car, line: f64) -> Cbf {
    stopping(car, line, HEADWAY, BRAKING)
}

/// As [`stopping_before`], for a line at which the car will hardly ever have to stop: it leaves little in reserve.
pub(crate) fn able_to_stop_before(car: &Car, line: f64, brake_delay: f64) -> Cbf {
    stopping(car, line, brake_delay + 0.3 * HEADWAY, 0.85)
}

/// The same for a line that stays `metres` ahead of the car's centre.
pub(crate) fn able_to_stop_within(car: &Car, metres: f64, brake_delay: f64) -> Cbf {
    Cbf { rate: 0.0, ..able_to_stop_before(car, car.along + metres, brake_delay) }
}

/// h = line − nose − delay · v − v² / 2b.
fn stopping(car: &Car, line: f64, delay: f64, braking: f64) -> Cbf {
    let (speed, brake) = (car.speed.max(0.0), braking * car.max_brake);
    let value = line - car.nose() - delay * speed - speed * speed / (2.0 * brake);
    Cbf::lengthwise(value, -speed, [-delay - speed / brake, 0.0])
}

/// Keeps two cars apart that are side by side, or `None` if they are not. h is the gap once both have straightened.
pub(crate) fn alongside(car: &Car, other: &Car) -> Option<Cbf> {
    let apart = (other.along - car.along).abs() - car.half_length - other.half_length;
    let side = (other.across - car.across).signum();
    let closing = side * (car.drift - other.drift);
    let widths = car.half_width + other.half_width;
    let gap = side * (other.across - car.across) - widths;
    (apart < 0.4 * (car.half_length + other.half_length) && gap > 0.0).then(|| Cbf {
        value: gap - closing * STRAIGHTENING - SIDE_GAP * widths,
        rate: -closing,
        gains: [-side, side].map(|sign| Vec2::new(0.0, sign * STRAIGHTENING)),
        alpha: SIDE_ALPHA,
    })
}

/// Keeps a car inside the road's edge on `side` (1 is left, −1 is right), which lies `edge` metres to the left.
/// h is the gap to it once the car has straightened.
pub(crate) fn edge(car: &Car, side: f64, edge: f64) -> Cbf {
    Cbf {
        value: side * (edge - car.across - car.drift * STRAIGHTENING) - car.half_width,
        rate: -side * car.drift,
        gains: [Vec2::new(0.0, -side * STRAIGHTENING), Vec2::zeros()],
        alpha: SIDE_ALPHA,
    }
}

fn standing_gap(follower: &Car, leader: &Car) -> f64 {
    follower.room_to_pull_out(leader) + STANDING_GAP * follower.size.x
}
