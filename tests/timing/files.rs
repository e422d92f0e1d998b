//! The three file formats: read alike, written back, and refused with the line and the cause.

use flockstep::timing::{Schedule, Window, decouple};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::generate::tangle;
use crate::settings;

const OWN: &str = include_str!("../samples/schedule-1.json");
const HEATLAB: &str = include_str!("heatlab.json");
const DIMACS: &str = include_str!("small.dimacs");

fn refusal(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from}");
    Schedule::parse(&text.replacen(from, to, 1), "f").unwrap_err().to_string()
}

#[test]
fn the_three_formats_give_one_network() {
    for text in [OWN, HEATLAB, DIMACS] {
        let network = Schedule::parse(text, "f").unwrap().network;
        assert_eq!(network.events.iter().map(|event| event.agent).collect::<Vec<_>>(), [0, 0, 1]);
        assert_eq!(
            network.earliest_and_latest().unwrap(),
            [[0.0, 65.0], [30.0, 95.0], [35.0, 100.0]].map(Window::from)
        );
    }
}

#[test]
fn a_version_1_file_is_written_back_byte_for_byte_and_needs_no_version() {
    let schedule = Schedule::parse(OWN, "f").unwrap();
    assert_eq!(schedule.to_json(), OWN);
    assert_eq!(Schedule::parse(&OWN.replace("\"version\": 1,", ""), "f").unwrap(), schedule);
    schedule.network.check_windows(&schedule.windows.unwrap()).unwrap();
}

#[test]
fn awkward_names_and_any_number_survive_writing_and_reading() {
    let names = [
        "Renée's \"door\"",
        "a: b, #c",
        "null",
        "\\n\t\u{1}x",
        "🤖\u{2028}\u{7f}\u{85}\u{fffe}.",
        "007",
        &"long".repeat(125),
    ];
    for seed in 0..50 {
        let mut network = tangle(seed);
        network.events.iter_mut().zip(names).for_each(|(event, name)| event.name = name.into());
        let windows = decouple(&network, &settings(|s| s.max_rounds = 1)).unwrap().windows;
        let schedule = Schedule::new(network, windows);
        let read = Schedule::parse(&schedule.to_json(), "f").unwrap();
        assert_eq!((&read.windows, &read.network.constraints), (&schedule.windows, &schedule.network.constraints));
        assert!(read.network.events.iter().zip(&schedule.network.events).all(|(a, b)| a.name == b.name));
    }
}

#[test]
fn json_as_other_tools_write_it_reads_the_same() {
    let expected = Schedule::parse(OWN, "f").unwrap();
    let ways = [
        OWN.replace("  ", "\t"),
        OWN.replace(['\n', ' '], ""),
        OWN.replace("\":", "\"\n:\t"),
        OWN.replace("30.0", "\"3e1\"").replace("null", "Infinity"),
        OWN.replace(",\"max\":null", ""),
        format!("\u{feff}{OWN}"),
    ];
    for text in ways {
        assert_eq!(Schedule::parse(&text, "f").unwrap(), expected, "{text}");
    }
    let escaped = Schedule::parse(&OWN.replace("bob.", "\\ud83e\\udd16\\/"), "f").unwrap();
    assert_eq!(escaped.network.events[2].name, "🤖/arrive");
}

#[test]
fn a_mistake_is_told_with_its_line_its_place_and_what_to_do() {
    let mistakes = [
        (OWN, "\"version\": 1", "\"version\": 2", "f:2: version: this flockstep reads version 1 only"),
        (OWN, "\"latest\"", "\"lastest\"", "f:4: event `ada.depart`: lastest: unknown key; did you mean `latest`?"),
        (OWN, "\"agent\":\"bob\",", "", "f:6: event `bob.arrive`: `agent` is missing"),
        (OWN, "\"name\":\"ada.arrive\"", "\"name\":\"ada.depart\"", "f:5: event `ada.depart`: name: an earlier event"),
        (
            OWN,
            "\"then\":\"bob.arrive",
            "\"then\":\"bob.arive",
            "f:10: constraint 2: then: no event is called `bob.arive`; did you mean `bob.arrive`?",
        ),
        (OWN, "20.5", "20,5", "f:6: `earliest` has a decimal comma"),
        (OWN, "20.5", "1e30", "f:6: event `bob.arrive`: earliest: expected a number"),
        (OWN, "\"min\":5.0", "\"min\":\"inf\"", "f:10: constraint 2: min: expected a number"),
        (OWN, "\"min\":5.0", "\"min\":5.0,\"min\":6", "f:10: duplicate key `min`"),
        (OWN, "\"ada.depart\": [0.0,65.0],", "", "f:12: windows: event `ada.depart` has none"),
        (OWN, "60.0}", "60.0", "f:11: not valid JSON"),
        (HEATLAB, "\"second_node\": 2", "\"second_node\": 7", "f:10: constraint 2: second_node: no node has the id 7"),
        (HEATLAB, "\"max_domain\"", "\"max_domian\"", "f:4: node 1: `max_domain` is missing"),
        (HEATLAB, "\"node_id\": 2", "\"node_id\": 1", "f:5: node 1: node_id: an earlier node has this id"),
        (DIMACS, "-20.5", "-20,5", "f:18: `-20,5` has a decimal comma"),
        (DIMACS, "c <own> 1 follow\n", "", "f:4: `follow` has no agent"),
        (DIMACS, "<refine> 3 2", "<refine> 3 9", "f:22: vertex 9 has no label"),
        (DIMACS, "<refine> 3 2", "<refin> 3 2", "f:22: `<refin>` is unknown; did you mean `<refine>`?"),
        (DIMACS, "c <refine> 3 2 60\n", "", "f:14: 8 refinements are announced and 7 follow"),
        (DIMACS, "a 1 2 inf", "a 1 2 44", "f:12: bounds are read from `c <refine> U V WEIGHT` only"),
        (DIMACS, "<label> 2", "<label> 1", "f:3: line 2 has said this already"),
    ];
    for (text, from, to, expected) in mistakes {
        let message = refusal(text, from, to);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn agents_whose_names_look_alike_get_a_warning() {
    let warnings = |name: &str| {
        let text = OWN.replace(":\"ada\"", ":\"zoé\"").replace(":\"bob\"", &format!(":\"{name}\""));
        Schedule::parse(&text, "f").unwrap().warnings()
    };
    assert_eq!(warnings("ZOÉ"), ["`zoé` and `ZOÉ` count as two agents; if they are one, spell them alike"]);
    assert_eq!(["zoé.", "zoe\u{301}", "ｚoé", "zoé2"].map(|name| warnings(name).len()), [1, 1, 1, 0]);
}

#[test]
fn files_past_a_limit_are_refused_by_that_limit() {
    let deep = format!("{{\"events\": {}{}}}", "[".repeat(100_000), "]".repeat(100_000));
    let wide = format!("{{\"events\": [{}]}}", "0,".repeat(2_000_000));
    for text in [deep, wide, OWN.replace("bob.arrive", &"x".repeat(501))] {
        let message = Schedule::parse(&text, "f").unwrap_err().to_string();
        assert!(message.contains("limit"), "{message}");
    }
}

#[test]
fn bounds_that_add_up_past_the_largest_time_are_refused_and_those_that_reach_it_are_not() {
    let text = DIMACS.replace("<refine> 2 3 -5", "<refine> 2 3 1e13");
    let [past, at] =
        [text.clone(), text.replace("1e13", "9999999999900")].map(|text| Schedule::parse(&text, "f").unwrap().network);
    for method in crate::METHODS {
        let decouple = |network| method(network, &settings(|s| s.max_rounds = 5));
        assert!(decouple(&past).unwrap_err().to_string().starts_with("event \"arrive\" can be beyond the limit"));
        at.check_windows(&decouple(&at).unwrap().windows).unwrap();
    }
}

/// Set `FUZZ_CASES` for a longer run.
#[test]
fn a_damaged_file_is_refused_or_decoupled_validly() {
    let pieces = [
        "-", "0", "1e13", "1e-320", "inf", "nan", "null", "\"", ",", ":", "[", "}", "z", "\n", " ", "é", "&a ", "*a",
        "",
    ];
    let mut decoupled = 0;
    for seed in 0..std::env::var("FUZZ_CASES").map_or(6000, |cases| cases.parse().unwrap()) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut text = [OWN, HEATLAB, DIMACS][seed as usize % 3].to_string();
        for _ in 0..random.random_range(1..4) {
            let mut place = || text.floor_char_boundary(random.random_range(0..text.len()));
            let (at, from) = (place(), place());
            let copied = text[from..text.floor_char_boundary(from + random.random_range(0..40))].to_string();
            let piece = pieces.get(random.random_range(0..pieces.len() + 3)).copied().unwrap_or(&copied);
            text.replace_range(at..text.floor_char_boundary(at + random.random_range(0..4)), piece);
        }
        let Ok(Schedule { network, .. }) = Schedule::parse(&text, "f") else { continue };
        for method in crate::METHODS {
            if let Ok(decoupling) = method(&network, &settings(|s| s.max_rounds = 30)) {
                network.check_windows(&decoupling.windows).unwrap_or_else(|flaw| panic!("{flaw}\n{text}"));
                assert!(network.flexibility(&decoupling.windows).unwrap().is_finite(), "{text}");
                decoupled += 1;
            }
        }
    }
    assert!(decoupled > 200, "{decoupled}");
}
