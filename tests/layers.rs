//! Imports point one way, as `docs/architecture.md` says.

use std::path::{Path, PathBuf};

/// A module may name only itself and those in later rows.
const LAYERS: [&[&str]; 7] = [
    &["cli", "ros"],
    &["report", "gazebo"],
    &["sim"],
    &["robot"],
    &["mission"],
    &["planning", "timing", "safety"],
    &["team", "world"],
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|file| file.extension().is_some_and(|end| end == "rs")).collect()
}

#[test]
fn no_module_names_one_above_or_beside_it() {
    for (depth, module) in LAYERS.iter().enumerate().flat_map(|(depth, row)| row.iter().map(move |&name| (depth, name)))
    {
        let barred = LAYERS[..=depth].concat().into_iter().filter(|&other| other != module);
        let barred: Vec<String> = barred.map(|other| format!("crate::{other}")).chain(["crate::{".into()]).collect();
        for file in sources(&Path::new("src").join(module)) {
            let text = std::fs::read_to_string(&file).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                assert!(!barred.iter().any(|path| line.contains(path)), "{}: {line}", file.display());
                assert!(module == "ros" || !line.contains("r2r::"), "{}: {line}", file.display());
            }
        }
    }
}
