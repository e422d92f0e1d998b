//! The guard's test for cars: how clear does "one tick of this command, then brake" stay of all that another car may
//! do?
//!
//! Time 0 is the end of that tick. Cars at speed are closer than their braking distances, so the test compares where
//! both are at each moment, and not only the ground that they cover.

use super::{Car, STRAIGHTENING, SWERVE};
use crate::world::road::Confluence;

/// Seconds that a driver without a guard takes to brake for a car that has entered its lane.
const REACTION: f64 = 0.4;
/// No car moves sideways faster than this share of its speed.
const STEEPEST: f64 = 0.3;
/// What the test keeps free, as shares of the cars' mean length and width.
const MARGIN_ALONG: f64 = 0.1;
const MARGIN_ACROSS: f64 = 0.05;
/// On the tightest circle, whose radius is a car's length, no corner moves more than this many times as far as the centre.
pub(crate) const SWEEP: f64 = 1.75;

/// All that another car may have done between when it was last seen and time 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Envelope {
    /// As it was seen, in the frame of its own lane or of the judge's.
    pub(crate) seen: Car,
    /// The most seconds from then until time 0, and the least.
    pub(crate) age: f64,
    pub(crate) least_age: f64,
    /// Metres by which its position and the judge's may be off, together.
    pub(crate) error: f64,
    /// Seconds that a base runs on before it brakes.
    pub(crate) brake_delay: f64,
    /// Whether it runs this same test. If not, it brakes only for a car that is already in its lane.
    pub(crate) is_guarded: bool,
}

/// A point of a car that holds its speed for a while and then brakes to a stop.
#[derive(Clone, Copy, Debug)]
struct Run {
    from: f64,
    speed: f64,
    hold: f64,
    brake: f64,
}

impl Run {
    fn at(&self, time: f64) -> f64 {
        let braking = (time - self.hold).clamp(0.0, self.speed / self.brake);
        self.from + self.speed * (time.min(self.hold) + braking) - 0.5 * self.brake * braking * braking
    }

    fn end(&self) -> f64 {
        self.at(f64::INFINITY)
    }

    /// When it passes `line`, if it does.
    fn passes(&self, line: f64) -> Option<f64> {
        let (ahead, held) = (line - self.from, self.speed * self.hold);
        match self.end() - line {
            _ if ahead <= 0.0 => Some(0.0),
            ..=0.0 => None,
            _ if ahead <= held => Some(ahead / self.speed),
            beyond => Some(self.hold + (self.speed - (2.0 * self.brake * beyond).sqrt()) / self.brake),
        }
    }

    /// The least room that this nose has while it stays behind `tail`, or short of `zone`. Behind `tail`, it is to stand
    /// `spare` metres further back.
    ///
    /// With this run braking no sooner and no harder than `tail`, the gap is concave until one of them stands, and
    /// monotone after. So it is least on entering the zone, or at the end.
    fn room_behind(self, tail: &Self, zone: f64, spare: f64) -> f64 {
        let nose = Self { brake: self.brake.min(tail.brake), ..self };
        let behind = |time| (tail.at(time) - nose.at(time)).min(tail.end() - nose.end() - spare);
        (zone - self.end()).max(behind(nose.passes(zone).unwrap_or(f64::INFINITY)))
    }
}

impl Envelope {
    /// Its tail, had it braked at once.
    fn nearest(&self) -> Run {
        let Car { speed, max_brake: brake, .. } = self.seen;
        // Only a car that comes the other way has a negative speed; it then stands where its run ends.
        let backwards = speed.min(0.0) * (self.age + REACTION) - speed.min(0.0).powi(2) / (2.0 * brake);
        let run = Run { from: self.seen.tail() - self.error + backwards, speed: speed.max(0.0), hold: 0.0, brake };
        Run { from: run.at(self.least_age), speed: (run.speed - brake * self.least_age).max(0.0), ..run }
    }

    /// Its nose, had it sped up all the while.
    fn furthest(&self) -> Run {
        let (before, gain) = (self.seen.speed.max(0.0), self.seen.max_accel * self.age);
        let from = self.seen.nose() + self.error + (before + 0.5 * gain) * self.age;
        Run { from, speed: before + gain, hold: self.brake_delay, brake: self.seen.max_brake }
    }

    /// How far its body may come towards `side`.
    fn reach(&self, side: f64) -> f64 {
        let gain = (SWERVE * self.seen.max_brake * self.age).min(STEEPEST * self.furthest().speed);
        let drifted = (side * self.seen.drift).max(0.0) * self.age;
        self.seen.reach(side) + self.error + drifted + gain * (0.5 * self.age + STRAIGHTENING)
    }

    /// The clearance of `own` from a car that is in the same frame. Negative is too close.
    pub(crate) fn clearance_in_lane(&self, own: &Car) -> f64 {
        let side = (self.seen.across - own.across).signum();
        let beside = -own.reach(side) - self.reach(-side);
        let margin = MARGIN_ACROSS * (own.half_width + self.seen.half_width);
        if beside >= margin {
            return beside - margin;
        }
        let lengthwise = self.lengthwise(own, f64::NEG_INFINITY);
        if beside > 0.0 { lengthwise.max(beside - margin) } else { lengthwise }
    }

    /// The clearance of `own` from a car that is `gap` metres away, however either of them steers.
    pub(crate) fn clearance_at_a_crawl(&self, own: &Car, gap: f64) -> f64 {
        let own_run = Run { from: 0.0, speed: own.ground_speed(), hold: self.brake_delay, brake: own.max_brake }.end();
        gap - self.error - SWEEP * (own_run + self.longest_run()) - MARGIN_ACROSS * own.size.y
    }

    /// Whether it stood, and cannot have gone further than the margin across allows for.
    pub(crate) fn stays_put(&self) -> bool {
        self.seen.is_standing() && STEEPEST * self.longest_run() < MARGIN_ACROSS * self.seen.size.y
    }

    /// The most metres that it drives before it stands.
    fn longest_run(&self) -> f64 {
        let straight = Self { seen: Car { speed: self.seen.ground_speed(), ..self.seen }, error: 0.0, ..*self };
        straight.furthest().end() - self.seen.nose()
    }

    /// Whether it could not pass `own` without one of them steering.
    pub(crate) fn is_in_line_with(&self, own: &Car) -> bool {
        (self.seen.across - own.across).abs() < self.seen.half_width + own.half_width
    }

    /// The clearance of `own` from a car on a lane that it meets. Each is in the frame of its own lane.
    pub(crate) fn clearance_at_merge(&self, own: &Car, confluence: &Confluence) -> f64 {
        let side = confluence.side();
        let apart = own.reach(side) + self.reach(-side) + MARGIN_ACROSS * (own.half_width + self.seen.half_width);
        if apart <= 0.0 {
            return -apart;
        }
        Self { seen: self.seen.shifted(-confluence.shift()), ..*self }.lengthwise(own, confluence.entry(apart))
    }

    /// The clearance of two cars that can touch only beyond `zone`: either stays behind the other.
    fn lengthwise(&self, own: &Car, zone: f64) -> f64 {
        let margin = MARGIN_ALONG * (own.half_length + self.seen.half_length);
        let nose = Run { from: own.nose(), speed: own.speed.max(0.0), hold: self.brake_delay, brake: own.max_brake };
        let (mut tail, mut chaser) = (Run { from: own.tail(), hold: 0.0, ..nose }, self.furthest());
        if !self.is_guarded && self.seen.speed > 0.0 {
            // It will not brake before this car is in its lane, so this car must be able to get there at speed.
            tail.hold = ((zone - own.nose()) / nose.speed.max(own.half_length)).max(0.0);
            chaser.hold += tail.hold + REACTION;
        }
        // The margin is the follower's alone. Two cars that wait at a merge then leave each other room to go first.
        let spare = own.room_to_pull_out(&self.seen) - margin;
        (nose.room_behind(&self.nearest(), zone, spare) - margin).max(chaser.room_behind(&tail, zone, 0.0))
    }
}

/// How far short of `line` the nose of `own` stops.
pub(crate) fn short_of(own: &Car, line: f64, brake_delay: f64) -> f64 {
    line - Run { from: own.nose(), speed: own.speed.max(0.0), hold: brake_delay, brake: own.max_brake }.end()
}
