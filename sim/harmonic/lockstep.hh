// Holds the physics in each tick until every running node has sent a command on its <topic>. So a busy machine slows
// the run, but cannot delay a command beyond the nodes' command_delay.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <set>
#include <utility>

#include <gz/msgs/twist.pb.h>
#include <gz/transport/Node.hh>

#include "system.hh"

namespace flockstep {

class Lockstep : public System {
  // The nodes' tick, and how far into it their commands are due: 10 ms after the negotiation's deadline.
  static constexpr Duration TICK = 50ms, COMMANDS_DUE = 30ms;
  // Real time after which a node is no longer waited for, until it is heard again.
  static constexpr Duration PATIENCE = 5s;

  void configure(const Sdf &sdf, Entities &) override {
    for (const Sdf &element : children(sdf, "topic")) {
      const std::string topic = element->Get<std::string>();
      node.Subscribe<gz::msgs::Twist>(topic, [this, topic](const gz::msgs::Twist &) {
        const std::lock_guard lock(mutex);
        heard.insert(topic);
        hasNews.notify_one();
      });
    }
  }

  void update(const Step &step, Entities &) override {
    if (!step.reaches(TICK, COMMANDS_DUE)) return;
    std::unique_lock lock(mutex);
    hasNews.wait_for(lock, PATIENCE, [&] {
      return std::includes(heard.begin(), heard.end(), awaited.begin(), awaited.end());
    });
    awaited = std::exchange(heard, {});
  }

  std::mutex mutex;
  std::condition_variable hasNews;
  // The topics that had a command in the last tick, and in this one.
  std::set<std::string> awaited, heard;
  gz::transport::Node node;
};

}  // namespace flockstep
