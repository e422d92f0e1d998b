//! Hands each robot of a floor its scans and its pose.

use std::sync::Arc;

use super::laser::Scanner;
use super::localiser::Estimator;
use super::random::seeded_rng;
use super::station::Station;
use super::surroundings::{Surroundings, bodies};
use crate::mission::{FaultKind, Localiser, Mission};
use crate::robot::LaserScan;
use crate::world::shapes::{Disc, Rectangle};
use crate::world::{Pose, State};

pub(super) struct Sensors {
    mission: Arc<Mission>,
    scanner: Option<Scanner>,
    /// By robot; empty if robots are told their true poses.
    estimators: Vec<Estimator>,
    /// The number of the last scan.
    scan: Option<u64>,
    /// What there is to see, if a scan is due in this tick.
    view: Option<View>,
}

struct View {
    scan: u64,
    /// The robots as a laser sees them, and then the people.
    discs: Vec<Disc>,
    boxes: Vec<Rectangle>,
}

impl Sensors {
    pub(super) fn new(mission: Arc<Mission>) -> Self {
        let world = &mission.simulation;
        let model = world.localiser.unwrap_or(Localiser::EXACT);
        let robots = mission.robots.iter().enumerate().filter(|_| world.estimates_poses());
        let rng = |robot| seeded_rng((world.seed, "localiser", 0, robot));
        let estimators = robots.map(|(robot, spec)| Estimator::new(model, spec.start, rng(robot))).collect();
        Self { scanner: world.laser.map(Scanner::new), estimators, scan: None, view: None, mission }
    }

    /// Begins a tick. `now` is the simulator's clock, and `time` the mission's, once that has begun.
    pub(super) fn update(&mut self, now: f64, time: Option<f64>, states: &[State], surroundings: &Surroundings) {
        let world = &self.mission.simulation;
        let mut offsets = vec![Pose::default(); self.estimators.len()];
        for fault in world.faults_of(FaultKind::PoseJump).filter(|fault| time.is_some_and(|time| fault.is_on(time))) {
            for &robot in &fault.robots {
                offsets[robot].position += fault.offset.position;
                offsets[robot].yaw += fault.offset.yaw;
            }
        }
        for ((estimator, state), offset) in self.estimators.iter_mut().zip(states).zip(offsets) {
            estimator.update(state.pose(), offset);
        }
        self.view = world.laser.and_then(|laser| {
            // A sum of ticks may fall just short of a round number.
            let scan = (now * laser.rate + 1e-6) as u64;
            (self.scan.replace(scan) != Some(scan)).then(|| {
                let seen =
                    |body: Disc| Disc { radius: body.radius.min(laser.robot_radius.unwrap_or(f64::MAX)), ..body };
                let robots = bodies(&self.mission, states).into_iter().map(seen);
                let boxes = surroundings.boxes.iter().map(|&index| world.boxes[index].shape).collect();
                View { scan, discs: robots.chain(surroundings.discs(world)).collect(), boxes }
            })
        });
    }

    /// Gives a robot the correction and the scan that are new in this tick. Returns the state that it believes.
    pub(super) fn feed(&self, station: &mut Station, now: f64, truth: &State) -> State {
        let robot = station.id as usize;
        let estimator = self.estimators.get(robot);
        if let Some(estimator) = estimator.filter(|estimator| estimator.has_corrected) {
            station.robot.set_localisation(estimator.frame, estimator.model.deviation);
        }
        if let Some((scanner, ranges)) = self.scanner.as_ref().zip(self.ranges(robot, truth)) {
            let odometry = estimator.map_or(truth.pose(), |estimator| estimator.odometry);
            let scan = LaserScan::new(now + station.clock, odometry, scanner.angles, scanner.limits(), ranges);
            station.robot.set_scan(&scan);
        }
        estimator.map_or(*truth, |estimator| estimator.believed(truth))
    }

    /// Where a robot's odometry and localiser put it, if it has them.
    pub(super) fn believed_pose(&self, robot: usize) -> Option<Pose> {
        self.estimators.get(robot).map(Estimator::pose)
    }

    /// `None` unless a scan is due.
    fn ranges(&self, robot: usize, truth: &State) -> Option<Vec<f32>> {
        let (scanner, view) = self.scanner.as_ref().zip(self.view.as_ref())?;
        let others = view.discs.iter().enumerate().filter(|&(other, _)| other != robot).map(|(_, &disc)| disc);
        let mut rng = seeded_rng((self.mission.simulation.seed, "laser", view.scan, robot));
        Some(scanner.ranges(truth.pose(), self.mission.map.as_deref(), others, &view.boxes, &mut rng))
    }
}

#[cfg(test)]
mod tests {
    use super::super::surroundings::Director;
    use super::*;
    use crate::world::TICK;

    /// What ada's laser measures in each tick of a second. Bob is behind her, a person to her right, and a box ahead,
    /// beyond a keep-out zone.
    fn scans(laser: &str) -> Vec<Option<Vec<f32>>> {
        let text = format!(
            "horizon: 9
defaults: {{model: omni, radius: 0.5, max_speed: 1, max_accel: 1}}
robots: [{{name: ada, start: [0, 0]}}, {{name: bob, start: [-3, 0]}}]
zones: [{{polygon: [[1, -1], [2, -1], [2, 1], [1, 1]], keep_out: true}}]
simulation: {{laser: {{rays: 8, {laser}}}, people: [{{path: [[0, -2]]}}], boxes: [{{at: [5, 0], size: 2}}]}}"
        );
        let mission = Arc::new(Mission::parse(&text, "m.yaml", &|path| std::fs::read(path)).unwrap());
        let states: Vec<State> = mission.robots.iter().map(|robot| State::at_rest(robot.start)).collect();
        let (director, mut sensors) = (Director::new(&mission, &states), Sensors::new(mission));
        let scan = |tick| {
            sensors.update(f64::from(tick) * TICK, None, &states, &director.now);
            sensors.ranges(0, &states[0])
        };
        (0..20).map(scan).collect()
    }

    #[test]
    fn a_laser_sees_robots_people_and_boxes_and_looks_through_zones() {
        let square_on = |keys| scans(keys)[0].iter().flatten().step_by(2).copied().collect::<Vec<_>>();
        assert_eq!(square_on("noise: 0"), [2.5, 1.75, 4.0, f32::INFINITY]);
        assert_eq!(square_on("noise: 0, robot_radius: 0.125, range: 3.9"), [2.875, 1.75, f32::INFINITY, f32::INFINITY]);
        assert_eq!(square_on("noise: 0, robot_radius: 0")[0], f32::INFINITY);
    }

    #[test]
    fn scans_come_at_the_lasers_rate_with_fresh_noise_that_repeats_from_run_to_run() {
        let ticks = |keys| (0..).zip(scans(keys)).filter_map(|(tick, scan)| scan.and(Some(tick))).collect::<Vec<u32>>();
        assert_eq!(ticks("rate: 5"), [0, 4, 8, 12, 16]);
        assert_eq!(ticks("rate: 3"), [0, 7, 14]);
        assert_eq!(ticks("rate: 40").len(), 20);
        let first = scans("rate: 10");
        assert!(first == scans("rate: 10") && first[0] != first[2]);
    }
}
