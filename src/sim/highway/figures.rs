//! A run on a road in figures, taken from the vehicles' true poses and the cars' rows.

use serde::Serialize;

use super::ride::Ride;
use super::{Control, Traffic, Vehicle};
use crate::robot::drive::{RobotId, TickReport};
use crate::world::TICK;
use crate::world::footprint::{corners, separation, size};
use crate::world::geometry::heading;

/// Of each kind of contact, this many are kept in full. The rest are only counted.
const MOST_LISTED: usize = 100;

/// A measurement, with when and of whom it was made.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Incident {
    /// In the unit of the figure that it belongs to.
    pub value: f64,
    /// Seconds since the start.
    pub time: f64,
    /// The vehicles' names.
    pub robots: Vec<String>,
}

/// Contacts of one kind. Two vehicles that stay in touch count once.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contacts {
    /// How many there were.
    pub count: u64,
    /// The first hundred, each with the speed at which the two met.
    pub first: Vec<Incident>,
}

/// What has happened on a road so far. The extremes are those of cooperative cars.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// With a cooperative car, other than those below.
    pub contacts: Contacts,
    /// A recorded vehicle, which cannot react, ran into a cooperative car from behind.
    pub hit_from_behind: Contacts,
    /// Between two vehicles without radio, unless both are recorded.
    pub contacts_of_others: Contacts,
    /// Metres to any vehicle but a recorded one that is behind.
    pub least_gap: Option<Incident>,
    /// Metres from a car's nose to the tail of a vehicle straight ahead of it.
    pub least_gap_ahead: Option<Incident>,
    /// Metres by which a corner was off the road, if one ever was.
    pub furthest_off_road: Option<Incident>,
    /// Metres a second.
    pub slowest_speed: Option<Incident>,
    /// m/s².
    pub hardest_braking: Option<Incident>,
    /// m/s³, of the acceleration as a vector, except where the guard or a fault had the car brake.
    pub greatest_jerk: Option<Incident>,
    /// m/s², with the same exception.
    pub greatest_lateral_acceleration: Option<Incident>,
    /// m/s³, with the guard's braking.
    pub greatest_jerk_with_guard: Option<Incident>,
    /// How often a car, with a radio or without, braked by more than 3 m/s², unless a fault stopped it.
    pub hard_brakings: u64,
    /// Seconds in which a car, with a radio or without, did not gain its own length, unless a fault stopped it.
    pub longest_standstill: Option<Incident>,
    /// The same for a car at the head of its queue. However long a jam is, this stays short while it clears.
    pub longest_stuck: Option<Incident>,
    /// Seconds that a car has lost against its wished speed, waiting to enter included. The mean is over all cars so
    /// far, through or not, and leaves out the time for which a fault stopped one.
    pub mean_delay: Option<f64>,
    /// The cars of the `traffic` that have found no room to enter yet.
    pub cars_waiting: u64,
    /// The cars, of any kind but recorded, that have reached the road's end.
    pub cars_through: u64,
    /// Their rate, from the first of them until now.
    pub cars_per_hour: Option<f64>,
    /// The rows' shortfall at the chosen inputs, summed over rows and integrated over time.
    pub barrier_violation: f64,
    /// The disagreement left at the end of a tick, summed over `negotiations`.
    pub consensus_error: f64,
    /// The ticks, of any car, in which rounds were run.
    pub negotiations: u64,
    /// The rounds of all those ticks.
    pub rounds: u64,
    /// The ticks, of any car, in which the guard refused the chosen input.
    pub guard_refusals: u64,
    #[serde(skip)]
    first_through: Option<f64>,
    #[serde(skip)]
    touching: Vec<[RobotId; 2]>,
    /// Of the cars on the road, by id.
    #[serde(skip)]
    rides: Vec<Ride>,
    #[serde(skip)]
    total_delay: f64,
}

impl Figures {
    /// Takes the state of the road, once a tick.
    pub(super) fn watch(&mut self, traffic: &Traffic) {
        let time = traffic.time();
        self.watch_rides(traffic);
        for _ in traffic.departed().iter().filter(|vehicle| !vehicle.is_recorded()) {
            self.first_through.get_or_insert(time);
            self.cars_through += 1;
        }
        let span = self.first_through.map(|first| time - first).filter(|&span| span > 0.0 && self.cars_through > 1);
        self.cars_per_hour = span.map(|span| 3600.0 * (self.cars_through - 1) as f64 / span);
        self.cars_waiting = traffic.cars_waiting();
        self.total_delay += self.cars_waiting as f64 * TICK;
        let cars = self.cars_through + self.cars_waiting + self.rides.len() as u64;
        self.mean_delay = (cars > 0).then(|| self.total_delay / cars as f64);

        let touched = std::mem::take(&mut self.touching);
        for (index, one) in traffic.vehicles().iter().enumerate() {
            for other in &traffic.vehicles()[index + 1..] {
                self.watch_gap_ahead(time, one, other);
                self.watch_gap_ahead(time, other, one);
                let least = self.least_gap.as_ref().map_or(f64::INFINITY, |gap| gap.value.max(0.0));
                let reach = least + one.body().radius + other.body().radius;
                if (one.state().position - other.state().position).norm_squared() < reach * reach {
                    self.watch_pair(time, [one, other], touched.contains(&[one.id, other.id]));
                }
            }
        }
    }

    fn watch_rides(&mut self, traffic: &Traffic) {
        let (time, before) = (traffic.time(), std::mem::take(&mut self.rides));
        for car in traffic.vehicles().iter().filter(|vehicle| !vehicle.is_recorded()) {
            let known = before.binary_search_by_key(&car.id, |ride| ride.id);
            let mut ride = known.map_or_else(|_| Ride::new(car.id, time, car.state()), |index| before[index]);
            let (sample, speed) = (ride.measure(time, car.state()), car.state().velocity.norm());
            let (is_stopped, length) = (traffic.is_stopped(car.id), size(car.body()).x);
            // One that wishes to creep is not stuck.
            let wants_to = !is_stopped && speed < 0.5 * car.speed;
            let [standstill, stuck] =
                ride.standstill(time, car.state().position, length, wants_to, || is_queuing(traffic, car));
            self.rides.push(ride);
            note(&mut self.longest_standstill, 1.0, standstill, time, &[car]);
            note(&mut self.longest_stuck, 1.0, stuck, time, &[car]);
            if !is_stopped && car.speed > 0.0 {
                self.total_delay += (1.0 - speed / car.speed).max(0.0) * TICK;
            }
            self.hard_brakings += u64::from(sample.begins_hard_braking && !is_stopped);
            if car.control != Control::Cooperative {
                continue;
            }
            note(&mut self.slowest_speed, -1.0, speed, time, &[car]);
            note(&mut self.hardest_braking, 1.0, sample.braking, time, &[car]);
            if let Some(metres) = off_road(traffic, car) {
                note(&mut self.furthest_off_road, 1.0, metres, time, &[car]);
            }
            if !is_stopped {
                note(&mut self.greatest_jerk_with_guard, 1.0, sample.jerk, time, &[car]);
            }
            if !is_stopped && !sample.is_guarded {
                note(&mut self.greatest_jerk, 1.0, sample.jerk, time, &[car]);
                note(&mut self.greatest_lateral_acceleration, 1.0, sample.sideways, time, &[car]);
            }
        }
    }

    /// Takes it that a command of this car's guard acts from this `time`.
    pub(super) fn note_guard(&mut self, id: RobotId, time: f64) {
        if let Ok(index) = self.rides.binary_search_by_key(&id, |ride| ride.id) {
            self.rides[index].note_guard(time);
        }
    }

    fn watch_gap_ahead(&mut self, time: f64, car: &Vehicle, other: &Vehicle) {
        let offset = other.state().position - car.state().position;
        let least = self.least_gap_ahead.as_ref().map_or(f64::INFINITY, |gap| gap.value.max(0.0));
        let reach = least + car.body().radius + other.body().radius;
        if car.control != Control::Cooperative || offset.norm_squared() > reach * reach {
            return;
        }
        let (ahead, half) = (heading(car.state().yaw), 0.5 * (size(car.body()) + size(other.body())));
        if ahead.dot(&offset) > half.x && ahead.perp(&offset).abs() < half.y {
            note(&mut self.least_gap_ahead, -1.0, ahead.dot(&offset) - half.x, time, &[car, other]);
        }
    }

    fn watch_pair(&mut self, time: f64, mut pair: [&Vehicle; 2], has_touched: bool) {
        let ids = pair.map(|vehicle| vehicle.id);
        pair.sort_by_key(|vehicle| vehicle.control != Control::Cooperative);
        let [one, other] = pair;
        let gap = separation((one.body(), one.state()), (other.body(), other.state()));
        let is_behind = heading(one.state().yaw).dot(&(other.state().position - one.state().position)) < 0.0;
        let contacts = match (one.control, other.control) {
            (Control::Cooperative, Control::Recorded(_)) if is_behind || has_touched => &mut self.hit_from_behind,
            (Control::Cooperative, _) => {
                note(&mut self.least_gap, -1.0, gap, time, &pair);
                &mut self.contacts
            }
            (Control::Recorded(_), Control::Recorded(_)) => return,
            _ => &mut self.contacts_of_others,
        };
        if gap > 0.0 {
            return;
        }
        self.touching.push(ids);
        contacts.count += u64::from(!has_touched);
        if !has_touched && contacts.first.len() < MOST_LISTED {
            contacts.first.push(incident((one.state().velocity - other.state().velocity).norm(), time, &pair));
        }
    }

    /// Takes one car's tick. `report_of` gives the same tick of another car.
    pub(super) fn count<'a>(
        &mut self,
        id: RobotId,
        tick: &TickReport,
        report_of: impl Fn(RobotId) -> Option<&'a TickReport>,
    ) {
        self.barrier_violation += tick.barrier_violation(id, report_of) * TICK;
        self.negotiations += u64::from(tick.rounds > 0);
        self.rounds += u64::from(tick.rounds);
        self.consensus_error += tick.consensus_error;
        self.guard_refusals += u64::from(tick.guard_braked);
    }
}

/// Whether a car that waits as well is just ahead in its lane.
fn is_queuing(traffic: &Traffic, vehicle: &Vehicle) -> bool {
    let own = &vehicle.at.home;
    traffic.vehicles().iter().any(|other| {
        let (car, ahead) = (&other.at.home.car, other.at.home.car.along - own.car.along);
        other.lane() == own.lane
            && ahead > 0.0
            && car.tail() - own.car.nose() < 3.0 * own.car.size.x
            && car.is_slow()
            && other.speed > 0.0
            && !traffic.is_stopped(other.id)
    })
}

/// How far a corner is off the road, if one is. Cars stick out where they enter and leave, which does not count.
fn off_road(traffic: &Traffic, vehicle: &Vehicle) -> Option<f64> {
    let (route, car) = (traffic.road().route(vehicle.lane()), &vehicle.at.home.car);
    let [right, left] = route.station(car.along).edges;
    let is_inside = right < car.across - 1.2 * car.half_width && car.across + 1.2 * car.half_width < left;
    if is_inside || car.tail() < 0.0 || car.nose() > route.path.length() {
        return None;
    }
    let corners = corners(vehicle.body(), vehicle.state());
    corners.into_iter().map(|corner| traffic.road().off_road(corner)).reduce(f64::max).filter(|&metres| metres > 0.0)
}

/// Keeps the greatest of the values times `sign`.
fn note(extreme: &mut Option<Incident>, sign: f64, value: f64, time: f64, vehicles: &[&Vehicle]) {
    if extreme.as_ref().is_none_or(|known| sign * value > sign * known.value) {
        *extreme = Some(incident(value, time, vehicles));
    }
}

fn incident(value: f64, time: f64, vehicles: &[&Vehicle]) -> Incident {
    Incident { value, time, robots: vehicles.iter().map(|vehicle| vehicle.name.clone()).collect() }
}
