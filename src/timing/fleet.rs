//! All agents in one process, with their messages handed over at once.

use std::collections::VecDeque;

use super::rounds::{Round, Watcher};
use super::{Agent, Network, NoDecoupling, Settings, View, Window, program};

/// Agents can need an exchange for each shared event to be sure of a cycle. Past this many shared constraints that
/// takes minutes in one process, so a cycle is looked for centrally first.
const MANY_SHARED: usize = 1000;

/// Windows such that each agent may keep its own constraints within them, whatever the others do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoupling {
    /// One for each event, in the network's order.
    pub windows: Vec<Window>,
    /// ADMM rounds, of the group of agents that took most.
    pub rounds: u32,
    /// All other exchanges of messages, likewise.
    pub exchanges: u32,
    /// False if [`Settings::max_rounds`] cut the search short.
    pub converged: bool,
}

/// Runs an [`Agent`] for each of the network's, each knowing only its own view.
pub fn decouple(network: &Network, settings: &Settings) -> Result<Decoupling, NoDecoupling> {
    run(network, settings, None)
}

/// As [`decouple`], and tells `watch` of each round. That makes a round many times slower.
pub fn decouple_watched(
    network: &Network,
    settings: &Settings,
    mut watch: impl FnMut(Round),
) -> Result<Decoupling, NoDecoupling> {
    run(network, settings, Some(Watcher::new(network, &mut watch)))
}

fn run(network: &Network, settings: &Settings, mut watcher: Option<Watcher>) -> Result<Decoupling, NoDecoupling> {
    network.validate()?;
    program::check_size(network)?;
    if network.constraints.iter().filter(|constraint| network.is_shared(constraint)).count() > MANY_SHARED {
        network.earliest_and_latest()?;
    }
    let mut agents: Vec<Agent> = View::of_all(network).into_iter().map(|view| Agent::new(view, settings)).collect();
    agents.iter_mut().for_each(|agent| agent.iterates = watcher.is_some().then(VecDeque::new));
    let windows = vec![Window { lo: 0.0, hi: 0.0 }; network.events.len()];
    let mut decoupling = Decoupling { windows, rounds: 0, exchanges: 0, converged: true };
    let mut inboxes = vec![Vec::new(); agents.len()];
    let mut running: Vec<usize> = (0..agents.len()).collect();
    while !running.is_empty() {
        for sender in std::mem::take(&mut running) {
            let step = agents[sender].step(std::mem::take(&mut inboxes[sender]));
            for (receiver, message) in step.send {
                inboxes[receiver].push((sender, message));
            }
            let Some(commitment) = step.outcome.transpose()? else {
                running.push(sender);
                continue;
            };
            for (event, window) in commitment.windows {
                decoupling.windows[event] = window;
            }
            decoupling.rounds = decoupling.rounds.max(commitment.rounds);
            decoupling.exchanges = decoupling.exchanges.max(commitment.exchanges);
            decoupling.converged &= commitment.converged;
        }
        if let Some(watcher) = &mut watcher {
            watcher.catch_up(&mut agents, &running, &decoupling.windows)?;
        }
    }
    Ok(decoupling)
}
