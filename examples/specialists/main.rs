//! The experiment of Talukdar, Sachdev and Camponogara: ten nonlinear programs, one specialist a constraint.
//!
//! `cargo run --release --example specialists [SEEDS] [RULES]` prints their Table 2 beside ours. RULES picks the rows
//! whose name starts so, such as `AA2` or `tangents`.

#[path = "experiment.rs"]
mod experiment;

use std::process::ExitCode;

fn main() -> ExitCode {
    let Ok(seeds @ 1..) = std::env::args().nth(1).map_or(Ok(experiment::SEEDS), |text| text.parse()) else {
        eprintln!("usage: specialists [SEEDS] [RULES], where SEEDS is a whole number of at least 1");
        return ExitCode::from(2);
    };
    let results = experiment::Results::of(seeds, &std::env::args().nth(2).unwrap_or_default());
    println!("Errors in percent over {seeds} seeds. In brackets: runs that found no feasible point.\n");
    println!("{}\n{}\n{}", results.table_2(), results.by_problem(), experiment::on_untuned_problems(seeds));
    ExitCode::SUCCESS
}
