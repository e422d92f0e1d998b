//! Every agent's side in one process, with rounds in lockstep.

use super::{Error, Outcome, Peer, Problem, Settings};

/// Solves one [`Problem`] after another with a [`Peer`] for each agent, each warm from the problem before.
#[derive(Debug)]
pub struct Fleet {
    settings: Settings,
    peers: Vec<Peer>,
}

impl Fleet {
    /// A fleet that has solved nothing yet. β is taken from each problem.
    pub fn new(settings: Settings) -> Self {
        Self { settings, peers: Vec::new() }
    }

    /// Each agent's side, as the last problem has left it.
    pub fn peers(&self) -> &[Peer] {
        &self.peers
    }

    /// Runs rounds until all agree or the rounds are spent, and returns each agent's outcome.
    ///
    /// # Errors
    /// If the settings or the problem are malformed, or the solver fails.
    pub fn solve(&mut self, problem: &Problem) -> Result<Vec<Outcome<Vec<f64>>>, Error> {
        problem.check()?;
        self.peers.truncate(if self.settings.beta == problem.beta { problem.agents.len() } else { 0 });
        self.settings.beta = problem.beta;
        for (id, (agent, rows)) in problem.agents.iter().cloned().zip(problem.rows_by_agent()).enumerate() {
            match self.peers.get_mut(id) {
                Some(peer) => peer.begin(agent, rows)?,
                None => self.peers.push(Peer::new(id, self.settings, agent, rows)?),
            }
        }
        while self.peers.iter().any(Peer::wants_round) {
            let sent = self.peers.iter_mut().map(Peer::step).collect::<Result<Vec<_>, _>>()?;
            for (from, proposals) in sent.into_iter().enumerate() {
                proposals.into_iter().for_each(|(to, proposal)| self.peers[to].hear(from, proposal));
            }
        }
        self.peers.iter_mut().map(Peer::finish).collect()
    }
}
