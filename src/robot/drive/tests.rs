//! What only the inside of a safety filter shows.

use super::{Audience, DiscPilot, DriveMessage, LaserScan, SafetyFilter, Settings, Wish};
use crate::world::{Body, Command, Map, Pose, State, TICK, Vec2};

#[test]
fn after_a_late_tick_the_next_one_is_allowed_for_from_when_it_is_due() {
    let settings = Settings { clock_skew: 0.0, ..Settings::default() };
    let body = Body::omni(0.2, 0.5, 1.0);
    let [mut ada, mut bob] = [0, 1].map(|id| SafetyFilter::new(id, body, DiscPilot::boxed(body, None), None, settings));
    let (at, mut sent) = (|x| State::at_rest(Pose::new(x, 0.0, 0.0)), Vec::<(Audience, DriveMessage)>::new());
    bob.begin_tick(0.0, &at(0.0), &[], Wish::Stop, &mut Vec::new());
    // Ada's tick was due at 0 s and begins at 0.03 s. By 0.06 s she has begun the one that was due at 0.05 s.
    ada.allow_for(0.03, 0.0);
    ada.begin_tick(0.03, &at(0.6), &[], Wish::Stop, &mut sent);
    bob.receive(0.03, 0, &sent[0].1);
    bob.begin_tick(0.06, &at(0.0), &[], Wish::Stop, &mut Vec::new());
    bob.advance(0.06, &mut Vec::new());
    assert_eq!(bob.neighbours()[0].freedom.driving, 2.0 * TICK);
}

#[test]
fn a_host_that_is_woken_late_is_never_asked_to_wake_in_the_past() {
    let settings = Settings { clock_skew: 0.0, ..Settings::default() };
    let body = Body::omni(0.2, 0.5, 1.0);
    let mut robots = [0, 1].map(|id| SafetyFilter::new(id, body, DiscPilot::boxed(body, None), None, settings));
    let mut rounds = 0;
    for tick in 0..60 {
        // Messages take 7 ms, and then once 13 ms, when it is too late for a second round.
        let (began, delay) = (f64::from(tick) * TICK, if tick % 10 == 9 { 0.013 } else { 0.007 });
        let mut sent = [Vec::new(), Vec::new()];
        for (robot, side) in [(0, -1.0), (1, 1.0)] {
            let own = State::at_rest(Pose::new(0.22 * side, 0.0, 0.0));
            let wish = Wish::Filter(Command {
                velocity: Vec2::new(-0.1 * side * f64::from(1 + tick % 2), 0.0),
                yaw_rate: 0.0,
            });
            robots[robot].begin_tick(began, &own, &[], wish, &mut sent[robot]);
            robots[robot].advance(began, &mut sent[robot]);
        }
        for (id, robot) in robots.iter_mut().enumerate() {
            sent[1 - id].iter().for_each(|(_, message)| robot.receive(began + delay, 1 - id as u32, message));
            robot.advance(began + delay, &mut Vec::new());
            assert!(robot.next_wake().is_none_or(|wake| wake > began + delay), "tick {tick}");
            robot.advance(began + 0.02, &mut Vec::new());
            rounds += robot.last_tick().rounds;
        }
    }
    assert!(rounds > 120, "{rounds}");
}

const FORWARDS: Wish = Wish::Filter(Command { velocity: Vec2::new(0.5, 0.0), yaw_rate: 0.0 });

#[test]
fn obstacles_that_are_given_during_a_tick_leave_those_that_the_laser_sees() {
    let body = Body::omni(0.2, 0.5, 1.0);
    let mut filter = SafetyFilter::new(0, body, DiscPilot::boxed(body, None), None, Settings::default());
    // A wall 0.13 m ahead of the body, which needs 0.15 m to stop.
    let range =
        |degree: i16| if degree.abs() < 70 { 0.33 / f32::from(degree).to_radians().cos() } else { f32::INFINITY };
    let angles = [-180.0, 1.0].map(f64::to_radians);
    filter.set_scan(LaserScan::new(0.0, Pose::default(), angles, [0.1, 8.0], (-180..180).map(range).collect()));
    let own = State { velocity: Vec2::new(0.5, 0.0), ..State::default() };
    filter.perceive(0.0, &own);
    filter.begin_tick(0.0, &own, &[], FORWARDS, &mut Vec::new());
    filter.set_obstacles(&[]);
    let command = filter.advance(0.0, &mut Vec::new()).unwrap();
    assert!(command.velocity.x < 0.45, "{command:?}");
}

#[test]
fn settings_that_change_during_a_tick_leave_its_doubt_in_the_pose() {
    let (body, corridor) = (Body::omni(0.2, 0.5, 1.0), Map::from_drawing("...#", 1.0).map(Into::into));
    let mut filter = SafetyFilter::new(0, body, DiscPilot::boxed(body, corridor), None, Settings::default());
    // The wall is 0.2 m ahead of the body, and the pose may be off by 0.24 m.
    let own = State::at_rest(Pose::new(2.6, 0.5, 0.0));
    filter.set_localisation(Pose::default(), 0.12);
    filter.perceive(0.0, &own);
    filter.begin_tick(0.0, &own, &[], FORWARDS, &mut Vec::new());
    filter.set_settings(Settings { person_gap: 0.6, ..Settings::default() }).unwrap();
    assert_eq!(filter.advance(0.0, &mut Vec::new()), Some(Command::default()));
}

#[test]
fn a_tick_without_a_state_does_not_cancel_the_command_that_is_on_its_way() {
    let (body, settings) = (Body::omni(0.2, 0.5, 1.0), Settings { latency: 3.0 * TICK, ..Settings::default() });
    let mut filter = SafetyFilter::new(0, body, DiscPilot::boxed(body, None), None, settings);
    for (now, x) in [(0.0, 0.0), (TICK, f64::NAN)] {
        filter.begin_tick(now, &State::at_rest(Pose::new(x, 0.0, 0.0)), &[], FORWARDS, &mut Vec::new());
        filter.advance(now, &mut Vec::new()).unwrap();
    }
    // A tick of speeding up at 1 m/s², and one of braking.
    let predicted = filter.predict(2.0 * TICK, &State::default()).position.x;
    assert!((predicted - TICK * TICK).abs() < 1e-9, "{predicted}");
}
