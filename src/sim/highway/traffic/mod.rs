//! The road and the bodies on it, without the cooperative cars' programs.

mod controls;

use std::collections::HashSet;
use std::sync::Arc;

use super::arrivals::{Arrival, Arrivals, find_room};
use super::{Control, Vehicle, idm};
use crate::mission::{FaultKind, Mission, Roadway};
use crate::robot::car::Whereabouts;
use crate::robot::drive::{RobotId, Sighting};
use crate::sim::body::measured;
use crate::sim::random::seeded_rng;
use crate::world::geometry::heading;
use crate::world::road::Road;
use crate::world::{Command, State, TICK};

/// Moves the vehicles of a mission on a road, lets new ones in and old ones out, and says what each can sense.
/// Its host gives the cooperative cars' commands.
#[derive(Clone, Debug)]
pub(crate) struct Traffic {
    mission: Arc<Mission>,
    roadway: Arc<Roadway>,
    /// Sorted by id.
    vehicles: Vec<Vehicle>,
    /// Those that drove off the road's end in the last tick.
    departed: Vec<Vehicle>,
    /// Of each feed, the next car to enter and the next to become due.
    arrivals: Vec<Arrivals>,
    upcoming: Vec<Arrivals>,
    cars_waiting: u64,
    /// The recordings that have yet to start, the next one last.
    recordings_to_come: Vec<usize>,
    given_names: HashSet<String>,
    /// For each lane, the number in the name of the last car that entered it.
    entered: Vec<u64>,
    /// The cars that the live page has stopped, and how many it has added.
    broken_down: Vec<RobotId>,
    added: u64,
    next_id: RobotId,
    ticks: u64,
}

impl Traffic {
    /// The traffic at time 0. `None` if the mission has no road.
    pub(crate) fn new(mission: Arc<Mission>) -> Option<Self> {
        let roadway = Arc::new(mission.road.clone()?);
        let mut recordings_to_come: Vec<usize> = (0..roadway.recordings.len()).rev().collect();
        recordings_to_come
            .sort_by(|&a, &b| roadway.recordings[b].span()[0].total_cmp(&roadway.recordings[a].span()[0]));
        let arrivals: Vec<_> = Arrivals::of(&mission).collect();
        let mut traffic = Self {
            vehicles: Vec::new(),
            departed: Vec::new(),
            upcoming: arrivals.clone(),
            arrivals,
            cars_waiting: 0,
            recordings_to_come,
            given_names: mission.robots.iter().map(|robot| robot.name.clone()).collect(),
            entered: vec![0; roadway.road.lanes().len()],
            broken_down: Vec::new(),
            added: 0,
            next_id: 0,
            ticks: 0,
            roadway: Arc::clone(&roadway),
            mission: Arc::clone(&mission),
        };
        for (robot, car) in mission.robots.iter().zip(&roadway.cars) {
            let state = State { velocity: heading(robot.start.yaw) * car.start_speed, ..State::at_rest(robot.start) };
            let spot = (car.lane, roadway.road.route(car.lane).path.nearest(state.position).along);
            let at = Whereabouts::new(&roadway.road, &robot.body, &state, Some(spot), None);
            traffic.put(
                robot.name.clone(),
                if car.cooperative { Control::Cooperative } else { Control::Idm },
                car.speed,
                at,
            );
        }
        traffic.let_in();
        Some(traffic)
    }

    /// Moves on by a tick.
    pub(crate) fn step(&mut self) {
        let (time, roadway) = (self.time(), Arc::clone(&self.roadway));
        let road = &*roadway.road;
        for index in 0..self.vehicles.len() {
            if self.vehicles[index].control == Control::Idm {
                let mut behaviour = std::mem::take(&mut self.vehicles[index].behaviour);
                let vehicle = &self.vehicles[index];
                let command = if self.is_stopped(vehicle.id) {
                    behaviour.keep_to_lane();
                    vehicle.braking(road)
                } else {
                    idm::command(road, time, vehicle, &mut behaviour, &self.vehicles)
                };
                self.vehicles[index].behaviour = behaviour;
                self.vehicles[index].commands.issue(time, command);
            }
        }
        self.ticks += 1;
        let has_left = |vehicle: &mut Vehicle| {
            let Control::Recorded(index) = vehicle.control else {
                let state = vehicle.driven(time);
                vehicle.move_to(road, &state);
                return vehicle.at.home.car.along > road.route(vehicle.lane()).path.length();
            };
            roadway.recordings[index].state(time + TICK).map(|state| vehicle.move_to(road, &state)).is_none()
        };
        self.departed = self.vehicles.extract_if(.., has_left).collect();
        self.let_in();
    }

    /// Gives a cooperative car a command, which acts from `delay` seconds after now until the next one does. With
    /// none, it brakes along its lane.
    pub(crate) fn command(&mut self, id: RobotId, delay: f64, command: Option<Command>) {
        let from = self.time() + delay;
        if let Some(index) = self.index_of(id) {
            let vehicle = &mut self.vehicles[index];
            vehicle.commands.issue(from, command.unwrap_or_else(|| vehicle.braking(&self.roadway.road)));
        }
    }

    /// Puts a car that something else moves where that has it.
    #[cfg(feature = "ros")]
    pub(crate) fn place(&mut self, id: RobotId, state: &State) {
        if let Some(index) = self.index_of(id) {
            self.vehicles[index].move_to(&self.roadway.road, state);
        }
    }

    /// What `own` measures of itself. `sensed` becomes what it senses of the others.
    pub(crate) fn sense(&self, own: &Vehicle, sensed: &mut Vec<Sighting>) -> State {
        let world = &self.mission.simulation;
        let is_sensed = |other: &&Vehicle| {
            let squared = (other.state().position - own.state().position).norm_squared();
            squared < world.sensing_range.powi(2) && other.id != own.id && own.is_in_sight_of(other)
        };
        let mut rng = seeded_rng((world.seed, "noise", self.ticks, own.id as usize));
        let mut measure = |vehicle: &Vehicle| measured(vehicle.state(), world.position_noise, &mut rng);
        let sighting = |other: &Vehicle| Sighting { id: other.id, body: *other.body(), state: measure(other) };
        sensed.clear();
        sensed.extend(self.vehicles.iter().filter(is_sensed).map(sighting));
        measure(own)
    }

    /// Seconds since the start.
    pub(crate) fn time(&self) -> f64 {
        self.ticks as f64 * TICK
    }

    /// Those on the road, by id.
    pub(crate) fn vehicles(&self) -> &[Vehicle] {
        &self.vehicles
    }

    /// The vehicle with this id, while it is on the road.
    pub(crate) fn vehicle(&self, id: RobotId) -> Option<&Vehicle> {
        self.index_of(id).map(|index| &self.vehicles[index])
    }

    fn index_of(&self, id: RobotId) -> Option<usize> {
        self.vehicles.binary_search_by_key(&id, |vehicle| vehicle.id).ok()
    }

    /// Those that left the road in the last step.
    pub(crate) fn departed(&self) -> &[Vehicle] {
        &self.departed
    }

    /// The road that they are on.
    pub(crate) fn road(&self) -> &Arc<Road> {
        &self.roadway.road
    }

    /// Whether the horizon has come, or every car has left and no more will come.
    pub(crate) fn is_over(&self) -> bool {
        self.time() > self.mission.horizon - TICK / 2.0
            || (self.arrivals.is_empty() && self.vehicles.iter().all(Vehicle::is_recorded))
    }

    /// Whether a fault of this kind is upon the car now.
    pub(crate) fn has_fault(&self, id: RobotId, kind: FaultKind) -> bool {
        let mut faults = self.mission.simulation.faults.iter().filter(|fault| fault.kind == kind);
        faults.any(|fault| fault.is_on(self.time()) && fault.robots.contains(&(id as usize)))
            || kind == FaultKind::Hold && self.is_broken_down(id)
    }

    /// Whether the car has broken down, or is held.
    pub(super) fn is_stopped(&self, id: RobotId) -> bool {
        self.has_fault(id, FaultKind::Crash) || self.has_fault(id, FaultKind::Hold)
    }

    /// The cars that are due, and have found no room to enter.
    pub(super) fn cars_waiting(&self) -> u64 {
        self.cars_waiting
    }

    fn let_in(&mut self) {
        let (time, roadway) = (self.time(), Arc::clone(&self.roadway));
        while let Some(index) =
            self.recordings_to_come.pop_if(|index| roadway.recordings[*index].span()[0] <= time + 1e-9)
        {
            let recording = &roadway.recordings[index];
            if let Some(state) = recording.state(time) {
                let at = Whereabouts::new(&roadway.road, &recording.body, &state, None, None);
                self.put(recording.name.clone(), Control::Recorded(index), state.velocity.norm(), at);
            }
        }
        for index in 0..self.arrivals.len() {
            while self.upcoming[index].next.time <= time {
                self.upcoming[index].draw_next();
                self.cars_waiting += 1;
            }
            let Arrival { time: due, lane, body, speed, is_cooperative } = self.arrivals[index].next;
            let control = if is_cooperative { Control::Cooperative } else { Control::Idm };
            let room = || find_room(&roadway.road, &self.vehicles, (&body, control), (lane, body.radius), speed);
            if let Some(at) = (due <= time).then(room).flatten() {
                let name = self.next_name(lane);
                self.put(name, control, speed, at);
                self.arrivals[index].draw_next();
                self.cars_waiting -= 1;
            }
        }
    }

    fn next_name(&mut self, lane: usize) -> String {
        loop {
            self.entered[lane] += 1;
            let name = format!("{}-{}", self.roadway.road.lanes()[lane].name, self.entered[lane]);
            if !self.given_names.contains(&name) {
                return name;
            }
        }
    }

    fn put(&mut self, name: String, control: Control, speed: f64, at: Whereabouts) -> RobotId {
        self.vehicles.push(Vehicle::new(self.next_id, name, control, speed, at, &self.roadway.road));
        self.next_id += 1;
        self.next_id - 1
    }
}
