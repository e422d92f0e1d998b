//! The pilot of omnidirectional and differential-drive discs.

mod arc;
mod caution;
mod course;
mod deadlock;
mod detour;
mod floor;
mod graze;
mod inputs;
mod journey;
mod local_planner;
mod rows;
mod steering;
mod traffic_rules;
mod trespass;

use std::sync::Arc;

use caution::Caution;
use course::{Course, Setbacks};
use floor::{Floor, points_near};
use rows::own_row;
use traffic_rules::TrafficRules;
pub(crate) use traffic_rules::{ROW_MARGIN, SPEED_MARGIN, slowing_for_zones};

use super::pilot::{Neighbour, Pilot, Role, Scene};
use super::{Hindrance, Intent, Problem, Row, Wish, YieldRequest};
use crate::safety::cbf;
use crate::safety::guard::{Sweep, Wall};
use crate::safety::negotiation::Cost;
use crate::safety::reach::{Freedom, Reach};
use crate::world::geometry::{heading, turned};
use crate::world::motion::{advance, braking};
use crate::world::{Body, Command, Map, Model, State, TICK, Vec2, Zones};

#[derive(Debug)]
pub(crate) struct DiscPilot {
    body: Body,
    floor: Floor,
    course: Course,
    /// The walls and obstacles that this tick's path could come near.
    walls: Vec<Wall>,
    /// The same for the edges of keep-out zones.
    keep_outs: Vec<Wall>,
    /// The command that the wish alone would give.
    wished: Command,
    /// That command within the speed limits, which the tick's nominal input stands for.
    wanted: Command,
    top_speed: f64,
    setbacks: Setbacks,
}

impl DiscPilot {
    pub(crate) fn boxed(body: Body, map: Option<Arc<Map>>) -> Box<Self> {
        Box::new(Self {
            body,
            floor: Floor { map, zones: Zones::default(), max_speed: body.max_speed },
            course: Course::new(body),
            walls: Vec::new(),
            keep_outs: Vec::new(),
            wished: Command::default(),
            wanted: Command::default(),
            top_speed: 0.0,
            setbacks: Setbacks::default(),
        })
    }

    /// The speed from which a tick and braking fit into the scene's room.
    fn speed_for_room(&self, scene: &Scene) -> f64 {
        let (delay, braking) = (2.0 * TICK + scene.settings.brake_delay, braking(&self.body));
        (braking * ((delay * delay + 2.0 * scene.room / braking).sqrt() - delay)).min(self.body.max_speed)
    }

    /// Lowers the top speed to suit the zones ahead of a robot that would have the velocity `next`. Says which binds.
    fn slow_for_zones(&mut self, scene: &Scene, next: Vec2) -> Option<Hindrance> {
        let rules = TrafficRules { floor: &self.floor, body: &self.body, scene };
        let [limit, one_way] = rules.top_speeds(next.try_normalize(0.0).unwrap_or_default());
        self.top_speed = self.top_speed.min(limit).min(one_way);
        let speed = self.wished.velocity.norm();
        if limit < speed.min(self.body.max_speed) {
            self.wanted = arc::clipped(&self.body, &self.wished, limit);
        }
        let cause = if one_way < limit { Hindrance::OneWay } else { Hindrance::SpeedLimit };
        (limit.min(one_way) < speed.min(self.body.max_speed)).then_some(cause)
    }

    /// Lowers the top speed to suit what the laser shows. Says why, if that binds.
    fn slow_for_view(&mut self, scene: &Scene) -> Option<Hindrance> {
        let caution = Caution::new(scene, &self.body)?;
        let way = turned(self.wished.velocity.try_normalize(0.0)?, heading(scene.own.yaw));
        let (limit, cause) = caution.top_speed(way);
        self.top_speed = self.top_speed.min(limit);
        if cause == Hindrance::Blind && limit == 0.0 && self.body.model == Model::Omni && !self.course.obeys {
            // It could slide that way, but must look first.
            self.wanted.yaw_rate = self.body.max_yaw_rate.copysign(self.wished.velocity.y);
        }
        let speed = self.wished.velocity.norm().min(self.body.max_speed);
        self.setbacks.is_slowed = limit < speed && (cause == Hindrance::Person || limit < 0.2 * speed);
        (limit < speed).then_some(cause)
    }

    /// Lists the walls and keep-out zones nearby, which the guard checks too, and adds a row for each that could bind.
    fn add_wall_rows(&mut self, scene: &Scene, own: &Reach, limits: [Vec2; 2], rows: &mut Vec<Row>) {
        let margin = scene.wall_margin(&self.body);
        let range = cbf::wall_range(own, margin) + scene.settings.position_error;
        self.walls.clear();
        self.floor.walls().for_each_wall_near(own.position, range, |from, to| self.walls.push([from, to]));
        self.walls.extend(points_near(scene.obstacles.iter().copied(), own.position, range));
        self.keep_outs.clear();
        if self.course.trespass.is_none() {
            self.floor.keep_outs().for_each_wall_near(own.position, range, |from, to| self.keep_outs.push([from, to]));
        }
        for (walls, cause) in [(&self.walls, Hindrance::Wall), (&self.keep_outs, Hindrance::KeepOut)] {
            let conditions = walls.iter().filter_map(|&wall| cbf::wall(own, wall, margin));
            let binding = conditions.filter_map(|row| own_row(None, row.own, row.bound, limits));
            rows.extend(binding.map(|row| row.standing_for(cause)));
        }
    }

    /// Whether it may only slow along the arc of its wish.
    fn keeps_arc(&self, scene: &Scene) -> bool {
        self.course.obeys && scene.settings.keep_arc && scene.view.is_none()
    }

    /// The zone whose rule one tick of `command`, followed by braking, could break.
    fn zone_objection(&self, scene: &Scene, command: &Command, sweep: &Sweep) -> Option<Hindrance> {
        let velocity = turned(command.velocity, heading(scene.own.yaw));
        if self.floor.zones.is_empty() {
            None
        } else if self.course.trespass.as_ref().is_some_and(|trespass| !trespass.allows(scene.own.position, velocity)) {
            Some(Hindrance::InKeepOut)
        } else if !self.keep_outs.iter().all(|&edge| sweep.clears_wall(edge)) {
            Some(Hindrance::KeepOut)
        } else {
            let rules = TrafficRules { floor: &self.floor, body: &self.body, scene };
            rules.objection(&advance(&self.body, scene.own, command, TICK))
        }
    }
}

impl Pilot for DiscPilot {
    fn range(&self) -> f64 {
        let speed = self.body.max_speed;
        (0.6 * steering::lookahead(&self.body)).max(speed * (1.0 + speed / braking(&self.body)))
    }

    /// A disc reaches the velocity that it wants within a few ticks, and its input then falls away.
    fn persistence(&self) -> f64 {
        0.85
    }

    fn next_cost(&self, scene: &Scene, state: &State) -> Option<Cost> {
        let own = rows::own_reach(scene, &self.body, state, TICK);
        let steered = self.course.aim.map(|(velocity, distance)| inputs::heading_for(&own, state, velocity, distance));
        Some(inputs::cost(&own, state, &steered.unwrap_or(self.wanted), self.top_speed))
    }

    fn build_problem(&mut self, scene: &Scene, problem: &mut Problem) -> Option<Hindrance> {
        let own = rows::own_reach(scene, &self.body, scene.own, TICK);
        self.top_speed = self.speed_for_room(scene);
        let (wanted, hindrance) = self.course.wanted(scene, &self.floor, &own, std::mem::take(&mut self.setbacks));
        (self.wished, self.wanted) = (wanted, wanted);
        let is_capped = self.top_speed < self.body.max_speed && wanted.velocity.norm() > self.top_speed;
        let next = (!self.floor.zones.is_empty()).then(|| advance(&self.body, scene.own, &wanted, TICK).velocity);
        let slowed = next.and_then(|next| self.slow_for_zones(scene, next));
        let cautious = self.slow_for_view(scene);
        if self.course.obeys {
            self.wanted = arc::clipped(&self.body, &self.wanted, self.top_speed);
        }
        problem.cost = inputs::cost(&own, scene.own, &self.wanted, self.top_speed);
        if self.keeps_arc(scene) {
            arc::confine(&mut problem.cost, &own, scene.own, &self.wanted);
        }
        if scene.wish == Wish::Stop {
            (problem.cost.lower, problem.cost.upper) = (problem.cost.nominal, problem.cost.nominal);
            return hindrance;
        }
        let limits = [problem.cost.lower, problem.cost.upper];
        problem
            .rows
            .extend(scene.neighbours.iter().filter_map(|neighbour| rows::apart(scene, &own, neighbour, limits)));
        problem.rows.extend(scene.neighbours.iter().filter_map(|neighbour| rows::hold(scene, &own, neighbour, limits)));
        self.add_wall_rows(scene, &own, limits, &mut problem.rows);
        if let Some(next) = next {
            problem.rows.extend(TrafficRules { floor: &self.floor, body: &self.body, scene }.rows(&own, next, limits));
        }

        if own.heading.is_none() && !problem.rows.is_empty() && own.speed > 0.0 {
            // The speed limit is round, so it is no part of the box. Its tangent stands in for it.
            let back = -own.velocity / own.speed;
            let bound = ((own.speed - self.top_speed) / TICK).min(back.dot(&problem.cost.nominal));
            problem.rows.extend(own_row(None, back, bound, limits));
        }
        hindrance.or(cautious).or(is_capped.then_some(Hindrance::ShortSight)).or(slowed)
    }

    fn wished(&self) -> Command {
        self.wished
    }

    fn command(&mut self, scene: &Scene, problem: &Problem) -> Command {
        let change = (problem.input - problem.cost.nominal).amax();
        self.setbacks.is_hindered = change > 0.2 * self.body.max_accel
            && match problem.obstruction() {
                Some(Hindrance::Wall) => !scene.obstacles.is_empty(),
                Some(Hindrance::KeepOut) => false,
                // A partner is waited for, and not driven round.
                Some(Hindrance::Meeting(_)) => false,
                Some(Hindrance::Robot(id)) => scene.rendezvous.and_then(|rendezvous| rendezvous.reach_to(id)).is_none(),
                _ => true,
            };
        self.setbacks.is_walled = problem.obstruction() == Some(Hindrance::Wall);
        let is_as_wished = change < 1e-9 && inputs::is_within(&self.body, &self.wanted, self.top_speed);
        if is_as_wished && !scene.settings.ramp_commands {
            return self.wanted;
        }
        let chosen = inputs::command(&self.body, scene.own, problem.input, self.wanted.yaw_rate, self.top_speed);
        let is_ramping_down = scene.settings.ramp_commands && !arc::is_between(&self.wanted, &chosen);
        if self.keeps_arc(scene) && !is_ramping_down { arc::along(&self.wanted, &chosen) } else { chosen }
    }

    fn objection(&mut self, scene: &Scene, command: &Command) -> Option<Hindrance> {
        let sweep =
            Sweep::new(&self.body, scene.own, command, scene.settings.brake_delay, scene.settings.position_error);
        if sweep.stands() || *command == Command::default() {
            return None;
        }
        let could_touch = |other: &&Neighbour| {
            let Freedom { driving, brake_delay, early, spread } = other.freedom;
            let speed = other.body.max_speed.max(other.state.velocity.abs().sum());
            let reach = speed * (driving + brake_delay + early + 0.5 * speed / braking(&other.body)) + spread;
            (other.state.position - scene.own.position).norm_squared()
                < (sweep.span() + other.body.radius + reach).powi(2)
        };
        let touches = |other: &&Neighbour| {
            let reach = Reach::new(&other.body, &other.state, other.freedom);
            !(sweep.clears(&reach) || other.role == Role::Stopped && sweep.escapes(&reach))
        };
        let objection = match scene.neighbours.iter().filter(could_touch).find(touches) {
            Some(other) => Some(other.role.hindrance(other.id)),
            None if !self.walls.iter().all(|&wall| sweep.clears_wall(wall)) => Some(Hindrance::Wall),
            None if sweep.length > scene.room => Some(Hindrance::ShortSight),
            None => Caution::new(scene, &self.body)
                .and_then(|caution| caution.objection(&sweep))
                .or_else(|| self.zone_objection(scene, command, &sweep)),
        };
        self.setbacks.is_walled |= objection == Some(Hindrance::Wall);
        if let Some(Hindrance::Robot(id)) = objection {
            (self.setbacks.is_hindered, self.setbacks.refused_for) = (true, Some(id));
        }
        objection
    }

    /// Braking while it turns, if that is clear too: a disc that has stopped can always turn to a better heading.
    fn fallback(&mut self, scene: &Scene, refused: Option<&Command>) -> Command {
        let refused = refused.filter(|refused| !self.keeps_arc(scene) || refused.velocity == Vec2::zeros());
        let turning = refused.map(|refused| Command { velocity: Vec2::zeros(), yaw_rate: refused.yaw_rate });
        turning.filter(|command| self.objection(scene, command).is_none()).unwrap_or_default()
    }

    fn signals(&self) -> (Intent, Option<Arc<YieldRequest>>) {
        self.course.signals()
    }

    fn map(&self) -> Option<&Map> {
        self.floor.map.as_deref()
    }

    fn set_map(&mut self, map: Option<Arc<Map>>) {
        self.floor.map = map;
    }

    fn set_zones(&mut self, zones: Zones) {
        if zones != self.floor.zones {
            // Its routes were found under the old rules.
            (self.floor.zones, self.course) = (zones, Course::new(self.body));
        }
    }
}
