//! One value of a YAML file, and what it is called in a message.

use std::fmt::Display;
use std::rc::Rc;

use super::tree::{Entry, Node, UNWRITTEN, Value};
use crate::world::FileError;
use crate::world::text::{quoted, suggestion};

#[derive(Clone, Debug)]
pub(crate) struct Field<'a> {
    file: &'a str,
    line: usize,
    /// Such as `robot ada: goal`; empty for the whole file.
    place: Rc<str>,
    pub(super) node: &'a Node,
}

impl<'a> Field<'a> {
    pub(super) fn root(file: &'a str, node: &'a Node) -> Self {
        Self { file, line: node.line, place: "".into(), node }
    }

    /// The value of one of this mapping's keys.
    pub(super) fn child(&self, entry: &'a Entry) -> Self {
        let key: String = entry.key.chars().take(60).collect();
        Self { file: self.file, line: entry.line, place: self.placed(key).into(), node: &entry.node }
    }

    /// The same value, called `place` in messages.
    pub(crate) fn called(&self, place: impl Display) -> Self {
        Self { place: place.to_string().into(), ..self.clone() }
    }

    /// The same value, called by the `part` that it is in place of its key: `robot ada: stop 2`.
    pub(crate) fn within(&self, part: impl Display) -> Self {
        let owner = self.place.rsplit_once(": ").map_or("", |(owner, _key)| owner);
        self.called(format_args!("{owner}: {part}"))
    }

    /// `None` for a value that is not from the file.
    pub(crate) fn line(&self) -> Option<usize> {
        (self.line != UNWRITTEN).then_some(self.line)
    }

    /// An error that names this value's file, line and key.
    pub(crate) fn error(&self, message: impl Display) -> FileError {
        FileError::new(self.file, self.line(), self.placed(message))
    }

    fn placed(&self, text: impl Display) -> String {
        if self.place.is_empty() { text.to_string() } else { format!("{}: {text}", self.place) }
    }

    /// An error for a value of the wrong kind.
    pub(crate) fn expected(&self, what: impl Display) -> FileError {
        let found = match &self.node.value {
            Value::Blank | Value::Null => "nothing".to_string(),
            Value::Text(text) => quoted(text),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Mapping(_) => "keys and values".to_string(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// The text of a single value, be it a word or a number, quoted or not.
    pub(crate) fn as_text(&self) -> Option<&'a str> {
        if let Value::Text(text) = &self.node.value { Some(text.trim()) } else { None }
    }

    /// As [`Field::as_text`]; the error says that `what` was expected.
    pub(crate) fn text(&self, what: &str) -> Result<&'a str, FileError> {
        self.as_text().filter(|text| !text.is_empty()).ok_or_else(|| self.expected(what))
    }

    pub(crate) fn flag(&self) -> Result<bool, FileError> {
        match self.as_text().map(str::to_lowercase).as_deref() {
            Some("true" | "yes" | "on" | "1" | "1.0") => Ok(true),
            Some("false" | "no" | "off" | "0" | "0.0") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// The meaning of the word that was chosen, in whatever case it was written.
    pub(crate) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, FileError> {
        let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let word = self.text(&format!("one of {}", words.join(", ")))?;
        let chosen = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word)).map(|choice| choice.1);
        chosen.ok_or_else(|| self.error(format!("{} is unknown; {}", quoted(word), suggestion(word, &words))))
    }

    /// The items of a list that may have `limit` of them.
    pub(crate) fn list(&self, limit: usize) -> Result<Vec<Self>, FileError> {
        match &self.node.value {
            Value::Blank => Ok(Vec::new()),
            Value::List(items) if items.len() > limit => {
                Err(self.error(format!("has {} entries; the limit is {limit}", items.len())))
            }
            Value::List(items) => Ok(items.iter().map(|node| Self { line: node.line, node, ..self.clone() }).collect()),
            _ => Err(self.expected("a list, in [brackets] or with a `- ` before each entry")),
        }
    }

    /// The value of `key` if this is a mapping that has it, whatever its other keys are.
    pub(crate) fn peek(&self, key: &str) -> Option<Self> {
        let Value::Mapping(entries) = &self.node.value else { return None };
        entries.iter().find(|entry| &*entry.key == key).map(|entry| self.child(entry))
    }
}
