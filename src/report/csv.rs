//! Fields of CSV files.

use std::borrow::Cow;

/// A name as a CSV field that a spreadsheet shows as text, and never runs as a formula.
pub(super) fn cell(name: &str) -> Cow<'_, str> {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']);
    if is_formula || name.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}{}\"", if is_formula { "'" } else { "" }, name.replace('"', "\"\"")).into()
    } else {
        name.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(cell("ada"), "ada");
        assert_eq!(cell("a,\"b\""), "\"a,\"\"b\"\"\"");
        assert_eq!(cell("=1+1"), "\"'=1+1\"");
        assert_eq!(cell("x;=1+1"), "\"x;=1+1\"");
    }
}
