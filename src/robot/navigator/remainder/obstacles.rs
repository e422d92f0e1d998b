//! The robots and the unmapped things that stand in the way of a new plan, as keep-out zones.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::Remainder;
use super::history::place;
use crate::mission::Mission;
use crate::planning::Robot;
use crate::robot::drive::costmap::{CELL, CellIndex, centre_of};
use crate::robot::navigator::start_report::{Obstacle, Reports};
use crate::world::geometry::heading;
use crate::world::{Mask, Pose, Vec2, Zone, ZoneRules};

/// Of the polygon that stands for a robot.
const CORNERS: u32 = 16;
/// Cells of the costmap are gathered into masks of this many cells a side, so that far ones need no vast mask.
const TILE: i32 = 256;

/// One for each robot outside the plan that a member has reported. Where it stands counts before where it will park.
pub(super) fn reported(mission: &Mission, reports: &Reports) -> Vec<Obstacle> {
    let mut obstacles: BTreeMap<usize, Obstacle> = BTreeMap::new();
    let all = reports.iter().flat_map(|(_, report)| &report.obstacles);
    for &next in all.filter(|next| next.robot < mission.robots.len() && place(next.robot, reports).is_none()) {
        if obstacles.get(&next.robot).is_none_or(|known| next.is_fixed && !known.is_fixed) {
            obstacles.insert(next.robot, next);
        }
    }
    obstacles.into_values().collect()
}

impl Remainder {
    /// Lets the plan run through parked robots, which can be asked to move later. False if it avoids none.
    pub(in crate::robot::navigator) fn ignore_parked(&mut self) -> bool {
        let count = self.obstacles.len();
        self.obstacles.retain(|obstacle| obstacle.is_fixed);
        self.obstacles.len() < count
    }

    /// Why there can be no plan, if a robot that will not move stands on a member's stop or goal.
    pub(in crate::robot::navigator) fn covered_place(&self, mission: &Mission) -> Option<String> {
        self.obstacles.iter().filter(|obstacle| obstacle.is_fixed).find_map(|obstacle| {
            let other = &mission.robots[obstacle.robot];
            let covers = |member: &Robot, place: Vec2| {
                (place - obstacle.position).norm() < member.body.radius + other.body.radius
            };
            let member =
                self.robots.iter().find(|member| member.places().skip(1).any(|place| covers(member, place)))?;
            Some(format!("{} stands where {} must go", other.name, member.name))
        })
    }

    pub(super) fn keep_outs(&self, mission: &Mission) -> Vec<Zone> {
        let gap = self.robots.iter().map(|robot| 2.0 * robot.margins().gap).fold(0.0, f64::max);
        let zone = |&Obstacle { robot, position, .. }: &Obstacle| {
            let other = &mission.robots[robot];
            // It is cut off straight on each side where a member must start or stop.
            let cuts = self.robots.iter().flat_map(|member| {
                let width = member.body.radius + 2.0 * member.margins().wall;
                member.places().map(move |place| (place - position, (place - position).norm() - width))
            });
            let cuts: Vec<(Vec2, f64)> = cuts.filter(|cut| cut.1 < other.body.radius + gap).collect();
            let corner = |nth| {
                let way = heading(TAU * f64::from(nth) / f64::from(CORNERS));
                let facing = cuts.iter().filter(|(offset, _)| offset.dot(&way) > 0.0);
                let limits = facing.map(|(offset, room)| room * offset.norm() / offset.dot(&way));
                position + way * limits.fold(other.body.radius + gap, f64::min)
            };
            let rules = ZoneRules { keep_out: true, ..ZoneRules::default() };
            Zone::polygon(&other.name, (0..CORNERS).map(corner).collect(), rules)
                .ok()
                .filter(|_| cuts.iter().all(|cut| cut.1 > 0.0))
        };
        self.obstacles.iter().filter_map(zone).chain(self.masks()).collect()
    }

    /// The costmap's cells, but for those that leave a member no room to start or stop where it must.
    fn masks(&self) -> impl Iterator<Item = Zone> {
        let leaves_room = |cell: &&CellIndex| {
            self.robots.iter().all(|member| {
                let width = member.body.radius + member.margins().wall + CELL;
                member.places().all(|place| (place - centre_of(**cell)).norm() > width)
            })
        };
        let mut tiles: BTreeMap<CellIndex, Vec<CellIndex>> = BTreeMap::new();
        for cell in self.unmapped.iter().filter(leaves_room) {
            tiles.entry(cell.map(|index| index.div_euclid(TILE))).or_default().push(*cell);
        }
        tiles.into_values().filter_map(|cells| {
            let corner = |pick: fn(i32, i32) -> i32| {
                [0, 1].map(|axis| cells.iter().fold(cells[0][axis], |a, b| pick(a, b[axis])))
            };
            let (low, high) = (corner(i32::min), corner(i32::max));
            let [width, height] = [0, 1].map(|axis| (high[axis] - low[axis] + 1) as usize);
            let mut values = vec![0; width * height];
            cells.iter().for_each(|[x, y]| values[(y - low[1]) as usize * width + (x - low[0]) as usize] = 100);
            let origin = Pose { position: centre_of(low).add_scalar(-0.5 * CELL), yaw: 0.0 };
            Some(Zone::keep_out_mask("something that is not on the map", Mask::new(width, values, CELL, origin)?))
        })
    }
}
