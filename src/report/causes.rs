//! Why a promise broke: the fault, the hold-up or the news that came before it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Promise;
use crate::mission::{Fault, FaultKind, Mission};
use crate::robot::{Hindrance, Notice};
use crate::world::{State, TICK};

/// A robot is held up while something hinders it and it has less than this share of its top speed.
const CRAWLING: f64 = 0.25;
/// A hold-up ends after this many free seconds, and counts if it lasted this many.
const FREE: f64 = 1.0;
const SHORTEST: f64 = 2.0;
/// Of each robot's hold-ups, only so many of the longest are kept.
const MOST_KEPT: usize = 32;

/// The likeliest cause of a broken promise.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Cause {
    /// When it began.
    pub(crate) time: f64,
    /// Those that had a part in it.
    pub(crate) robots: Vec<String>,
    pub(crate) text: String,
}

#[derive(Clone)]
struct HoldUp {
    span: [f64; 2],
    /// With the ticks of each.
    hindrances: Vec<(Hindrance, u32)>,
}

impl HoldUp {
    fn seconds(&self) -> f64 {
        self.span[1] - self.span[0] + TICK
    }
}

/// What has held the robots of a floor back so far.
#[derive(Default)]
pub(super) struct Troubles {
    /// By robot, in the order of time.
    hold_ups: Vec<Vec<HoldUp>>,
    /// By robot: the first trouble that it told of.
    complaints: Vec<Option<Cause>>,
    /// By robot: why its laser or localiser held it back in the last tick. No plan or trace shows that.
    sensed: BTreeMap<usize, Hindrance>,
}

impl Troubles {
    pub(super) fn new(mission: &Mission) -> Self {
        let robots = mission.robots.len();
        Self { hold_ups: vec![Vec::new(); robots], complaints: vec![None; robots], sensed: BTreeMap::new() }
    }

    /// Takes what hinders the robots that are still under way, each with its number.
    pub(super) fn watch(
        &mut self,
        mission: &Mission,
        time: f64,
        states: &[State],
        hindrances: impl Iterator<Item = (usize, Hindrance)>,
    ) {
        self.sensed.clear();
        for (robot, hindrance) in hindrances {
            if matches!(hindrance, Hindrance::Person | Hindrance::Blind | Hindrance::Lost | Hindrance::Blocked(_)) {
                self.sensed.insert(robot, hindrance);
            }
            if states[robot].velocity.norm() < CRAWLING * mission.robots[robot].body.max_speed {
                self.hold_up(time, robot, hindrance);
            }
        }
    }

    fn hold_up(&mut self, time: f64, robot: usize, hindrance: Hindrance) {
        let known = &mut self.hold_ups[robot];
        if known.last().is_none_or(|last| time - last.span[1] > FREE) {
            known.pop_if(|last| last.seconds() < SHORTEST);
            let shortest = (0..known.len()).min_by(|&a, &b| known[a].seconds().total_cmp(&known[b].seconds()));
            if let Some(index) = shortest.filter(|_| known.len() >= MOST_KEPT) {
                known.remove(index);
            }
            known.push(HoldUp { span: [time; 2], hindrances: Vec::new() });
        }
        let Some(last) = known.last_mut() else { return };
        last.span[1] = time;
        match last.hindrances.iter_mut().find(|(other, _)| *other == hindrance) {
            Some((_, ticks)) => *ticks += 1,
            None => last.hindrances.push((hindrance, 1)),
        }
    }

    pub(super) fn hear(&mut self, mission: &Mission, time: f64, robot: usize, notice: &Notice) {
        let (others, is_silence) = match notice {
            Notice::Agreed { .. } | Notice::Passed(_) | Notice::Unsure(_) => return,
            Notice::HeldUp(other) => (other.as_slice(), false),
            Notice::LostTrackOf(other) => (std::slice::from_ref(other), true),
            Notice::Unanswered(others) => (&others[..], true),
            _ => (&[][..], false),
        };
        self.complaints[robot].get_or_insert_with(|| {
            let name = mission.name_of(robot);
            let text = format!("at {time:.1} s {name} said that it {notice}");
            let cause = Cause { time, robots: [&[name], others].concat(), text };
            traced_back(mission, cause, time, is_silence)
        });
    }

    /// Gives a broken promise its cause, and adds to a missed goal or stop what the robot's senses say.
    pub(super) fn explain(&self, mission: &Mission, mut promise: Promise) -> Promise {
        if promise.kept {
            return promise;
        }
        if let ("goal" | "stop", [name]) = (promise.kind, &promise.robots[..])
            && let Some((_, hindrance)) = self.sensed.iter().find(|&(&robot, _)| mission.robots[robot].name == *name)
        {
            promise.outcome += &format!("; {hindrance}");
        }
        Promise { cause: self.cause(mission, &promise), ..promise }
    }

    fn cause(&self, mission: &Mission, promise: &Promise) -> Option<Cause> {
        let is_named = |robot: &usize| promise.robots.contains(&mission.robots[*robot].name);
        let robots: Vec<usize> = (0..mission.robots.len()).filter(is_named).collect();
        let due = promise.due.unwrap_or(promise.time);
        let faults = || mission.simulation.faults.iter().filter(|fault| fault.from <= due);
        let strikes = |fault: &&Fault| fault.robots.iter().any(is_named) && !fault.is_of_the_radio();
        if matches!(promise.kind, "contact" | "zone" | "road" | "departure") {
            // No delay breaks these.
            return faults().filter(strikes).find(|fault| fault.is_on(promise.time)).map(|it| of_fault(mission, it));
        }
        let hold_ups =
            robots.iter().flat_map(|&robot| self.hold_ups.get(robot).into_iter().flatten().map(move |it| (robot, it)));
        let before_due = |(_, it): &(usize, &HoldUp)| it.span[1].min(due) - it.span[0];
        let longest =
            hold_ups.filter(|it| before_due(it) >= SHORTEST).max_by(|a, b| before_due(a).total_cmp(&before_due(b)));
        let complaints = robots.iter().filter_map(|&robot| self.complaints.get(robot)?.as_ref());
        let complaint = complaints.filter(|entry| entry.time <= due).min_by(|a, b| a.time.total_cmp(&b.time));
        let lost = |fault: &Fault| fault.until.min(due) - fault.from;
        let own_fault = faults().filter(strikes).max_by(|a, b| lost(a).total_cmp(&lost(b)));
        let own_fault = own_fault.filter(|fault| longest.is_none_or(|it| 2.0 * lost(fault) >= before_due(&it)));
        let earlier = || {
            let cause = of_fault(mission, faults().min_by_key(|fault| fault.is_of_the_radio())?);
            Some(Cause { text: format!("before that, {}", cause.text), ..cause })
        };
        (own_fault.map(|fault| of_fault(mission, fault)))
            .or_else(|| longest.and_then(|(robot, hold_up)| of_hold_up(mission, robot, hold_up)))
            .or_else(|| complaint.cloned())
            .or_else(earlier)
    }
}

fn of_fault(mission: &Mission, fault: &Fault) -> Cause {
    let robots = mission.names(&fault.robots);
    let (who, from) = (robots.join(" and "), fault.from);
    let what = match fault.kind {
        FaultKind::Blackout => "no message arrived".to_owned(),
        FaultKind::Partition => format!("no message passed between {who} and the rest"),
        FaultKind::Mute => format!("{who} could not be heard"),
        FaultKind::Deaf => format!("{who} could not hear"),
        FaultKind::Crash => format!("{who} crashed"),
        FaultKind::Hold => format!("{who} had to stand"),
        FaultKind::PoseJump => format!("the pose of {who} was {:.2} m off", fault.offset.position.norm()),
    };
    let text = match fault.until {
        _ if fault.kind == FaultKind::Crash => format!("{what} at {from:.1} s"),
        until if until.is_finite() => format!("{what} from {from:.1} s to {until:.1} s"),
        _ => format!("{what} from {from:.1} s on"),
    };
    Cause { time: from, robots, text }
}

fn of_hold_up(mission: &Mission, robot: usize, hold_up: &HoldUp) -> Option<Cause> {
    let &(hindrance, _) = hold_up.hindrances.iter().max_by_key(|(_, ticks)| ticks)?;
    let (mut robots, [from, until]) = (vec![mission.name_of(robot)], hold_up.span);
    let why = hindrance.describe(|id| {
        robots.push(mission.name_of(id as usize));
        mission.name_of(id as usize)
    });
    let text = format!("{} was held up from {from:.1} s to {until:.1} s: {why}", robots[0]);
    let is_silence = matches!(hindrance, Hindrance::Silent(_) | Hindrance::NoLease);
    Some(traced_back(mission, Cause { time: from, robots, text }, until, is_silence))
}

/// Adds the fault, if any, of the other robots that a trouble names. One of the radio counts only for a silence.
fn traced_back(mission: &Mission, cause: Cause, until: f64, is_silence: bool) -> Cause {
    let is_behind_it = |fault: &&Fault| {
        let hits =
            fault.robots.is_empty() || fault.robots.iter().any(|&it| cause.robots[1..].contains(&mission.name_of(it)));
        hits && fault.from <= until && cause.time <= fault.until && (is_silence || !fault.is_of_the_radio())
    };
    match mission.simulation.faults.iter().find(is_behind_it) {
        Some(fault) => Cause { text: format!("{}, and {}", of_fault(mission, fault).text, cause.text), ..cause },
        None => cause,
    }
}
