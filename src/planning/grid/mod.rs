//! From a floor to the graphs that the searches run on.

mod graph;
mod lattice;
mod node_placement;
mod plot;
mod reservations;
mod sizing;
mod terrain;

pub(crate) use graph::{CELL, Cost, Distances, Edge, Graph, GraphBuilder, NEVER, NONE, Node, Point, Way, cost_of};
pub(crate) use lattice::{Lattice, lift, wall_factor};
pub(crate) use plot::Plot;
pub(crate) use reservations::{Passage, Reservations};
pub(crate) use sizing::{Grid, MOST_STEPS};
pub(crate) use terrain::Terrain;
