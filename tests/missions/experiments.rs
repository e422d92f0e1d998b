//! Keys set from the command line, sweeps, records of convergence, and a controller of the user's own.

#[path = "../../examples/own_controller.rs"]
mod own_controller;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};

use flockstep::mission::Mission;
use flockstep::world::{State, TICK, advance};

use crate::harness::{ROVERS, Run};

const CROSSING: &str = "
horizon: 60
robots:
  - {name: ada, start: [0, 0, 0], goal: [2, 0], arrive_by: 30}
  - {name: b.b, start: [1, -1, 1.57], goal: [1, 1]}
  - {name: '=cleo', start: [2, 1, 3.9], goal: [0, -1]}
simulation: {network: {loss: 0.2}}";

type Row = BTreeMap<String, String>;

fn folder_with(mission: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.yaml"), format!("{ROVERS}{mission}")).unwrap();
    folder
}

fn call(folder: tempfile::TempDir, words: &str) -> Run {
    Run::in_folder(folder, &words.split(' ').collect::<Vec<_>>())
}

fn rows(run: &Run, file: &str) -> Vec<Row> {
    csv::Reader::from_reader(&run.bytes(file)[..]).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// As a user would who pastes it.
fn in_a_shell(folder: &Path, command: &str) -> Option<i32> {
    let binaries = Path::new(env!("CARGO_BIN_EXE_flockstep")).parent().unwrap();
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", command]).env("PATH", binaries).current_dir(folder).output().unwrap().status.code()
}

#[test]
fn a_key_that_is_set_gives_the_run_of_a_file_that_says_so() {
    let flags = "--seed 7 --set robots.b.b.goal=[1,2] --set robots.1.radius=0.2 --set negotiation.beta=9 \
                 --set robots.ada.arrive_by=null --set robots=2";
    let set = call(folder_with(CROSSING), &format!("run m.yaml --out out {flags}")).exits(0);
    let written = "horizon: 60\nnegotiation: {beta: 9}\nsimulation: {seed: 7, network: {loss: 0.2}}\nrobots:
      [{name: ada, start: [0, 0, 0], goal: [2, 0], radius: 0.2}, {name: b.b, start: [1, -1, 1.57], goal: [1, 2]}]";
    let written = call(folder_with(written), "run m.yaml --out out").exits(0);
    assert!(set.bytes("trace.csv") == written.bytes("trace.csv"));
    let [mut set, mut written] = [set, written].map(|run| run.json("summary.json"));
    (set["timings"], written["timings"]) = Default::default();
    assert_eq!(set, written);
}

#[test]
fn a_robots_key_that_is_removed_takes_its_value_from_the_defaults() {
    let wide = CROSSING.replace("name: ada,", "name: ada, radius: 0.3,");
    let removed = call(folder_with(&wide), "plan m.yaml --out out --set robots.ada.radius=null").exits(0);
    let never_written = call(folder_with(CROSSING), "plan m.yaml --out out").exits(0);
    assert_eq!(removed.json("plan.json"), never_written.json("plan.json"));
}

#[test]
fn removing_the_first_entry_twice_leaves_the_third() {
    let run = call(folder_with(CROSSING), "plan m.yaml --out out --set robots.1=null --set robots.1=null").exits(0);
    let plan = run.json("plan.json");
    assert!(plan["robots"].as_array().unwrap().iter().map(|robot| &robot["name"]).eq(["=cleo"]));
}

#[test]
fn a_wrong_key_or_value_is_refused_before_anything_is_written() {
    for (flags, message) in [
        ("--set simulation.netwrk.loss=0", "m.yaml: simulation: netwrk: unknown key; did you mean `network`?"),
        ("--set simulation.network.loss=2", "from 0 to 1, found `2` (with --set simulation.network.loss=2)"),
        ("--set robots.adda.radius=1", "no entry is called `adda`; did you mean `ada`?"),
        ("--set robots.ada.goal.3=1", "they go by number, from 1 to 2"),
        ("--set robots=4", "the mission lists 3, and not 4"),
        ("--set horizon.x=4", "the mission has `60` where"),
        ("--set robots.ada.goal=[1", "not valid YAML"),
        ("--set horizon=9 --set horizon=8", "horizon would be lost"),
        ("--set planning.slack=0.5 --set planning=1", "planning: `slack` would be lost"),
        ("--set horizon", "expected KEY=VALUE"),
    ] {
        for verb in ["run", "plan", "sweep"] {
            let run = call(folder_with(CROSSING), &format!("{verb} m.yaml {flags}")).exits(2);
            assert!(run.stderr.contains(message), "{verb} {flags}: {}", run.stderr);
            assert_eq!(run.folder.path().read_dir().unwrap().count(), 1);
        }
    }
    let last_is_wrong = call(folder_with(CROSSING), "sweep m.yaml --set simulation.network.loss=0,0.1,lots").exits(2);
    assert!(
        last_is_wrong.stderr.contains("found `lots`") && !last_is_wrong.folder.path().join("flockstep-sweep").exists()
    );
}

#[test]
fn init_prints_a_command_that_runs_as_it_stands_and_plan_needs_no_folder_either() {
    let made = Run::in_folder(tempfile::tempdir().unwrap(), &["init", "--out=-it's $HOME.yaml"]).exits(0);
    let command = made.stdout.lines().last().unwrap();
    assert_eq!(in_a_shell(made.folder.path(), command), Some(0), "{command}");
    assert_eq!(in_a_shell(made.folder.path(), &command.replace(" run ", " plan ")), Some(0));
    assert!(
        ["flockstep-run/report.html", "flockstep-plan/plan.json"].iter().all(|file| made
            .folder
            .path()
            .join(file)
            .exists())
    );
}

/// With no radio at all no robot of three gets leave to drive, and no plan brings ada in by 1 s.
const SWEEP: &str =
    "sweep m.yaml --seeds 3 --set simulation.network.loss=0.1,1 --set robots.ada.arrive_by=30,1 --set horizon=30";

#[test]
fn a_sweep_has_the_same_table_on_any_number_of_cores_and_each_row_can_be_replayed() {
    let [one, three] = [1, 3].map(|jobs| call(folder_with(CROSSING), &format!("{SWEEP} --out out -j {jobs}")).exits(1));
    assert!(one.bytes("sweep.csv") == three.bytes("sweep.csv") && one.bytes("sweep.html") == three.bytes("sweep.html"));
    assert_eq!(one.folder.path().join("out").read_dir().unwrap().count(), 3);
    // Wilson's interval for 3 of 3 begins at 3 / (3 + 1.96²).
    assert!(one.stdout.contains("100.0 % (43.9 to 100.0)"), "{}", one.stdout);

    let rows = rows(&one, "sweep.csv");
    let outcomes: Vec<_> = rows.iter().map(|row| row["outcome"].as_str()).collect();
    assert_eq!(outcomes, [["kept"; 3], ["refused"; 3], ["broken"; 3], ["refused"; 3]].concat());
    assert_ne!(rows[0]["messages_lost"], rows[1]["messages_lost"]);
    for (row, exit) in [(&rows[1], 0), (&rows[8], 1)] {
        assert_eq!(in_a_shell(one.folder.path(), &format!("{} --out out", row["replay"])), Some(exit));
        assert_eq!(one.json("summary.json")["messages"]["lost"].to_string(), row["messages_lost"]);
        assert_eq!(one.broken().len().to_string(), row["promises_broken"]);
    }
}

#[test]
fn names_and_values_stay_text_in_a_spreadsheet_and_numbers_stay_numbers() {
    let flags =
        "--set robots.ada.name==A1,+b --set robots.1.goal.2=-0.5,0 --set simulation.network.loss=1 --set horizon=30";
    let run = call(folder_with(CROSSING), &format!("sweep m.yaml --out out --seeds 1 {flags}"));
    let rows = rows(&run.exits(1), "sweep.csv");
    assert_eq!([&rows[0]["robots.ada.name"], &rows[2]["robots.ada.name"]], ["'=A1", "'+b"]);
    assert_eq!(rows[0]["robots.1.goal.2"], "-0.5");
    assert!(rows[0]["trouble"].starts_with("'=A1"), "{}", rows[0]["trouble"]);
}

#[test]
fn an_interrupted_sweep_leaves_its_table_and_goes_on_from_there() {
    let (folder, words) = (folder_with(CROSSING), "sweep m.yaml --out out -j 1 --seeds");
    let journal = folder.path().join("out/journal.jsonl");
    let lines = || std::fs::read_to_string(&journal).unwrap_or_default().lines().count();
    let mut command = Command::new(env!("CARGO_BIN_EXE_flockstep"));
    command.args(words.split(' ')).arg("100000").current_dir(&folder).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    while lines() < 2 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(Command::new("/bin/sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let done = lines();
    assert_eq!(std::fs::read_to_string(folder.path().join("out/sweep.csv")).unwrap().lines().count(), done + 1);

    // As if the power had failed in the middle of a line.
    std::fs::write(&journal, std::fs::read_to_string(&journal).unwrap() + "{\"run\":\"12").unwrap();
    let words = format!("{words} {}", done + 2);
    let resumed = call(folder, &words).exits(0);
    assert!(resumed.stderr.contains(&format!("{done} of the {} runs", done + 2)), "{}", resumed.stderr);
    assert_eq!(lines(), done + 3);
    assert!(resumed.bytes("sweep.csv") == call(folder_with(CROSSING), &words).bytes("sweep.csv"));
}

#[test]
fn runs_are_made_again_when_their_map_has_changed_or_their_files_are_wanted() {
    let folder = folder_with("map: m.map\nhorizon: 40\nrobots: [{name: a, start: [0.5, 0.5], goal: [2.5, 0.5]}]");
    let draw = |folder: &Path, row| {
        std::fs::write(folder.join("m.map"), format!("type octile\nheight 2\nwidth 3\nmap\n...\n{row}\n")).unwrap()
    };
    draw(folder.path(), "...");
    let open = call(folder, "sweep m.yaml --out out --seeds 2").exits(0);
    assert!(open.stdout.contains("Every seed gave the same run"));
    let straight = number(&rows(&open, "sweep.csv")[0], "planned_length");
    draw(open.folder.path(), ".@.");
    let round = call(open.folder, "sweep m.yaml --out out --seeds 2").exits(0);
    assert!(number(&rows(&round, "sweep.csv")[0], "planned_length") > straight + 0.5);
    let kept = call(round.folder, "sweep m.yaml --out out --seeds 2 --keep").exits(0);
    assert!(kept.bytes(&format!("{}/report.html", rows(&kept, "sweep.csv")[1]["files"])).starts_with(b"<!"));
}

#[test]
fn the_rounds_of_each_tick_close_in_on_the_optimum_and_recording_them_changes_nothing() {
    let words = "run m.yaml --out out --set planning=false --set simulation=null";
    let plain = call(folder_with(CROSSING), words).exits(0);
    let run = call(folder_with(CROSSING), &format!("{words} --record-convergence")).exits(0);
    assert!(run.bytes("trace.csv") == plain.bytes("trace.csv"));

    let rows = rows(&run, "convergence-negotiation.csv");
    let ticks: Vec<&[Row]> = rows.chunk_by(|a, b| a["t"] == b["t"]).filter(|tick| tick.len() > 3).collect();
    let total = |of: &dyn Fn(&[Row]) -> f64| ticks.iter().map(|tick| of(tick)).sum::<f64>();
    let excess = |row: &Row| number(row, "cost") - number(row, "optimum");
    assert!(ticks.len() > 10 && rows.iter().all(|row| excess(row) > -1e-3));
    assert!(total(&|tick| excess(&tick[tick.len() - 1])) < 0.5 * total(&|tick| excess(&tick[0])));
    let error = |row: &Row| number(row, "consensus_error");
    assert!(total(&|tick| error(&tick[tick.len() - 2])) < 0.5 * total(&|tick| error(&tick[0])));
    // The summary counts the violation on its own, as the robots drive.
    let violation: f64 =
        rows.iter().filter(|row| row["is_final"] == "1").map(|row| TICK * number(row, "violation")).sum();
    let counted = run.json("summary.json")["negotiation"]["barrier_violation"].as_f64().unwrap();
    assert!((violation - counted).abs() < 1e-4 + 1e-3 * counted, "{violation} and {counted}");
}

#[test]
fn the_turns_end_with_nothing_broken_and_the_rounds_are_those_that_the_robots_ran() {
    let run = call(folder_with(CROSSING), "run m.yaml --out out --record-convergence").exits(0);
    let (turns, rounds) = (rows(&run, "convergence-planning.csv"), rows(&run, "convergence-decoupling.csv"));
    assert!(turns.iter().any(|turn| turn["robot"] == "'=cleo") && turns[turns.len() - 1]["broken"] == "0");
    assert_eq!(run.json("summary.json")["plans"][0]["decoupling_rounds"], rounds.len() - 1);
    assert!(rounds.len() > 1 && number(&rounds[rounds.len() - 1], "violation") < 1e-6);
    let tables = |run: &Run| ["convergence-planning.csv", "convergence-decoupling.csv"].map(|file| run.bytes(file));
    assert!(tables(&run) == tables(&call(folder_with(CROSSING), "plan m.yaml --out out --record-convergence")));
}

#[test]
fn a_budget_of_work_gives_the_same_plan_every_time() {
    let plan =
        |flag: &str| call(folder_with(CROSSING), &format!("plan m.yaml --out out --prefer short{flag}")).exits(0);
    let [first, once, again] = ["", " --improve-work 0.3", " --improve-work 0.3"].map(plan);
    assert!(
        once.bytes("plan.json") == again.bytes("plan.json")
            && once.bytes("schedule.json") == again.bytes("schedule.json")
    );
    assert!(once.stderr.contains("First plan") && !first.stderr.contains("First plan"));
}

#[test]
fn the_examples_controller_collides_alone_and_arrives_untouched_under_the_filter() {
    let mission = Mission::parse(own_controller::MISSION, "swap.yaml", &|path| std::fs::read(path)).unwrap();
    let (robots, gap) = (mission.robots(), |tick: &[State]| (tick[0].position - tick[1].position).norm() - 0.34);
    let mut bare: Vec<State> = robots.iter().map(|robot| State::at_rest(robot.start)).collect();
    let collides = (0..200).any(|_| {
        for (state, robot) in bare.iter_mut().zip(robots) {
            let command = own_controller::controller(state, robot.goal);
            *state = advance(&robot.body, state, &command, TICK);
        }
        gap(&bare) < 0.0
    });
    let trace = own_controller::drive(&mission).unwrap();
    assert!(collides && trace.iter().all(|tick| gap(tick) > 0.0));
    assert!(robots.iter().zip(&trace[trace.len() - 1]).all(|(robot, end)| (end.position - robot.goal).norm() < 0.1));
    own_controller::main().unwrap();
}
