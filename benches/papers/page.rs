//! The tables of `docs/papers.md`. Each stands after a comment with its name.

use crate::Outcome;

pub(crate) const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs");

/// The cells of the `heading` and of each row have ` | ` between them.
pub(crate) fn table(name: &str, heading: &str, rows: impl IntoIterator<Item = String>) -> Outcome {
    let rule = "|---".repeat(heading.split('|').count());
    let rows: String = rows.into_iter().map(|row| format!("| {row} |\n")).collect();
    replace(name, &format!("| {heading} |\n{rule}|\n{rows}"))
}

/// Prints a table in Markdown, and puts it in the place of the old one.
pub(crate) fn replace(name: &str, table: &str) -> Outcome {
    println!("\n{name}\n\n{table}");
    let (path, mark) = (format!("{DOCS}/papers.md"), format!("<!-- {name} -->\n"));
    let page = std::fs::read_to_string(&path)?;
    let (before, after) = page.split_once(&mark).ok_or(format!("{path} lacks the line {mark}"))?;
    let rest: String = after.split_inclusive('\n').skip_while(|line| line.starts_with('|')).collect();
    Ok(std::fs::write(path, [before, &mark, table, &rest].concat())?)
}
