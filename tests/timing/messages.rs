//! What agents say: to whom, what it reveals, and that neither delay nor damage upsets them.

use std::collections::{BTreeMap, VecDeque};

use flockstep::timing::{Agent, Commitment, Division, Message, Network, NoDecoupling, Settings, decouple};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::generate::chains;
use crate::{ALGORITHMS, NO_BOUND, before_and_after, settings};

/// Runs the agents over links that keep each sender's order and no other. `tap` sees each message's bytes.
pub(crate) fn run(
    network: &Network,
    settings: &Settings,
    seed: u64,
    mut tap: impl FnMut(usize, usize, &mut Vec<u8>),
) -> Vec<Option<Result<Commitment, NoDecoupling>>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let count = network.agents.len();
    let mut agents: Vec<Agent> = (0..count).map(|agent| Agent::new(network.view_of(agent), settings)).collect();
    let mut outcomes = vec![None; count];
    let mut links: BTreeMap<(usize, usize), VecDeque<Message>> = BTreeMap::new();
    let mut unstarted: Vec<usize> = (0..count).collect();
    while !links.is_empty() || !unstarted.is_empty() {
        let pick = random.random_range(0..links.len() + unstarted.len());
        let (me, inbox) = match links.iter_mut().nth(pick) {
            Some((&(from, to), queue)) => {
                (to, queue.drain(..random.random_range(1..=queue.len())).map(|message| (from, message)).collect())
            }
            None => (unstarted.swap_remove(pick - links.len()), Vec::new()),
        };
        links.retain(|_, queue| !queue.is_empty());
        let step = agents[me].step(inbox);
        for (to, message) in step.send {
            let mut bytes = postcard::to_stdvec(&message).unwrap();
            tap(me, to, &mut bytes);
            links.entry((me, to)).or_default().push_back(postcard::from_bytes(&bytes).unwrap_or(message));
        }
        if let Some(outcome) = step.outcome {
            assert!(outcomes[me].replace(outcome).is_none(), "agent {me} ended twice");
        }
    }
    outcomes
}

/// Everything that `listener` hears, by sender.
fn heard_by(listener: usize, network: &Network, settings: &Settings) -> BTreeMap<usize, Vec<Value>> {
    let mut heard: BTreeMap<usize, Vec<Value>> = BTreeMap::new();
    run(network, settings, 0, |from, to, bytes| {
        if to == listener {
            let message: Message = postcard::from_bytes(bytes).unwrap();
            heard.entry(from).or_default().push(serde_json::to_value(message).unwrap());
        }
    });
    heard
}

#[test]
fn delays_and_late_starts_change_nothing() {
    for (seed, algorithm) in (0..).zip(ALGORITHMS) {
        let network = chains(7, 4, 12, 200.0, seed);
        let settings = settings(|s| (s.algorithm, s.tolerance) = (algorithm, 1e-3));
        let at_once = decouple(&network, &settings).unwrap().windows;
        for order in 0..3 {
            let commitments = run(&network, &settings, order, |_, _, _| {}).into_iter().map(|o| o.unwrap().unwrap());
            assert_eq!(
                commitments.flat_map(|own| own.windows).collect::<Vec<_>>(),
                (0..).zip(at_once.clone()).collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn a_message_holds_counters_and_at_most_one_entry_for_each_bound_that_its_two_agents_share() {
    let network = chains(6, 8, 9, 500.0, 3);
    let owner = |event: usize| network.events[event].agent;
    let shared = |a, b| {
        let joins = |first, then| (owner(first), owner(then)) == (a, b) || (owner(then), owner(first)) == (a, b);
        network.constraints.iter().filter(|constraint| joins(constraint.first, constraint.then)).count()
    };
    assert!((0..6).any(|agent| shared(0, agent) == 0), "some agents should be strangers");
    for algorithm in ALGORITHMS {
        for (division, levels) in [(Division::Sum, 0), (Division::Product, 0), (Division::MaxMin, 1)] {
            let settings = settings(|s| (s.algorithm, s.division, s.max_rounds) = (algorithm, division, 5));
            for listener in 0..6 {
                for (speaker, messages) in heard_by(listener, &network, &settings) {
                    assert!(shared(speaker, listener) > 0 && speaker != listener);
                    for message in messages {
                        assert_eq!(message.as_object().unwrap().keys().collect::<Vec<_>>(), ["body", "clock"]);
                        let mut counters = message["clock"].as_object().unwrap().values();
                        assert!(counters.all(|counter| counter.is_null() || counter.as_u64().unwrap() < 60));
                        let (kind, entries) = message["body"].as_object().unwrap().iter().next().unwrap();
                        assert!(["Bounds", "Penalties", "Prices", "Ends"].contains(&kind.as_str()));
                        assert!(entries.as_array().unwrap().len() <= shared(speaker, listener) + levels);
                        assert!(!entries.to_string().contains('"'), "no names: {entries}");
                    }
                }
            }
        }
    }
}

/// Bob's errand ends before his shared event can begin, and Cy is bound to the errand alone.
fn with_secrets(errand: f64, cy_until: f64) -> Network {
    let mut network = before_and_after(2, 2);
    let cy = network.add_agent("cy");
    let secret = network.add_event("bob's secret", 1, errand, errand);
    let far = network.add_event("cy's secret", cy, -900.0, cy_until);
    network.constrain(secret, 2, 1.0, NO_BOUND);
    network.constrain(far, secret, 2.0, NO_BOUND);
    network
}

#[test]
fn an_agent_hears_the_same_whatever_the_others_do_that_does_not_bear_on_it() {
    let settings = settings(|s| s.max_rounds = 8);
    let heard = |listener, network| heard_by(listener, &network, &settings);
    assert_eq!(heard(0, with_secrets(-100.0, -500.0)), heard(0, with_secrets(-321.0, -654.0)));
    assert_ne!(heard(2, with_secrets(-100.0, -500.0)), heard(2, with_secrets(-321.0, -654.0)));
}

#[test]
fn a_view_holds_nothing_that_is_private_to_others() {
    let network = with_secrets(-4321.0, -765.0);
    let (of_ada, of_cy) = (format!("{:?}", network.view_of(0)), format!("{:?}", network.view_of(2)));
    assert!(!of_ada.contains("secret") && !of_ada.contains("4321") && !of_ada.contains("765"), "{of_ada}");
    assert!(of_cy.contains("bob's secret") && !of_cy.contains("4321") && !of_cy.contains("ada"), "{of_cy}");
}

#[test]
fn agents_with_different_settings_fail_together() {
    let network = before_and_after(2, 3);
    let mut agents =
        [(0, 3), (1, 9)].map(|(me, most)| Agent::new(network.view_of(me), &settings(|s| s.max_rounds = most)));
    let (mut inbox, mut outcomes) = (Vec::new(), Vec::new());
    for me in (0..2).cycle().take(100) {
        let step = agents[me].step(inbox);
        inbox = step.send.into_iter().map(|(_, message)| (me, message)).collect();
        outcomes.extend(step.outcome);
    }
    assert!(matches!(outcomes[..], [Err(NoDecoupling::BadMessage { .. }), Err(NoDecoupling::BadMessage { .. })]));
}

#[test]
fn damaged_messages_cause_no_panic_and_no_endless_talk() {
    let mut refused = 0;
    for seed in 0..1500 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut network = chains(3, 4, 6, 100.0, seed % 10);
        if seed % 5 == 0 {
            network.constrain(3, 4, 90.0, NO_BOUND);
        }
        let division = [Division::Sum, Division::Product, Division::MaxMin][seed as usize % 3];
        let settings =
            settings(|s| (s.max_rounds, s.algorithm, s.division) = (6, ALGORITHMS[seed as usize % 7 % 5], division));
        let mut sent = 0;
        let outcomes = run(&network, &settings, seed, |_, _, bytes| {
            sent += 1;
            assert!(sent < 5000, "seed {seed}");
            if random.random_bool(0.03) {
                let at = random.random_range(0..bytes.len());
                bytes[at] = random.random();
            }
        });
        refused += outcomes
            .into_iter()
            .flatten()
            .filter_map(Result::err)
            .filter(|e| e.to_string().contains("not fit"))
            .count();
    }
    assert!(refused > 100, "{refused}");
}
