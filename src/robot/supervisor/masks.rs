//! The node's own keep-out and speed masks. They bind a filter, and a mission's robot on top of the mission's zones.

use tracing::warn;

use super::{Reason, Supervisor};
use crate::world::{Zone, Zones};

#[derive(Clone, Copy, Debug)]
pub enum MaskKind {
    KeepOut,
    Speed,
}

/// By [`MaskKind`]: the mask, or why it is still awaited. `None` for one that the node does not use.
pub(super) type Masks = [Option<Result<Zone, Reason>>; 2];

/// Why a mask that the node should have is not there.
pub(super) fn missing(masks: &Masks) -> Option<&Reason> {
    masks.iter().flatten().find_map(|mask| mask.as_ref().err())
}

impl Supervisor {
    pub(super) fn take_mask(&mut self, kind: MaskKind, mask: Result<Zone, Reason>) {
        if self.masks[kind as usize].as_ref() != Some(&mask) {
            let map = self.instance().and_then(|instance| instance.map.as_deref());
            if let Some((zone, warning)) = mask.as_ref().ok().and_then(|zone| Some((zone, zone.warning(map)?))) {
                warn!("{} {warning}", zone.name());
            }
            self.masks[kind as usize] = Some(mask);
            self.apply_zones();
        }
    }

    /// All that binds the robot.
    pub(super) fn zones(&self) -> Zones {
        let planned = self.instance().into_iter().flat_map(|instance| instance.planned_zones().iter());
        planned.chain(self.masks.iter().flatten().flatten()).cloned().collect()
    }

    /// The robot drives on, and keeps all that it knows of the others.
    pub(super) fn apply_zones(&mut self) {
        let zones = self.zones();
        if let Ok(instance) = &mut self.instance {
            instance.robot.safety_filter.set_zones(zones);
        }
    }
}
