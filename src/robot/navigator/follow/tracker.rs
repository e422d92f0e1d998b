//! Keeps a robot on its route: where along it the robot is, and how to steer.

use std::sync::Arc;

use super::super::route::Corner;
use super::super::steering;
use super::super::trajectory::{Bend, Trajectory};
use crate::robot::drive::Wish;
use crate::world::{State, TICK, Vec2};

/// Seconds, on top of a half turn, after which a robot that gets no nearer to a point is taken to be blocked.
const BLOCKED_AFTER: f64 = 1.5;

/// The next place at which the follower has the robot stand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rest {
    pub(super) along: f64,
    /// Metres short of it that will do, if the robot gets no nearer.
    pub(super) leeway: f64,
    /// Metres from it within which a robot that has reached it does not set off again.
    pub(super) dead_band: f64,
}

/// The way to the next point on which the robot stops: a rest, or a sharp corner.
#[derive(Clone, Copy, Debug)]
struct Approach {
    along: f64,
    /// The fewest metres that were left, and since when.
    nearest: (f64, f64),
    /// The metres that were left when it counted as reached.
    reached_at: Option<f64>,
}

pub(super) struct Tracker {
    trajectory: Arc<Trajectory>,
    /// The robot is between this corner and the next.
    leg: usize,
    along: f64,
    /// Metres from the robot to that point of the route.
    aside: f64,
    approach: Approach,
}

impl Tracker {
    pub(super) fn new(trajectory: Arc<Trajectory>) -> Self {
        let approach = Approach { along: f64::NEG_INFINITY, nearest: (f64::INFINITY, 0.0), reached_at: None };
        Self { trajectory, leg: 0, along: 0.0, aside: 0.0, approach }
    }

    /// Metres of the route that are behind the robot.
    pub(super) fn along(&self) -> f64 {
        if self.is_resting() { self.along.max(self.approach.along) } else { self.along }
    }

    /// Metres from the robot back to its route.
    pub(super) fn aside(&self) -> f64 {
        self.aside
    }

    /// Whether the robot stands on this point of its route, or on a later one.
    pub(super) fn has_reached(&self, along: f64) -> bool {
        self.is_resting() && self.approach.along >= along
    }

    /// Whether it stands on the next point at which it stops.
    pub(super) fn is_resting(&self) -> bool {
        self.approach.reached_at.is_some()
    }

    /// Takes the robot's position. `is_trying` tells that it has been free and told to move.
    pub(super) fn locate(&mut self, time: f64, position: Vec2, rest: Rest, is_trying: bool) {
        let trajectory = Arc::clone(&self.trajectory);
        let corners = trajectory.route.corners();
        while let [from, to, beyond @ ..] = &corners[self.leg..] {
            if self.has_reached(to.along) && to.along < rest.along {
                (self.leg, self.along) = (self.leg + 1, to.along);
                continue;
            }
            let (along, aside) = project(position, from, to);
            if aside > self.lost() {
                self.aside = (trajectory.route.point_at(self.along) - position).norm();
                break;
            }
            (self.along, self.aside) = (along, aside);
            let Some(after) = beyond.first().filter(|_| to.along < rest.along) else { break };
            let is_level = to.along - along < trajectory.margins.tolerance;
            let is_past = if trajectory.bends[self.leg + 1].speed == 0.0 {
                is_level && aside < self.astray()
            } else {
                is_level || project(position, to, after).1 < aside
            };
            if !is_past {
                break;
            }
            self.leg += 1;
        }
        self.watch_approach(time, position, rest, is_trying);
    }

    fn watch_approach(&mut self, time: f64, position: Vec2, rest: Rest, is_trying: bool) {
        let Trajectory { route, body, margins, bends, .. } = &*self.trajectory;
        let ahead = route.corners().iter().zip(bends).skip(self.leg + 1);
        let sharp = ahead.take_while(|(corner, _)| corner.along < rest.along).find(|(_, bend)| bend.speed == 0.0);
        let Rest { along, leeway, dead_band } =
            sharp.map_or(rest, |(corner, _)| Rest { along: corner.along, leeway: self.astray(), dead_band: 0.0 });
        let left = (along - self.along).max((route.point_at(along) - position).norm());
        let approach = &mut self.approach;
        // Rests that lie on top of each other are reached together.
        if (approach.along - along).abs() > margins.tolerance {
            *approach = Approach { along, nearest: (left, time), reached_at: None };
        }
        approach.along = along;
        if left < approach.nearest.0 - 0.5 * margins.tolerance || !is_trying {
            approach.nearest = (left, time);
        }
        let is_blocked = time - approach.nearest.1 > BLOCKED_AFTER + steering::half_turn(body);
        let is_there = left <= margins.tolerance || is_blocked && left <= leeway;
        let still = approach.reached_at.filter(|then| left <= dead_band.max(then + margins.tolerance));
        approach.reached_at = still.or(is_there.then_some(left));
    }

    /// Pure pursuit along the route, at no more than `speed`, and for now no further along than `limit`.
    pub(super) fn steer(&self, own: &State, speed: f64, limit: f64) -> Wish {
        let Trajectory { route, body, .. } = &*self.trajectory;
        let stop = self.approach.along;
        if self.is_resting() {
            // While it waits, it turns to face the way on.
            let next = route.corners().iter().find(|corner| corner.along > stop + self.trajectory.margins.tolerance);
            let course = next.map_or_else(Vec2::zeros, |next| next.position - route.point_at(stop));
            return self.head_for(own, course, 0.0, own.position);
        }
        let sight = (2.0 * body.max_speed).max(5.0 * body.radius).min(1.0_f64.max(2.0 * body.radius));
        let towards = (self.along + sight).min(stop).min(limit.max(self.along));
        if self.aside > self.lost() || (self.aside > self.astray() && towards - self.along < self.aside) {
            return Wish::Goal(route.point_at(towards));
        }
        let to_stop = (stop - self.along).max((route.point_at(stop) - own.position).norm());
        let speed = speed
            .min(self.trajectory.stopping_speed(to_stop))
            .min(self.speed_for_bends(own))
            .min(self.speed_for_zones(own));
        let target = route.point_at((self.along + self.lookahead(own)).min(stop));
        self.head_for(own, target - own.position, speed, route.point_at(towards))
    }

    /// Drives along `course` at up to `speed`. At speed 0 a wheeled robot still turns to face that way.
    pub(super) fn head_for(&self, own: &State, course: Vec2, speed: f64, towards: Vec2) -> Wish {
        let Trajectory { body, margins, bends, .. } = &*self.trajectory;
        let room = bends.iter().skip(self.leg).take(2).map(|bend| bend.room).fold(f64::INFINITY, f64::min);
        let command = steering::head_for(body, margins, own, course, speed, room);
        // The plan has room for a waiting robot, and being nudged could cost it a meeting or an early departure.
        command.map_or(Wish::Stop, |command| Wish::Follow { command, towards })
    }

    /// The fastest speed that is right for the bend that the robot is in, and lets it slow down for those ahead.
    fn speed_for_bends(&self, own: &State) -> f64 {
        let Trajectory { route, body, bends, .. } = &*self.trajectory;
        let (soon, brake) = (self.along + own.velocity.norm() * TICK, self.trajectory.brake());
        let furthest = (soon + 2.0 * self.trajectory.stopping_distance(body.max_speed)).min(self.approach.along);
        let ahead = route.corners().iter().zip(bends).skip(self.leg).take_while(|(corner, _)| corner.along < furthest);
        let limits = ahead.filter(|(corner, bend)| bend.speed > 0.0 && corner.along + 0.5 * bend.lookahead > soon);
        let limit = |(corner, bend): (&Corner, &Bend)| {
            (bend.speed.powi(2) + 2.0 * brake * (corner.along - 0.5 * bend.lookahead - soon).max(0.0)).sqrt()
        };
        limits.map(limit).fold(body.max_speed, f64::min)
    }

    /// The same for the zones' speed limits.
    fn speed_for_zones(&self, own: &State) -> f64 {
        let Trajectory { body, limits, .. } = &*self.trajectory;
        let (soon, brake) = (self.along + own.velocity.norm() * TICK, self.trajectory.brake());
        let near = limits.between([self.along, soon + self.trajectory.stopping_distance(body.max_speed)]);
        let speeds = near.map(|part| (part.speed.powi(2) + 2.0 * brake * (part.ends[0] - soon).max(0.0)).sqrt());
        speeds.fold(body.max_speed, f64::min)
    }

    /// A far target gives calm steering but cuts corners, so it comes closer at each bend.
    fn lookahead(&self, own: &State) -> f64 {
        let Trajectory { route, body, margins, bends, .. } = &*self.trajectory;
        let lag = margins.reaction * own.velocity.norm();
        let far = (2.5 * lag).max(0.5 * body.radius).max(2.0 * margins.error).max(self.aside);
        let near = route.corners().iter().zip(bends).skip(self.leg);
        let near = near.take_while(|(corner, _)| corner.along < self.along + far).filter(|(_, bend)| bend.speed > 0.0);
        let limits = near.map(|(corner, bend)| bend.lookahead.max((corner.along - self.along).abs()));
        limits.fold(far, f64::min).max(lag).max(2.0 * margins.tolerance)
    }

    /// A robot further than this many metres to the side has reached nothing, however far along it is.
    pub(super) fn astray(&self) -> f64 {
        self.trajectory.margins.gap + self.trajectory.margins.comfort
    }

    /// A robot further than this many metres to the side may have a wall between itself and its route.
    fn lost(&self) -> f64 {
        (4.0 * self.trajectory.body.radius).max(2.0 * self.astray())
    }
}

/// How far along the route the nearest point of a leg is, and how far from it `position` is.
fn project(position: Vec2, from: &Corner, to: &Corner) -> (f64, f64) {
    let length = to.along - from.along;
    let direction = (to.position - from.position) / length;
    let metres = (position - from.position).dot(&direction).clamp(0.0, length);
    (from.along + metres, (position - from.position - direction * metres).norm())
}
