//! Decoupling: rounds and error, the central method beside HiGHS, and how time grows.
//!
//! `cargo bench --bench timing -- [FOLDER]`. FOLDER holds Boerkoel and Durfee's DIMACS files; without it only growth
//! is measured. `PYTHON` names an interpreter that has highspy and SciPy. Times are CPU time, all agents together.

#[allow(dead_code)]
#[path = "../../tests/timing/generate.rs"]
mod generate;
#[path = "../common/memory.rs"]
mod memory;
mod networks;

use std::error::Error;
use std::path::Path;
use std::process::Command;

use flockstep::timing::{Network, Schedule, Settings, decouple_centrally};
use networks::{Run, Sizes, load};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    if let Some(folder) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        let sizes = load(Path::new(&folder))?;
        distributed(&sizes)?;
        println!("peak memory so far: {}", memory::size("VmHWM"));
        central(&sizes)?;
    }
    growth()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn distributed(sizes: &Sizes) -> Outcome<()> {
    println!("\nagents  rounds  most  exchanges  short %   worst %      ms");
    for (agents, networks) in sizes {
        let (mut runs, mut shortfalls) = (Vec::new(), Vec::new());
        for network in networks {
            let run = Run::of(network, Some(&Settings::default()), 1)?;
            shortfalls.push(run.percent_short_of(&Run::of(network, None, 1)?));
            runs.push(run);
        }
        println!(
            "{agents:6}  {:6.0}  {:4}  {:9.0}  {:7.5}  {:8.5}  {:6.1}",
            mean(runs.iter().map(|run| run.decoupling.rounds.into())),
            runs.iter().map(|run| run.decoupling.rounds).max().unwrap_or(0),
            mean(runs.iter().map(|run| run.decoupling.exchanges.into())),
            mean(shortfalls.iter().copied()),
            shortfalls.iter().copied().fold(0.0, f64::max),
            mean(runs.iter().map(|run| run.milliseconds)),
        );
    }
    Ok(())
}

fn central(sizes: &Sizes) -> Outcome<()> {
    println!("\ncentral method\nagents      ms  HiGHS ms  ratio  least ratio");
    for (agents, networks) in sizes {
        let Some(peer) = highs(networks)? else {
            println!("SKIPPED: set PYTHON to an interpreter with `pip install highspy scipy`");
            return Ok(());
        };
        let mut times = Vec::new();
        for (network, (optimum, seconds)) in networks.iter().zip(peer) {
            let run = Run::of(network, None, 2)?;
            if (run.flexibility - optimum).abs() > 1e-9 * optimum {
                return Err(format!("the flexibility is {}, and HiGHS finds {optimum}", run.flexibility).into());
            }
            times.push((run.milliseconds, seconds * 1e3));
        }
        let (own, peer) = (mean(times.iter().map(|time| time.0)), mean(times.iter().map(|time| time.1)));
        let least = times.iter().map(|(own, peer)| peer / own).fold(f64::INFINITY, f64::min);
        println!("{agents:6}  {own:6.2}  {peer:8.1}  {:5.1}  {least:11.1}", peer / own);
    }
    Ok(())
}

/// Each network's optimum and seconds by HiGHS, if it is installed.
fn highs(networks: &[Network]) -> Outcome<Option<Vec<(f64, f64)>>> {
    let python = || Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    if !python().args(["-c", "import highspy, scipy"]).output().is_ok_and(|output| output.status.success()) {
        return Ok(None);
    }
    let folder = tempfile::tempdir()?;
    let mut command = python();
    // Idle threads of NumPy's BLAS would count towards HiGHS' CPU time.
    command.env("OPENBLAS_NUM_THREADS", "1").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/timing/highs.py"));
    for (index, network) in networks.iter().enumerate() {
        let path = folder.path().join(index.to_string());
        std::fs::write(
            &path,
            Schedule::new(network.clone(), decouple_centrally(network, &Settings::default())?.windows).to_json(),
        )?;
        command.arg(path);
    }
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let numbers: Vec<f64> =
        String::from_utf8(output.stdout)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    Ok(Some(numbers.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()))
}

fn growth() -> Outcome<()> {
    println!("\ngrowth: chains of events over a day, with a shared constraint for every fourth event");
    println!("agents  events each  central ms  20 rounds: ms  short %  to the end: rounds      ms  short %");
    let mut brief = Settings::default();
    brief.max_rounds = 20;
    let loose =
        [(5, 25), (5, 50), (5, 100), (5, 200), (5, 400), (20, 25), (200, 25), (500, 25)].map(|size| (size, false));
    for ((agents, events), is_stiff) in loose.into_iter().chain([((5, 100), true), ((5, 200), true)]) {
        let mut network = generate::chains(agents, events, agents * events / 4, 86_400.0, 1);
        for drive in network.constraints.iter_mut().filter(|constraint| is_stiff && constraint.min > 0.0) {
            drive.max = 2.0 * drive.min;
        }
        let best = Run::of(&network, None, 1)?;
        let (cut, whole) = (Run::of(&network, Some(&brief), 1)?, Run::of(&network, Some(&Settings::default()), 1)?);
        println!(
            "{agents:6}  {events:11}  {:10.1}  {:13.1}  {:7.2}  {:18}  {:6.0}  {:7.5}{}",
            best.milliseconds,
            cut.milliseconds,
            cut.percent_short_of(&best),
            whole.decoupling.rounds,
            whole.milliseconds,
            whole.percent_short_of(&best),
            if is_stiff { "  each step has a max too" } else { "" },
        );
    }
    Ok(())
}
