//! A person who walks without looking, and steps round a robot only after bumping into it.

use crate::mission::Person;
use crate::world::shapes::Disc;
use crate::world::{Map, Vec2};

/// Seconds for which a person stands after a bump.
const PAUSE: f64 = 1.0;
/// After a detour they head for the point of their line that is this many metres further on.
const LOOKAHEAD: f64 = 1.0;
/// Metres from the robot at which a detour is over.
const PAST: f64 = 0.2;
/// Metres that a detour keeps between a person's centre and a wall.
const SQUEEZE: f64 = 0.05;
/// Ends a tick on a path whose points all coincide.
const MOST_STRIDES: usize = 16;
/// Metres within which two places are the same.
const ROUNDING: f64 = 1e-9;

pub(super) struct Walker {
    pub(super) position: Vec2,
    /// The point that they are heading for, counted over all rounds.
    target: u64,
    /// They stand until then.
    resumes: f64,
    detour: Option<Detour>,
}

#[derive(Clone, Copy)]
struct Detour {
    robot: usize,
    /// 1 is anticlockwise round the robot, and −1 clockwise.
    sense: f64,
}

impl Walker {
    pub(super) fn new(person: &Person) -> Self {
        Self { position: person.path[0], target: 1, resumes: person.from, detour: None }
    }

    /// Walks from time `start` to `end`, among the bodies of `robots`.
    pub(super) fn walk(&mut self, person: &Person, [start, end]: [f64; 2], robots: &[Disc], map: Option<&Map>) {
        let points = person.path.len() as u64;
        self.resumes = self.resumes.max(start);
        for _ in 0..MOST_STRIDES {
            if self.resumes >= end || person.rounds.is_some_and(|rounds| self.target / points >= rounds) {
                return;
            }
            self.stride(person, person.speed * (end - self.resumes), robots, map);
        }
    }

    /// Goes straight for `reach` metres, or until a point of the path or a bump.
    fn stride(&mut self, person: &Person, reach: f64, robots: &[Disc], map: Option<&Map>) {
        let point = |number: u64| person.path[(number % person.path.len() as u64) as usize];
        let target = point(self.target);
        let way = self.aim(point(self.target - 1), target) - self.position;
        let Some(ahead) = way.try_normalize(ROUNDING) else { return self.arrive(person) };
        // Where the person's centre cannot go.
        let around = |robot: usize| Disc { radius: robots[robot].radius + person.radius, ..robots[robot] };
        self.detour.take_if(|detour| around(detour.robot).distance(self.position) > PAST);
        let rounding = self.detour.filter(|detour| around(detour.robot).cast(self.position, ahead) < way.norm());
        let (direction, length) = match rounding {
            Some(Detour { robot, sense }) => (sense * self.tangent(&robots[robot]), reach),
            None => (ahead, reach.min(way.norm())),
        };
        if let Some(detour) = rounding
            && map.is_some_and(|map| map.cast(self.position, direction, length + SQUEEZE).is_finite())
        {
            return self.stop_for(Detour { sense: -detour.sense, ..detour });
        }
        let others = (0..robots.len()).filter(|&robot| rounding.is_none_or(|detour| detour.robot != robot));
        let bumps = others.map(|robot| (around(robot).cast(self.position, direction), robot));
        let bump = bumps.filter(|&(metres, _)| metres < length).min_by(|a, b| a.0.total_cmp(&b.0));
        let metres = bump.map_or(length, |(metres, _)| metres);
        self.position += direction * metres;
        self.resumes += metres / person.speed;
        match bump {
            // That is as near to the point as they can get.
            Some((_, robot)) if around(robot).distance(target) < 0.0 => {
                self.resumes += (PAUSE - person.wait).max(0.0);
                self.arrive(person);
            }
            Some((_, robot)) => {
                // The shorter way round, and to their right where both are as short.
                let shorter = (self.tangent(&robots[robot]).dot(&ahead) + ROUNDING).signum();
                self.stop_for(Detour { robot, sense: rounding.map_or(shorter, |detour| detour.sense) });
            }
            None if (target - self.position).norm() <= ROUNDING => self.arrive(person),
            None => {}
        }
    }

    /// A point ahead on the line `from`–`to`.
    fn aim(&self, from: Vec2, to: Vec2) -> Vec2 {
        let Some(along) = (to - from).try_normalize(ROUNDING) else { return to };
        to - along * ((to - self.position).dot(&along) - LOOKAHEAD).max(0.0)
    }

    /// Anticlockwise round a robot.
    fn tangent(&self, robot: &Disc) -> Vec2 {
        let outwards = (self.position - robot.centre).try_normalize(0.0).unwrap_or_else(Vec2::x);
        Vec2::new(-outwards.y, outwards.x)
    }

    fn arrive(&mut self, person: &Person) {
        self.target += 1;
        self.resumes += person.wait;
        self.detour = None;
    }

    fn stop_for(&mut self, detour: Detour) {
        self.resumes += PAUSE;
        self.detour = Some(detour);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::TICK;

    /// Where someone of radius 0.25 m is at each tick of 20 s, who walks at 1 m/s past robots of radius 0.25 m.
    fn walked(path: &[[f64; 2]], robots: &[[f64; 2]], map: Option<&Map>) -> Vec<Vec2> {
        let path = path.iter().map(|&point| point.into()).collect();
        let person = Person { name: "p".into(), path, speed: 1.0, radius: 0.25, from: 0.0, wait: 0.0, rounds: Some(1) };
        let robots: Vec<Disc> = robots.iter().map(|&at| Disc { centre: at.into(), radius: 0.25 }).collect();
        let mut walker = Walker::new(&person);
        let step = |tick: u32| {
            let before = walker.position;
            walker.walk(&person, [tick, tick + 1].map(|tick| f64::from(tick) * TICK), &robots, map);
            assert!((walker.position - before).norm() <= TICK + 1e-9);
            assert!(robots.iter().all(|robot| robot.distance(walker.position) >= 0.25 - 1e-9));
            before
        };
        (0..400).map(step).collect()
    }

    #[test]
    fn a_person_stops_at_a_robot_for_a_second_and_then_passes_it_on_the_right() {
        let track = walked(&[[0.0, 0.0], [6.0, 0.0]], &[[3.0, 0.0]], None);
        assert!(track[50..=70].iter().all(|at| (at - Vec2::new(2.5, 0.0)).norm() < 1e-9));
        assert!(track[71].y < -0.04 && track.iter().all(|at| at.y < 1e-9));
        assert!((track[160] - Vec2::new(6.0, 0.0)).norm() < 1e-9);
    }

    #[test]
    fn a_person_goes_round_the_other_side_of_a_robot_that_stands_by_a_wall() {
        let map = Map::from_drawing("....... ....... #######", 1.0).unwrap();
        let track = walked(&[[0.5, 1.3], [6.5, 1.3]], &[[3.0, 1.3]], Some(&map));
        assert!(track.iter().all(|at| at.y > 1.0) && track.iter().any(|at| at.y > 1.8));
        assert!((track[399] - Vec2::new(6.5, 1.3)).norm() < 1e-9);
    }

    #[test]
    fn a_person_goes_round_robots_that_stand_too_close_to_pass_between() {
        let track = walked(&[[0.0, 0.0], [6.0, 0.0]], &[[3.0, 0.3], [3.0, -0.3], [3.0, -0.9]], None);
        assert!((track[399] - Vec2::new(6.0, 0.0)).norm() < 1e-9);
    }

    #[test]
    fn a_point_that_a_robot_stands_on_is_reached_at_its_edge() {
        let track = walked(&[[0.0, 0.0], [3.0, 0.0], [1.0, 0.0]], &[[3.0, 0.0]], None);
        assert!((track[70].x - 2.5).abs() < 1e-9 && (track[100].x - 1.0).abs() < 1e-9);
    }
}
