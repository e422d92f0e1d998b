//! From a floor to the graphs that the searches run on.

mod buckets;
mod graph;
mod lattice;
mod nooks;
mod plot;
mod sizing;

pub(crate) use buckets::Buckets;
pub(crate) use graph::{CELL, Cost, Distances, Edge, Graph, NEVER, NONE, Node, Point, Sketch, cost_of};
pub(crate) use lattice::{Lattice, lift, wall_factor};
pub(crate) use plot::Plot;
pub(crate) use sizing::{Grid, MOST_STEPS};
