//! All that the doctor has heard of the robot and of its fleet.

use std::collections::{BTreeMap, VecDeque};

use nalgebra::{Isometry2, Isometry3};

use super::laser;
use super::stream::Stream;
use crate::robot::supervisor::{Frames, Packet, Reading, Scan, Time, checked_twist};

/// Seconds of odometry that are kept: more than the longest run of a test drive.
const HISTORY: f64 = 60.0;
/// Bounds the memory, whatever arrives.
const MOST_KEPT: usize = 1 << 16;

/// The base in the odometry's frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) time: f64,
    pub(super) pose: Isometry2<f64>,
    /// Metres that it has driven forwards since the first sample, less those backwards.
    pub(super) travelled: f64,
}

#[derive(Debug, Default)]
pub(super) struct Observations {
    pub(super) odometry: Stream,
    pub(super) odometry_frame: String,
    pub(super) base_frame: String,
    pub(super) track: VecDeque<Sample>,
    pub(super) frames: Frames,
    pub(super) poses: Stream,
    pub(super) pose_frame: String,
    pub(super) scans: Stream,
    /// The newest that is not blank, and when it was measured.
    pub(super) scan: Option<(Scan, f64)>,
    /// The protocol of each node that was heard, by its address.
    pub(super) senders: BTreeMap<u32, u16>,
}

impl Observations {
    pub(super) fn take(&mut self, time: &Time, reading: Reading) {
        match reading {
            Reading::Odometry { stamp, frame, base_frame, pose, twist, .. } => {
                let pose = pose.flat().filter(|_| checked_twist(twist).is_some());
                (self.odometry_frame, self.base_frame) = (frame, base_frame);
                if let (true, Some(pose)) = (self.odometry.note(time, stamp, pose.is_some()), pose) {
                    self.extend_track(time.measured(stamp), pose);
                }
            }
            Reading::Transform { stamp, parent, child, placement, .. } => {
                let time = stamp.map_or(f64::INFINITY, |stamp| time.measured(stamp));
                self.frames.insert(parent, child, &placement, time);
            }
            Reading::Pose { stamp, frame, pose, .. } => {
                self.poses.note(time, stamp, pose.flat().is_some());
                self.pose_frame = frame;
            }
            Reading::Scan { stamp, scan, .. } => {
                let is_of_use = !laser::is_blank(&scan);
                if self.scans.note(time, stamp, is_of_use) && is_of_use {
                    self.scan = Some((scan, time.measured(stamp)));
                }
            }
            _ => {}
        }
    }

    pub(super) fn note_sender(&mut self, packet: &Packet) {
        if self.senders.len() < MOST_KEPT {
            self.senders.insert(packet.sender, packet.protocol);
        }
    }

    /// Where the laser of `scan` is on the base.
    pub(super) fn mount(&self, scan: &Scan) -> Option<Isometry3<f64>> {
        self.frames.lookup(&self.base_frame, &scan.frame).map(|(mount, _)| mount)
    }

    fn extend_track(&mut self, time: f64, pose: Isometry2<f64>) {
        let travelled = self.track.back().map_or(0.0, |last| last.travelled + last.pose.inv_mul(&pose).translation.x);
        let sample = Sample { time, pose, travelled };
        self.track.push_back(sample);
        while self.track.len() > MOST_KEPT || self.track.front().is_some_and(|old| old.time < sample.time - HISTORY) {
            self.track.pop_front();
        }
    }
}
