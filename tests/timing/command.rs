//! `flockstep decouple` and `flockstep check`, as a user runs them.

use std::process::Command;

use serde_json::{Value, json};

/// Ada's one event comes before Bob's two: with the windows meeting at u, she has u and he has 4 (60 − u).
fn door() -> Value {
    let event = |name: &str| json!({"name": name, "agent": name[..3], "earliest": 0, "latest": 60});
    let after = |name: &str| json!({"first": "ada.leaves", "then": name, "min": 0});
    json!({
        "events": [event("ada.leaves"), event("bob.enters"), event("bob.calls")],
        "constraints": [after("bob.enters"), after("bob.calls")],
    })
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(network: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("net.json"), network).unwrap();
        Self(folder)
    }

    /// The exit code, standard output and standard error.
    fn run(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_flockstep"));
        let output = command.current_dir(self.0.path()).args(arguments.split(' ')).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    fn answer(&self, flags: &str) -> Value {
        let (code, out, errors) = self.run(&format!("decouple net.json {flags} --json"));
        assert_eq!(code, 0, "{errors}");
        serde_json::from_str(&out).unwrap()
    }
}

#[test]
fn without_json_the_answer_is_a_table() {
    let (_, table, _) = Folder::with(door().to_string()).run("decouple net.json --method central");
    let expected = "\
agent  event        from   until   width
ada    ada.leaves  0.000   0.000   0.000
bob    bob.enters  0.000  60.000  60.000
bob    bob.calls   0.000  60.000  60.000

agent  flexibility
ada          0.000
bob        240.000

flexibility 240.000, by the central method
";
    assert_eq!(table, expected);
}

#[test]
fn each_option_reaches_the_solver() {
    let folder = Folder::with(door().to_string());
    let choices = [
        ("--algorithm 2 --penalty 5", 0.0),
        ("--division product --algorithm 4", 30.0),
        ("--division max-min --method central", 48.0),
        ("--division max-min --measure bob=wilson", 40.0),
        ("--division max-min --measure wilson --horizon 30", 20.0),
    ];
    for (flags, moment) in choices {
        let answer = folder.answer(flags);
        assert!((answer["windows"]["ada.leaves"][1].as_f64().unwrap() - moment).abs() < 0.1, "{flags}: {answer}");
    }
    let cut_short = folder.answer("--max-rounds 0");
    assert_eq!((&cut_short["rounds"], &cut_short["converged"]), (&json!(0), &json!(false)));
}

#[test]
fn an_unbounded_event_is_refused_by_name_until_a_horizon_is_given() {
    let mut network = door();
    network["events"][2]["latest"] = Value::Null;
    network["events"][0]["earliest"] = Value::Null;
    let folder = Folder::with(network.to_string());
    let (code, out, errors) = folder.run("decouple net.json --method central");
    assert!(code == 2 && out.is_empty() && errors.contains("bob.calls") && errors.contains("--horizon"), "{errors}");
    let windows = &folder.answer("--horizon 90 --method central")["windows"];
    assert_eq!((&windows["ada.leaves"], &windows["bob.calls"]), (&json!([0.0, 0.0]), &json!([0.0, 90.0])));
}

#[test]
fn an_inconsistent_network_exits_with_1_and_leaves_an_earlier_result() {
    let mut network = door();
    network["constraints"][1]["min"] = json!(67);
    let folder = Folder::with(network.to_string());
    std::fs::write(folder.0.path().join("kept.json"), "earlier").unwrap();
    for arguments in ["decouple net.json --out kept.json", "check net.json"] {
        let (code, out, errors) = folder.run(arguments);
        assert!(
            code == 1 && out.is_empty() && errors.contains("net.json: the network is inconsistent: 7 s"),
            "{errors}"
        );
    }
    assert_eq!(std::fs::read_to_string(folder.0.path().join("kept.json")).unwrap(), "earlier");
}

#[test]
fn a_written_schedule_passes_the_check_and_a_widened_one_does_not() {
    let folder = Folder::with(door().to_string());
    folder.answer("--out schedule.json --method central");
    assert!(folder.run("check schedule.json").1.contains("a valid decoupling"));
    let path = folder.0.path().join("schedule.json");
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("[0.0,0.0]", "[0.0,2.0]")).unwrap();
    let (code, _, errors) = folder.run("check schedule.json");
    assert!(code == 1 && errors.contains("by 2 s"), "{errors}");
}

#[test]
fn a_file_saved_on_windows_gives_the_same_bytes_out() {
    let text = format!("{:#}", door());
    let utf16: Vec<u8> =
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let clean = Folder::with(text).run("decouple net.json --json");
    assert_eq!((clean.0, Folder::with(utf16).run("decouple net.json --json")), (0, clean));
}

#[test]
fn wrong_arguments_exit_with_2_and_say_why() {
    let folder = Folder::with(door().to_string());
    let mistakes = [
        ("absent.json", "absent.json: cannot be read"),
        ("net.json --measure bbo=wilson", "did you mean `bob`?"),
        ("net.json --tolerance 0", "tolerance is 0"),
        ("net.json --barrier 1", "--algorithm 3"),
        ("net.json --horizon inf", "expected seconds"),
        ("net.json --out no/folder.json", "cannot write no/folder.json"),
    ];
    for (arguments, expected) in mistakes {
        let (code, out, errors) = folder.run(&format!("decouple {arguments}"));
        assert!(code == 2 && out.is_empty() && errors.contains(expected), "{arguments}: {errors}");
    }
}

#[test]
fn the_rounds_that_are_recorded_settle_on_the_optimum_and_change_nothing() {
    // An agent that shares nothing runs no round, and has its 10 s throughout.
    let mut network = door();
    network["events"].as_array_mut().unwrap().push(json!({"name": "eve", "agent": "eve", "earliest": 0, "latest": 10}));
    let folder = Folder::with(network.to_string());
    let answer = folder.answer("--record-convergence rounds.csv");
    assert_eq!(answer, folder.answer("--method distributed"));
    let mut table = csv::Reader::from_path(folder.0.path().join("rounds.csv")).unwrap();
    let rows: Vec<(u32, u8, f64, f64)> = table.deserialize().map(Result::unwrap).collect();
    let [first, .., last, repaired] = rows[..] else { panic!("{rows:?}") };
    assert!(first.0 == 1 && first.3 > 1.0 && (last.2 - 250.0).abs() < 0.5 && last.3 < 0.1, "{first:?} to {last:?}");
    assert!(answer["rounds"] == rows.len() - 1 && repaired.1 == 1 && repaired.3 == 0.0);
    assert_eq!(folder.run("decouple net.json --method central --record-convergence rounds.csv").0, 2);
}
