//! What the negotiated inputs of a run cost above the central optimum of the same problems, by the rounds allowed.

use flockstep::robot::{Method, Settings};
use flockstep::safety::negotiation::central;
use flockstep::sim::Simulator;

use crate::scenario::Scenario;

fn excess(scenario: &Scenario, rounds: u32) -> f64 {
    let mut settings = Settings::default();
    match rounds {
        0 => settings.method = Method::Alone,
        _ => settings.negotiation.max_rounds = rounds,
    }
    let (mut simulator, mut chosen, mut best) = (Simulator::start(scenario.mission(), &settings).unwrap(), 0.0, 0.0);
    while simulator.step() {
        let (problem, inputs) = simulator.last_problem();
        chosen += problem.cost(&inputs.iter().map(|input| input.as_slice()).collect::<Vec<_>>());
        best += problem.cost(&central(&problem).expect("the central problem can be solved"));
    }
    100.0 * (chosen / best - 1.0)
}

pub(crate) fn report() {
    const ROUNDS: [u32; 6] = [0, 1, 3, 5, 10, 30];
    println!("Percent above the central optimum, by the most rounds a tick; 0 is no communication");
    println!("{:<24}{}", "crowd", ROUNDS.map(|rounds| format!("{rounds:>9}")).concat());
    for (model, robots) in [("omni", 16), ("omni", 32), ("diff_drive", 32)] {
        let scenario = Scenario::circle(model, robots, 3.0);
        let cells = ROUNDS.map(|rounds| format!("{:>9.2}", excess(&scenario, rounds)));
        println!("{:<24}{}", format!("circle of {robots}, {model}"), cells.concat());
    }
}
