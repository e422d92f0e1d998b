//! Changes to a document, made before anything reads it, so that a new value is checked like a written one.

use std::fmt;
use std::str::FromStr;

use super::tree::{Document, Entry, MAX_DEPTH, Node, UNWRITTEN, Value};
use crate::world::FileError;
use crate::world::text::{printable, quoted, suggestion};

/// `KEY=VALUE`. The key is a path such as `robots.ada.radius`, and the value is YAML.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edit {
    pub(crate) key: String,
    pub(crate) value: String,
}

impl FromStr for Edit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, as in simulation.network.loss=0.1")?;
        let (key, value) = (key.trim().to_owned(), value.trim().to_owned());
        if key.split('.').any(str::is_empty) || key.split('.').count() > MAX_DEPTH {
            Err("expected keys with a dot between them, as in simulation.network.loss".into())
        } else if key.split('.').next().is_some_and(|first| first.starts_with("x-")) {
            Err("a key that starts with `x-` changes nothing; set the keys that use it".into())
        } else if value.is_empty() {
            Err("the value is missing; `null` removes a key".into())
        } else if text.contains(char::is_control) {
            Err("write it on one line, with no control characters".into())
        } else {
            Ok(Self { key, value })
        }
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}={}", self.key, self.value)
    }
}

impl Document {
    /// Sets one value, and adds the mappings on the way to it. An alias of what is changed keeps the old value.
    pub(crate) fn edit(&mut self, edit: &Edit) -> Result<(), FileError> {
        let refuse = |why: &str| FileError::new(&self.file, None, format!("{}: {why}", printable(&edit.key)));
        let value = Self::parse(&edit.value, &self.file).map_err(|flaw| refuse(flaw.message()))?;
        self.root = with(&self.root, &edit.key, &unwritten(&value.root)).map_err(|why| refuse(&why))?;
        Ok(())
    }
}

fn unwritten(node: &Node) -> Node {
    let entry = |entry: &Entry| Entry { key: entry.key.clone(), line: UNWRITTEN, node: unwritten(&entry.node) };
    let value = match &node.value {
        Value::List(items) => Value::List(items.iter().map(unwritten).collect()),
        Value::Mapping(entries) => Value::Mapping(entries.iter().map(entry).collect()),
        single => single.clone(),
    };
    Node { line: UNWRITTEN, value, ..*node }
}

/// `node`, with `new` at `path`.
fn with(node: &Node, path: &str, new: &Node) -> Result<Node, String> {
    let value = match &node.value {
        _ if path.is_empty() => return replaced(node, new),
        Value::Blank | Value::Null => with_key(Vec::new(), path, new)?,
        Value::Mapping(entries) => with_key(entries.to_vec(), path, new)?,
        Value::List(items) => with_item(items.to_vec(), path, new)?,
        Value::Text(text) => {
            let (text, path) = (quoted(text), quoted(path));
            return Err(format!("the mission has {text} where the keys round {path} would be; set them as one {{…}}"));
        }
    };
    Ok(Node { value, ..*node })
}

/// A number in place of a list of mappings, such as the robots, keeps so many of them.
fn replaced(old: &Node, new: &Node) -> Result<Node, String> {
    if let (Value::List(items), Value::Text(text)) = (&old.value, &new.value)
        && let Ok(count) = text.parse::<usize>()
        && items.iter().all(|item| matches!(item.value, Value::Mapping(_)))
    {
        let kept = items.get(..count).ok_or_else(|| format!("the mission lists {}, and not {count}", items.len()))?;
        return Ok(Node { value: Value::List(kept.into()), ..*old });
    }
    if let (Value::Mapping(entries), Value::Text(_)) = (&old.value, &new.value)
        && let Some(set) = entries.iter().find(|entry| entry.line == UNWRITTEN)
    {
        return Err(format!("{} would be lost, since it was set before", quoted(&set.key)));
    }
    Ok(new.clone())
}

fn with_key(mut entries: Vec<Entry>, path: &str, new: &Node) -> Result<Value, String> {
    let found = find(entries.iter().map(|entry| Some(&*entry.key)), path);
    // Left in place, a `null` would hide the key's value under `defaults`.
    if let (Some((index, "")), Value::Null) = (found, &new.value) {
        entries.remove(index);
        return Ok(Value::Mapping(entries.into()));
    }
    let (index, rest) = found.unwrap_or_else(|| {
        let (key, rest) = path.split_once('.').unwrap_or((path, ""));
        entries.push(Entry { key: key.into(), line: UNWRITTEN, node: Node { value: Value::Blank, ..*new } });
        (entries.len() - 1, rest)
    });
    let entry = &mut entries[index];
    entry.node = with(&entry.node, rest, new)?;
    entry.line = if rest.is_empty() { UNWRITTEN } else { entry.line };
    Ok(Value::Mapping(entries.into()))
}

/// An item goes by its `name`, or else by its number, from 1. `null` removes it.
fn with_item(mut items: Vec<Node>, path: &str, new: &Node) -> Result<Value, String> {
    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
    let numbered = first.parse::<usize>().ok().filter(|number| (1..=items.len()).contains(number));
    let Some((index, rest)) = find(items.iter().map(name_of), path).or(numbered.map(|number| (number - 1, rest)))
    else {
        let names: Vec<&str> = items.iter().filter_map(name_of).collect();
        let advice = match (items.len(), &names[..]) {
            (0, _) => "the list is empty".to_owned(),
            (count, []) => format!("they go by number, from 1 to {count}"),
            _ => suggestion(first, &names),
        };
        return Err(format!("no entry is called {}; {advice}", quoted(first)));
    };
    if rest.is_empty() && matches!(new.value, Value::Null) {
        items.remove(index);
    } else {
        items[index] = with(&items[index], rest, new)?;
    }
    Ok(Value::List(items.into()))
}

fn name_of(item: &Node) -> Option<&str> {
    let Value::Mapping(entries) = &item.value else { return None };
    let name = entries.iter().find(|entry| &*entry.key == "name")?;
    if let Value::Text(text) = &name.node.value { Some(text.trim()) } else { None }
}

/// Which of `names` the `path` starts with, and the rest of it. A name may have dots, so the longest counts.
fn find<'a, 'p>(names: impl Iterator<Item = Option<&'a str>>, path: &'p str) -> Option<(usize, &'p str)> {
    let rest_after =
        |name: &str| path.strip_prefix(name).and_then(|rest| rest.strip_prefix('.').or(rest.is_empty().then_some("")));
    names.enumerate().filter_map(|(index, name)| Some((index, rest_after(name?)?))).min_by_key(|found| found.1.len())
}
