//! What `flockstep decouple` prints.

use serde::Serialize;

use super::Method;
use crate::cli::out::columns;
use crate::timing::{Decoupling, NamedWindows, Network};
use crate::world::text::harmless;

pub(super) struct Answer<'a> {
    pub network: &'a Network,
    pub decoupling: &'a Decoupling,
    pub flexibilities: &'a [f64],
}

impl Answer<'_> {
    fn flexibility(&self) -> f64 {
        self.flexibilities.iter().fold(0.0, |sum, flexibility| sum + flexibility)
    }

    pub(super) fn json(&self) -> String {
        #[derive(Serialize)]
        struct Json<'a> {
            flexibility: f64,
            rounds: u32,
            exchanges: u32,
            converged: bool,
            flexibility_by_agent: std::collections::BTreeMap<&'a String, &'a f64>,
            windows: NamedWindows<'a>,
        }
        let &Decoupling { ref windows, rounds, exchanges, converged } = self.decoupling;
        let json = Json {
            flexibility: self.flexibility(),
            rounds,
            exchanges,
            converged,
            flexibility_by_agent: self.network.agents.iter().zip(self.flexibilities).collect(),
            windows: NamedWindows(self.network, windows),
        };
        serde_json::to_string(&json).expect("names and numbers always serialise") + "\n"
    }

    pub(super) fn table(&self, method: Method) -> String {
        let Network { agents, events, .. } = self.network;

        let mut order: Vec<usize> = (0..events.len()).collect();
        order.sort_by_key(|&event| events[event].agent);
        let window_rows = order.into_iter().map(|event| {
            let (window, event) = (self.decoupling.windows[event], &events[event]);
            let [lo, hi, width] = [window.lo, window.hi, window.width()].map(|seconds| format!("{seconds:.3}"));
            [harmless(&agents[event.agent]), harmless(&event.name), lo, hi, width]
        });
        let agent_rows =
            agents.iter().zip(self.flexibilities).map(|(agent, own)| [harmless(agent), format!("{own:.3}")]);
        let Decoupling { rounds, exchanges, .. } = self.decoupling;
        let effort = match method {
            Method::Distributed => format!("after {rounds} rounds and {exchanges} other exchanges"),
            Method::Central => "by the central method".into(),
        };
        format!(
            "{}\n{}\nflexibility {:.3}, {effort}\n",
            columns(["agent", "event", "from", "until", "width"], 2, window_rows),
            columns(["agent", "flexibility"], 1, agent_rows),
            self.flexibility()
        )
    }
}
