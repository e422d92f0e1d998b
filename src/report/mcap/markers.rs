//! Bodies, people, boxes, lanes and markings as `visualization_msgs/Marker`s.

use super::cdr::Cdr;
use crate::report::scene::{Actor, COLOURS, GREY, Lane, Mark};
use crate::world::Pose;
use crate::world::shapes::{Disc, Rectangle};

const CUBE: usize = 1;
const CYLINDER: usize = 3;
const LINE_STRIP: usize = 4;
const ADD: usize = 0;
const DELETE_ALL: usize = 3;
/// Those of the page.
const PERSON_COLOUR: u32 = 0x882255;
const BOX_COLOUR: u32 = 0xa67c52;

#[derive(Default)]
pub(super) struct Marker<'a> {
    frame: &'a str,
    group: &'a str,
    id: usize,
    kind: usize,
    action: usize,
    scale: [f64; 3],
    colour: u32,
    points: &'a [[f64; 2]],
    text: &'a str,
    pose: Pose,
}

impl<'a> Marker<'a> {
    pub(super) fn clear() -> Self {
        Self { frame: super::WORLD, action: DELETE_ALL, ..Self::default() }
    }

    /// It is locked to the robot's frame, so it need not be sent again when the robot moves.
    pub(super) fn body(actor: &Actor, frame: &'a str) -> Self {
        let diameter = 2.0 * actor.shape.radius;
        let (kind, [length, width]) = actor.shape.size.map_or((CYLINDER, [diameter; 2]), |size| (CUBE, size));
        let colour = actor.group.map_or(GREY, |group| COLOURS[group % COLOURS.len()]);
        let scale = [length, width, width / 2.0];
        Self { frame, group: "robots", id: actor.id, kind, action: ADD, scale, colour, ..Self::default() }
    }

    pub(super) fn person((id, Disc { centre, radius }): (usize, Disc)) -> Self {
        let (pose, scale) = (Pose { position: centre, yaw: 0.0 }, [2.0 * radius; 3]);
        Self { group: "people", id, kind: CYLINDER, scale, colour: PERSON_COLOUR, ..Self::at(pose) }
    }

    pub(super) fn unmapped_box(id: usize, &Rectangle { pose, size }: &Rectangle) -> Self {
        let scale = [size.x, size.y, size.min()];
        Self { group: "boxes", id, kind: CUBE, scale, colour: BOX_COLOUR, ..Self::at(pose) }
    }

    pub(super) fn lane((id, lane): (usize, &'a Lane)) -> Self {
        let (scale, points) = ([lane.width, 0.0, 0.0], &lane.centre[..]);
        Self { group: "lanes", id, kind: LINE_STRIP, scale, colour: 0x39414f, points, ..Self::at(Pose::default()) }
    }

    pub(super) fn mark((id, mark): (usize, &'a Mark)) -> Self {
        let &Mark { group, kind, scale, colour, at, ref points, ref text } = mark;
        Self { group, id, kind: kind.into(), scale, colour, points, text, ..Self::at(Pose::new(at[0], at[1], 0.0)) }
    }

    fn at(pose: Pose) -> Self {
        Self { frame: super::WORLD, action: ADD, pose, ..Self::default() }
    }

    fn encode(&self, time: f64, cdr: &mut Cdr) {
        cdr.header(time, self.frame).text(self.group).count(self.id).count(self.kind).count(self.action);
        cdr.pose(self.pose).reals(&self.scale);
        let [_, red, green, blue] = self.colour.to_be_bytes();
        for channel in [red, green, blue, u8::MAX] {
            cdr.put((f32::from(channel) / 255.0).to_le_bytes());
        }
        // It lives for ever, locked to its frame.
        cdr.time(0.0).put([1]).count(self.points.len());
        for &[x, y] in self.points {
            cdr.reals(&[x, y, 0.0]);
        }
        // It has no colours by point, no texture and no mesh.
        cdr.count(0)
            .text("")
            .header(0.0, "")
            .text("")
            .count(0)
            .count(0)
            .text(self.text)
            .text("")
            .text("")
            .count(0)
            .put([0]);
    }
}

/// As a `MarkerArray`.
pub(super) fn encode<'c>(markers: &[Marker], time: f64, cdr: &'c mut Cdr) -> &'c mut Cdr {
    cdr.count(markers.len());
    for marker in markers {
        marker.encode(time, cdr);
    }
    cdr
}
