//! Writes a run's files as it goes, so that memory does not grow with its length.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::mcap::{Bag, Level};
use super::page::Page;
use super::scene::{Actor, Backdrop, Convergence, Ground, Measures, Plan, Speedometer};
use super::trace::Trace;
use super::{Folder, Frame, Negotiation, RESULTS, Summary, Tally, convergence, qp};
use crate::mission::Mission;

/// Which of the files that grow with a run are written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wanted {
    pub(crate) trace: bool,
    pub(crate) mcap: bool,
    pub(crate) report: bool,
    pub(crate) qp: bool,
    pub(crate) convergence: bool,
}

pub(crate) struct Recorder {
    folder: Option<Folder>,
    trace: Option<Trace<BufWriter<File>>>,
    /// With their names.
    people: Option<(Trace<BufWriter<File>>, Vec<String>)>,
    problems: Option<BufWriter<File>>,
    rounds: Option<BufWriter<File>>,
    pub(crate) negotiation: Negotiation,
    replays: Option<Replays>,
}

/// The page and the bag, at least one of them, and what both are drawn from.
struct Replays {
    backdrop: Backdrop,
    cast: BTreeMap<usize, Actor>,
    speedometer: Speedometer,
    page: Option<Page>,
    bag: Option<Bag>,
    /// Of the last frame.
    time: f64,
    /// How many of the tally's plans, lines of its log, and passed events have been taken.
    taken: [usize; 3],
}

impl Recorder {
    /// `name` is that of the mission's file.
    pub(crate) fn new(
        folder: Folder,
        wanted: Wanted,
        negotiation: Negotiation,
        mission: &Mission,
        name: &str,
    ) -> io::Result<Self> {
        let names: Vec<String> = mission.simulation.people.iter().map(|person| person.name.clone()).collect();
        let people = (wanted.trace && !names.is_empty()).then(|| Trace::of_people(folder.create("people.csv")?));
        let mut rounds = wanted.convergence.then(|| folder.create("convergence-negotiation.csv")).transpose()?;
        rounds.as_mut().map_or(Ok(()), |file| writeln!(file, "{}", convergence::NEGOTIATION_HEADER))?;
        Ok(Self {
            rounds,
            trace: wanted.trace.then(|| Trace::of_robots(folder.create("trace.csv")?)).transpose()?,
            people: people.transpose()?.map(|trace| (trace, names)),
            problems: wanted.qp.then(|| folder.create("qp.jsonl")).transpose()?,
            replays: (wanted.report || wanted.mcap)
                .then(|| Replays::new(&folder, wanted, mission, name))
                .transpose()?,
            folder: Some(folder),
            negotiation,
        })
    }

    /// One that only counts.
    pub(crate) fn without_files(negotiation: Negotiation) -> Self {
        Self { folder: None, trace: None, people: None, problems: None, rounds: None, negotiation, replays: None }
    }

    pub(crate) fn record(&mut self, frame: &Frame) -> io::Result<()> {
        if let Some(file) = &mut self.problems {
            qp::write_line(file, frame, self.negotiation.beta)?;
        }
        if let Some(file) = &mut self.rounds {
            convergence::write_rounds(file, frame, self.negotiation.beta)?;
        }
        self.negotiation.count(frame);
        self.replays.as_mut().map_or(Ok(()), |replays| replays.record(frame))?;
        self.people.as_mut().map_or(Ok(()), |(trace, names)| trace.record_people(frame, names))?;
        self.trace.as_mut().map_or(Ok(()), |trace| trace.record_robots(frame))
    }

    /// After a frame on a floor, takes the plans, events and log lines that are new in the tally.
    pub(crate) fn follow(&mut self, mission: &Mission, tally: &Tally) -> io::Result<()> {
        self.replays.as_mut().map_or(Ok(()), |replays| replays.follow(mission, tally))
    }

    /// Completes the files, and only then puts them in place of an earlier run's.
    pub(crate) fn finish(self, summary: &Summary) -> io::Result<()> {
        let Some(folder) = self.folder else { return Ok(()) };
        self.trace.map_or(Ok(()), Trace::finish)?;
        self.people.map_or(Ok(()), |(trace, _)| trace.finish())?;
        self.problems.into_iter().chain(self.rounds).try_for_each(|mut file| file.flush())?;
        self.replays.map_or(Ok(()), |replays| replays.finish(&folder, summary))?;
        folder.write("summary.json", &(serde_json::to_string_pretty(summary)? + "\n"))?;
        folder.publish(RESULTS)
    }
}

impl Replays {
    fn new(folder: &Folder, wanted: Wanted, mission: &Mission, name: &str) -> io::Result<Self> {
        let ground = if wanted.report { Ground::of(mission) } else { Ground::without_map(mission) };
        let backdrop = Backdrop::on(ground, mission, name);
        Ok(Self {
            bag: wanted
                .mcap
                .then(|| Bag::new(folder.create("run.mcap")?, &backdrop, &mission.simulation))
                .transpose()?,
            page: wanted.report.then(Page::default),
            backdrop,
            cast: BTreeMap::new(),
            speedometer: Speedometer::default(),
            time: 0.0,
            taken: [0; 3],
        })
    }

    fn record(&mut self, frame: &Frame) -> io::Result<()> {
        for robot in &frame.robots {
            if let Entry::Vacant(place) = self.cast.entry(robot.id) {
                place.insert(self.backdrop.actor(robot));
                self.bag.iter_mut().for_each(|bag| bag.introduce(robot.id, robot.name));
            }
        }
        self.time = frame.time;
        let mut samples = self.backdrop.samples(frame);
        self.speedometer.measure(&mut samples, |_| frame.time);
        let measures = Measures::of(frame.time, &samples);
        self.bag.as_mut().map_or(Ok(()), |bag| bag.record(measures, &samples, &frame.surroundings, &self.cast))?;
        self.page.as_mut().map_or(Ok(()), |page| page.record(measures, samples, frame.surroundings.clone()))
    }

    fn follow(&mut self, mission: &Mission, tally: &Tally) -> io::Result<()> {
        let counts = [tally.plans.len(), tally.log.len(), tally.passed.len()];
        let [plans, lines, events] = std::mem::replace(&mut self.taken, counts);
        for agreed in &tally.plans[plans..] {
            let plan = Plan::of(mission, agreed);
            self.bag.as_mut().map_or(Ok(()), |bag| bag.plan(self.time, &plan))?;
            if let Some(page) = &mut self.page {
                page.convergence.get_or_insert_with(|| Convergence::of(agreed.agreement.plan()));
                page.plans.push(plan.over(page.plans.last()));
            }
        }
        if let Some(bag) = &mut self.bag {
            for entry in &tally.log[lines..] {
                bag.log(self.time, Level::Warning, &entry.robot, &entry.text)?;
            }
        }
        if let Some(page) = &mut self.page {
            tally.passed[events..].iter().for_each(|(event, time)| Plan::pass(&mut page.plans, event, *time));
        }
        Ok(())
    }

    fn finish(self, folder: &Folder, summary: &Summary) -> io::Result<()> {
        if let Some(mut bag) = self.bag {
            for promise in &summary.promises {
                let (level, word) = if promise.kept { (Level::Info, "kept") } else { (Level::Error, "broken") };
                bag.log(self.time, level, "promises", &format!("{word}: {}: {}", promise.promise, promise.outcome))?;
            }
            bag.finish()?;
        }
        let Some(page) = self.page else { return Ok(()) };
        folder.write("report.html", &page.finish(&self.backdrop, &self.cast, summary)?)
    }
}
