//! The windows are a decoupling whenever the agents stop, on any network.

use flockstep::timing::{Division, Measure, Network, NoDecoupling, Settings, Window, decouple};

use crate::generate::{chains, tangle};
use crate::oracle::judge;
use crate::{ALGORITHMS, METHODS, NO_BOUND, before_and_after, settings};

#[test]
fn the_windows_are_valid_after_any_number_of_rounds_of_any_variant() {
    for seed in 0..1500 {
        let network = tangle(seed);
        let settings = settings(|s| {
            s.max_rounds = seed as u32 % 7 * (seed as u32 % 4);
            s.algorithm = ALGORITHMS[seed as usize % 5];
            s.division = [Division::Sum, Division::Product, Division::MaxMin][seed as usize % 3];
            s.measure = if seed % 11 < 3 { Measure::Wilson } else { Measure::Hunsberger };
        });
        for method in METHODS {
            let decoupling = method(&network, &settings).unwrap_or_else(|reason| panic!("seed {seed}: {reason}"));
            assert!(decoupling.rounds <= settings.max_rounds);
            let judged: f64 = judge(&network, &decoupling.windows).iter().sum();
            network.check_windows(&decoupling.windows).unwrap();
            assert!((network.flexibility(&decoupling.windows).unwrap() - judged).abs() < 1e-5, "seed {seed}");
        }
    }
}

#[test]
fn a_day_of_many_robots_or_many_events_is_valid_and_near_its_best_after_twenty_rounds() {
    for network in [chains(200, 8, 600, 86_400.0, 1), chains(3, 200, 200, 86_400.0, 2)] {
        let [cut_short, best] = METHODS.map(|method| method(&network, &settings(|s| s.max_rounds = 20)).unwrap());
        assert!(!cut_short.converged && cut_short.rounds == 20);
        let found: f64 = judge(&network, &cut_short.windows).iter().sum();
        assert!(found > 0.9 * network.flexibility(&best.windows).unwrap());
    }
}

#[test]
fn groups_that_share_nothing_end_as_each_would_alone() {
    let (one, other) = (chains(3, 5, 8, 100.0, 1), chains(6, 4, 12, 900.0, 2));
    let mut both = one.clone();
    let loner = both.add_agent("loner");
    both.add_agent("idler");
    other.agents.iter().for_each(|name| _ = both.add_agent(name));
    other.events.iter().for_each(|e| _ = both.add_event(&e.name, e.agent + 5, e.earliest, e.latest));
    other.constraints.iter().for_each(|c| _ = both.constrain(c.first + 15, c.then + 15, c.min, c.max));
    both.add_event("alone", loner, 3.0, 4.0);
    let windows = |network| decouple(network, &Settings::default()).unwrap().windows;
    assert_eq!(windows(&both), [windows(&one), windows(&other), vec![Window { lo: 3.0, hi: 4.0 }]].concat());
}

#[test]
fn a_long_queue_of_agents_ends_whatever_their_order() {
    for stride in [1, 7, 39] {
        let mut network = Network::default();
        (0..40).for_each(|agent| _ = network.add_agent(agent.to_string()));
        for place in 0..40 {
            network.add_event(place.to_string(), (place * stride + 20) % 40, 0.0, 100.0);
            (place > 0).then(|| network.constrain(place - 1, place, 2.0, NO_BOUND));
        }
        let decoupling = decouple(&network, &Settings::default()).unwrap();
        let flexibility: f64 = judge(&network, &decoupling.windows).iter().sum();
        assert!(decoupling.converged && (flexibility - (100.0 - 39.0 * 2.0)).abs() < 1e-3, "{flexibility}");
    }
}

#[test]
fn events_that_must_coincide_get_one_instant() {
    let mut network = before_and_after(1, 1);
    network.constraints[0].max = 0.0;
    for method in METHODS {
        let windows = method(&network, &Settings::default()).unwrap().windows;
        assert_eq!((windows[0].width(), windows[0]), (0.0, windows[1]));
    }
}

#[test]
fn unix_time_gives_the_same_widths_as_time_from_zero() {
    let near = chains(3, 6, 10, 300.0, 4);
    let mut far = near.clone();
    far.events.iter_mut().for_each(|e| (e.earliest, e.latest) = (e.earliest + 1.8e9, e.latest + 1.8e9));
    for method in METHODS {
        let [near, far] = [&near, &far].map(|network| {
            let windows = method(network, &Settings::default()).unwrap().windows;
            network.check_windows(&windows).unwrap();
            network.flexibility(&windows).unwrap()
        });
        assert!((near - far).abs() < 1e-3, "{near} and {far}");
    }
}

#[test]
fn an_event_that_only_a_neighbour_bounds_is_bounded_and_one_that_nothing_does_is_named() {
    let mut network = before_and_after(1, 1);
    network.events[0].latest = NO_BOUND;
    for method in METHODS {
        assert_eq!(network.flexibility(&method(&network, &Settings::default()).unwrap().windows), Ok(60.0));
    }
    (network.events[0].latest, network.events[1].latest) = (60.0, NO_BOUND);
    for method in METHODS {
        let refusal = method(&network, &Settings::default()).unwrap_err();
        assert!(
            matches!(&refusal, NoDecoupling::Unbounded { event: 1, name, late: true, .. } if name == "bob.0"),
            "{refusal}"
        );
    }
}

#[test]
fn windows_that_overlap_or_leave_no_schedule_fail_the_check() {
    let network = before_and_after(1, 1);
    let check =
        |ada: [f64; 2], bob: [f64; 2]| network.check_windows(&[ada.into(), bob.into()]).map_err(|e| e.to_string());
    assert_eq!(check([0.0, 30.0], [30.0, 60.0]), Ok(()));
    assert!(check([0.0, 31.0], [30.0, 60.0]).unwrap_err().contains("by 1 s, that bob.0 is at least 0 s after ada.0"));
    assert!(check([0.0, 30.0], [61.0, 62.0]).unwrap_err().contains("bob.0"));
}

#[test]
fn a_malformed_or_oversized_network_is_refused() {
    let damages: [fn(&mut Network); 5] = [
        |network| network.events[0].latest = f64::NAN,
        |network| network.events[0].agent = 9,
        |network| network.constraints[0].then = 9,
        |network| network.constraints[0].min = NO_BOUND,
        |network| (0..2000).for_each(|index| _ = network.add_event(index.to_string(), 0, 0.0, 1.0)),
    ];
    for damage in damages {
        let mut network = before_and_after(1, 1);
        damage(&mut network);
        for method in METHODS {
            assert!(matches!(method(&network, &Settings::default()), Err(NoDecoupling::Invalid(_))));
        }
    }
}
