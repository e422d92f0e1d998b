//! Random consistent networks, built round a schedule that keeps them.

use flockstep::timing::Network;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// As on a mission: each agent's events are a chain with least driving times, and shared constraints order two events.
pub(crate) fn chains(agents: usize, events_each: usize, shared: usize, horizon: f64, seed: u64) -> Network {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut network = Network::default();
    let mut schedule: Vec<(f64, usize)> = Vec::new();
    for agent in 0..agents {
        network.add_agent(format!("robot{agent}"));
        let mut times: Vec<f64> = (0..events_each).map(|_| random.random_range(0.0..0.8 * horizon)).collect();
        times.sort_by(f64::total_cmp);
        for (index, &time) in times.iter().enumerate() {
            let event = network.add_event(format!("robot{agent}.{index}"), agent, 0.0, horizon);
            if index > 0 {
                let drive = (time - times[index - 1]) * random.random_range(0.5..0.95);
                network.constrain(event - 1, event, drive, f64::INFINITY);
            }
            schedule.push((time, event));
        }
    }
    schedule.sort_by(|a, b| a.0.total_cmp(&b.0));
    let wanted = network.constraints.len() + if agents > 1 { shared } else { 0 };
    while network.constraints.len() < wanted {
        let earlier = random.random_range(0..schedule.len());
        let later = (earlier + random.random_range(1..=schedule.len().div_ceil(5))).min(schedule.len() - 1);
        let (first, then) = (schedule[earlier].1, schedule[later].1);
        if network.events[first].agent != network.events[then].agent {
            network.constrain(first, then, 0.0, f64::INFINITY);
        }
    }
    network
}

/// Small and awkward: constraints between any events, with ties, rigid pairs, fixed events, bounds a hair apart,
/// negative times, agents without events or neighbours, and every scale from milliseconds to a day.
pub(crate) fn tangle(seed: u64) -> Network {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let unit = [1e-3, 1.0, 1.0 / 3.0, 4320.0][random.random_range(0..4)];
    let slack = |random: &mut ChaCha8Rng| match random.random_range(0..12) {
        0 => 0.0,
        1 => [1e-10, 3e-8, 1e-6][random.random_range(0..3)],
        2..=5 => f64::INFINITY,
        _ => unit * f64::from(random.random_range(1..10)),
    };
    let mut network = Network::default();
    let agents = random.random_range(1..=5);
    (0..agents).for_each(|agent| _ = network.add_agent(format!("agent{agent}")));
    let times: Vec<f64> =
        (0..random.random_range(1..=14)).map(|_| unit * f64::from(random.random_range(-3..17))).collect();
    for (index, time) in times.iter().enumerate() {
        let (before, after) = (slack(&mut random).min(20.0 * unit), slack(&mut random).min(20.0 * unit));
        network.add_event(format!("event{index}"), random.random_range(0..agents), time - before, time + after);
    }
    for _ in 0..random.random_range(0..=2 * times.len()) {
        let (first, then) = (random.random_range(0..times.len()), random.random_range(0..times.len()));
        let apart = times[then] - times[first];
        network.constrain(first, then, apart - slack(&mut random), apart + slack(&mut random));
    }
    network
}
