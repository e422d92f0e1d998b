//! Every reason that a node's status can give. `docs/troubleshooting.md` says what to do about each.

use crate::robot::drive::LaserFault;
use crate::robot::{BadMessage, Hindrance};
use crate::world::text::quoted;

/// Why a robot stands, or does not drive as it would. An input is named in words, as in "laser scan".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[cfg_attr(test, derive(serde::Deserialize))]
pub enum Reason {
    #[error("no {0} has arrived")]
    Missing(String),
    #[error("{0} is stale")]
    Stale(String),
    #[error("{0} arrives with old stamps; do the clocks and use_sim_time agree?")]
    OldStamps(String),
    #[error("{0} holds a NaN, or no valid orientation")]
    BadPose(String),
    #[error("cmd_vel_nominal holds a NaN")]
    BadWish,
    #[error("the {input} is in the frame {}, not in {}", quoted(.given), quoted(.expected))]
    WrongFrame { input: String, given: String, expected: String },
    #[error("there is no transform from {} to {}", quoted(.0), quoted(.1))]
    NoTransform(String, String),
    #[error("there is no transform from {} to {}, and odometry alone is no frame that robots share", quoted(.0), quoted(.1))]
    NotLocalised(String, String),
    #[error("the transform from {} to {} is stale", quoted(.0), quoted(.1))]
    StaleTransform(String, String),
    #[error("the {0}'s size, resolution or origin is not valid")]
    BadGrid(String),
    #[error("the speed mask cannot be used: {0}")]
    BadSpeedMask(String),
    #[error("{0}")]
    Laser(LaserFault),
    #[error("the sighting of {} has a size, limit or pose that cannot be", quoted(.0))]
    BadSighting(String),
    #[error("two sightings have the same name")]
    TwinSightings,
    #[error("sensing_range is only for the cars of a mission on a road")]
    SensingOffRoad,

    #[error("the clock has jumped back")]
    ClockJumped,
    #[error("use_sim_time is set, and no time has arrived on /clock")]
    NoClock,
    #[error("the clock is paused")]
    ClockPaused,

    #[error("{}", BadMessage::Protocol(*.0))]
    Protocol(u16),
    #[error("another node is called {0} too")]
    Namesake(String),
    #[error("more than {0} nodes are in this fleet")]
    TooManyNodes(usize),
    #[error("{0} holds a newer mission, which has not arrived here")]
    PeerIsAhead(String),
    #[error("{0} has not taken the new mission yet")]
    PeerIsBehind(String),
    #[error("{0} is a filter, and this robot has a mission")]
    PeerIsFilter(String),
    #[error("{0} has a mission, and this robot is a filter")]
    PeerHasMission(String),
    #[error("{0} holds a different mission")]
    OtherMission(String),
    #[error("{0} holds a different map")]
    OtherMap(String),
    #[error("the fleet's mission has no robot {0}")]
    NotInMission(String),
    #[error("{0} has yet to hear that this robot is back")]
    TakenForParked(String),

    #[error("listening for other robots")]
    Listening,
    #[error("waiting for the expected robots")]
    ExpectsRobots,
    #[error("waiting to hear the mission's other cars")]
    ExpectsCars,
    #[error("nothing arrives on cmd_vel_nominal")]
    NoWish,
    #[error("the fleet is paused")]
    FleetPaused,
    #[error("this robot is paused")]
    Paused,

    #[error("waiting for the other robots")]
    Gathering,
    #[error("no answer from {}", .0.join(", "))]
    Unanswered(Vec<String>),
    /// In the planner's words.
    #[error("{0}")]
    NoPlan(String),
    #[error("the planner has failed ({0}); send the mission again")]
    PlannerFailed(String),
    /// With the name of the robot that it is about.
    #[error("{}", .0.describe(|_| .1.clone()))]
    Hindered(Hindrance, String),
}

impl Reason {
    pub(crate) fn wrong_frame(input: &str, given: &str, expected: &str) -> Self {
        Self::WrongFrame { input: input.into(), given: given.into(), expected: expected.into() }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::samples::of_every_kind;

    /// With `_` for each word that varies: a number, a specimen's text, or the manual's word in capitals.
    fn pattern(text: &str) -> String {
        let varies = |word: &str| word.contains(char::is_numeric) || word.chars().all(|it| it.is_ascii_uppercase());
        let words = text.split(|it: char| !it.is_alphanumeric() && it != '.').filter(|word| !word.is_empty());
        words.map(|word| if varies(word) { "_" } else { word }).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_manual_has_every_reason_and_no_other() {
        let manual = std::fs::read_to_string("docs/troubleshooting.md").unwrap();
        let tables = manual.split_once("## What the status says").unwrap().1.split("\n## ").next().unwrap();
        let cells = tables.lines().filter_map(|row| row.strip_prefix("| `")?.split(" | ").next());
        let listed: BTreeSet<_> = cells.flat_map(|cell| cell.split("<br>")).map(pattern).collect();
        let given: BTreeSet<_> = of_every_kind::<Reason>().iter().map(|it| pattern(&it.0.to_string())).collect();
        let (missing, outdated): (Vec<_>, Vec<_>) =
            (given.difference(&listed).collect(), listed.difference(&given).collect());
        assert!(missing.is_empty() && outdated.is_empty(), "missing: {missing:#?}\noutdated: {outdated:#?}");
    }
}
