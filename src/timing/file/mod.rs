//! Networks in files: flockstep's own JSON, HEATlab's JSON, and Boerkoel and Durfee's DIMACS.

mod dimacs;
mod heatlab;
mod json;
mod names;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use serde::de::IgnoredAny;

use super::nanos::LARGEST_TIME;
use super::{Network, Window};
use crate::world::text::{decode, has_json_key};
use crate::world::yaml::{Document, Field, MAX_YAML_BYTES, Range, Table};
use crate::world::{FileError, read_at_most};
pub(crate) use json::NamedWindows;

/// The most keys and values in a JSON file. An event or a constraint has 9, and a window 4.
const MOST_VALUES: usize = 2_000_000;

const TIME: Range = Range::new(-LARGEST_TIME, LARGEST_TIME, "seconds");

/// A network as a file holds it, with the windows of a decoupling if it has them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The events and constraints.
    pub network: Network,
    /// One for each event, in the network's order. [`Network::check_windows`] tells whether they are valid.
    pub windows: Option<Vec<Window>>,
}

impl Schedule {
    /// A network with the windows of its decoupling, one for each event.
    pub fn new(network: Network, windows: Vec<Window>) -> Self {
        Self { network, windows: Some(windows) }
    }

    /// Reads a file in any of the three formats. Its content tells which.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        let bytes = read_at_most(path, MAX_YAML_BYTES).map_err(|cause| FileError::unreadable(path, &cause))?;
        let text = decode(&bytes).map_err(|flaw| FileError::new(path.display(), None, flaw))?;
        Self::parse(&text, &path.display().to_string())
    }

    /// As [`Schedule::load`], from a file's text. `file` is its name in errors.
    pub fn parse(text: &str, file: &str) -> Result<Self, FileError> {
        let text = text.trim_start_matches('\u{feff}');
        let without_windows = |network| Self { network, windows: None };
        if dimacs::recognises(text) {
            return dimacs::read(text, file).map(without_windows);
        }
        if !text.trim_start().starts_with('{') {
            let advice = "is no temporal network: expected JSON that starts with `{`, or DIMACS with `c <label>` lines";
            return Err(FileError::new(file, None, if text.trim().is_empty() { "is empty" } else { advice }));
        }
        let document = parse_json(text, file)?;
        match document.root() {
            root if root.peek("nodes").is_some() => heatlab::read(&root).map(without_windows),
            root => json::read(&root),
        }
    }

    /// Whether the text looks like a network, in any of the three formats, rather than a mission or a map.
    pub(crate) fn recognises(text: &str) -> bool {
        dimacs::recognises(text) || ["events", "nodes", "constraints"].iter().any(|key| has_json_key(text, key))
    }
}

/// JSON is YAML, nearly, and that reader knows each value's line.
fn parse_json(text: &str, file: &str) -> Result<Document, FileError> {
    // Counting separators refuses at once what the parser would take seconds to reach.
    if text.bytes().filter(|byte| b",:".contains(byte)).count() > MOST_VALUES {
        return Err(FileError::new(file, None, format!("has more than the limit of {MOST_VALUES} keys and values")));
    }
    // A JSON string may hold these as they are, and a YAML string may not.
    let mut text = Cow::from(text);
    for letter in ('\u{7f}'..='\u{9f}').chain(['\u{feff}', '\u{fffe}', '\u{ffff}']) {
        if text.contains(letter) {
            text = text.replace(letter, &format!("\\u{:04x}", u32::from(letter))).into();
        }
    }
    Document::parse_up_to(&text, file, MOST_VALUES).map_err(|flaw| match serde_json::from_str::<IgnoredAny>(&text) {
        Err(syntax) if flaw.to_string().contains("not valid YAML") => {
            FileError::new(file, Some(syntax.line()), format!("not valid JSON: {syntax}"))
        }
        _ => flaw,
    })
}

/// A network in the making, whose agents and events are known by name.
#[derive(Default)]
struct NetworkBuilder {
    network: Network,
    agents: HashMap<String, usize>,
    events: HashMap<String, usize>,
}

impl NetworkBuilder {
    /// False if the name is taken.
    fn add_event(&mut self, name: &str, agent: &str, earliest: f64, latest: f64) -> bool {
        let agent = *self.agents.entry(agent.into()).or_insert_with(|| self.network.add_agent(agent));
        self.events.insert(name.into(), self.network.add_event(name, agent, earliest, latest)).is_none()
    }

    /// Adds a constraint whose ends may be time 0, which is none. False if both are, and it cannot hold.
    fn constrain(&mut self, first: Option<usize>, then: Option<usize>, min: f64, max: f64) -> bool {
        let (event, earliest, latest) = match (first, then) {
            (Some(first), Some(then)) => {
                self.network.constrain(first, then, min, max);
                return true;
            }
            (None, Some(event)) => (event, min, max),
            (Some(event), None) => (event, 0.0 - max, 0.0 - min),
            (None, None) => return min <= 0.0 && 0.0 <= max,
        };
        let event = &mut self.network.events[event];
        (event.earliest, event.latest) = (event.earliest.max(earliest), event.latest.min(latest));
        true
    }
}

/// A lower and an upper bound. Each may be absent, null, or the infinity on its own side.
fn span(table: &Table<'_>, lower: &str, upper: &str) -> Result<(f64, f64), FileError> {
    let bound = |key: &str, none: f64| match table.get(key) {
        Some(field) if !is_infinity(&field, none) => field.number(TIME),
        _ => Ok(none),
    };
    Ok((bound(lower, f64::NEG_INFINITY)?, bound(upper, f64::INFINITY)?))
}

fn is_infinity(field: &Field<'_>, infinity: f64) -> bool {
    field.as_text().is_some_and(|text| text.parse() == Ok(infinity))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_network_is_told_from_a_mission_by_its_keys_and_not_by_its_names() {
        for text in [r#"{"events" : []}"#, r#" {"nodes": []}"#, "c <label> 1 z"] {
            assert!(Schedule::recognises(text), "{text}");
        }
        assert!(!Schedule::recognises(r#"{"horizon": 9, "robots": [{"name": "events"}]}"#));
    }
}
