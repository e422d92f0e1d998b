//! What the controls of the live page do to the traffic.

use super::Traffic;
use crate::mission::Feed;
use crate::robot::car::Whereabouts;
use crate::robot::drive::RobotId;
use crate::sim::highway::Control;
use crate::sim::highway::arrivals::find_room;
use crate::world::Body;

/// How many places, a car's radius apart, are tried for an added car.
const PLACES: u32 = 40;

impl Traffic {
    /// The body and the speed of the lane's other cars, or else of any.
    fn kind_of_car(&self, lane: usize) -> Option<(Body, f64)> {
        self.road().lanes().get(lane)?;
        let cars = self.mission.robots.iter().zip(&self.roadway.cars);
        let listed = cars.map(|(robot, car)| (car.lane, robot.body, car.speed));
        let kinds = self.roadway.feeds.iter().map(|feed| (feed.lane, feed.body, feed.speed)).chain(listed);
        kinds.min_by_key(|kind| kind.0 != lane).map(|(_, body, speed)| (body, speed))
    }

    /// The safe places for another car in `lane`, from `along` metres on, each with its metres.
    pub(crate) fn free_places(&self, lane: usize, along: f64) -> impl Iterator<Item = (f64, Whereabouts)> {
        self.kind_of_car(lane).into_iter().flat_map(move |(body, speed)| {
            let places = (0..PLACES).map(move |step| along.max(body.radius) + f64::from(step) * body.radius);
            let room = move |along| {
                Some((
                    along,
                    find_room(self.road(), &self.vehicles, (&body, Control::Cooperative), (lane, along), speed)?,
                ))
            };
            places.take_while(move |&along| along < self.road().route(lane).own_length).filter_map(room)
        })
    }

    /// Puts a cooperative car into the first of the [`free_places`](Self::free_places). The feeds' cars keep their names.
    pub(crate) fn add_car(&mut self, lane: usize, along: f64) -> Option<RobotId> {
        let ((_, at), (_, speed)) = (self.free_places(lane, along).next()?, self.kind_of_car(lane)?);
        let mut names = (self.added + 1..).map(|number| (number, format!("added #{number}")));
        let (number, name) = names.find(|(_, name)| !self.given_names.contains(name))?;
        self.added = number;
        Some(self.put(name, Control::Cooperative, speed, at))
    }

    /// A car that is broken down brakes in its lane, and keeps talking.
    pub(crate) fn set_broken_down(&mut self, id: RobotId, is_broken: bool) {
        let vehicles = &self.vehicles;
        self.broken_down.retain(|&other| other != id && vehicles.iter().any(|vehicle| vehicle.id == other));
        self.broken_down.extend(is_broken.then_some(id));
    }

    pub(crate) fn is_broken_down(&self, id: RobotId) -> bool {
        self.broken_down.contains(&id)
    }

    /// From now on the feeds bring `demand` times the mission's cars, of which this share has a radio, if one is given.
    pub(crate) fn change_feeds(&mut self, demand: f64, cooperative: Option<f64>) {
        let time = self.time();
        for (index, feed) in self.roadway.feeds.iter().enumerate() {
            let cooperative = cooperative.unwrap_or(feed.cooperative);
            let feed = Feed { cars_per_hour: demand * feed.cars_per_hour, cooperative, ..*feed };
            self.arrivals[index].change(time, feed);
            self.upcoming[index].change(time, feed);
        }
    }
}
