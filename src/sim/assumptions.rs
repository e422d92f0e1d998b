//! The safety settings that whoever installs a fleet would choose for the world of a mission.

use crate::mission::{Fault, FaultKind, Mission};
use crate::robot::drive::{Earshot, Settings};
use crate::world::{TICK, Vec2};

/// The chance of so many losses in a row that the radio is promised never to have them.
const NEGLIGIBLE: f64 = 1e-9;

/// `settings`, with each assumption made true of the mission's `simulation` section.
pub(crate) fn settings_for(mission: &Mission, settings: &Settings) -> Settings {
    let world = &mission.simulation;
    let radio = &world.network;
    // A robot that crashes out of range is never heard, so `earshot` would take its place for empty.
    let silences = |fault: &Fault| fault.is_of_the_radio() || fault.kind == FaultKind::Crash;
    let is_dependable = !radio.is_wifi && radio.burst == 0.0 && !world.faults.iter().any(silences);
    let timeout = radio.delay + radio.jitter + TICK * (2.0 + NEGLIGIBLE.ln() / radio.loss.ln());
    let earshot = radio.range.filter(|_| is_dependable && radio.loss < 1.0).map(|range| Earshot { range, timeout });
    // A lease needs witnesses from all over the roster, so it is of no use to a fleet that is wider than its radio.
    let is_connected = radio.range.is_none_or(|range| width(mission) <= range);
    // A pose jump is left out: it is the failure of this assumption.
    let position_error = world.position_noise + world.localiser.map_or(0.0, |localiser| localiser.greatest_error());
    Settings {
        sensing_range: world.sensing_range,
        position_error: settings.position_error.max(position_error),
        // One scan may be missed.
        scan_timeout: settings.scan_timeout.max(world.laser.map_or(0.0, |laser| 2.0 / laser.rate)),
        sees_robots: settings.sees_robots && world.laser.is_none_or(|laser| laser.robot_radius != Some(0.0)),
        person_speed: world.people.iter().map(|person| person.speed).fold(settings.person_speed, f64::max),
        latency: TICK + world.actuator_lag,
        clock_skew: world.clock_skew,
        earshot: settings.earshot.or(earshot.filter(|_| !is_connected)),
        lease: settings.lease.filter(|_| is_connected),
        starts_together: true,
        ..settings.with(&mission.negotiation)
    }
}

/// The diagonal of the box around all starts, stops, goals and places of meetings.
fn width(mission: &Mission) -> f64 {
    let places = || {
        mission
            .robots
            .iter()
            .flat_map(|robot| robot.places())
            .chain(mission.meetings.iter().filter_map(|meeting| meeting.at))
    };
    let corner = |pick: fn(&Vec2, &Vec2) -> Vec2| places().reduce(|a, b| pick(&a, &b)).unwrap_or_default();
    (corner(Vec2::sup) - corner(Vec2::inf)).norm()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(simulation: &str) -> Settings {
        let robot = "{name: a, start: [0, 0], model: omni, radius: 0.2, max_speed: 1, max_accel: 1}";
        let text = format!("{{horizon: 9, robots: [{robot}], simulation: {simulation}}}");
        settings_for(&Mission::parse(&text, "m.yaml", &|path| std::fs::read(path)).unwrap(), &Settings::default())
    }

    #[test]
    fn the_position_error_covers_the_localiser_and_the_noise_on_top() {
        // 0.01 + 0.05 + 0.25 (0.02 + 0.02 + 0.02 (0.25 + 0.2))
        assert!((fitted("{localiser: true, position_noise: 0.01}").position_error - 0.07225).abs() < 1e-12);
    }

    #[test]
    fn robots_are_told_of_a_slow_laser_one_that_sees_no_robots_and_a_runner() {
        let told = |simulation| {
            let Settings { scan_timeout, sees_robots, person_speed, .. } = fitted(simulation);
            (scan_timeout, sees_robots, person_speed)
        };
        assert_eq!(told("{people: [{path: [[5, 5]]}]}"), (1.0, true, 1.6));
        assert_eq!(
            told("{laser: {rate: 0.5, robot_radius: 0}, people: [{path: [[5, 5]], speed: 3}]}"),
            (4.0, false, 3.0)
        );
    }
}
