//! Nav2's keep-out and speed masks, from files or from its mask servers.

use std::path::Path;

use r2r::nav_msgs::msg::OccupancyGrid;

use super::requests::{Requests, to_log};
use crate::robot::supervisor::{MaskKind, Reason, Request};
use crate::ros::Error;
use crate::ros::convert::{check_frame, frame, mask_from};
use crate::ros::node::{LATCHED, Node};
use crate::ros::parameters::Values;
use crate::world::{Mask, SpeedScale, Zone};

/// Each with its name, its parameter, and its topic as Nav2's configuration names it.
const MASKS: [(MaskKind, &str, &str, &str); 2] = [
    (MaskKind::KeepOut, "keep-out mask", "keep_out_mask", "keepout_filter_mask"),
    (MaskKind::Speed, "speed mask", "speed_mask", "speed_filter_mask"),
];

/// Reads the files and subscribes to the topics that the parameters ask for. Returns what holds from the first tick.
pub(super) fn open(node: &mut Node, values: &Values, requests: &Requests) -> Result<Vec<Request>, Error> {
    let scale = SpeedScale {
        base: values.real("speed_mask_base"),
        multiplier: values.real("speed_mask_multiplier"),
        absolute: values.text("speed_mask_unit") == "absolute",
    };
    let mut first = Vec::new();
    for (kind, name, parameter, topic) in MASKS {
        let zone = move |mask| match kind {
            MaskKind::KeepOut => Ok(Zone::keep_out_mask(format!("the {name}"), mask)),
            MaskKind::Speed => Zone::speed_mask(format!("the {name}"), mask, scale)
                .map_err(|bad| Reason::BadSpeedMask(bad.to_string())),
        };
        let switch = format!("use_{parameter}_topic");
        match (values.text(parameter), values.flag(&switch)) {
            ("", false) => {}
            (file, false) => first.push(Request::Mask(kind, zone(Mask::load(Path::new(file))?))),
            ("", true) => {
                first.push(Request::Mask(kind, Err(Reason::Missing(name.into()))));
                let (requests, global_frame) = (requests.clone(), frame(values.text("global_frame")).to_owned());
                node.subscribe(topic, LATCHED, move |grid: OccupancyGrid| {
                    let in_frame = check_frame(name, &grid.header, &global_frame);
                    let invalid = move || Reason::BadGrid(name.into());
                    let read = move || in_frame.and_then(|()| mask_from(grid).ok_or_else(invalid)).and_then(zone);
                    requests.ask_after(move || Ok(Request::Mask(kind, read())), to_log());
                })?;
            }
            (_, true) => return Err(Error::Parameter(format!("set {parameter} or {switch}, not both"))),
        }
    }
    Ok(first)
}
