//! Choosing a direction among the neighbours. Barriers alone only brake, and symmetric crowds then stand for ever.
//!
//! A robot takes the direction whose free stretch ends nearest to the aim. Two conventions make a crowd into a
//! roundabout. The aim moves to the right as the way ahead shortens; and a robot that weighs a turn expects its neighbours
//! to turn as far as it does.

use std::sync::LazyLock;

use super::caution::Caution;
use super::floor::points_near;
use super::traffic_rules::TrafficRules;
use crate::robot::drive::RobotId;
use crate::robot::drive::pilot::{Neighbour, Role, Scene};
use crate::safety::guard::{Wall, best_parting};
use crate::safety::reach::{Reach, standing_reach};
use crate::world::geometry::{heading, run_before, time_to_enter, turned};
use crate::world::motion::braking;
use crate::world::{Body, TICK, Vec2};

/// Radians by which the aim moves to the right when the way ahead is shut.
const KEEP_RIGHT: f64 = 0.8;
/// Radians further right for a robot that the barriers have brought to a halt, over the last so many seconds.
const PRESSED_RIGHT: f64 = 0.9;
const PRESSURE_MEMORY: f64 = 0.5;
/// What keeping to the last direction is worth, where a free way straight to the aim is worth 1.
const HYSTERESIS: f64 = 0.2;
/// How much of the course that a robot announces is the straight way to its aim. The rest is its swerve; announcing all
/// of that lets neighbours herd each other far off their ways.
const STRAIGHT_SHARE: f64 = 0.55;
/// How far the announced course follows a new choice in a tick. At 1, neighbours answer each other's last swerve, and a
/// crowd shakes from tick to tick.
const COURSE_GAIN: f64 = 0.3;
/// How much a neighbour is expected to follow the course that it announces, and not its velocity.
const COURSE_WEIGHT: f64 = 0.7;

/// The turns that are tried, nearest first.
static TURNS: LazyLock<Vec<Vec2>> = LazyLock::new(|| {
    let degrees = [2.0, 7.0, 13.0, 19.0, 26.0, 34.0, 43.0, 53.0, 64.0, 76.0, 90.0, 105.0, 120.0f64];
    degrees.iter().flat_map(|angle| [-angle, *angle]).map(|angle| heading(angle.to_radians())).collect()
});

/// Metres ahead that a robot looks.
pub(super) fn lookahead(body: &Body) -> f64 {
    (3.0 * body.max_speed).max(4.0 * body.radius)
}

/// A neighbour, as a disc that the robot's centre should stay out of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blocker {
    pub centre: Vec2,
    velocity: Vec2,
    pub radius: f64,
    /// Whether it steers by the same conventions.
    turns: bool,
}

impl Blocker {
    /// Wide enough that passing it sets off no barrier.
    pub(super) fn new(scene: &Scene, body: &Body, other: &Neighbour) -> Self {
        let margin = scene.margin(body, &other.body) + scene.settings.position_error;
        let radius = body.radius + other.body.radius + margin + 0.25 * body.radius;
        let (centre, velocity) = (other.state.position, other.state.velocity);
        if other.role == Role::Stopped {
            let reach = Reach::new(&other.body, &other.state, other.freedom);
            let ahead = velocity.try_normalize(0.0).unwrap_or(Vec2::x());
            let shift = 0.5 * (reach.extent(ahead) - reach.extent(-ahead)) * ahead;
            let ways = (0..12).map(|step| turned(ahead, heading(f64::from(step) * std::f64::consts::FRAC_PI_6)));
            let width = ways.map(|way| reach.extent(way) - shift.dot(&way)).fold(0.0, f64::max);
            return Self { centre: centre + shift, velocity: Vec2::zeros(), radius: radius + width, turns: false };
        }
        let (driving, accel) = (other.usual_driving.min(0.5), other.body.max_accel);
        let speed = (velocity.norm() + accel * driving).min(other.body.max_speed);
        let sideways = (0.5 * accel * driving * (driving + speed / braking(&other.body)))
            .max(standing_reach(&other.body, driving));
        let velocity = if other.role == Role::Silent { Vec2::zeros() } else { velocity };
        let centre = centre + velocity * other.age.min(0.5);
        let course = other.intent.course.filter(|_| other.role.cooperates());
        let course =
            course.map(|[x, y]| Vec2::new(x.into(), y.into())).filter(|course| course.norm_squared().is_finite());
        let velocity = course.map_or(velocity, |course| velocity.lerp(&course, COURSE_WEIGHT));
        Self { centre, velocity, radius: radius + other.freedom.spread.min(radius) + sideways, turns: course.is_some() }
    }
}

/// The shortest way out, if the robot is too close to the reach of robot `id` for the guard to let it drive past.
pub(super) fn way_out(scene: &Scene, own: &Reach, id: RobotId) -> Option<Vec2> {
    let other = scene.neighbours.iter().find(|other| other.id == id && other.role != Role::Silent)?;
    let reach = Reach::new(&other.body, &other.state, other.freedom);
    let (towards, gap) = best_parting([own.position; 2], &reach)?;
    (gap < own.body.radius + other.body.radius + own.freedom.spread + 0.25 * scene.margin(&own.body, &other.body))
        .then_some(-towards)
}

#[derive(Clone, Copy, Debug)]
struct Choice {
    direction: Vec2,
    speed: f64,
    is_straight: bool,
    velocity: Vec2,
    /// What it announces, as a share of its speed.
    course: Vec2,
}

#[derive(Debug, Default)]
pub(super) struct Steering {
    /// Relative to the robot.
    blockers: Vec<Blocker>,
    walls: Vec<Wall>,
    /// This tick's choice and the last one's.
    choice: Option<Choice>,
    last: Option<Choice>,
    /// The direction of the course in this tick's beacon.
    announced: Option<Vec2>,
    /// The share of its speed that the barriers have lately taken.
    pressure: f64,
}

impl Steering {
    /// `hindered` is whether the barriers held the last tick back.
    pub(super) fn begin_tick(&mut self, speed: f64, hindered: bool) {
        let shortfall = self.choice.filter(|_| hindered).map_or(0.0, |choice| (1.0 - speed / choice.speed).max(0.0));
        self.pressure += (shortfall - self.pressure) * (TICK / PRESSURE_MEMORY);
        self.last = self.choice.take();
        self.announced = self.last.and_then(|last| last.course.try_normalize(0.0));
    }

    /// Whether the last tick's way to its aim was blocked.
    pub(super) fn is_swerving(&self) -> bool {
        self.last.is_some_and(|last| !last.is_straight)
    }

    /// The velocity that this tick steers for.
    pub(super) fn course(&self) -> Option<Vec2> {
        self.choice.map(|choice| choice.course * choice.speed)
    }

    /// The velocity that this tick chose, before it was smoothed.
    pub(super) fn chosen(&self) -> Option<Vec2> {
        self.choice.map(|choice| choice.velocity)
    }

    /// The velocity to drive at, up to `speed`, for an aim `distance` away along the unit vector `straight`.
    pub(super) fn velocity(&mut self, rules: TrafficRules, straight: Vec2, distance: f64, speed: f64) -> Vec2 {
        let TrafficRules { floor, body, scene } = rules;
        let (here, range) = (scene.own.position, distance.min(lookahead(body)));
        self.list_blockers(scene, body, straight * distance);
        let width = body.radius + scene.settings.position_error + 2.0 * scene.wall_margin(body);
        // The route keeps clear of the map, so its walls count only once the robot has to swerve.
        self.walls.clear();
        self.walls.extend(points_near(scene.loose_obstacles(), here, range + width));
        let last = self.last.filter(|last| !last.is_straight).map(|last| last.direction);
        let ahead = self.free_of_robots(straight, speed, range).min(self.free_of_walls(here, straight, width, range));
        if ahead >= range && self.pressure < 0.1 {
            return self.choose(straight, None, speed);
        }
        floor.obstacles().for_each_wall_near(here, range + width, |from, to| self.walls.push([from, to]));

        let open = |way: Vec2, range: f64| rules.permitted_run(way, self.free_of_walls(here, way, width, range));

        let aim = turned(straight, heading(-KEEP_RIGHT * (1.0 - ahead / range)));
        // Pressing on a robot that does not steer gains nothing: any free way is better, to the left as well.
        let is_against =
            |blocker: &Blocker| !blocker.turns && blocker.centre.norm() < blocker.radius + 0.2 * body.radius;
        let (openness, further_right) =
            if self.blockers.iter().any(is_against) { (0.1 + self.pressure, 0.0) } else { (0.1, PRESSED_RIGHT) };
        let cost = |way: Vec2, free: f64| {
            let (cos, free) = (way.dot(&aim), free / range);
            let run = free.min(cos.max(0.0));
            // By the law of cosines. The small terms choose among ways that bring the aim no nearer.
            let progress = run * (2.0 * cos - run) + openness * free + 0.05 * cos;
            -progress - last.map_or(0.0, |last| HYSTERESIS * way.dot(&last))
        };
        let (mut best, mut least) = (straight, cost(straight, ahead));
        // The last direction and its two neighbours come first, so that a swerve changes by small steps.
        let nearby = last.into_iter().flat_map(|last| [last, turned(last, TURNS[0]), turned(last, TURNS[1])]);
        for way in nearby.chain(TURNS.iter().map(|&turn| turned(straight, turn))) {
            if cost(way, range) >= least {
                continue;
            }
            let free = self.free_of_robots(way, speed, range);
            if cost(way, free) < least {
                let cost = cost(way, open(way, free));
                if cost < least {
                    (best, least) = (way, cost);
                }
            }
        }
        // A crowd that presses together is not doing as it announces. Turning further right lets it breathe.
        let eased = turned(best, heading(-further_right * self.pressure));
        let has_room = open(eased, body.radius) >= body.radius;
        self.choose(straight, Some([best, if has_room { eased } else { best }]), speed)
    }

    /// Lists the robots and the people, each shrunk so that an `aim` close beside it stays reachable. All are relative
    /// to the robot.
    fn list_blockers(&mut self, scene: &Scene, body: &Body, aim: Vec2) {
        let fitted = |blocker: Blocker, their_radius: f64| {
            let centre = blocker.centre - scene.own.position;
            Blocker {
                centre,
                radius: blocker.radius.min((centre - aim).norm().max(body.radius + their_radius)),
                ..blocker
            }
        };
        self.blockers.clear();
        self.blockers
            .extend(scene.neighbours.iter().map(|other| fitted(Blocker::new(scene, body, other), other.body.radius)));
        if let Some(caution) = Caution::new(scene, body) {
            for person in caution.people() {
                let radius = caution.passing_distance(person);
                let blocker = Blocker { centre: person.position, velocity: person.velocity, radius, turns: false };
                self.blockers.push(fitted(blocker, person.radius));
            }
        }
    }

    /// Takes the `swerve`, as chosen and as driven, or else the `straight` way. Returns the velocity to drive at.
    fn choose(&mut self, straight: Vec2, swerve: Option<[Vec2; 2]>, speed: f64) -> Vec2 {
        let ([direction, driven], is_straight) = (swerve.unwrap_or([straight; 2]), swerve.is_none());
        let (velocity, course) = (driven * speed, direction.lerp(&straight, STRAIGHT_SHARE));
        let course = self.last.map_or(course, |last| last.course.lerp(&course, COURSE_GAIN));
        self.choice = Some(Choice { direction, speed, is_straight, velocity, course });
        // A swerve changes by steps. Each is spread over two ticks, so that neighbours can be told of it in time.
        self.last
            .filter(|last| !(is_straight && last.is_straight))
            .map_or(velocity, |last| 0.5 * (last.velocity + velocity))
    }

    /// Metres along `way` until the robot enters a blocker, if those that steer turn from their courses as it does.
    fn free_of_robots(&self, way: Vec2, speed: f64, range: f64) -> f64 {
        let turn = self.announced.map_or(Vec2::x(), |last| Vec2::new(last.dot(&way), last.perp(&way)));
        self.blockers.iter().fold(range, |free, blocker| {
            let theirs = if blocker.turns { turned(blocker.velocity, turn) } else { blocker.velocity };
            free.min(speed * time_to_enter(blocker.centre, blocker.radius, way * speed - theirs))
        })
    }

    /// Metres along `way` until the robot's centre comes within `width` of a wall.
    fn free_of_walls(&self, here: Vec2, way: Vec2, width: f64, range: f64) -> f64 {
        self.walls.iter().fold(range, |free, &wall| free.min(run_before(here, way, wall, width)))
    }
}
