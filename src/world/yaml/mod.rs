//! YAML whose every value knows its file, line and key, so that an error can name them.
//!
//! A [`Document`] holds the tree, a [`Field`] is one value in it, and a [`Table`] is a mapping whose keys were checked.

mod edit;
mod field;
mod number;
mod table;
mod tree;

pub(crate) use edit::Edit;
pub(crate) use field::Field;
pub(crate) use number::Range;
pub(crate) use table::Table;
pub(crate) use tree::{Document, MAX_YAML_BYTES};
