//! When the messages of one topic came, and with which stamps.

use std::collections::VecDeque;

use crate::robot::supervisor::Time;

/// Ten seconds of the quickest odometry.
const KEPT: usize = 2048;

#[derive(Clone, Copy, Debug)]
struct Message {
    heard: f64,
    stamp: f64,
    /// Negative if its stamp is ahead of the clock.
    age: f64,
}

#[derive(Debug, Default)]
pub(super) struct Stream {
    messages: VecDeque<Message>,
    /// Messages that have come at all, and those of them that held nothing of use.
    pub(super) count: usize,
    pub(super) useless: usize,
}

impl Stream {
    /// False if the message repeats the last one's stamp, and so is no news.
    pub(super) fn note(&mut self, time: &Time, stamp: f64, is_of_use: bool) -> bool {
        let is_news = stamp == 0.0 || self.messages.back().is_none_or(|last| last.stamp != stamp);
        self.messages.push_back(Message { heard: time.now, stamp, age: time.age(stamp) });
        if self.messages.len() > KEPT {
            self.messages.pop_front();
        }
        self.count += 1;
        self.useless += usize::from(!is_of_use);
        is_news
    }

    /// Messages a second; 0 until there are two.
    pub(super) fn rate(&self) -> f64 {
        match (self.messages.front(), self.messages.back()) {
            (Some(first), Some(last)) if last.heard > first.heard => {
                (self.messages.len() - 1) as f64 / (last.heard - first.heard)
            }
            _ => 0.0,
        }
    }

    /// The most seconds that have passed without a new stamp, up to `now`.
    pub(super) fn longest_gap(&self, now: f64) -> f64 {
        let mut news = Vec::from(self.messages.clone());
        news.dedup_by(|next, last| next.stamp == last.stamp && last.stamp != 0.0);
        let ends = news.iter().skip(1).map(|message| message.heard).chain([now]);
        news.iter().zip(ends).map(|(message, end)| end - message.heard).fold(0.0, f64::max)
    }

    /// The median, so that one message that was held up does not count.
    pub(super) fn age(&self) -> f64 {
        let mut ages: Vec<f64> = self.messages.iter().map(|message| message.age).collect();
        ages.sort_by(f64::total_cmp);
        ages.get(ages.len() / 2).copied().unwrap_or(0.0)
    }

    /// The stamp that all have, if there are several and it never changes.
    pub(super) fn only_stamp(&self) -> Option<f64> {
        let stamp = self.messages.get(1)?.stamp;
        self.messages.iter().all(|message| message.stamp == stamp).then_some(stamp)
    }
}
