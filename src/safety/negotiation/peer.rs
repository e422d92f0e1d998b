//! One agent's side of the paper's algorithm in full: any rows, any input size, explicit copies.

use std::collections::BTreeMap;
use std::fmt;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use super::baselines::part_of;
use super::link::{LARGEST, is_newer};
use super::problem::{Agent, Error, Row, dot, penalty};
use super::program::{Minimum, Penalty, Program};
use super::{LastStep, Outcome, Settings};

/// One round's message from a [`Peer`] to a neighbour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    sequence: u32,
    input: DVector<f64>,
    /// Nothing until the sender has heard the receiver.
    copy: Option<DVector<f64>>,
    multiplier: DVector<f64>,
    /// The sender's slope on each row that the two share.
    slopes: Vec<f64>,
}

/// A copy c_ij of a neighbour's input, its multiplier λ_ij, and the neighbour's last word.
struct Neighbour {
    copy: DVector<f64>,
    multiplier: DVector<f64>,
    heard: Option<Proposal>,
    fresh: bool,
    /// The rows that the neighbour takes part in.
    rows: Vec<usize>,
}

/// One agent's side of the negotiation, for rows over any number of agents and inputs of any size.
///
/// It is driven like a [`Negotiator`](super::Negotiator), and OSQP solves its local step.
pub struct Peer {
    id: usize,
    settings: Settings,
    agent: Agent,
    rows: Vec<Row>,
    input: DVector<f64>,
    slopes: Vec<f64>,
    neighbours: BTreeMap<usize, Neighbour>,
    /// The local step, kept for as long as only its linear term changes.
    program: Option<Program>,
    rounds: u32,
    sequence: u32,
    movement: f64,
}

impl fmt::Debug for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Peer").field("id", &self.id).field("rounds", &self.rounds).finish_non_exhaustive()
    }
}

impl Peer {
    /// The agent that rows call `id`, at the start of its first tick, with the rows that it takes part in.
    ///
    /// # Errors
    /// If the settings, the agent or a row is malformed.
    pub fn new(id: usize, settings: Settings, agent: Agent, rows: Vec<Row>) -> Result<Self, Error> {
        settings.check()?;
        agent.check().map_err(|why| Error::Agent(id, why))?;
        let mut neighbours = BTreeMap::new();
        for (index, row) in rows.iter().enumerate() {
            for (member, normal) in row.terms.iter().filter(|(member, _)| *member != id) {
                let zero = || DVector::zeros(normal.len());
                let unheard =
                    || Neighbour { copy: zero(), multiplier: zero(), heard: None, fresh: false, rows: Vec::new() };
                neighbours.entry(*member).or_insert_with(unheard).rows.push(index);
            }
            let size_of = |member| Some(neighbours.get(&member).map_or(agent.nominal.len(), |other| other.copy.len()));
            row.check(size_of).map_err(|why| Error::Row(index, why))?;
            row.term(id).ok_or(Error::Row(index, "this agent takes no part in it"))?;
        }
        let (input, slopes) = (agent.clamp(&agent.nominal).into(), vec![0.0; rows.len()]);
        let movement = f64::INFINITY;
        Ok(Self {
            id,
            settings,
            agent,
            rows,
            input,
            slopes,
            neighbours,
            program: None,
            rounds: 0,
            sequence: 0,
            movement,
        })
    }

    /// Starts the next tick, from the values kept for each neighbour that is still one. Neighbours list the rows that
    /// they share in the same order.
    ///
    /// # Errors
    /// If the agent or a row is malformed. Nothing has changed then.
    pub fn begin(&mut self, agent: Agent, rows: Vec<Row>) -> Result<(), Error> {
        let mut next = Self { sequence: self.sequence, ..Self::new(self.id, self.settings, agent, rows)? };
        if self.settings.warm_start && next.input.len() == self.input.len() {
            next.input = next.agent.clamp(self.input.as_slice()).into();
            for (id, neighbour) in &mut next.neighbours {
                if let Some(last) = self.neighbours.remove(id).filter(|last| last.copy.len() == neighbour.copy.len()) {
                    *neighbour = Neighbour { rows: std::mem::take(&mut neighbour.rows), ..last };
                }
            }
        }
        *self = next;
        Ok(())
    }

    /// Whether another round is allowed and would change something.
    pub fn wants_round(&self) -> bool {
        let agreed = self.movement.max(self.consensus_error()) < self.settings.tolerance
            && self.neighbours.values().all(|neighbour| neighbour.heard.is_some());
        !self.neighbours.is_empty() && self.rounds < self.settings.max_rounds && !agreed
    }

    /// Runs one round on whatever has been heard, and returns what to send to whom.
    ///
    /// # Errors
    /// If the solver fails.
    pub fn step(&mut self) -> Result<Vec<(usize, Proposal)>, Error> {
        self.update_multipliers();
        let tau = self.settings.tau;
        let mut program = self.program.take().unwrap_or_else(|| self.local_step(tau));
        let Minimum { x, slopes } = program.minimise(&self.pull(tau))?;
        let mut values = x.into_iter();
        let input = DVector::from_iterator(self.input.len(), values.by_ref().take(self.input.len()));
        for neighbour in self.neighbours.values_mut().filter(|neighbour| neighbour.heard.is_some()) {
            neighbour.copy.iter_mut().zip(values.by_ref()).for_each(|(entry, value)| *entry = value);
        }
        self.movement = (&input - &self.input).amax();
        (self.input, self.slopes, self.program) = (input, slopes, Some(program));
        (self.rounds, self.sequence) = (self.rounds + 1, self.sequence.wrapping_add(1));
        let proposal = |neighbour: &Neighbour| Proposal {
            sequence: self.sequence,
            input: self.input.clone(),
            copy: neighbour.heard.as_ref().map(|_| neighbour.copy.clone()),
            multiplier: neighbour.multiplier.clone(),
            slopes: neighbour.rows.iter().map(|&row| self.slopes[row]).collect(),
        };
        Ok(self.neighbours.iter().map(|(&id, neighbour)| (id, proposal(neighbour))).collect())
    }

    /// Takes a neighbour's proposal. One that is late, repeated, not finite or of the wrong size is ignored.
    pub fn hear(&mut self, neighbour: usize, proposal: Proposal) {
        let Some(neighbour) = self.neighbours.get_mut(&neighbour) else { return };
        let Proposal { sequence, input, copy, multiplier, slopes } = &proposal;
        let copy = copy.as_ref().unwrap_or(&self.input);
        let fits =
            [input.len(), copy.len(), multiplier.len()] == [neighbour.copy.len(), self.input.len(), self.input.len()];
        let is_sane = input.iter().chain(copy).chain(multiplier).chain(slopes).all(|x| x.abs() < LARGEST);
        if fits && is_sane && neighbour.heard.as_ref().is_none_or(|last| is_newer(*sequence, last.sequence)) {
            if neighbour.heard.is_none() {
                (neighbour.copy, self.program) = (input.clone(), None);
            }
            (neighbour.heard, neighbour.fresh) = (Some(proposal), true);
        }
    }

    /// The last step.
    ///
    /// # Errors
    /// If the solver fails.
    pub fn finish(&mut self) -> Result<Outcome<Vec<f64>>, Error> {
        self.update_multipliers();
        let beta = self.settings.beta;
        let mut parts = Program::default();
        parts.add_agent(&self.agent, 0.0);
        parts.penalties.extend(self.rows.iter().map(|row| part_of(row, self.id, self.part(row), beta)));
        let Minimum { x: mut input, slopes } = match self.settings.last_step {
            LastStep::SharedResidual => parts.minimise(&[])?,
            LastStep::Correction => self.local_step(0.0).minimise(&self.pull(0.0))?,
        };
        input.truncate(self.input.len());
        // Where rows meet, only the rounds' slopes on the agent's own rows fit the prices of the shared ones.
        let slopes = if self.rounds > 0 { &self.slopes } else { &slopes };
        let prices: Vec<f64> = (0..self.rows.len()).map(|row| self.price(row).unwrap_or(slopes[row])).collect();
        let penalties: f64 = parts.penalties.iter().map(|part| penalty(part.shortfall(&input), part.sharpness)).sum();
        let cost = self.agent.cost(&input) + beta * penalties;
        Ok(Outcome {
            rounds: self.rounds,
            consensus_error: self.consensus_error(),
            used_offer: self.heard().next().is_some(),
            violation: parts.penalties.iter().map(|part| part.shortfall(&input).max(0.0)).sum(),
            gap_bound: (cost - dual_value(&self.agent, &parts.penalties, &prices)).max(0.0),
            input,
        })
    }

    /// λ_ij: the multiplier on this agent's copy of a `neighbour`'s input. `None` if the two share no row.
    pub fn multiplier(&self, neighbour: usize) -> Option<&[f64]> {
        self.neighbours.get(&neighbour).map(|held| held.multiplier.as_slice())
    }

    fn heard(&self) -> impl Iterator<Item = (usize, &Neighbour, &Proposal)> {
        self.neighbours.iter().filter_map(|(&id, neighbour)| Some((id, neighbour, neighbour.heard.as_ref()?)))
    }

    /// λ_ij += γρ (c_ij − u_j), once for each proposal.
    fn update_multipliers(&mut self) {
        for neighbour in self.neighbours.values_mut() {
            if let (true, Some(heard)) = (std::mem::take(&mut neighbour.fresh), &neighbour.heard) {
                neighbour.multiplier += self.settings.gamma * self.settings.rho * (&neighbour.copy - &heard.input);
            }
        }
    }

    /// The local step over u_i and the copies. A row over k agents costs β/k; one with a silent agent is split.
    fn local_step(&self, tau: f64) -> Program {
        let kappa = self.settings.rho * (1.0 + tau);
        let mut program = Program::default();
        let mut first =
            BTreeMap::from([(self.id, program.add_agent(&self.agent, kappa * self.heard().count() as f64))]);
        first.extend(self.heard().map(|(id, neighbour, _)| (id, program.add_free(neighbour.copy.len(), kappa))));
        program.penalties.extend(self.rows.iter().map(|row| {
            let cap = self.settings.beta / row.terms.len() as f64;
            if row.terms.iter().any(|(member, _)| !first.contains_key(member)) {
                return part_of(row, self.id, self.part(row), cap);
            }
            let entries = row.terms.iter().flat_map(|(member, normal)| (first[member]..).zip(normal.iter().copied()));
            Penalty { entries: entries.collect(), bound: row.bound, cap, sharpness: row.sharpness }
        }));
        program
    }

    /// The consensus and proximal terms' pull on u_i, then on each copy.
    fn pull(&self, tau: f64) -> Vec<f64> {
        let Settings { rho, gamma, .. } = self.settings;
        let (mut own, mut copies) = (DVector::zeros(self.input.len()), Vec::new());
        for (_, neighbour, heard) in self.heard() {
            let their_copy = heard.copy.as_ref().unwrap_or(&self.input);
            let their_multiplier = &heard.multiplier + gamma * rho * (their_copy - &self.input);
            own += their_multiplier + rho * their_copy + tau * rho * &self.input;
            copies.extend(&(rho * &heard.input + tau * rho * &neighbour.copy - &neighbour.multiplier));
        }
        own.iter().copied().chain(copies).collect()
    }

    /// This agent's part of a row's bound: what it supplies now, plus its share of the residual.
    fn part(&self, row: &Row) -> f64 {
        let supply = |(member, normal): &(usize, Vec<f64>)| match self.neighbours.get(member) {
            Some(neighbour) => neighbour.heard.as_ref().map(|heard| dot(normal, heard.input.as_slice())),
            None => Some(dot(normal, self.input.as_slice())),
        };
        let own = dot(row.term(self.id).unwrap_or_default(), self.input.as_slice());
        let share = row.share(self.id);
        row.terms
            .iter()
            .map(supply)
            .sum::<Option<f64>>()
            .map_or(share * row.bound, |all| own + share * (row.bound - all))
    }

    /// A shared row's multiplier, the same for all who share it.
    fn price(&self, row: usize) -> Option<f64> {
        let slope = |neighbour: &Neighbour| {
            neighbour.heard.as_ref()?.slopes.get(neighbour.rows.binary_search(&row).ok()?).copied()
        };
        let others = self.rows[row].terms.iter().filter_map(|(member, _)| self.neighbours.get(member));
        let sum = others.map(slope).sum::<Option<f64>>().map_or(0.0, |others| others + self.slopes[row]);
        (self.rows[row].terms.len() > 1).then_some(sum.clamp(0.0, self.settings.beta))
    }

    fn consensus_error(&self) -> f64 {
        let errors = self.heard().flat_map(|(_, neighbour, heard)| {
            [&neighbour.copy - &heard.input, heard.copy.as_ref().unwrap_or(&self.input) - &self.input]
        });
        errors.map(|error| error.amax()).fold(0.0, f64::max)
    }
}

/// The least of the agent's cost plus each part's tangent of slope `price`. These add up to at most the optimum.
fn dual_value(agent: &Agent, parts: &[Penalty], prices: &[f64]) -> f64 {
    let mut best = agent.nominal.clone();
    for (part, price) in parts.iter().zip(prices) {
        part.entries.iter().for_each(|&(k, a)| best[k] += price * a / (2.0 * agent.weights[k]));
    }
    let best = agent.clamp(&best);
    let entropy = |p: f64| [p, 1.0 - p].iter().filter(|&&p| p > 0.0).map(|p| -p * p.ln()).sum::<f64>();
    let tangent = |(part, price): (&Penalty, &f64)| {
        price * part.shortfall(&best) + part.cap * entropy(price / part.cap) / part.sharpness
    };
    agent.cost(&best) + parts.iter().zip(prices).map(tangent).sum::<f64>()
}
