//! The names of robots, meetings, places, stops and zones.

use std::collections::{HashMap, HashSet};

use crate::mission::Error;
use crate::mission::limits::{MAX_NAME_LETTERS, MAX_ROBOTS, is_name};
use crate::world::text::{composed, no_such};
use crate::world::yaml::{Field, Table};

/// The names of one kind of thing, in the order of the file.
pub(crate) struct Names {
    kind: &'static str,
    in_order: Vec<String>,
    /// With its index and its line.
    by_name: HashMap<String, (usize, Option<usize>)>,
    by_composed_name: HashMap<String, usize>,
    /// What the user calls any of them, which a made-up name must avoid.
    given: HashSet<String>,
}

impl Names {
    pub(crate) fn new(kind: &'static str) -> Self {
        Self::among(kind, &[])
    }

    /// For `items` of which some may have no name.
    pub(crate) fn among(kind: &'static str, items: &[Field]) -> Self {
        let given = items.iter().filter_map(|item| Some(item.peek("name")?.as_text()?.to_string())).collect();
        Self { kind, in_order: Vec::new(), by_name: HashMap::new(), by_composed_name: HashMap::new(), given }
    }

    /// What messages call the next `item` of the list: by its name, or by its number if it has none.
    pub(crate) fn title(&self, item: &Field) -> String {
        match item.peek("name").and_then(|name| valid(&name).ok()) {
            Some(name) => format!("{} {name}", self.kind),
            None => format!("{} {}", self.kind, self.in_order.len() + 1),
        }
    }

    /// The next `item` of the list, under its [title](Self::title).
    pub(crate) fn introduce<'a>(&self, item: &Field<'a>) -> Field<'a> {
        item.called(self.title(item))
    }

    /// Adds the table's `name`, or else one like `meeting2`.
    pub(crate) fn add_or_make_up(&mut self, table: &Table) -> Result<String, Error> {
        if let Some(field) = table.get("name") {
            return self.add(&field);
        }
        let mut name = format!("{}{}", self.kind, self.in_order.len() + 1);
        while self.given.contains(&name) {
            name.push('_');
        }
        self.add_as(&name, table.whole())
    }

    /// Adds the name that `field` holds.
    pub(crate) fn add(&mut self, field: &Field) -> Result<String, Error> {
        self.add_as(valid(field)?, field)
    }

    pub(crate) fn add_as(&mut self, name: &str, place: &Field) -> Result<String, Error> {
        if let Some((_, line)) = self.by_name.insert(name.to_string(), (self.in_order.len(), place.line())) {
            let other =
                line.map_or(format!("another {}", self.kind), |line| format!("the {} on line {line}", self.kind));
            return Err(place.error(format!("{other} is called {name} too; rename one")));
        }
        self.by_composed_name.entry(composed(name)).or_insert(self.in_order.len());
        self.in_order.push(name.to_string());
        Ok(name.to_string())
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).map(|found| found.0).or_else(|| self.by_composed_name.get(&composed(name)).copied())
    }

    /// The error for a `name`, written at `place`, that is not among these.
    pub(crate) fn unknown(&self, name: &str, place: &Field) -> Error {
        place.error(no_such(self.kind, name, &self.in_order))
    }

    /// The indices of a list of different names.
    pub(crate) fn find_all(&self, list: &Field) -> Result<Vec<usize>, Error> {
        let mut seen = HashSet::new();
        let find = |item: &Field| {
            let name = item.text("a name")?;
            let index = self.get(name).ok_or_else(|| self.unknown(name, item))?;
            if seen.insert(index) { Ok(index) } else { Err(item.error(format!("{name} is listed twice"))) }
        };
        list.list(MAX_ROBOTS)?.iter().map(find).collect()
    }
}

fn valid<'a>(field: &Field<'a>) -> Result<&'a str, Error> {
    let name = field.text("a name")?;
    if !is_name(name) {
        return Err(field.expected(format!("a name on one line, of at most {MAX_NAME_LETTERS} characters")));
    }
    Ok(name)
}
