//! The seeds and values that a sweep is asked for, and all their combinations.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::cli::Failure;
use crate::cli::run::METHODS;
use crate::cli::source::{Changes, SEED_KEY};
use crate::robot::Method;
use crate::world::text::quoted;
use crate::world::yaml::Edit;

const MOST_SETTINGS: usize = 1000;
const MOST_RUNS: usize = 100_000;

/// `N` for 1 to N, or `FIRST-LAST`.
pub(super) fn seeds(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once('-').unwrap_or(("1", text));
    match (first.trim().parse::<u64>(), last.trim().parse::<u64>()) {
        (Ok(first), Ok(last)) if last.checked_sub(first).is_some_and(|more| more < MOST_RUNS as u64) => {
            Ok(first..=last)
        }
        _ => Err(format!("expected a count, as in 50, or a range, as in 51-100, of 1 to {MOST_RUNS} seeds")),
    }
}

/// `KEY=A,B,C`.
#[derive(Clone, Debug)]
pub(super) struct Axis(Vec<Edit>);

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Edit { key, value } = text.parse()?;
        if key == SEED_KEY {
            return Err("give the seeds with --seeds".into());
        }
        let edits: Vec<Edit> =
            split(&value).iter().map(|value| format!("{key}={value}").parse()).collect::<Result<_, _>>()?;
        match (1..edits.len().min(MOST_SETTINGS)).find(|&index| edits[..index].contains(&edits[index])) {
            Some(index) => {
                Err(format!("{} is listed twice; a decimal has a point, as in 0.1", quoted(&edits[index].value)))
            }
            None => Ok(Self(edits)),
        }
    }
}

/// Splits at the commas that are outside YAML's brackets and quotes.
fn split(list: &str) -> Vec<&str> {
    let (mut depth, mut quote, mut last) = (0_usize, None, ',');
    let is_separator = |letter: char| {
        let before = if letter == ' ' { last } else { std::mem::replace(&mut last, letter) };
        match (quote, letter) {
            (Some('"'), _) if before == '\\' => last = ' ',
            (Some(open), _) => quote = Some(open).filter(|_| letter != open),
            // Inside a word it is an apostrophe. A doubled one goes on with the text before it.
            (None, '"' | '\'') if ",[{:".contains(before) || before == letter => quote = Some(letter),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return letter == ',' && depth == 0,
        }
        false
    };
    list.split(is_separator).collect()
}

/// One value of each axis, and a method.
pub(super) struct Point {
    edits: Vec<Edit>,
    pub(super) method: Method,
    /// Of what is varied.
    pub(super) values: Vec<String>,
}

impl Point {
    pub(super) fn changes(&self, seed: u64) -> Changes {
        Changes::new(seed, self.edits.clone())
    }

    /// The flags of `run` for this seed.
    pub(super) fn flags(&self, seed: u64) -> Vec<String> {
        let method = (self.method != Method::Negotiated).then(|| ["--method", word(self.method)].map(str::to_owned));
        method.into_iter().flatten().chain(self.changes(seed).words()).collect()
    }
}

fn word(method: Method) -> &'static str {
    METHODS.iter().find(|choice| choice.0 == method).map_or("", |choice| choice.1)
}

/// The keys that have several values, and every combination, with the last key changing fastest.
pub(super) fn combine(axes: &[Axis], methods: &[Method], seeds: usize) -> Result<(Vec<String>, Vec<Point>), Failure> {
    let count = axes.iter().fold(methods.len(), |count, axis| count.saturating_mul(axis.0.len()));
    if count > MOST_SETTINGS || count * seeds > MOST_RUNS {
        return Err(Failure::bad_input(format!(
            "{count} settings with {seeds} seeds are too many; the limits are {MOST_SETTINGS} settings and {MOST_RUNS} runs"
        )));
    } else if (1..methods.len()).any(|index| methods[..index].contains(&methods[index])) {
        return Err(Failure::bad_input("--method: one is listed twice"));
    }
    let if_varied = |count: usize, text: &str| Vec::from_iter((count > 1).then(|| text.to_owned()));
    let mut keys = if_varied(methods.len(), "method");
    let first = |&method: &Method| Point { edits: Vec::new(), method, values: if_varied(methods.len(), word(method)) };
    let mut points: Vec<Point> = methods.iter().map(first).collect();
    for Axis(edits) in axes {
        keys.extend(if_varied(edits.len(), &edits[0].key));
        let extended = |point: &Point, edit: &Edit| Point {
            edits: [&point.edits[..], std::slice::from_ref(edit)].concat(),
            values: [point.values.clone(), if_varied(edits.len(), &edit.value)].concat(),
            method: point.method,
        };
        points = points.iter().flat_map(|point| edits.iter().map(|edit| extended(point, edit))).collect();
    }
    Ok((keys, points))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_inside_brackets_and_quotes_do_not_split_a_list() {
        assert_eq!(split("0,0.1, 0.3"), ["0", "0.1", " 0.3"]);
        assert_eq!(split("[1,2],{a: [3, 4], b: ']'},x"), ["[1,2]", "{a: [3, 4], b: ']'}", "x"]);
        assert_eq!(split(r#"it's,'a'',b',"c\",d\\",e"#), ["it's", "'a'',b'", r#""c\",d\\""#, "e"]);
    }
}
