//! A block of voxels, and the graph of a ball that flies through it.

use crate::planning::grid::{Graph, GraphBuilder, NONE, Node, Point, cost_of};

const MOST_VOXELS: usize = 1 << 21;

/// Cubes, each free or blocked, with the origin at the outer corner of the first. Everything outside blocks.
#[derive(Clone, Debug)]
pub struct Space {
    size: [i64; 3],
    pub(super) side: f64,
    blocked: Vec<bool>,
}

/// The voxels from `low` to `high`, both included.
fn between(low: [i64; 3], high: [i64; 3]) -> impl Iterator<Item = [i64; 3]> {
    (low[2]..=high[2])
        .flat_map(move |z| (low[1]..=high[1]).flat_map(move |y| (low[0]..=high[0]).map(move |x| [x, y, z])))
}

impl Space {
    /// `size` voxels along x, y and z, each `side` metres wide. `None` unless there are 1 to 2²¹ and `side` is positive.
    pub fn new(size: [usize; 3], side: f64, is_blocked: impl Fn([usize; 3]) -> bool) -> Option<Self> {
        let count = size.into_iter().try_fold(1, usize::checked_mul)?;
        ((1..=MOST_VOXELS).contains(&count) && side > 0.0 && side.is_finite()).then(|| {
            let size = size.map(|count| count as i64);
            let blocked =
                between([0; 3], size.map(|count| count - 1)).map(|voxel| is_blocked(voxel.map(|index| index as usize)));
            Self { size, side, blocked: blocked.collect() }
        })
    }

    fn index(&self, voxel: [i64; 3]) -> Option<usize> {
        let inside = (0..3).all(|axis| (0..self.size[axis]).contains(&voxel[axis]));
        inside.then(|| ((voxel[2] * self.size[1] + voxel[1]) * self.size[0] + voxel[0]) as usize)
    }

    /// The voxel of `point`, or one just outside if it is far off.
    fn voxel(&self, point: Point) -> [i64; 3] {
        [0, 1, 2].map(|axis| ((point[axis] / self.side).floor() as i64).clamp(-1, self.size[axis]))
    }

    fn centre(&self, voxel: [i64; 3]) -> Point {
        Point::from(voxel.map(|index| (index as f64 + 0.5) * self.side))
    }

    /// The least distance from the segment `a`–`b` to anything that blocks, or `limit` if that is less.
    pub(super) fn clearance(&self, a: Point, b: Point, limit: f64) -> f64 {
        if [a, b].into_iter().any(|end| self.index(self.voxel(end)).is_none()) {
            return 0.0;
        }
        let near = between(self.voxel(a.inf(&b).add_scalar(-limit)), self.voxel(a.sup(&b).add_scalar(limit)));
        let distance = |voxel| {
            let at = |share: f64| {
                (a.lerp(&b, share) - self.centre(voxel)).map(|x| (x.abs() - self.side / 2.0).max(0.0)).norm()
            };
            // The distance to a box is convex along a line.
            let (mut low, mut high) = (0.0, 1.0);
            while high - low > 1e-8 {
                let (left, right) = (low + 0.49 * (high - low), low + 0.51 * (high - low));
                if at(left) < at(right) { high = right } else { low = left }
            }
            at(low).min(at(high))
        };
        near.filter(|&voxel| self.index(voxel).is_none_or(|index| self.blocked[index]))
            .map(distance)
            .fold(limit, f64::min)
    }

    /// A node in each voxel that a ball of `radius` fits in, joined to its 26 neighbours, and the nodes of `ends`.
    pub(super) fn graph(&self, radius: f64, reach: f64, ends: &[Point]) -> (Graph, Vec<Node>) {
        let (mut builder, mut nodes) = (GraphBuilder::default(), vec![NONE; self.blocked.len()]);
        let fits = |a: Point, b: Point| self.clearance(a, b, radius) >= radius - 1e-9;
        let add = |builder: &mut GraphBuilder, nodes: &[Node], point: Point| {
            let (node, voxel) = (builder.add(point, radius), self.voxel(point));
            for other in between(voxel.map(|index| index - 1), voxel.map(|index| index + 1))
                .filter_map(|voxel| self.index(voxel))
            {
                if let Some(&there) = builder.points.get(nodes[other] as usize).filter(|&&there| fits(point, there)) {
                    builder.join(
                        [node, nodes[other]],
                        [true; 2],
                        cost_of((there - point).norm() / self.side),
                        reach,
                        radius,
                    );
                }
            }
            node
        };
        for (index, voxel) in between([0; 3], self.size.map(|count| count - 1)).enumerate() {
            if !self.blocked[index] && fits(self.centre(voxel), self.centre(voxel)) {
                nodes[index] = add(&mut builder, &nodes, self.centre(voxel));
            }
        }
        let node_of = |&end: &Point| {
            let own = self.index(self.voxel(end)).map(|index| nodes[index]).filter(|&node| node != NONE);
            own.filter(|_| (self.centre(self.voxel(end)) - end).norm() < 1e-9)
                .unwrap_or_else(|| add(&mut builder, &nodes, end))
        };
        let mut ends: Vec<Node> = ends.iter().map(node_of).collect();
        (builder.finish(self.side, &mut ends), ends)
    }
}
