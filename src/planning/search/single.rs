//! A* in X-Y-time: line 7 of the paper's algorithm, argmin c(π) + Σ W·Ω(π, the others' π).
//!
//! A state also knows its leg, which is the number of stops behind it. While standing on a node costs no penalty, being
//! there sooner is as good as later. So states compete within such safe intervals (Phillips and Likhachev, "SIPP"), and a
//! wait jumps to the first step at which a move could do better.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::closed::Closed;
use super::sweep::CostToGo;
use super::terms::{RobotTerms, Terms};
use super::tour::Tour;
use super::traffic::Traffic;
use crate::planning::draft::{Draft, Track, Work};
use crate::planning::grid::{CELL, Cost, NONE, Node};
use crate::planning::homotopy::Islands;

/// In heavy traffic a search for time turns into weighted A*, which gives up the best track for one that is found in
/// time. After so many states on one leg, it inflates the heuristic by this many sixteenths: by 1/16 after 500 states.
const INFLATION: [(usize, Cost); 6] = [(500, 1), (1_000, 3), (2_000, 6), (4_000, 12), (10_000, 32), (25_000, 96)];
/// The most states that one search holds, at about 100 bytes each.
const MOST_STATES: usize = 4_000_000;
/// The leg of a robot that rests for good.
const DONE: u32 = NONE;

/// How a search ends.
pub(in crate::planning) enum Outcome<T> {
    Found(T),
    /// There is nothing within the limit.
    None,
    /// It has run out of states, or cannot take on this case. There may be a track all the same.
    GaveUp,
}

#[derive(Clone, Copy)]
struct State {
    node: Node,
    leg: u32,
    step: u32,
    /// Of its moves and penalties. Its steps are charged with the cost to go.
    cost: Cost,
    class: u64,
    parent: u32,
    /// Its number among the closed, or that of the state from which it has only waited.
    entry: u32,
}

/// A state's estimated cost, the way ahead of it, its step and its index.
type Rank = Reverse<(Cost, Cost, u32, u32)>;

struct Search<'a, 'b> {
    robot_terms: &'b RobotTerms<'a>,
    to_go: &'b CostToGo<'b>,
    traffic: &'b mut Traffic<'a>,
    terms: Terms<'a>,
    islands: Option<&'a Islands>,
    states: Vec<State>,
    open: BinaryHeap<Rank>,
    /// By node, leg, end of the safe interval and homotopy class.
    closed: Closed<(Node, u32, u32, u64)>,
    /// In sixteenths; see [`INFLATION`].
    inflation: Cost,
}

/// The cheapest track for `robot`. Among equals it drives early and waits at the far end.
pub(in crate::planning) fn plan_one(draft: &Draft, robot: usize, terms: Terms, work: &mut Work) -> Option<Track> {
    let robot_terms = RobotTerms::new(draft, robot, terms);
    let mut traffic = Traffic::new(draft, robot, terms, work);
    let tour = Tour::new(&robot_terms, robot_terms.errand.goal.map_or((0, 0), |goal| traffic.free_from(goal)));
    let usual = match robot_terms.busy_until {
        Some(step) if draft.tracks[robot].is_empty() => robot_terms.errand.least() + terms.per_step * Cost::from(step),
        Some(_) => draft.cost_of(terms.context, robot),
        None => terms.limit,
    };
    // A low limit keeps the sweep to a narrow corridor, and whatever is found under it is the best of all.
    let mut allowance = 6 * CELL + usual / 32;
    loop {
        let limit = if allowance > 4 * usual + 256 * CELL { terms.limit } else { (usual + allowance).min(terms.limit) };
        let to_go = CostToGo::sweep(&robot_terms, &tour, limit, work);
        let search = Search {
            robot_terms: &robot_terms,
            to_go: &to_go,
            traffic: &mut traffic,
            terms: Terms { limit, ..terms },
            islands: (!terms.blocked_classes.is_empty()).then(|| terms.context.islands()),
            states: Vec::new(),
            open: BinaryHeap::new(),
            closed: Closed::new(),
            inflation: 0,
        };
        let outcome = search.run(work);
        work.add(std::mem::take(&mut traffic.effort));
        match outcome {
            Outcome::Found(track) => return Some(track),
            Outcome::None if limit < terms.limit => allowance *= 6,
            Outcome::None | Outcome::GaveUp => return None,
        }
    }
}

impl Search<'_, '_> {
    fn run(mut self, work: &mut Work) -> Outcome<Track> {
        let (errand, mut furthest, mut expanded) = (self.robot_terms.errand, 0, 0);
        self.offer(State { node: errand.start, leg: 0, step: 0, cost: 0, class: 0, parent: NONE, entry: NONE });
        while let Some(Reverse((_, _, _, index))) = self.open.pop() {
            let state = self.states[index as usize];
            if state.leg == DONE {
                let chain = std::iter::successors(Some(&state), |state| self.states.get(state.parent as usize));
                return Outcome::Found(track_through(chain.map(|state| (state.step, state.node)).collect()));
            } else if self.closed.is_beaten(state.entry) {
                continue;
            } else if expanded > self.terms.most_expanded || self.states.len() > MOST_STATES {
                return Outcome::GaveUp;
            }
            if state.leg > furthest {
                (furthest, expanded) = (state.leg, 0);
                self.enter_leg(furthest);
            }
            expanded += 1;
            work.add(30 + 5 * errand.graph.edges(state.node).len());
            self.expand(State { parent: index, ..state });
            let is_due = |stage: &&(usize, Cost)| stage.0 == expanded && stage.1 > self.inflation;
            if let Some(&(_, inflation)) = INFLATION.iter().find(is_due).filter(|_| self.terms.per_step > 0) {
                self.inflate(inflation);
            }
        }
        Outcome::None
    }

    /// A weighted search that has reached a new `leg` drops the states before the previous one, and inflates less.
    fn enter_leg(&mut self, leg: u32) {
        if self.inflation > 0 {
            self.open.retain(|&Reverse((.., index))| self.states[index as usize].leg >= leg - 1);
            self.inflate(self.inflation.min(INFLATION[1].1));
        }
    }

    fn inflate(&mut self, inflation: Cost) {
        let before = std::mem::replace(&mut self.inflation, inflation);
        let rank = |Reverse((cost, ahead, step, index)): Rank| {
            Reverse((cost - self.bias(before, ahead, step) + self.bias(inflation, ahead, step), ahead, step, index))
        };
        let open = self.open.iter().copied().map(rank).collect();
        self.open = open;
    }

    /// What `inflation` adds to a state's cost. Where it is great, it weighs the steps until the last meeting too.
    fn bias(&self, inflation: Cost, ahead: Cost, step: u32) -> Cost {
        let steps = self.robot_terms.busy_until.map_or(0, |busy| busy.saturating_sub(step));
        (ahead * inflation + self.terms.per_step * Cost::from(steps) * (inflation - 8).max(0)) / 16
    }

    /// Offers all that can follow `state`, whose `parent` is its own index.
    fn expand(&mut self, state: State) {
        let (robot_terms, State { node, leg, step, .. }) = (self.robot_terms, state);
        let paid = State { cost: state.cost + robot_terms.of_place(node, step), ..state };
        if let Some((_, visit)) = robot_terms.visit(leg as usize, step).filter(|stop| stop.0 == node) {
            let stay = robot_terms.of_stay(node, visit.steps) + self.traffic.of_stay(node, visit.steps);
            let cost = if visit.steps[1] > step { paid.cost + stay } else { state.cost };
            self.offer(State { leg: leg + 1, step: visit.steps[1], cost, ..state });
        }
        if robot_terms.may_rest(leg as usize, node, step) && !self.terms.blocked_classes.contains(&state.class) {
            let cost = paid.cost + self.traffic.of_stay(node, [step, robot_terms.context.steps]);
            self.push(State { leg: DONE, cost, entry: NONE, ..state }, self.terms.per_step * Cost::from(step), 0);
        }
        if step == robot_terms.context.steps {
            return;
        }
        self.traffic.visit(node, step);
        let retry = if robot_terms.may_move(step) { self.offer_moves(paid) } else { NONE };
        let until = self.safe_until(node, step);
        if until > step {
            let waited = State { step: retry.min(until), ..paid };
            self.push(waited, self.to_go.at(leg as usize, node, waited.step), self.ahead(&waited));
        } else {
            let own = [robot_terms.errand.graph.point(node); 2];
            let cost = paid.cost + self.traffic.of_move(own).0 + robot_terms.of_move(own, step);
            self.offer(State { step: step + 1, cost, ..paid });
        }
    }

    /// Returns the first later step at which one of the moves could lead to something new.
    fn offer_moves(&mut self, state: State) -> u32 {
        let (robot_terms, graph) = (self.robot_terms, &*self.robot_terms.errand.graph);
        let (here, move_cost, mut retry) = (graph.point(state.node), robot_terms.move_cost(state.step), NONE);
        for edge in graph.edges(state.node) {
            let own = [here, graph.point(edge.to)];
            let class = self.islands.map_or(0, |islands| state.class.wrapping_add(islands.crossings(own[0], own[1])));
            let mut next =
                State { node: edge.to, step: state.step + 1, cost: state.cost + move_cost(edge.cost), class, ..state };
            let to_go = self.to_go.at(next.leg as usize, next.node, next.step);
            if next.cost + to_go > self.terms.limit {
                continue;
            }
            let until = self.safe_until(next.node, next.step);
            if self.is_beaten(&next, until) {
                retry = retry.min(until);
                continue;
            }
            let (contact, clears) = self.traffic.of_move(own);
            retry = retry.min(if contact > 0 { clears } else { until });
            let penalty = contact + robot_terms.of_move(own, state.step);
            next.cost += penalty;
            if penalty == 0 || next.cost + to_go <= self.terms.limit && !self.is_beaten(&next, until) {
                self.admit(next, until, to_go);
            }
        }
        retry
    }

    fn safe_until(&mut self, node: Node, step: u32) -> u32 {
        self.traffic.safe_until(node, step).min(self.robot_terms.next_change(step))
    }

    /// Where time counts, a state that is only a little shorter than an earlier one is not worth following.
    fn is_beaten(&self, state: &State, until: u32) -> bool {
        let is_timed = self.terms.per_step > 0 && self.robot_terms.busy_until.is_none_or(|busy| state.step > busy);
        let key = (state.node, state.leg, until, state.class);
        self.closed.beats(&key, state.step, state.cost, if is_timed { CELL } else { 0 })
    }

    fn offer(&mut self, state: State) {
        let until = self.safe_until(state.node, state.step);
        if !self.is_beaten(&state, until) {
            self.admit(state, until, self.to_go.at(state.leg as usize, state.node, state.step));
        }
    }

    fn admit(&mut self, state: State, until: u32, to_go: Cost) {
        let entry = self.closed.add((state.node, state.leg, until, state.class), state.step, state.cost);
        self.push(State { entry, ..state }, to_go, self.ahead(&state));
    }

    /// Breaks ties, and is what the inflation multiplies.
    fn ahead(&self, state: &State) -> Cost {
        match self.robot_terms.busy_until {
            Some(busy) if state.step < busy => {
                let busy_cost = self.terms.per_step * Cost::from(busy);
                (self.to_go.at(state.leg as usize, state.node, state.step) - busy_cost).max(0)
            }
            _ => self.to_go.tour.ahead(state.leg as usize, state.node),
        }
    }

    fn push(&mut self, state: State, to_go: Cost, ahead: Cost) {
        if state.cost + to_go <= self.terms.limit {
            let rank = state.cost + to_go + self.bias(self.inflation, ahead, state.step);
            self.open.push(Reverse((rank, ahead, state.step, self.states.len() as u32)));
            self.states.push(state);
        }
    }
}

/// The track that is on each node from its step on. `arrivals` are latest first.
pub(super) fn track_through(mut arrivals: Vec<(u32, Node)>) -> Track {
    arrivals.reverse();
    arrivals.dedup_by_key(|arrival| arrival.1);
    let mut nodes: Vec<Node> = Vec::new();
    for (step, node) in arrivals {
        nodes.resize(step as usize, nodes.last().copied().unwrap_or(node));
        nodes.push(node);
    }
    Track::new(nodes)
}
