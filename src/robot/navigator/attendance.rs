//! How far each member of a session has got.
//!
//! A robot asks after every message, and a fleet sends some for each of its robots, so no answer here looks at them all.

use std::sync::Arc;

use super::start_report::StartReport;

/// A robot that has not been heard for this many seconds is named as silent.
const TIME_OUT: f64 = 15.0;

#[derive(Default)]
struct Member {
    robot: usize,
    last_heard: f64,
    is_here: bool,
    report: Option<Arc<StartReport>>,
    is_ready: bool,
}

/// Members go by their place, which is in the order of their numbers.
pub(super) struct Attendance {
    me: usize,
    members: Vec<Member>,
    here: usize,
    reported: usize,
    ready: usize,
    /// Nobody that is waited for was last heard before this.
    all_heard_since: f64,
}

impl Attendance {
    /// `robots` are in rising order and include `me`.
    pub(super) fn new(now: f64, me: usize, robots: Vec<usize>) -> Self {
        let member = |robot| Member { robot, last_heard: now, is_here: robot == me, ..Member::default() };
        let members = robots.into_iter().map(member).collect();
        Self { me, members, here: 1, reported: 0, ready: 0, all_heard_since: now }
    }

    pub(super) fn place(&self, robot: usize) -> Option<usize> {
        let is_in_its_own_place = self.members.get(robot).is_some_and(|member| member.robot == robot);
        if is_in_its_own_place {
            Some(robot)
        } else {
            self.members.binary_search_by_key(&robot, |member| member.robot).ok()
        }
    }

    pub(super) fn robot(&self, place: usize) -> Option<usize> {
        Some(self.members.get(place)?.robot)
    }

    pub(super) fn others(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|member| member.robot).filter(|&robot| robot != self.me)
    }

    pub(super) fn note_heard(&mut self, place: usize, now: f64) {
        self.members[place].last_heard = now;
    }

    pub(super) fn note_here(&mut self, place: usize) {
        self.here += usize::from(!std::mem::replace(&mut self.members[place].is_here, true));
    }

    /// A member's first start report counts.
    pub(super) fn note_report(&mut self, place: usize, report: &Arc<StartReport>) {
        if self.members[place].report.is_none() {
            self.members[place].report = Some(Arc::clone(report));
            self.reported += 1;
        }
    }

    pub(super) fn note_ready(&mut self, place: usize) {
        self.ready += usize::from(!std::mem::replace(&mut self.members[place].is_ready, true));
    }

    pub(super) fn are_all_here(&self) -> bool {
        self.here == self.members.len()
    }

    pub(super) fn are_all_ready(&self) -> bool {
        self.ready == self.members.len()
    }

    /// Every member's number and start report, once all are known.
    pub(super) fn reports(&self) -> Option<Vec<(usize, Arc<StartReport>)>> {
        let report = |member: &Member| Some((member.robot, member.report.clone()?));
        (self.reported == self.members.len()).then(|| self.members.iter().filter_map(report).collect())
    }

    pub(super) fn own_report(&self) -> Option<&StartReport> {
        self.members[self.place(self.me)?].report.as_deref()
    }

    /// The numbers of the members that have not answered, nor been heard for so many `seconds`.
    pub(super) fn unheard(&self, now: f64, seconds: f64) -> Vec<usize> {
        let is_unheard = |member: &&Member| !member.is_here && now - member.last_heard > seconds;
        self.members.iter().filter(is_unheard).map(|member| member.robot).collect()
    }

    /// The numbers of the members that are waited for in vain.
    pub(super) fn silent(&mut self, now: f64) -> Vec<usize> {
        if now - self.all_heard_since <= TIME_OUT {
            return Vec::new();
        }
        let awaited = self.members.iter().filter(|member| member.robot != self.me && !member.is_ready);
        self.all_heard_since = awaited.clone().map(|member| member.last_heard).fold(now, f64::min);
        awaited.filter(|member| now - member.last_heard > TIME_OUT).map(|member| member.robot).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_member_is_silent_from_its_time_out_until_it_is_heard_or_ready() {
        let mut attendance = Attendance::new(0.0, 4, vec![2, 4, 7]);
        attendance.note_heard(0, 10.0);
        assert_eq!([15.0, 15.1, 25.1].map(|now| attendance.silent(now)), [vec![], vec![7], vec![2, 7]]);
        attendance.note_heard(2, 26.0);
        attendance.note_ready(0);
        assert_eq!([26.0, 41.0, 41.1].map(|now| attendance.silent(now)), [vec![], vec![], vec![7]]);
    }

    #[test]
    fn a_member_that_answers_twice_counts_once() {
        let mut attendance = Attendance::new(0.0, 0, vec![0, 1, 2]);
        [0, 1, 1].into_iter().for_each(|place| attendance.note_here(place));
        assert!(!attendance.are_all_here());
        attendance.note_here(2);
        assert!(attendance.are_all_here());
    }
}
