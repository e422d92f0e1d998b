//! The experiments of the four papers. Each rewrites its tables in `docs/papers.md`, and its pictures.
//!
//! `cargo bench --bench papers -- [chen] [bhattacharya] [mogali] [talukdar] [--networks FOLDER]`
//!
//! FOLDER holds Boerkoel and Durfee's DIMACS files, which `mogali` needs.

mod bhattacharya;
mod chen;
#[path = "../common/highway.rs"]
mod highway;
#[allow(dead_code)]
#[path = "../../tests/negotiation/lockstep.rs"]
mod lockstep;
mod merges;
#[allow(dead_code)]
#[path = "../planning/missions.rs"]
mod missions;
mod mogali;
#[allow(dead_code)]
#[path = "../timing/networks.rs"]
mod networks;
mod page;
mod plain;
mod plot;
#[allow(dead_code)]
#[path = "../../tests/negotiation/random.rs"]
mod random;
#[path = "../../examples/specialists/experiment.rs"]
mod specialists;
mod talukdar;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const PAPERS: [&str; 4] = ["chen", "bhattacharya", "mogali", "talukdar"];

fn main() -> Outcome {
    let mut words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let flag = words.iter().position(|word| word == "--networks").filter(|&at| at + 1 < words.len());
    let networks = flag.and_then(|at| words.drain(at..at + 2).nth(1));
    if let Some(word) = words.iter().find(|word| !PAPERS.contains(&word.as_str())) {
        return Err(format!("{word} is unknown; expected {}, or --networks FOLDER", PAPERS.join(", ")).into());
    }
    for paper in PAPERS.into_iter().filter(|paper| words.is_empty() || words.iter().any(|word| word == paper)) {
        match (paper, &networks) {
            ("chen", _) => chen::run().and_then(|()| merges::run())?,
            ("bhattacharya", _) => bhattacharya::run()?,
            ("mogali", Some(folder)) => mogali::run(folder.as_ref())?,
            ("mogali", None) => println!("SKIPPED: Mogali's tables, which need --networks FOLDER"),
            _ => talukdar::run()?,
        }
    }
    Ok(())
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The least, the median and the greatest of some values.
fn spread(values: impl IntoIterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    [0, values.len() / 2, values.len() - 1].map(|rank| values[rank])
}
