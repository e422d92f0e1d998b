//! flockstep's own format, which `schedule.json` has.

use serde::{Serialize, Serializer};
use serde_json::json;

use super::{MOST_VALUES, NetworkBuilder, Schedule, TIME, span};
use crate::timing::{Network, Window};
use crate::world::FileError;
use crate::world::text::{no_such, quoted, suggestion};
use crate::world::yaml::Field;

const VERSION: u64 = 1;

/// A name is a key of `windows`, and the parser takes no key beyond 1,024 characters, escapes included.
const LONGEST_NAME: usize = 500;

pub(super) fn read(root: &Field<'_>) -> Result<Schedule, FileError> {
    if let Some(version) = root.open_table()?.get("version")
        && version.whole_number()? != VERSION
    {
        return Err(version.error(format!("this flockstep reads version {VERSION} only")));
    }
    // The last four are notes that a user may keep beside a network.
    let file =
        root.table(&["version", "events", "constraints", "windows", "name", "comment", "description", "$schema"])?;
    let mut builder = NetworkBuilder::default();
    let example = r#"[{"name": "ada.depart", "agent": "ada", "earliest": 0, "latest": 60}]"#;
    for (index, entry) in file.require("events", example)?.list(MOST_VALUES)?.iter().enumerate() {
        let name = entry.peek("name").and_then(|name| name.as_text());
        let place = format!("event {}", name.map_or((index + 1).to_string(), quoted));
        let event = entry.called(place).table(&["name", "agent", "earliest", "latest"])?;
        let name = event.require("name", "\"ada.depart\"")?.text("a name")?;
        if name.chars().count() > LONGEST_NAME {
            return Err(event.at("name").error(format!("is longer than the limit of {LONGEST_NAME} characters")));
        }
        let agent = event.require("agent", "\"ada\"")?.text("an agent's name")?;
        let (earliest, latest) = span(&event, "earliest", "latest")?;
        if !builder.add_event(name, agent, earliest, latest) {
            return Err(event.at("name").error("an earlier event has this name; rename one"));
        }
    }
    for (index, entry) in file.list("constraints", MOST_VALUES)?.iter().enumerate() {
        let constraint = entry.called(format!("constraint {}", index + 1)).table(&["first", "then", "min", "max"])?;
        let event = |key: &str| {
            let field = constraint.require(key, "\"ada.depart\"")?;
            let name = field.text("an event's name")?;
            let known = builder.network.events.iter().map(|event| &event.name);
            builder.events.get(name).copied().ok_or_else(|| field.error(no_such("event", name, known)))
        };
        let (first, then, (min, max)) = (event("first")?, event("then")?, span(&constraint, "min", "max")?);
        builder.network.constrain(first, then, min, max);
    }
    let windows = file.get("windows").map(|windows| read_windows(&windows, &builder)).transpose()?;
    Ok(Schedule { network: builder.network, windows })
}

fn read_windows(field: &Field<'_>, builder: &NetworkBuilder) -> Result<Vec<Window>, FileError> {
    let table = field.open_table()?;
    let mut windows = vec![None; builder.network.events.len()];
    for (name, window) in table.entries() {
        let Some(&event) = builder.events.get(name.trim()) else {
            let known: Vec<&str> = builder.network.events.iter().map(|event| event.name.as_str()).collect();
            return Err(window.error(format!("no event has this name; {}", suggestion(name, &known))));
        };
        let [lo, hi] = &window.list(2)?[..] else { return Err(window.expected("[earliest, latest]")) };
        windows[event] = Some(Window { lo: lo.number(TIME)?, hi: hi.number(TIME)? });
    }
    let lacks = |name: &str| field.error(format!("event {} has none; add it, or remove `windows`", quoted(name)));
    windows
        .into_iter()
        .zip(&builder.network.events)
        .map(|(window, event)| window.ok_or_else(|| lacks(&event.name)))
        .collect()
}

#[derive(Serialize)]
struct EventEntry<'a> {
    name: &'a str,
    agent: Option<&'a String>,
    earliest: f64,
    latest: f64,
}

#[derive(Serialize)]
struct ConstraintEntry<'a> {
    first: Option<&'a str>,
    then: Option<&'a str>,
    min: f64,
    max: f64,
}

/// Windows by their events' names, in the network's order.
#[derive(Clone, Copy)]
pub(crate) struct NamedWindows<'a>(pub &'a Network, pub &'a [Window]);

impl Serialize for NamedWindows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.events.iter().map(|event| &event.name).zip(self.1))
    }
}

impl Schedule {
    /// The text of a schedule file, with a line for each event, constraint and window. No bound is written as null.
    pub fn to_json(&self) -> String {
        let Network { agents, events, constraints } = &self.network;
        let name = |event: usize| events.get(event).map(|event| event.name.as_str());
        let event_lines = events.iter().map(|event| {
            let (agent, earliest, latest) = (agents.get(event.agent), event.earliest, event.latest);
            line(&EventEntry { name: &event.name, agent, earliest, latest })
        });
        let constraint_lines = constraints
            .iter()
            .map(|c| line(&ConstraintEntry { first: name(c.first), then: name(c.then), min: c.min, max: c.max }));
        let mut text = format!(
            "{{\n  \"version\": {VERSION},\n  \"events\": [{}],\n  \"constraints\": [{}]",
            block(event_lines),
            block(constraint_lines)
        );
        if let Some(windows) = &self.windows {
            let lines =
                events.iter().zip(windows).map(|(event, window)| format!("{}: {}", json!(event.name), line(window)));
            text += &format!(",\n  \"windows\": {{{}}}", block(lines));
        }
        text + "\n}\n"
    }
}

fn line(entry: &impl Serialize) -> String {
    serde_json::to_string(entry).expect("names and numbers always serialise")
}

fn block(lines: impl Iterator<Item = String>) -> String {
    let lines: Vec<String> = lines.collect();
    if lines.is_empty() { String::new() } else { format!("\n    {}\n  ", lines.join(",\n    ")) }
}
