//! What the last release offered is still there: its command line, its live server, and its files.
//!
//! The lists beside this file were taken from that release. More may be offered than they hold.

mod command_line;
mod files;
mod server;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

fn flockstep(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flockstep"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

/// The standard output of a command that must succeed.
fn output_of(folder: &Path, arguments: &str) -> String {
    let output = flockstep(folder, arguments).output().unwrap();
    assert!(output.status.success(), "flockstep {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A folder that holds a copy of the sample files.
fn samples() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in Path::new("tests/samples").read_dir().unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
    }
    folder
}

/// The lines of a list, without its comments.
fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Fails unless `now` has all that `released` has. A mapping may have gained keys.
fn assert_holds(now: &Value, released: &Value, place: &str) {
    match (now, released) {
        (Value::Object(now), Value::Object(released)) => {
            for (key, old) in released {
                let new = now.get(key).unwrap_or_else(|| panic!("{place}/{key} is gone"));
                assert_holds(new, old, &format!("{place}/{key}"));
            }
        }
        (Value::Array(now), Value::Array(released)) => {
            assert_eq!(now.len(), released.len(), "the length of {place}");
            for (index, (new, old)) in now.iter().zip(released).enumerate() {
                assert_holds(new, old, &format!("{place}/{index}"));
            }
        }
        _ => match now.as_f64().zip(released.as_f64()) {
            Some((new, old)) => assert!((new - old).abs() < 1e-9, "{place} is {new}, and was {old}"),
            None => assert_eq!(now, released, "{place}"),
        },
    }
}
