//! Random numbers that depend only on what they are for, so that no order of asking changes them.

use std::f64::consts::TAU;
use std::hash::{BuildHasher, Hash};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxBuildHasher;

use crate::world::Vec2;
use crate::world::geometry::heading;

/// A generator for one `key`: the mission's seed, a purpose, the number of a tick or a scan, and a robot.
pub(super) fn seeded_rng(key: (u64, &str, u64, usize)) -> Xoshiro256PlusPlus {
    rng_for(key)
}

fn rng_for(key: impl Hash) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(FxBuildHasher.hash_one(key))
}

/// Two uniform draws that last for a spell. `time` is in spells, and each `key` has its own phase.
pub(super) fn spell(key: impl Hash + Copy, time: f64) -> [f64; 2] {
    draws((key, (time + draws((key, i64::MIN))[0]).floor() as i64))
}

/// Two uniform draws that depend only on the `key`.
pub(super) fn draws(key: impl Hash) -> [f64; 2] {
    rng_for(key).random()
}

/// Any point within `radius` of the origin, each as likely as another.
pub(super) fn point_in_disc(radius: f64, rng: &mut Xoshiro256PlusPlus) -> Vec2 {
    heading(TAU * rng.random::<f64>()) * radius * rng.random::<f64>().sqrt()
}

/// By the Box–Muller transform.
pub(super) fn standard_normal(rng: &mut Xoshiro256PlusPlus) -> f64 {
    let [radial, angular]: [f64; 2] = rng.random();
    (-2.0 * (1.0 - radial).ln()).sqrt() * (TAU * angular).cos()
}
