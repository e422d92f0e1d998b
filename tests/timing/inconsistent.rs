//! An inconsistent network is explained by a cycle of its own bounds, and rounding is not taken for one.

use flockstep::timing::{Cycle, Network, NoDecoupling, Settings, Source};

use crate::generate::tangle;
use crate::messages::run;
use crate::{METHODS, NO_BOUND};

/// Each link must take up the event that the one before pushed, and the network's own numbers must add up.
fn check(network: &Network, cycle: &Cycle) {
    let (events, constraints) = (&network.events, &network.constraints);
    let push = |source| match source {
        Source::Earliest(event) => (None, Some(event), events[event].earliest),
        Source::Latest(event) => (Some(event), None, -events[event].latest),
        Source::Min(index) => (Some(constraints[index].first), Some(constraints[index].then), constraints[index].min),
        Source::Max(index) => (Some(constraints[index].then), Some(constraints[index].first), -constraints[index].max),
        other => panic!("{other:?} is no bound of the network"),
    };
    let pushes: Vec<_> = cycle.links.iter().map(|link| push(link.source)).collect();
    for (link, next) in pushes.iter().zip(pushes.iter().cycle().skip(1)) {
        assert_eq!(link.1, next.0, "{cycle}");
    }
    let missing: f64 = pushes.iter().map(|push| push.2).sum();
    assert!(missing > 0.0 && (missing - cycle.missing).abs() < 1e-7, "{cycle}");
}

/// Each agent's event is `gap` after the one before, and the last is at most `lap` after the first.
fn ring(owners: &[usize], gap: f64, lap: f64, latest: f64) -> Network {
    let mut network = Network::default();
    (0..=*owners.iter().max().unwrap()).for_each(|agent| _ = network.add_agent(agent.to_string()));
    for (event, &owner) in owners.iter().enumerate() {
        network.add_event(format!("e{event}"), owner, 0.0, latest);
        (event > 0).then(|| network.constrain(event - 1, event, gap, NO_BOUND));
    }
    network.constrain(0, owners.len() - 1, -NO_BOUND, lap);
    network
}

#[test]
fn a_missed_deadline_is_told_by_name_with_the_seconds_missing() {
    let mut network = Network::default();
    let (ada, bob) = (network.add_agent("ada"), network.add_agent("bob"));
    let departs = network.add_event("ada.depart", ada, 10.0, 400.0);
    let arrives = network.add_event("ada.arrive", ada, 0.0, 400.0);
    let follows = network.add_event("bob.arrive", bob, 0.0, 42.5);
    network.constrain(departs, arrives, 30.0, NO_BOUND);
    network.constrain(arrives, follows, 5.0, 60.0);
    for method in METHODS {
        assert_eq!(
            method(&network, &Settings::default()).unwrap_err().to_string(),
            "the network is inconsistent: 2.5 s are missing for all of these to hold
  ada.depart is at 10 s or later
  ada.arrive is at least 30 s after ada.depart
  bob.arrive is at least 5 s after ada.arrive
  bob.arrive is at 42.5 s or earlier"
        );
    }
}

#[test]
fn every_agent_learns_of_a_cycle_that_misses_a_millisecond_and_meets_no_deadline() {
    for latest in [86_400.0, NO_BOUND] {
        let network = ring(&[3, 1, 1, 0, 4, 2], 2.0, 9.999, latest);
        for outcome in run(&network, &Settings::default(), 1, |_, _, _| {}) {
            let Some(Err(NoDecoupling::Inconsistent(cycle))) = outcome else { panic!("{outcome:?}") };
            check(&network, &cycle);
            assert_eq!((cycle.links.len(), cycle.missing), (6, 0.001));
        }
    }
}

#[test]
fn the_agents_and_the_central_method_agree_on_what_is_inconsistent_and_each_cycle_is_real() {
    let mut inconsistent = 0;
    for seed in 0..2000 {
        let mut network = tangle(seed);
        let (count, span) = (network.events.len(), network.events[0].latest - network.events[0].earliest);
        network.constrain(seed as usize % count, seed as usize / 7 % count, span / 4.0 + 1e-4, NO_BOUND);
        if seed % 2 == 0 {
            network.events.iter_mut().for_each(|event| event.latest += 1e5);
        }
        let [by_agents, central] =
            METHODS.map(|method| match method(&network, &crate::settings(|s| s.max_rounds = 1)) {
                Err(NoDecoupling::Inconsistent(cycle)) => Some(cycle).inspect(|cycle| check(&network, cycle)).is_some(),
                other => other.map(|_| false).unwrap(),
            });
        assert_eq!(by_agents, central, "seed {seed}");
        inconsistent += usize::from(central);
    }
    assert!((400..1600).contains(&inconsistent), "{inconsistent}");
}

#[test]
fn a_nanosecond_of_rounding_is_forgiven_and_a_microsecond_is_not() {
    for owners in [[0, 0, 0, 0], [0, 1, 2, 3], [0, 0, 1, 1]] {
        for method in METHODS {
            let with = |lap, latest| method(&ring(&owners, 1e4 / 3.0, lap, latest), &Settings::default());
            for (lap, latest) in [(1e4 - 1e-9, 86_400.0), (86_400.0, 1e4 - 1e-9), (1e4 - 2e-8, 1e4 - 2e-8)] {
                ring(&owners, 1e4 / 3.0, lap, latest).check_windows(&with(lap, latest).unwrap().windows).unwrap();
            }
            assert!(matches!(with(1e4 - 1e-6, 86_400.0), Err(NoDecoupling::Inconsistent(_))));
            assert!(matches!(with(86_400.0, 1e4 - 1e-6), Err(NoDecoupling::Inconsistent(_))));
        }
    }
}
