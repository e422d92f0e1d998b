//! What a robot does when rising weights have not mended a constraint.

use super::PenaltyLoop;
use crate::planning::constraints::{Breach, Constraint};
use crate::planning::draft::{Draft, Work};
use crate::planning::search::{Ball, Terms};
use crate::planning::{joint, moves, proof};

/// States of a pair's joint space that are worth a look.
const PAIR_MOST_EXPANDED: usize = 40_000;
/// The most escapes from one constraint.
const MOST_ESCAPES: u8 = 8;
/// The same while it would be quicker to begin again with more time to spare.
const MOST_ESCAPES_BEFORE_PADDING: u8 = 1;
/// The share of the time that is left which one complete search may take, at each level.
const SEARCH_SHARE: [f64; 3] = [0.05, 0.1, 0.3];

impl PenaltyLoop<'_> {
    /// Makes the `nth` try at getting out of `breach`. False if there is no hope of that.
    pub(super) fn escape(&mut self, robot: usize, breach: Breach, nth: u8) -> bool {
        let (context, robots) = (self.context, breach.constraint.robots(self.context));
        let near = |&link: &usize| {
            let span = self.draft.span_of(context, link);
            span[0].saturating_sub(breach.step).max(breach.step.saturating_sub(span[1]))
        };
        let nearest = robots.iter().flat_map(|&robot| &context.links_of[robot]).copied().min_by_key(near);
        let may_pad = self.penalties.attempt.padding < 2 && !proof::has_one_timetable(&context.problem);
        let most = if may_pad && nearest.is_some() { MOST_ESCAPES_BEFORE_PADDING } else { MOST_ESCAPES };
        if nth >= most {
            return false;
        }
        self.penalties.blocked_classes.retain(|_, classes| classes.len() < 3);
        let way_out = match (breach.constraint, nth % 4) {
            (Constraint::Link(link), 0) => self.place_again(link, None),
            (Constraint::Link(_), 1) => self.plan_pair(robots, nth),
            (Constraint::Link(_), 2) => self.block_class(robot),
            (Constraint::Link(link), _) => self.place_again(link, Some(breach.step)),
            (Constraint::Contact(_), 1 | 3) if nearest.is_some() => {
                nearest.and_then(|link| self.place_again(link, Some(breach.step)))
            }
            // The pair's search finds the least length, and the complete one finds a way where that gives up.
            (Constraint::Contact(_), _) if !context.is_timed() && nth == 0 => {
                self.plan_pair(robots, nth).or_else(|| self.untangle(robots))
            }
            (Constraint::Contact(_), _) => self.untangle(robots).or_else(|| self.plan_pair(robots, nth)),
        };
        way_out.map(|draft| self.adopt(draft)).is_some() || nearest.is_some()
    }

    fn plan_pair(&mut self, robots: [usize; 2], nth: u8) -> Option<Draft> {
        let most_expanded = PAIR_MOST_EXPANDED * (1 + usize::from(nth));
        let terms = Terms { most_expanded, ..Terms::new(self.context, &self.penalties.weights) };
        moves::replan_pair(&self.draft, robots, terms, &mut self.penalties.work)
    }

    fn untangle(&mut self, robots: [usize; 2]) -> Option<Draft> {
        let (work, share) = (self.penalties.work, SEARCH_SHARE[usize::from(self.context.level)]);
        let left = self.penalties.time_limit(self.context).0.saturating_sub(work.0);
        let limit = Work(work.0 + (share * left as f64) as u64);
        joint::untangle(self.context, &self.draft, robots.to_vec(), limit, &mut self.penalties.work)
    }

    /// The paper's first way of leaving a homotopy class: blacklist a ball round where the pair is at `step`.
    fn place_again(&mut self, link: usize, step: Option<u32>) -> Option<Draft> {
        let (context, pair) = (self.context, &self.context.links[link]);
        let listed = self.penalties.blacklist.len();
        if let Some(step) = step {
            let span = self.draft.timetable.spans[pair.meeting];
            let centre = pair.robots.map(|robot| self.draft.point(context, robot, step.clamp(span[0], span[1])));
            let earlier = self.penalties.blacklist.iter().filter(|ball| ball.link == link).count();
            self.penalties.blacklist.push(Ball { link, centre, radius: pair.within * (1.0 + earlier as f64) });
        }
        let draft =
            moves::replace_meeting(context, &self.draft, link, &self.penalties.blacklist, &mut self.penalties.work);
        if draft.is_none() {
            self.penalties.blacklist.truncate(listed);
        }
        draft
    }

    /// The paper's second way: bar the robot from its class, and start its meetings' weights low again.
    fn block_class(&mut self, robot: usize) -> Option<Draft> {
        let blocked = self.penalties.blocked_classes.entry(robot).or_default();
        let terms = Terms { blocked_classes: blocked, ..Terms::new(self.context, &self.penalties.weights) };
        let draft = moves::other_side(&self.draft, robot, terms, &mut self.penalties.work)?;
        blocked.push(
            self.context.islands().class_of(&self.context.errands[robot].graph, self.draft.tracks[robot].nodes()),
        );
        self.context.links_of[robot].iter().for_each(|&link| self.penalties.loosen(self.context, &draft, link));
        Some(draft)
    }
}
