//! The JSON of Harvey Mudd College's HEATlab. Node 0 is time 0, and distributions are ignored.

use super::{MOST_VALUES, NetworkBuilder, span};
use crate::timing::Network;
use crate::world::FileError;
use crate::world::yaml::{Field, Table};

pub(super) fn read(root: &Field<'_>) -> Result<Network, FileError> {
    let file = root.open_table()?;
    let mut builder = NetworkBuilder::default();
    for (index, entry) in file.list("nodes", MOST_VALUES)?.iter().enumerate() {
        let id = entry.called(format!("entry {} of nodes", index + 1)).open_table()?.require("node_id", "1")?;
        let id = id.whole_number()?;
        if id == 0 {
            continue;
        }
        let node = entry.called(format!("node {id}")).open_table()?;
        let owner = node.require("owner_id", "0")?;
        let owner =
            owner.whole_number().map(|id| id.to_string()).or_else(|_| owner.text("an agent").map(String::from))?;
        let (earliest, latest) = written_span(&node, "min_domain", "max_domain")?;
        if !builder.add_event(&id.to_string(), &owner, earliest, latest) {
            return Err(node.at("node_id").error("an earlier node has this id; renumber one"));
        }
    }
    for (index, entry) in file.require("constraints", "[]")?.list(MOST_VALUES)?.iter().enumerate() {
        let entry = entry.called(format!("constraint {}", index + 1));
        let constraint = entry.open_table()?;
        let event = |key: &str| {
            let field = constraint.require(key, "1")?;
            match field.whole_number()? {
                0 => Ok(None),
                id => match builder.events.get(&id.to_string()) {
                    None => Err(field.error(format!("no node has the id {id}"))),
                    known => Ok(known.copied()),
                },
            }
        };
        let (first, then) = (event("first_node")?, event("second_node")?);
        let (min, max) = written_span(&constraint, "min_duration", "max_duration")?;
        if !builder.constrain(first, then, min, max) {
            return Err(entry.error("asks that time 0 differ from itself"));
        }
    }
    Ok(builder.network)
}

/// This format has keys of all sorts, so a misspelt bound can only be caught as a missing one.
fn written_span(table: &Table<'_>, lower: &str, upper: &str) -> Result<(f64, f64), FileError> {
    for (key, example) in [(lower, "\"-inf\""), (upper, "\"inf\"")] {
        if !table.entries().any(|(written, _)| written == key) {
            table.require(key, example)?;
        }
    }
    span(table, lower, upper)
}
