//! From a wish to the command that the robot would like, before any barrier.

use std::sync::Arc;

use super::deadlock::{DeadlockResolver, OwnWay};
use super::detour::Detour;
use super::floor::Floor;
use super::graze::Graze;
use super::inputs::{approach_speed, heading_for};
use super::journey::{Headway, Journey, patience};
use super::local_planner::{Route, Terrain};
use super::steering::{Blocker, Steering, way_out};
use super::traffic_rules::TrafficRules;
use super::trespass::Trespass;
use crate::mission::AT_GOAL;
use crate::robot::drive::pilot::{Neighbour, Role, Scene};
use crate::robot::drive::{Hindrance, Intent, RobotId, Wish, YieldRequest};
use crate::safety::reach::Reach;
use crate::world::{Body, Command, TICK, Vec2, Zones};

/// Metres from its goal within which a robot parks, and beyond which it sets off again.
const PARKS_WITHIN: f64 = 0.02;
const LEAVES_BEYOND: f64 = 0.06;
/// Seconds after which a pose that is off the goal is taken for a correction, and not for noise.
const STRAYING: f64 = 1.0;
/// Seconds for which a path follower is held back before the robot steers by itself.
const STEERS_AFTER: f64 = 0.3;
/// The share of its top speed at which a robot edges away from a wall or a robot that it is too close to.
const EDGING: f64 = 0.3;

/// What held the last tick back.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Setbacks {
    /// The barrier of a robot or an obstacle.
    pub is_hindered: bool,
    /// A speed limit for what the laser shows.
    pub is_slowed: bool,
    /// A wall, by its barrier or by the guard.
    pub is_walled: bool,
    /// The robot for which the guard braked.
    pub refused_for: Option<RobotId>,
}

#[derive(Debug)]
pub(super) struct Course {
    /// With the speed limit of its place as its top speed, so that it expects no more headway than it can make.
    body: Body,
    pub trespass: Option<Trespass>,
    graze: Graze,
    steering: Steering,
    resolver: DeadlockResolver,
    /// To the goal; or, for a path follower that is stuck, back to its path.
    journey: Option<Journey>,
    is_parked: bool,
    /// Seconds on end for which it has been measured too far from its goal to be sure that it is there.
    strayed_for: f64,
    detour: Option<Detour>,
    /// Whether this tick's command is a filter's wish.
    pub obeys: bool,
    /// The fastest that it drives when it steers by itself.
    pace: f64,
    /// Seconds on end for which a path follower has been held back.
    held_for: f64,
    /// Seconds for which a wall has held it since it last drove.
    walled_for: f64,
    /// Where its path led when it last made headway, and the seconds of trouble since.
    blocked: Option<(Vec2, f64)>,
    /// The robot whose reach it is backing out of, and in which direction.
    crowded_by: Option<RobotId>,
    way_out: Option<Vec2>,
    /// The velocity that it last chose, if it steers by itself, and the metres to where that leads.
    pub aim: Option<(Vec2, f64)>,
}

impl Course {
    pub(super) fn new(body: Body) -> Self {
        let (graze, steering, resolver) = Default::default();
        Self {
            body,
            trespass: None,
            graze,
            steering,
            resolver,
            journey: None,
            is_parked: false,
            strayed_for: 0.0,
            detour: None,
            obeys: false,
            pace: 0.0,
            held_for: 0.0,
            walled_for: 0.0,
            blocked: None,
            crowded_by: None,
            way_out: None,
            aim: None,
        }
    }

    pub(super) fn wanted(
        &mut self,
        scene: &Scene,
        floor: &Floor,
        own: &Reach,
        Setbacks { is_hindered, is_slowed, is_walled, refused_for }: Setbacks,
    ) -> (Command, Option<Hindrance>) {
        self.body.max_speed = TrafficRules { floor, body: &own.body, scene }.limit_here();
        self.trespass = Trespass::update(self.trespass.take(), scene, &self.body, floor);
        self.crowded_by = self.crowded_by.or(refused_for.filter(|_| own.speed < 0.1 * self.body.max_speed));
        self.way_out = self.crowded_by.and_then(|id| way_out(scene, own, id));
        self.crowded_by = self.way_out.and(self.crowded_by);
        self.steering.begin_tick(own.speed, is_hindered);
        (self.pace, self.aim) = (self.body.max_speed, None);
        self.held_for = if is_hindered || is_slowed { self.held_for + TICK } else { 0.0 };
        self.walled_for =
            if own.speed > 0.1 * self.body.max_speed { 0.0 } else { self.walled_for + TICK * f64::from(is_walled) };
        self.review_detour(scene, floor);
        self.obeys = matches!(scene.wish, Wish::Filter(_)) && self.detour.is_none();
        let command = match scene.wish {
            Wish::Goal(_) | Wish::Follow { .. } if self.trespass.is_some() => self.leave(scene, floor, own),
            Wish::Goal(goal) => self.seek(scene, floor, own, goal),
            Wish::Follow { command, towards } => self.follow(scene, floor, own, command, towards),
            Wish::Filter(_) if let Some(Detour { goal, pace, .. }) = self.detour => {
                self.pace = self.pace.min(pace);
                self.seek(scene, floor, own, goal)
            }
            Wish::Filter(command) => self.obey(scene, command),
            Wish::Stop => self.obey(scene, Command::default()),
        };
        let lost = self.journey.as_ref().is_some_and(Journey::is_lost) && matches!(scene.wish, Wish::Goal(_));
        let giving_way = self.resolver.retreat.as_ref().map(|retreat| Hindrance::GivingWay(retreat.to));
        let inside = self.trespass.as_ref().map(|_| Hindrance::InKeepOut);
        let blocked = self.journey.as_ref().and_then(|journey| journey.blocked_at).map(Hindrance::blocked_at);
        let blocked = blocked.filter(|_| matches!(scene.wish, Wish::Goal(_)));
        (command, inside.or(giving_way).or(lost.then_some(Hindrance::NoRoute)).or(blocked))
    }

    fn review_detour(&mut self, scene: &Scene, floor: &Floor) {
        let may_steer = scene.view.is_some() && self.trespass.is_none();
        let wish = if let Wish::Filter(command) = scene.wish { Some(command).filter(|_| may_steer) } else { None };
        let is_lost = self.journey.as_ref().is_some_and(Journey::is_lost);
        let is_over = |detour: &mut Detour| {
            wish.is_none_or(|command| {
                is_lost
                    || detour.is_over(
                        scene,
                        &Terrain::bare(scene, &self.body, floor),
                        &self.body,
                        &command,
                        &self.resolver,
                    )
            })
        };
        if self.detour.take_if(is_over).is_some() {
            (self.journey, self.held_for) = (None, 0.0);
        } else if let Some(command) = wish.filter(|_| self.detour.is_none() && self.held_for > STEERS_AFTER) {
            self.detour = Detour::begin(scene, &self.body, floor, &command, self.held_for);
        }
    }

    pub(super) fn signals(&self) -> (Intent, Option<Arc<YieldRequest>>) {
        let gives_way_to = self.resolver.retreat.as_ref().map(|retreat| retreat.to);
        let course = self.steering.course().map(|course| course.cast().into());
        (Intent { course, gives_way_to, ..Intent::default() }, self.resolver.yield_request.clone())
    }

    fn obey(&mut self, scene: &Scene, command: Command) -> Command {
        self.resolver = DeadlockResolver::default();
        // A follower that has stopped may go on by another path.
        self.journey.take_if(|_| self.blocked.is_some());
        self.blocked = None;
        if let Some(journey) = &mut self.journey {
            journey.headway = Headway::new(scene);
        }
        command
    }

    /// Out of a keep-out zone, at half speed. From there it finds its way anew.
    fn leave(&mut self, scene: &Scene, floor: &Floor, own: &Reach) -> Command {
        (self.resolver, self.journey, self.blocked, self.pace) =
            (DeadlockResolver::default(), None, None, 0.5 * self.pace);
        let trespass = self.trespass.take();
        let route = trespass.as_ref().and_then(|trespass| trespass.route.as_ref());
        let command = self.drive(scene, &Floor { zones: Zones::default(), ..floor.clone() }, own, route);
        self.trespass = trespass;
        command
    }

    fn seek(&mut self, scene: &Scene, floor: &Floor, own: &Reach, goal: Vec2) -> Command {
        let (body, here) = (&self.body, own.position);
        if (goal - here).norm() > AT_GOAL
            && let Some(away) = self.graze.way_out(scene, body, floor, self.walled_for > 0.5 * patience(body))
        {
            self.journey.take_if(|journey| journey.is_lost());
            return heading_for(own, scene.own, away * EDGING * body.max_speed, 1.0);
        }
        let journey = self.journey.take().filter(|journey| journey.goal == goal);
        let mut journey = journey.unwrap_or_else(|| Journey::new(scene, body, floor, goal));
        let error = scene.settings.position_error;
        let is_astray = (goal - here).norm() > LEAVES_BEYOND.max(AT_GOAL - error);
        self.strayed_for = if is_astray { self.strayed_for + TICK } else { 0.0 };
        let leeway =
            if self.is_parked && self.strayed_for < STRAYING { LEAVES_BEYOND + 2.0 * error } else { PARKS_WITHIN };
        self.is_parked = (goal - here).norm() < leeway;
        journey.advance(here);
        if self.is_parked || self.resolver.retreat.is_some() {
            journey.headway = Headway::new(scene);
        }
        let left = journey.route.as_ref().map_or(0.0, |route| route.length(here));
        let stalled = journey.headway.stalled(scene, body, left);
        // Close to its goal, a robot is content with where the others leave it room to be.
        self.is_parked |= stalled > 0.5 * patience(body) && (goal - here).norm() < LEAVES_BEYOND;
        // A robot that circles its goal looks for a way in before it asks anyone to move.
        if journey.is_obstructed(scene, body) || journey.headway.idle(scene) > patience(body) {
            journey.reconsider(scene, body, floor);
        }
        let route = journey.route.as_ref().filter(|_| !self.is_parked && journey.blocked_at.is_none());
        journey.has_arrived |= self.is_parked;
        self.resolver.update(scene, body, floor, &OwnWay { route, stalled, has_arrived: journey.has_arrived });
        let command = self.drive(scene, floor, own, route);
        self.journey = Some(journey);
        command
    }

    /// The follower's command while that gets anywhere. Held back, the robot steers by itself; stuck, it finds a way.
    fn follow(&mut self, scene: &Scene, floor: &Floor, own: &Reach, command: Command, towards: Vec2) -> Command {
        let (body, here) = (self.body, own.position);
        let is_idle = command == Command::default();
        let is_busy = self.steering.is_swerving() || self.resolver.yield_request.is_some();
        // Where a robot stands beside the end of its way, the barrier alone brings it as near as it can get.
        let covers = |other: &Neighbour| {
            let blocker = Blocker::new(scene, &body, other);
            (blocker.centre - towards).norm() < blocker.radius && other.role == Role::Unyielding
        };
        let is_docking = (towards - here).norm() < 1.5 * body.radius && scene.neighbours.iter().any(covers);
        let steers = !is_idle && (self.way_out.is_some() || !is_docking && (self.held_for > STEERS_AFTER || is_busy));
        let is_pinned = command.velocity.norm() > 0.1 * body.max_speed && own.speed < 0.02 * body.max_speed;
        let is_anchored = |&(anchor, _): &(Vec2, f64)| (anchor - towards).norm() < body.radius;
        let (_, stalled) = self.blocked.insert(self.blocked.filter(is_anchored).unwrap_or((towards, 0.0)));
        *stalled += if steers || is_pinned || self.held_for > 0.0 { TICK } else { 0.0 };
        let stalled = *stalled;
        // It must not run ahead of its schedule, nor away from a robot that it escorts.
        self.pace = command.velocity.norm().max(0.5 * body.max_speed);
        let is_over = |journey: &mut Journey| {
            is_idle
                || journey.is_lost()
                || (journey.goal - here).norm() < body.radius
                || (journey.goal - towards).norm() > 2.0
        };
        if self.journey.take_if(is_over).is_some() || is_idle {
            self.blocked = None;
        } else if self.journey.is_none() && stalled > patience(&body) {
            let mut journey = Journey::new(scene, &body, floor, towards);
            journey.headway.backdate(patience(&body));
            self.journey = Some(journey);
        }
        if let Some(goal) = self.journey.as_ref().map(|journey| journey.goal) {
            return self.seek(scene, floor, own, goal);
        }
        let concerns_a_request =
            self.resolver.is_engaged() || scene.neighbours.iter().any(|other| other.yield_request.is_some());
        if !(steers || concerns_a_request) {
            return command;
        }
        let route = Route::direct(Terrain::bare(scene, &body, &Floor::default()), here, towards);
        self.resolver.update(
            scene,
            &body,
            floor,
            &OwnWay { route: (!is_idle).then_some(&route), stalled, has_arrived: false },
        );
        if self.resolver.retreat.is_some() {
            self.blocked = None;
        } else if !steers {
            return command;
        }
        self.drive(scene, floor, own, Some(&route))
    }

    /// Along its retreat if it is making room, and else along `route`.
    fn drive(&mut self, scene: &Scene, floor: &Floor, own: &Reach, route: Option<&Route>) -> Command {
        let route = self.resolver.retreat.as_ref().map_or(route, |retreat| retreat.route.as_ref());
        let Some((route, offset)) = route.map(|route| (route, route.aim() - own.position)) else {
            return Command::default();
        };
        let rules = TrafficRules { floor, body: &self.body, scene };
        let (distance, permitted) = (offset.norm(), rules.permitted(offset));
        let Some(straight) = permitted.try_normalize(1e-9) else { return Command::default() };
        let speed =
            approach_speed(&self.body, route.length(own.position)).min(self.pace) * (permitted.norm() / distance);
        if let Some(out) = self.way_out {
            return heading_for(own, scene.own, out * EDGING * self.body.max_speed, 1.0);
        }
        // The others keep clear of the route in its yield request, so the robot must keep to it.
        let velocity = if self.resolver.is_heeded {
            straight * speed
        } else {
            self.steering.velocity(rules, straight, distance, speed)
        };
        self.aim = Some((self.steering.chosen().unwrap_or(velocity), distance));
        heading_for(own, scene.own, velocity, distance)
    }
}
