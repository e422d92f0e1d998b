//! Boerkoel and Durfee's extension of DIMACS, whose content is all in its comment lines.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::NetworkBuilder;
use crate::timing::Network;
use crate::timing::nanos::LARGEST_TIME;
use crate::world::FileError;
use crate::world::text::{quoted, suggestion};

/// The label of time 0.
const ZERO: &str = "z";

const TAGS: [&str; 5] = ["<label>", "<own>", "<refine>", "<num_agents>", "<num_refinements>"];

pub(super) fn recognises(text: &str) -> bool {
    text.lines().any(|line| {
        let mut words = line.split_whitespace();
        words.next() == Some("c") && words.next().is_some_and(|tag| TAGS.contains(&tag))
    })
}

pub(super) fn read(text: &str, file: &str) -> Result<Network, FileError> {
    let mut lines = Lines::default();
    for (line, text) in (1..).zip(text.lines()) {
        let words: Vec<&str> = text.split_whitespace().take(6).collect();
        lines.take(line, &words).map_err(|flaw| FileError::new(file, Some(line), flaw))?;
    }
    lines.into_network().map_err(|(line, flaw)| FileError::new(file, Some(line), flaw))
}

/// `t(u) − t(v) ≤ weight`.
struct Arc {
    line: usize,
    u: u64,
    v: u64,
    weight: f64,
}

/// What the lines say, each with its line's number.
#[derive(Default)]
struct Lines<'a> {
    labels: BTreeMap<u64, (usize, &'a str)>,
    owners: HashMap<&'a str, (usize, &'a str)>,
    refinements: Vec<Arc>,
    finite_arcs: Vec<Arc>,
    announced: Option<(usize, u64)>,
}

impl<'a> Lines<'a> {
    fn take(&mut self, line: usize, words: &[&'a str]) -> Result<(), String> {
        let arc = |u, v, weight| Ok::<_, String>(Arc { line, u: whole(u)?, v: whole(v)?, weight: seconds(weight)? });
        let repeated = match *words {
            ["c", "<label>", vertex, label] => self.labels.insert(whole(vertex)?, (line, label)),
            ["c", "<own>", agent, label] => self.owners.insert(label, (line, agent)),
            ["c", "<refine>", u, v, weight] => return arc(u, v, weight).map(|arc| self.refinements.push(arc)),
            ["a", u, v, weight] => {
                self.finite_arcs.extend(Some(arc(u, v, weight)?).filter(|arc| arc.weight.is_finite()));
                None
            }
            ["c", "<num_refinements>", count] => return whole(count).map(|count| self.announced = Some((line, count))),
            ["c", "<label>", ..] => return Err("expected `c <label> VERTEX LABEL`, with no space in the label".into()),
            ["c", "<own>", ..] => return Err("expected `c <own> AGENT LABEL`, with no space in either".into()),
            ["c", "<refine>", ..] => return Err("expected `c <refine> U V WEIGHT`".into()),
            ["c", tag, ..] if tag.starts_with('<') && !TAGS.contains(&tag) => {
                return Err(format!("{} is unknown; {}", quoted(tag), suggestion(tag, &TAGS)));
            }
            [] | ["c" | "p", ..] => None,
            _ => return Err("expected a line that starts with `c` or `p`, or `a U V WEIGHT`".into()),
        };
        repeated.map_or(Ok(()), |(first, _)| Err(format!("line {first} has said this already; keep one")))
    }

    fn into_network(mut self) -> Result<Network, (usize, String)> {
        self.check_nothing_is_lost()?;
        let mut builder = NetworkBuilder::default();
        let mut events = HashMap::new();
        self.owners.remove(ZERO);
        for (&vertex, &(line, label)) in &self.labels {
            if builder.events.contains_key(label) {
                return Err((line, format!("another vertex has the label {}; rename one", quoted(label))));
            }
            if label != ZERO {
                let unowned = || (line, format!("{} has no agent; add `c <own> AGENT LABEL`", quoted(label)));
                let (line, agent) = self.owners.remove(label).ok_or_else(unowned)?;
                if agent == "-1" {
                    return Err((line, format!("{} is marked as shared; give it to one agent", quoted(label))));
                }
                builder.add_event(label, agent, f64::NEG_INFINITY, f64::INFINITY);
            }
            events.insert(vertex, builder.events.get(label).copied());
        }
        if let Some((line, label)) = self.owners.iter().map(|(label, &(line, _))| (line, label)).min() {
            return Err((line, format!("no vertex has the label {}", quoted(label))));
        }
        for &Arc { line, u, v, weight } in &self.refinements {
            let event = |vertex| events.get(&vertex).copied().ok_or((line, format!("vertex {vertex} has no label")));
            if !builder.constrain(event(v)?, event(u)?, f64::NEG_INFINITY, weight) {
                return Err((line, "asks that time 0 differ from itself".into()));
            }
        }
        Ok(builder.network)
    }

    /// A file that was cut short, or that keeps bounds where they are not read, would seem freer than it is.
    fn check_nothing_is_lost(&self) -> Result<(), (usize, String)> {
        let found = self.refinements.len() as u64;
        if let Some((line, count)) = self.announced.filter(|&(_, count)| count > found) {
            return Err((
                line,
                format!("{count} refinements are announced and {found} follow; is the file cut short?"),
            ));
        }
        if found == 0 {
            return Err((1, "no `c <refine> U V WEIGHT` line follows; is the file cut short?".into()));
        }
        let key = |arc: &Arc| (arc.u.min(arc.v), arc.u.max(arc.v), arc.weight.to_bits());
        let refined: HashSet<_> = self.refinements.iter().map(key).collect();
        let unread = self.finite_arcs.iter().find(|arc| !refined.contains(&key(arc)));
        unread
            .map_or(Ok(()), |arc| Err((arc.line, "bounds are read from `c <refine> U V WEIGHT` only; add one".into())))
    }
}

fn whole(word: &str) -> Result<u64, String> {
    word.parse().map_err(|_| format!("expected a whole number, found {}", quoted(word)))
}

fn seconds(word: &str) -> Result<f64, String> {
    match word.parse::<f64>() {
        Ok(weight) if weight == f64::INFINITY || weight.abs() <= LARGEST_TIME => Ok(weight + 0.0),
        Err(_) if word.replace(',', "").parse::<f64>().is_ok() => {
            Err(format!("{} has a decimal comma or a thousands separator; write it as in 1234.5", quoted(word)))
        }
        _ => Err(format!("expected `inf` or a number within ±{LARGEST_TIME:e}, found {}", quoted(word))),
    }
}
