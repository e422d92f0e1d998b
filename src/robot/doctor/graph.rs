//! The ROS graph at one moment: who publishes and who subscribes.

use crate::world::lists::distinct;

/// A publisher or a subscriber.
#[derive(Clone, Debug)]
pub struct Endpoint {
    /// Such as `/ada/amcl`.
    pub node: String,
    /// Such as `geometry_msgs/msg/Twist`.
    pub kind: String,
}

#[derive(Clone, Debug, Default)]
pub struct Topic {
    /// With its namespace, and remapped.
    pub name: String,
    pub publishers: Vec<Endpoint>,
    pub subscribers: Vec<Endpoint>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub odom: Topic,
    pub pose: Topic,
    pub scan: Topic,
    pub cmd_vel: Topic,
    pub cmd_vel_nominal: Topic,
    pub tf: Topic,
    pub tf_static: Topic,
    pub clock: Topic,
    /// The topic that all of the fleet's nodes publish on.
    pub fleet: Topic,
    /// Every topic that there is, these included.
    pub all: Vec<Topic>,
}

/// Their nodes' names, for a message.
pub(super) fn nodes<'a>(endpoints: impl IntoIterator<Item = &'a Endpoint>) -> String {
    distinct(endpoints.into_iter().map(|endpoint| endpoint.node.as_str())).join(", ")
}
