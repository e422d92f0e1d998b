//! The manual's links lead somewhere, and its first tutorial goes as it says.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

fn pages(folder: &Path, is_deep: bool) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() && is_deep { pages(&path, true) } else { vec![path] });
    files.filter(|file| file.extension().is_some_and(|end| end == "md")).collect()
}

/// The page's text, and each fenced block with its language.
fn split(page: &Path) -> (String, Vec<(String, String)>) {
    let whole = std::fs::read_to_string(page).unwrap();
    let parts: Vec<&str> = whole.split("```").collect();
    let blocks = parts.iter().skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    (parts.iter().step_by(2).copied().collect(), blocks.map(|(kind, text)| (kind.into(), text.into())).collect())
}

/// As GitHub makes them from the headings.
fn anchors(page: &Path) -> BTreeSet<String> {
    let anchor = |heading: &str| {
        let kept =
            heading.trim_start_matches('#').trim().chars().filter(|&it| it.is_alphanumeric() || " -_".contains(it));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    split(page).0.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_the_readme_lists_every_page() {
    let (manual, mut listed, mut broken) = (pages(Path::new("docs"), true), BTreeSet::new(), Vec::new());
    for page in pages(Path::new("."), false).iter().chain(&manual) {
        let text = split(page).0;
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || !anchor.is_empty() && !anchors(&target).contains(anchor) {
                broken.push(format!("{}: {link}", page.display()));
            }
            listed.extend(page.ends_with("README.md").then(|| PathBuf::from(file)));
        }
    }
    let unlisted: Vec<_> = manual.iter().filter(|page| !listed.contains(*page)).collect();
    assert!(broken.is_empty() && unlisted.is_empty(), "broken: {broken:#?}\nnot in the README: {unlisted:?}");
}

/// Whether the `shown` lines are in the `output`, in their order. A `…` stands for any text.
fn is_shown_truly(shown: &str, output: &str) -> bool {
    let mut pieces = shown.split(['\n', '…']).map(str::trim);
    pieces.try_fold(output, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
}

#[test]
fn the_first_tutorials_commands_print_what_it_shows() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(Path::new("config").canonicalize().unwrap(), folder.path().join("config")).unwrap();
    let programs = Path::new(env!("CARGO_BIN_EXE_flockstep")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (kind, text) in split(Path::new("docs/tutorials/first-mission.md")).1 {
        if kind == "yaml" {
            let name = text.lines().next().unwrap().strip_prefix("# ").unwrap();
            std::fs::write(folder.path().join(name), &text).unwrap();
        }
        for step in text.split("$ ").skip(1).filter(|_| kind == "console") {
            let step = step.replace("\\\n", "");
            let (command, shown) = step.split_once('\n').unwrap();
            let mut shell = Command::new("bash");
            shell.args(["-c", &format!("{command} 2>&1")]).env("PATH", &path).current_dir(&folder);
            let ran = shell.output().unwrap();
            let output = String::from_utf8(ran.stdout).unwrap();
            let is_as_said = ran.status.success() != shown.contains("error: ") && is_shown_truly(shown, &output);
            assert!(is_as_said, "{command}\n{output}");
            commands += 1;
        }
    }
    assert!(commands >= 5 && !is_shown_truly("a…c\nb", "a b c"));
}
