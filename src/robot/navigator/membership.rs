//! Calls for a plan, and who takes part in them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::work::Proposal;

/// Names a call, and the plan that comes of it. A later call has a greater one. Every robot begins in the least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct CallId {
    serial: u32,
    caller: u32,
}

impl CallId {
    pub(super) fn is_of(self, robot: usize) -> bool {
        self.serial > 0 && self.caller as usize == robot
    }
}

/// Asks some robots to agree on a plan.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Call {
    pub(super) id: CallId,
    /// `None` for the whole fleet.
    pub(super) invited: Option<BTreeSet<usize>>,
    /// They take no part, even if invited, and are taken to stay where they are.
    pub(super) absent: BTreeSet<usize>,
    /// Whether it is for robots that are in each other's way.
    pub(super) is_for_jam: bool,
    /// The order that it is to try. Such a call gives up no promise.
    pub(super) order: Option<Proposal>,
}

impl Call {
    pub(super) fn has(&self, robot: usize) -> bool {
        self.invited.as_ref().is_none_or(|invited| invited.contains(&robot)) && !self.absent.contains(&robot)
    }

    /// In rising order, of a fleet of so many `robots`.
    pub(super) fn members(&self, robots: usize) -> Vec<usize> {
        (0..robots).filter(|&robot| self.has(robot)).collect()
    }
}

#[derive(Default)]
pub(super) struct Membership {
    me: usize,
    /// Tells a restarted robot from its former self.
    pub(super) incarnation: u32,
    /// The greatest of any call that it has heard of.
    pub(super) serial: u32,
    /// By caller, the last call that it has joined or turned down.
    answered: BTreeMap<u32, u32>,
    /// The robots that an operator has said are dead.
    pub(super) released: BTreeSet<usize>,
    /// The incarnation in which each robot was first heard.
    first_incarnations: Vec<Option<u32>>,
    /// Every other one heard of, with its robot.
    later_incarnations: BTreeSet<(usize, u32)>,
}

impl Membership {
    pub(super) fn new(me: usize, robots: usize, incarnation: u32) -> Self {
        Self { me, incarnation, first_incarnations: vec![None; robots], ..Self::default() }
    }

    pub(super) fn is_another(&self, robot: usize) -> bool {
        robot != self.me && robot < self.first_incarnations.len()
    }

    pub(super) fn next_id(&mut self) -> CallId {
        self.serial = self.serial.saturating_add(1);
        CallId { serial: self.serial, caller: self.me as u32 }
    }

    pub(super) fn has_answered(&self, id: CallId) -> bool {
        id.serial <= self.answered.get(&id.caller).copied().unwrap_or(0)
    }

    pub(super) fn note_answered(&mut self, id: CallId) {
        let last = self.answered.entry(id.caller).or_default();
        *last = id.serial.max(*last);
    }

    /// Takes a sign of life. True if the sender has restarted, or was given up for dead and is not.
    pub(super) fn hear(&mut self, sender: usize, incarnation: u32, serial: u32) -> bool {
        self.serial = self.serial.max(serial);
        let first = *self.first_incarnations[sender].get_or_insert(incarnation);
        let has_restarted = incarnation != first && self.later_incarnations.insert((sender, incarnation));
        has_restarted | self.released.remove(&sender)
    }
}
