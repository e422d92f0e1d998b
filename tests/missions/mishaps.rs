//! A disk that fills, a reader that leaves, and Ctrl-C.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use crate::harness::{ROVERS, Run};

const ERRAND: &str = "horizon: 60\nrobots: [{name: a, start: [0, 0], goal: [9, 0]}]";
/// Far longer than any test, since the robot stands for a week.
const VIGIL: &str = "horizon: 604800\nrobots: [{name: a, start: [0, 0], goal: [1, 0], depart_after: 604000}]
planning: {step: 100}";

fn earlier() -> Run {
    Run::of("run", &format!("{ROVERS}{ERRAND}")).exits(0)
}

fn contents(run: &Run) -> BTreeMap<OsString, Option<Vec<u8>>> {
    let entries = run.folder.path().join("out").read_dir().unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), std::fs::read(entry.path()).ok())).collect()
}

/// Runs the mission again, from a shell that has first done `setup`.
fn again(run: &Run, setup: &str) -> Command {
    let mut shell = Command::new("bash");
    let script = format!("{setup}\nexec \"$0\" run mission.yaml --out out");
    shell.current_dir(&run.folder).args(["-c", &script, env!("CARGO_BIN_EXE_flockstep")]);
    shell
}

fn interrupt(child: &Child) {
    assert!(Command::new("bash").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
}

#[test]
fn a_write_that_fails_half_way_leaves_earlier_results_whole() {
    let run = earlier();
    let before = contents(&run);
    let output = again(&run, "trap '' XFSZ; ulimit -f 8").output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && errors.contains("cannot write to out: File too large"), "{errors}");
    assert!(contents(&run) == before);
}

#[test]
fn a_full_standard_output_is_an_error_and_a_closed_pipe_is_not() {
    let run = earlier();
    let output = again(&run, "exec > /dev/full").output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && errors.contains("cannot write to standard output"), "{errors}");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(again(&run, "").stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
}

#[test]
fn ctrl_c_leaves_earlier_results_whole_and_nothing_else() {
    let run = earlier();
    let before = contents(&run);
    std::fs::write(run.folder.path().join("mission.yaml"), format!("{ROVERS}{VIGIL}")).unwrap();
    let mut child = again(&run, "").stderr(Stdio::piped()).spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    assert!(errors.by_ref().lines().any(|line| line.unwrap().starts_with("Committed")));
    interrupt(&child);
    assert!(errors.lines().any(|line| line.unwrap().contains("interrupted; earlier results are untouched")));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(contents(&run) == before);
}

#[test]
fn ctrl_c_ends_the_improving_of_a_live_run_and_then_the_run() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_flockstep"));
    child.args(["demo", "--live", "--port", "0", "--improve", "600"]);
    let mut child = child.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (output, errors) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let mut lines = [Box::new(errors) as Box<dyn Read>, Box::new(output)].map(|pipe| BufReader::new(pipe).lines());
    for (lines, start) in lines.iter_mut().zip(["Planning", "The live page is at"]) {
        assert!(lines.any(|line| line.unwrap().starts_with(start)), "{start}");
        interrupt(&child);
    }
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
