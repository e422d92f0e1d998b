//! A fleet of discs on a floor.

use std::fmt;
use std::sync::Arc;

use super::assumptions::settings_for;
use super::body::{Base, measured};
use super::central;
use super::clients::Clients;
use super::exchange::Exchange;
use super::radio::Channel;
use super::random::seeded_rng;
use super::sensors::Sensors;
use super::station::{InRange, Station, for_each};
use super::surroundings::{Director, Surroundings};
use crate::mission::{Fault, FaultKind, Mission, RobotSpec};
use crate::robot::drive::{RobotId, Settings, Sighting, Wish};
use crate::robot::{Fleet, NotStarted, Notice, Phase, Robot};
use crate::safety::negotiation;
use crate::world::{Pose, State, TICK, Vec2};

/// Virtual seconds after which a fleet that has still not agreed is given up.
const LONGEST_PREPARATION: f64 = 3600.0;

/// Seconds that a run goes on after a pose has jumped back, for the robot to find that it is not at its goal.
const AFTER_A_JUMP: f64 = 3.0;

/// The most robots that plan in one simulator. Each keeps track of every other, so memory grows with the square of this.
const MOST_PLANNING: usize = 3000;
/// The most stops of a robot with a plan. A schedule takes 2,000 events a robot: two a stop, and some for its crossings.
const MOST_PLANNED_STOPS: usize = 700;

/// Runs a mission on a floor. Call [`Simulator::step`] until it returns false.
pub struct Simulator {
    mission: Arc<Mission>,
    stations: Vec<Station>,
    states: Vec<State>,
    bases: Vec<Base>,
    sensors: Sensors,
    director: Director,
    pub(crate) exchange: Exchange,
    pub(crate) clients: Clients,
    /// The price of a shortfall in the robots' safety problem.
    beta: f64,
    /// The simulator's clock at time 0.
    epoch: f64,
    /// Ticks run since time 0.
    ticks: u64,
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator").field("time", &self.time()).finish_non_exhaustive()
    }
}

impl Simulator {
    /// Lets the robots plan and commit, up to time 0. The assumptions among the `settings` are fitted to the mission's
    /// `simulation` section.
    ///
    /// # Errors
    /// If the robots find no plan, the mission is too large to plan, a setting makes no sense, or the mission is on a road, which takes a
    /// [`Highway`](super::Highway).
    pub fn start(mission: Arc<Mission>, settings: &Settings) -> Result<Self, NotStarted> {
        settings.check().map_err(NotStarted::invalid)?;
        if mission.road.is_some() {
            return Err(NotStarted::invalid("the mission is on a road, so it needs a `Highway`"));
        }
        Self::check_size(&mission)?;
        let mut simulator = Self::new(mission, settings);
        simulator.prepare()?;
        Ok(simulator)
    }

    /// The mission's robots as bare safety filters, each of which stands until [`Simulator::set_wish`] gives it a
    /// nominal command. The map, the zones and the `simulation` section hold. Nobody plans, heeds a goal or arrives,
    /// so the run goes on until the horizon.
    ///
    /// # Errors
    /// If a setting makes no sense, or the mission is on a road.
    pub fn of_filters(mission: &Mission, settings: &Settings) -> Result<Self, NotStarted> {
        let mut simulator = Self::start(Arc::new(Mission { planning: None, ..mission.clone() }), settings)?;
        simulator.robots_mut().for_each(Robot::become_filter);
        Ok(simulator)
    }

    /// Refuses a mission that is too large to plan.
    pub(crate) fn check_size(mission: &Mission) -> Result<(), NotStarted> {
        let robots = mission.robots.len();
        let is_too_busy = |robot: &&RobotSpec| mission.planning.is_some() && robot.stops.len() > MOST_PLANNED_STOPS;
        if let Some(RobotSpec { name, stops, .. }) = mission.robots.iter().find(is_too_busy) {
            return Err(NotStarted::invalid(format!(
                "{name} has {} stops, and one schedule holds {MOST_PLANNED_STOPS}; lower `repeat`, or set `planning: false`",
                stops.len()
            )));
        } else if mission.planning.is_none() || robots <= MOST_PLANNING {
            return Ok(());
        }
        Err(NotStarted::invalid(format!(
            "{robots} robots are too many to plan on one computer, where each keeps track of every other; the most is {MOST_PLANNING}. Split the mission, or set `planning: false`"
        )))
    }

    /// Every robot of a mission on a floor at its start, before [`Simulator::prepare`].
    pub(crate) fn new(mission: Arc<Mission>, settings: &Settings) -> Self {
        let fleet = Fleet::new(Arc::clone(&mission));
        let (settings, world) = (settings_for(&mission, settings), &mission.simulation);
        let station = |(index, spec): (usize, &RobotSpec)| {
            Some(Station::new(index as RobotId, fleet.robot(index, settings)?, spec.start.position, world))
        };
        let states: Vec<State> = mission.robots.iter().map(|spec| State::at_rest(spec.start)).collect();
        let mut clients = Clients::default();
        world.orders.iter().for_each(|order| clients.add(order.clone()));
        Self {
            clients,
            stations: mission.robots.iter().enumerate().filter_map(station).collect(),
            sensors: Sensors::new(Arc::clone(&mission)),
            director: Director::new(&mission, &states),
            states,
            bases: mission.robots.iter().map(|_| Base::new(world.actuator_lag)).collect(),
            exchange: Exchange::new(Channel::new(&mission.simulation)),
            mission,
            beta: settings.negotiation.beta,
            epoch: 0.0,
            ticks: 0,
        }
    }

    /// Lets the robots plan and commit, up to time 0.
    pub(crate) fn prepare(&mut self) -> Result<(), NotStarted> {
        if self.mission.planning.is_none() {
            return Ok(());
        }
        for tick in 0..(LONGEST_PREPARATION / TICK) as u64 {
            let now = tick as f64 * TICK;
            let is_agreed = self.robots().all(|robot| robot.agreement().is_some());
            let epochs = self.stations.iter().filter_map(|station| Some(station.robot.epoch()? - station.clock));
            if let Some(epoch) = epochs.reduce(f64::min)
                && is_agreed
                && epoch <= now + 1e-9
            {
                self.epoch = epoch;
                return Ok(());
            }
            self.sensors.update(now, None, &self.states, &self.director.now);
            for (station, state) in self.stations.iter_mut().zip(&self.states) {
                let believed = self.sensors.feed(station, now, state);
                station.robot.prepare(now + station.clock, &believed, &mut station.out);
            }
            self.exchange.run(&mut self.stations, now, now + TICK, None);
            for (robot, spec) in self.robots().zip(&self.mission.robots) {
                // A node holds such a meeting as near as its pose says. Here every promise is judged by the true poses.
                if let Some(reason) = robot.agreement().and_then(|agreement| agreement.unsure.first()) {
                    return Err(NotStarted::unmet(reason));
                }
                match robot.phase() {
                    Phase::Failed(reason) => return Err(reason.clone()),
                    phase @ Phase::Unanswered(_) => {
                        return Err(NotStarted::unmet(format!("{} has {phase}", spec.name)));
                    }
                    _ => {}
                }
            }
        }
        Err(NotStarted::unmet(format!("the robots had not agreed after {LONGEST_PREPARATION} s on this radio")))
    }

    /// Moves on to the next tick, the first being at time 0, and lets the robots decide it. False once the run is over.
    pub fn step(&mut self) -> bool {
        let time = self.ticks as f64 * TICK;
        if time > self.mission.horizon + TICK / 2.0 || self.has_settled() {
            return false;
        }
        self.tick();
        true
    }

    /// A step, whether or not the run is over.
    pub(crate) fn tick(&mut self) {
        let time = self.ticks as f64 * TICK;
        if self.ticks > 0 {
            self.move_bodies();
            self.director.advance(&self.mission, [self.time(), time], &self.states);
        }
        self.apply_faults(time);
        let now = self.epoch + time;
        self.sensors.update(now, Some(time), &self.states, &self.director.now);
        self.clients.give(time, now, &mut self.stations);
        self.begin_ticks(now);
        self.exchange.run(&mut self.stations, now, now + TICK, Some(self.epoch));
        self.clients.listen(&mut self.stations);
        self.ticks += 1;
    }

    /// The time of the last step.
    pub fn time(&self) -> f64 {
        self.ticks.saturating_sub(1) as f64 * TICK
    }

    /// Where each robot truly is.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// Where the people are, and which boxes are there.
    pub(crate) fn surroundings(&self) -> &Surroundings {
        &self.director.now
    }

    /// Where a robot's odometry and localiser put it; `None` if it is told its true pose.
    pub(crate) fn believed_pose(&self, robot: usize) -> Option<Pose> {
        self.sensors.believed_pose(robot)
    }

    /// The robots' programs, in the mission's order.
    pub fn robots(&self) -> impl Iterator<Item = &Robot> {
        self.stations.iter().map(|station| &station.robot)
    }

    /// As [`Robot::set_goal`]. False also if there is no such robot, or it has crashed.
    pub fn set_goal(&mut self, robot: usize, goal: Vec2) -> bool {
        let now = self.epoch + self.ticks as f64 * TICK;
        self.stations
            .get_mut(robot)
            .is_some_and(|station| station.is_running && station.robot.set_goal(now + station.clock, goal))
    }

    /// As [`Robot::set_wish`], from the next step on. A robot that does not exist is ignored.
    pub fn set_wish(&mut self, robot: usize, wish: Wish) {
        self.stations.get_mut(robot).into_iter().for_each(|station| station.robot.set_wish(wish));
    }

    pub(crate) fn robots_mut(&mut self) -> impl Iterator<Item = &mut Robot> {
        self.stations.iter_mut().map(|station| &mut station.robot)
    }

    /// The fleet's safety problem in the last step, and the input that each robot chose for it before the guard.
    /// Its agents are the robots that are running, in order.
    pub fn last_problem(&self) -> (negotiation::Problem, Vec<Vec2>) {
        let running = || self.stations.iter().filter(|station| station.is_running);
        let parts: Vec<_> = running().map(|station| (station.id, &station.robot.last_tick().problem)).collect();
        (central::joined(&parts, self.beta), parts.iter().map(|(_, part)| part.input).collect())
    }

    /// Whether this robot's program has not crashed.
    pub fn is_running(&self, robot: usize) -> bool {
        self.stations.get(robot).is_some_and(|station| station.is_running)
    }

    /// What the robots have said since this was last called.
    pub(crate) fn notices(&mut self) -> impl Iterator<Item = (usize, Notice)> {
        let stations = self.stations.iter_mut().enumerate();
        stations.flat_map(|(robot, station)| station.out.notices.drain(..).map(move |notice| (robot, notice)))
    }

    /// Whether all stand still, all that run have arrived, and no order is left. People may still be walking.
    pub(crate) fn has_settled(&self) -> bool {
        let is_done = |(station, state): (&Station, &State)| {
            state.is_at_rest()
                && state.yaw_rate == 0.0
                && (!station.is_running || *station.robot.phase() == Phase::Arrived)
        };
        let is_misled =
            |jump: &Fault| jump.until.is_finite() && (jump.from..jump.until + AFTER_A_JUMP).contains(&self.time());
        // A trace needs three ticks to show a speed and an acceleration.
        self.ticks > 2
            && self.clients.are_done()
            && !self.mission.simulation.faults_of(FaultKind::PoseJump).any(is_misled)
            && self.stations.iter().zip(&self.states).all(is_done)
    }

    fn move_bodies(&mut self) {
        for (robot, station) in self.stations.iter_mut().enumerate() {
            let (body, state) = (&self.mission.robots[robot].body, &mut self.states[robot]);
            self.bases[robot].drive(body, state, station.out.command.take().unwrap_or_default());
            station.position = state.position;
        }
    }

    /// Tells each running robot the time, its own state, and what it senses.
    fn begin_ticks(&mut self, now: f64) {
        let (world, states) = (&self.mission.simulation, &self.states);
        let in_sight = (world.sensing_range > 0.0).then(|| InRange::new(&self.stations, world.sensing_range));
        let running: Vec<usize> = (0..states.len()).filter(|&robot| self.stations[robot].is_running).collect();
        for_each(&mut self.stations, &running, |station| {
            let robot = station.id as usize;
            let mut rng = seeded_rng((world.seed, "noise", self.ticks, robot));
            let mut measure = |state: &State| measured(state, world.position_noise, &mut rng);
            let mut sensed = Vec::new();
            in_sight.iter().for_each(|in_sight| {
                in_sight.for_each(station.position, |other| {
                    if other != robot {
                        let body = self.mission.robots[other].body;
                        sensed.push(Sighting { id: other as RobotId, body, state: measure(&states[other]) });
                    }
                })
            });
            let believed = self.sensors.feed(station, now, &states[robot]);
            station.robot.tick(now + station.clock, &measure(&believed), &sensed, &mut station.out);
        });
    }

    fn apply_faults(&mut self, time: f64) {
        let of_kind = |kind| self.mission.simulation.faults_of(kind);
        for &robot in of_kind(FaultKind::Hold).flat_map(|fault| &fault.robots) {
            self.stations[robot].robot.set_paused(false);
        }
        for &robot in of_kind(FaultKind::Hold).filter(|fault| fault.is_on(time)).flat_map(|fault| &fault.robots) {
            self.stations[robot].robot.set_paused(true);
        }
        for &robot in of_kind(FaultKind::Crash).filter(|fault| fault.is_on(time)).flat_map(|fault| &fault.robots) {
            self.stations[robot].is_running = false;
        }
    }
}
