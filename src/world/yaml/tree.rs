//! The parser's events, gathered into a tree of bounded size. An alias shares its anchor's nodes.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_saphyr::granit_parser::{Event, Options, Parser, ScalarStyle, ScanError, Span};

use super::Field;
use crate::world::FileError;
use crate::world::text::{decode, quoted};

pub(crate) const MAX_YAML_BYTES: u64 = 16 << 20;
/// Counted with every alias written out, and with a long text as several.
const MAX_VALUES: usize = 500_000;
const MAX_ANCHORS: usize = 20_000;
pub(super) const MAX_DEPTH: usize = 32;
/// The line of a value that an [`Edit`](super::Edit) has brought.
pub(super) const UNWRITTEN: usize = 0;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) line: usize,
    /// Whether it is digits that follow a digit and a comma without a space, as the 5 of `3,5` does.
    pub(super) after_bare_comma: bool,
    pub(super) after_space: bool,
    pub(super) value: Value,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// Nothing was written.
    Blank,
    /// `null` or `~`.
    Null,
    Text(Rc<str>),
    List(Rc<[Node]>),
    Mapping(Rc<[Entry]>),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) key: Rc<str>,
    pub(super) line: usize,
    pub(super) node: Node,
}

/// One YAML file.
#[derive(Debug)]
pub(crate) struct Document {
    pub(super) file: String,
    pub(super) root: Node,
}

impl Document {
    pub(crate) fn from_bytes(bytes: &[u8], file: &str) -> Result<Self, FileError> {
        check_size(bytes, file)?;
        Self::parse(&decode(bytes).map_err(|flaw| FileError::new(file, None, flaw))?, file)
    }

    pub(crate) fn parse(text: &str, file: &str) -> Result<Self, FileError> {
        Self::parse_up_to(text, file, MAX_VALUES)
    }

    /// As [`Document::parse`], for a kind of file with a limit of its own on keys and values.
    pub(crate) fn parse_up_to(text: &str, file: &str, max_values: usize) -> Result<Self, FileError> {
        check_size(text.as_bytes(), file)?;
        let text = text.trim_start_matches('\u{feff}');
        let mut options = Options::default();
        options.set_emit_comments(false);
        let mut events = Parser::new_from_str_with_options(text, options);
        let mut builder =
            Builder { file, text, events: &mut events, anchors: FxHashMap::default(), values: 0, max_values };
        Ok(Self { root: builder.only_document()?, file: file.to_string() })
    }

    pub(crate) fn root(&self) -> Field<'_> {
        Field::root(&self.file, &self.root)
    }
}

fn check_size(bytes: &[u8], file: &str) -> Result<(), FileError> {
    if bytes.len() as u64 > MAX_YAML_BYTES {
        return Err(FileError::new(file, None, format!("is larger than the limit of {} MiB", MAX_YAML_BYTES >> 20)));
    }
    Ok(())
}

struct Builder<'a> {
    file: &'a str,
    text: &'a str,
    events: &'a mut dyn Iterator<Item = Result<(Event<'a>, Span), ScanError>>,
    /// With the number of values in each.
    anchors: FxHashMap<usize, (Value, usize)>,
    values: usize,
    max_values: usize,
}

impl Builder<'_> {
    fn only_document(&mut self) -> Result<Node, FileError> {
        let mut root = None;
        while let Some(node) = self.node(0)? {
            if !matches!(node.value, Value::Blank) {
                if root.is_some() {
                    return Err(self.error(node.line, "a second document starts here; remove the `---` above it"));
                }
                root = Some(node);
            }
        }
        root.ok_or_else(|| FileError::new(self.file, None, "is empty"))
    }

    /// The next node, or `None` at the end of a collection or of the file.
    fn node(&mut self, depth: usize) -> Result<Option<Node>, FileError> {
        while let Some(event) = self.events.next() {
            let (event, span) = event.map_err(|flaw| self.syntax_error(&flaw))?;
            let (line, before) = (span.start.line(), self.values);
            if depth > MAX_DEPTH {
                return Err(self.error(line, format!("is nested deeper than the limit of {MAX_DEPTH} levels")));
            }
            let (value, anchor) = match event {
                Event::Scalar { value, style, anchor_id, .. } => {
                    self.values += value.len() / 64;
                    (scalar(&value, style), anchor_id)
                }
                Event::SequenceStart { anchor_id, .. } => (self.list(depth + 1)?, anchor_id),
                Event::MappingStart { anchor_id, .. } => (self.mapping(depth + 1)?, anchor_id),
                Event::Alias { anchor_id, .. } => {
                    let known = self.anchors.get(&anchor_id).cloned();
                    let (value, size) = known.ok_or_else(|| self.error(line, "this alias is inside its own anchor"))?;
                    self.values += size - 1;
                    (value, 0)
                }
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => break,
                _ => continue,
            };
            self.values += 1;
            if self.values > self.max_values {
                let limit = self.max_values;
                return Err(self.error(line, format!("more than the limit of {limit} values, aliases included")));
            }
            if anchor > MAX_ANCHORS {
                return Err(self.error(line, format!("more than the limit of {MAX_ANCHORS} anchors")));
            }
            if anchor != 0 {
                self.anchors.insert(anchor, (value.clone(), self.values - before));
            }
            let around = span.start.byte_offset().and_then(|at| self.text.as_bytes().get(at.checked_sub(2)?..=at));
            let after_bare_comma = matches!(around, Some([b'0'..=b'9', b',', b'0'..=b'9']));
            let after_space = matches!(around, Some([_, b' ', _]));
            return Ok(Some(Node { line, after_bare_comma, after_space, value }));
        }
        Ok(None)
    }

    fn list(&mut self, depth: usize) -> Result<Value, FileError> {
        let items = std::iter::from_fn(|| self.node(depth).transpose());
        Ok(Value::List(items.collect::<Result<_, _>>()?))
    }

    fn mapping(&mut self, depth: usize) -> Result<Value, FileError> {
        let (mut entries, mut merged) = (Vec::<Entry>::new(), Vec::new());
        let mut lines = std::collections::HashMap::new();
        while let Some(Node { line, after_bare_comma, value, .. }) = self.node(depth)? {
            let (Value::Text(key), Some(node)) = (value, self.node(depth)?) else {
                return Err(self.error(line, "a key must be a word"));
            };
            if let (true, Some(previous)) = (after_bare_comma, entries.last()) {
                let key = quoted(&previous.key);
                return Err(self.error(line, format!("{key} has a decimal comma; write a point, as in 0.5")));
            }
            if let Some(first) = lines.insert(key.clone(), line) {
                let key = quoted(&key);
                return Err(self.error(line, format!("duplicate key {key}, first given on line {first}; keep one")));
            }
            match (&*key, &node.value) {
                ("<<", Value::List(sources)) => merged.extend_from_slice(sources),
                ("<<", _) => merged.push(node),
                _ => entries.push(Entry { key, line, node }),
            }
        }
        for source in merged {
            let Value::Mapping(inherited) = source.value else {
                return Err(self.error(source.line, "`<<` merges keys, so it needs the alias of a mapping"));
            };
            entries.extend(inherited.iter().filter(|entry| lines.insert(entry.key.clone(), 0).is_none()).cloned());
        }
        Ok(Value::Mapping(entries.into()))
    }

    fn syntax_error(&self, flaw: &ScanError) -> FileError {
        let mut line = flaw.marker().line();
        if flaw.info().contains("tab") {
            // The parser points at the value before the tab.
            line += self.text.lines().skip(line.saturating_sub(1)).position(|text| text.contains('\t')).unwrap_or(0);
        }
        let written = self.text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
        let advice = if written.contains('\t') {
            "indent with spaces, not tabs"
        } else if written.starts_with("```") {
            "remove the Markdown fence"
        } else if self.text.lines().take(line).any(|text| text.contains('\u{a0}')) {
            "replace the no-break spaces here or above by plain ones"
        } else {
            "check the indentation, brackets and quotes here and just above"
        };
        self.error(line, format!("not valid YAML ({}); {advice}", flaw.info()))
    }

    fn error(&self, line: usize, message: impl std::fmt::Display) -> FileError {
        FileError::new(self.file, Some(line), message)
    }
}

fn scalar(text: &str, style: ScalarStyle) -> Value {
    match (style, text) {
        (ScalarStyle::Plain { implicit: true, .. }, _) => Value::Blank,
        (ScalarStyle::Plain { .. }, "~" | "null" | "Null" | "NULL") => Value::Null,
        _ => Value::Text(text.into()),
    }
}
