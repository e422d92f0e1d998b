//! The agents' windows round by round, pieced together for whoever studies the method.

use super::{Agent, Network, NoDecoupling, Window};

/// How the agents' windows stood after one round of ADMM, before any repair.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// From 1.
    pub number: u32,
    /// Hunsberger's, of all agents. It may be above the optimum while shared constraints are broken.
    pub flexibility: f64,
    /// The most seconds by which the windows can break a shared constraint.
    pub violation: f64,
}

pub(super) struct Watcher<'a> {
    network: &'a Network,
    watch: &'a mut dyn FnMut(Round),
    /// Each event's window in the last round that its agent ran, if it ran any.
    latest: Vec<Option<Window>>,
    rounds: u32,
}

impl<'a> Watcher<'a> {
    pub(super) fn new(network: &'a Network, watch: &'a mut dyn FnMut(Round)) -> Self {
        Self { network, watch, latest: vec![None; network.events.len()], rounds: 0 }
    }

    /// Tells of each round that all `running` agents have ended. One that ran no round has its `final_windows`.
    pub(super) fn catch_up(
        &mut self,
        agents: &mut [Agent],
        running: &[usize],
        final_windows: &[Window],
    ) -> Result<(), NoDecoupling> {
        let has_news = |agent: &Agent| agent.iterates.as_ref().is_some_and(|iterates| !iterates.is_empty());
        while running.iter().all(|&agent| has_news(&agents[agent])) && agents.iter().any(has_news) {
            let news = agents.iter_mut().filter_map(|agent| agent.iterates.as_mut()?.pop_front());
            news.flatten().for_each(|(event, window)| self.latest[event] = Some(window));
            let windows: Vec<Window> =
                self.latest.iter().zip(final_windows).map(|(latest, last)| latest.unwrap_or(*last)).collect();
            self.rounds += 1;
            let (flexibility, violation) = (self.network.flexibility(&windows)?, self.network.violation(&windows));
            (self.watch)(Round { number: self.rounds, flexibility, violation });
        }
        Ok(())
    }
}
