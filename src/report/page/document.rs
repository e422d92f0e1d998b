//! Joins the files of `viewer/` into one HTML document that loads nothing.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

macro_rules! source {
    ($($part:literal),+) => { include_str!(concat!("../../../viewer/", $($part),+)) };
}

macro_rules! modules {
    ($($name:literal),+) => { &[$(($name, source!("src/", $name, ".js"))),+] };
}

type Modules = &'static [(&'static str, &'static str)];

const STYLES: [&str; 6] = [
    source!("vendor/uplot/uPlot.min.css"),
    source!("styles/theme.css"),
    source!("styles/page.css"),
    source!("styles/report.css"),
    source!("styles/stage.css"),
    source!("styles/live.css"),
];
const COMMON: Modules = modules!["charts", "dom", "theme"];
/// For pages that show robots.
const STAGE: Modules = modules![
    "camera",
    "cells",
    "frames",
    "ground",
    "keys",
    "markings",
    "measures",
    "pen",
    "road",
    "robots",
    "roster",
    "routes",
    "stage",
    "surroundings",
    "transport"
];
/// The first of each list is the entry point.
const REPORT: Modules = modules!["report", "convergence", "replay", "schedule", "verdict"];
const SWEEP: Modules = modules!["sweep", "spread"];
const LIVE: Modules = modules!["live", "controls", "dial", "orders", "pane", "selection", "show"];

pub(super) fn report(run: &[u8]) -> String {
    assemble(&[REPORT, STAGE], &packed(run))
}

pub(in crate::report) fn sweep_page(runs: &[u8]) -> String {
    assemble(&[SWEEP], &packed(runs))
}

pub(in crate::report) fn live_page() -> String {
    assemble(&[LIVE, STAGE], "")
}

/// As base64, nothing in the gzipped `data` can end its element or be read as markup.
fn packed(data: &[u8]) -> String {
    format!("<script type=\"application/gzip\" id=\"run\">{}</script>\n", STANDARD.encode(data))
}

/// An import map of `data:` addresses lets the modules import each other by name, with no bundler.
fn assemble(own: &[Modules], data: &str) -> String {
    let own = own.concat();
    let address = |(name, source): &(&str, &str)| {
        let named = format!("{source}//# sourceURL={name}.js");
        format!("\"#{name}\": \"data:text/javascript;charset=utf-8;base64,{}\"", STANDARD.encode(named))
    };
    let imports: Vec<String> = COMMON.iter().chain(&own).map(address).collect();
    let parts = format!(
        "<style>{}</style>\n<script>/* uPlot\n{}*/\n{}</script>\n{data}\
         <script type=\"importmap\">{{\"imports\": {{\n{}\n}}}}</script>\n<script type=\"module\">import \"#{}\";</script>",
        STYLES.concat(),
        source!("vendor/uplot/LICENSE"),
        source!("vendor/uplot/uPlot.iife.min.js"),
        imports.join(",\n"),
        own[0].0,
    );
    source!("page.html").replacen("<!-- styles, scripts and data -->", &parts, 1)
}
