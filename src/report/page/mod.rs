//! `report.html`: one file with the verdict, a replay, the schedule and plots.

mod document;
mod replay;

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

pub(super) use document::{live_page, sweep_page};
use flate2::Compression;
use flate2::write::GzEncoder;
use replay::{DecimatedReplay, Envelope};
use serde::Serialize;

use super::scene::{Actor, Backdrop, Convergence, Figure, Ground, Measures, Note, Plan, Sample, Score};
use super::{Promise, Summary};
use crate::sim::Surroundings;

/// The rest of a longer log is in `summary.json`.
const MOST_NOTES: usize = 1000;

/// Gathers a run for its page.
#[derive(Default)]
pub(super) struct Page {
    pub(super) plans: Vec<Plan>,
    pub(super) convergence: Option<Convergence>,
    replay: DecimatedReplay,
    envelope: Envelope,
    guard_ticks: usize,
    robot_ticks: usize,
}

/// All but the frames, which are JSON already.
#[derive(Serialize)]
struct Contents<'a> {
    title: &'a str,
    promises: &'a [Promise],
    figures: Vec<Figure>,
    ground: &'a Ground,
    cast: Vec<&'a Actor>,
    plans: &'a [Plan],
    measures: &'a [Measures],
    notes: Vec<Note>,
    convergence: Option<&'a Convergence>,
}

impl Page {
    pub(super) fn record(&mut self, measures: Measures, samples: Vec<Sample>, around: Surroundings) -> io::Result<()> {
        self.guard_ticks += samples.iter().filter(|sample| sample.guard_braked).count();
        self.robot_ticks += samples.len();
        self.envelope.record(measures);
        Ok(self.replay.record(measures.time, samples, around)?)
    }

    pub(super) fn finish(
        mut self,
        backdrop: &Backdrop,
        cast: &BTreeMap<usize, Actor>,
        summary: &Summary,
    ) -> io::Result<String> {
        Plan::close(&mut self.plans);
        let contents = Contents {
            title: &backdrop.title,
            promises: &summary.promises,
            figures: self.figures(cast, summary),
            ground: &backdrop.ground,
            cast: cast.values().collect(),
            plans: &self.plans,
            measures: &self.envelope.measures,
            notes: Self::notes(backdrop, cast, summary),
            convergence: self.convergence.as_ref(),
        };
        let mut head = serde_json::to_vec(&contents)?;
        // Reopens the object.
        head.pop();
        let mut run = BufWriter::new(GzEncoder::new(Vec::new(), Compression::new(2)));
        run.write_all(&head)?;
        run.write_all(b",\"frames\":[")?;
        for (index, frame) in self.replay.finish()?.into_iter().enumerate() {
            run.write_all(if index == 0 { b"" } else { b"," })?;
            run.write_all(&frame)?;
        }
        run.write_all(b"]}")?;
        Ok(document::report(&run.into_inner()?.finish()?))
    }

    fn figures(&self, cast: &BTreeMap<usize, Actor>, summary: &Summary) -> Vec<Figure> {
        let percent = |part: f64, whole: f64| format!("{:.1} %", 100.0 * part / whole.max(1.0));
        if let Some(road) = &summary.road {
            return Score::of(road).figures(None);
        }
        let least_gap = self.envelope.measures.iter().filter_map(|measures| measures.least_gap).reduce(f64::min);
        let (lost, delivered) = (summary.messages.lost as f64, summary.messages.delivered as f64);
        let figures = [
            Some(Figure::new("Robots", cast.len())),
            Some(Figure::new("Duration", format!("{:.1} s", summary.duration))),
            least_gap.map(|metres| Figure::new("Least gap", format!("{metres:.2} m"))),
            summary.least_gaps.to_people.as_ref().map(|gap| Figure::new("To people", format!("{:.2} m", gap.metres))),
            summary.plans.first().map(|plan| Figure::new("Planned", format!("{:.1} m", plan.length))),
            Some(Figure::new("Guard braking", percent(self.guard_ticks as f64, self.robot_ticks as f64))),
            (lost > 0.0).then(|| Figure::new("Messages lost", percent(lost, lost + delivered))),
        ];
        figures.into_iter().flatten().collect()
    }

    fn notes(backdrop: &Backdrop, cast: &BTreeMap<usize, Actor>, summary: &Summary) -> Vec<Note> {
        let faults = backdrop.notes(|robot| cast.get(&robot).map(|actor| actor.name.as_str()));
        let said =
            summary.log.iter().map(|entry| Note { time: entry.time, text: format!("{} {}", entry.robot, entry.text) });
        let mut notes: Vec<Note> = faults.filter(|note| note.time <= summary.duration).chain(said).collect();
        notes.sort_by(|a, b| a.time.total_cmp(&b.time));
        let rest = notes.len().saturating_sub(MOST_NOTES);
        if rest > 1 {
            notes.truncate(MOST_NOTES + 1);
            notes[MOST_NOTES].text = format!("and {rest} more lines, in summary.json");
        }
        notes
    }
}
