//! Flags that take one of a few words, for types that know nothing of the command line.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Each value with its word and its help.
pub(super) type Choices<T> = &'static [(T, &'static str, &'static str)];

pub(super) fn one_of<T: Copy + Send + Sync + 'static>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(_, word, help)| PossibleValue::new(word).help(help)))
        .try_map(|word| choices.iter().find(|choice| choice.1 == word).map(|choice| choice.0).ok_or("no such choice"))
}
