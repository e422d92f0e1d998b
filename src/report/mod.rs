//! What a run leaves behind: plan, schedule, trace, summary, page, ROS bag and tables. Also sweeps and the live page.

mod causes;
mod convergence;
mod csv;
mod encounters;
pub(crate) mod floor;
mod folder;
mod frame;
mod gaps;
pub(crate) mod highway;
pub(crate) mod live;
mod log;
mod mcap;
mod negotiation;
mod page;
mod plan_file;
mod plans;
mod promises;
mod qp;
mod recorder;
pub(crate) mod scene;
mod summary;
pub(crate) mod sweep;
mod trace;

pub(crate) use convergence::decouple_by_round;
pub(crate) use folder::{Folder, RESULTS};
pub(crate) use frame::{Frame, Snapshot};
pub(crate) use log::log_filter;
pub(crate) use negotiation::Negotiation;
pub(crate) use plan_file::PlanFile;
pub(crate) use plans::FleetPlan;
pub(crate) use promises::{Promise, Together};
pub(crate) use recorder::{Recorder, Wanted};
pub(crate) use summary::{Entry, Summary, Tally, Timings};
