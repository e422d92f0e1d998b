//! A car's node drives by the sightings that it is sent, and stops when they cannot be believed.

use flockstep::mission::Mission;
use flockstep::robot::supervisor::{
    Config, LoadedMission, Placement, Reading, SeenVehicle, SensorSetup, Supervisor, Time,
};
use flockstep::world::{Command, TICK, Vec2};

const ROAD: &str = "{horizon: 60, road: {lanes: [{name: main, width: 4, centre: [[0, 0], [2000, 0]]}]}, robots: [
  {name: ada, start: [10, 0], speed: 20, length: 4, width: 2, max_speed: 30, max_accel: 3, max_brake: 6, max_yaw_rate: 0.5}]}";

fn forward(speed: f64) -> Command {
    Command { velocity: Vec2::new(speed, 0.0), yaw_rate: 0.0 }
}

fn truck(x: f64, speed: f64) -> SeenVehicle {
    let pose = Placement::on_the_floor(x, 0.0, 0.0);
    SeenVehicle { name: "truck".into(), size: [4.0, 2.0], limits: [30.0, 3.0, 6.0, 0.5], pose, twist: forward(speed) }
}

/// Drives for 40 s on what `see` reports at each time. Returns where the car is at each tick, and its last status.
fn drive(see: impl Fn(f64) -> Option<Reading>) -> (Vec<f64>, String) {
    let mut config = Config::default();
    config.settings.sensing_range = 150.0;
    let sensors = SensorSetup { global_frame: "map".into(), ..SensorSetup::default() };
    let mission =
        LoadedMission::new(Mission::parse(ROAD, "road.yaml", &|path| std::fs::read(path)).unwrap(), "road.yaml")
            .unwrap();
    let mut node = Supervisor::new(&Time::steady(1.0), "ada", config, sensors, Some(mission), Ok(None));
    let (mut places, mut speed, mut asked) = (vec![10.0], 0.0, 0.0_f64);
    for tick in 0..800 {
        let (time, x) = (Time::steady(1.0 + f64::from(tick) * TICK), places[places.len() - 1]);
        let (frame, base_frame, pose) = ("map".into(), "base".into(), Placement::on_the_floor(x, 0.0, 0.0));
        node.sense(&time, Reading::Odometry { stamp: time.stamp, frame, base_frame, pose, twist: forward(speed) });
        see(time.stamp).into_iter().for_each(|reading| node.sense(&time, reading));
        node.advance(&time);
        node.advance(&Time::steady(time.now + 0.9 * TICK));
        let next = asked.clamp(speed - 6.0 * TICK, speed + 3.0 * TICK);
        places.push(x + 0.5 * (speed + next) * TICK);
        (speed, asked) = (next, node.out.command.take().unwrap().velocity.x);
    }
    (places, node.last_condition().to_string())
}

fn sightings(stamp: f64, vehicles: Vec<SeenVehicle>) -> Reading {
    Reading::Vehicles { stamp, frame: "map".into(), vehicles }
}

#[test]
fn a_car_stops_behind_one_that_brakes_its_hardest_even_if_the_news_is_a_quarter_second_old() {
    // At 15 m/s from 40 m, and from 20 s on braking by 6 m/s², to stand at 358.75 m.
    let truck_at = |time: f64| {
        let braked = (time - 20.0).clamp(0.0, 2.5);
        truck(40.0 + 15.0 * (time.min(20.0) + braked) - 3.0 * braked * braked, 15.0 - 6.0 * braked)
    };
    for age in [0.0, 0.25] {
        let (places, _) = drive(|time| Some(sightings(time - age, vec![truck_at(time - age)])));
        let gap = 358.75 - 4.0 - places[800];
        assert!(gap > 0.0 && gap < 15.0, "{gap} m with news that is {age} s old");
    }
}

#[test]
fn sightings_that_are_missing_stale_in_another_frame_or_impossible_stop_the_car() {
    let stops = |reason: &str, see: &dyn Fn(f64) -> Option<Reading>| {
        let (places, status) = drive(see);
        assert!(status.starts_with(&format!("stopped: {reason}")) && places[799] == places[800], "{status}");
    };
    assert!(drive(|time| Some(sightings(time, Vec::new()))).0[800] > 600.0);
    stops("no list of sightings", &|_| None);
    stops("list of sightings is stale", &|time| (time < 10.0).then(|| sightings(time, Vec::new())));
    stops("the list of sightings is in", &|stamp| {
        Some(Reading::Vehicles { stamp, frame: "odom".into(), vehicles: Vec::new() })
    });
    stops("the sighting of", &|time| Some(sightings(time, vec![truck(f64::NAN, 0.0)])));
    stops("two sightings", &|time| Some(sightings(time, vec![truck(900.0, 0.0), truck(950.0, 0.0)])));
}
