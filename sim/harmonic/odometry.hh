// A robot's odometry: its true pose in the map or, with <from_wheels>, what its wheels have counted, and its tf tree.
// Gazebo's own publisher differences quaternions, so its yaw rate spikes where one changes sign.
#pragma once

#include <gz/msgs/odometry.pb.h>
#include <gz/msgs/pose_v.pb.h>
#include <gz/msgs/Utility.hh>
#include <gz/transport/Node.hh>

#include "localiser.hh"
#include "wheels.hh"

namespace flockstep {

class Odometry : public System {
  static constexpr Duration PERIOD = 20ms;

  void configure(const Sdf &sdf, Entities &entities) override {
    prefix = text(sdf, "namespace") + "/";
    publisher = node.Advertise<gz::msgs::Odometry>("/" + prefix + "odom");
    if (const Sdf counted = sdf->FindElement("from_wheels")) {
      wheels.emplace(owner, entities, text(sdf, "model") == "omni");
      transforms = node.Advertise<gz::msgs::Pose_V>("/tf");
      // As Gazebo names it, and the bridge spells it.
      laserFrame = gz::sim::Model(owner).Name(entities) + "/base_link/laser";
      laser = {0, 0, number(counted, "laser_height"), 0, 0, 0};
      if (const Sdf model = counted->FindElement("localiser")) localiser.emplace(model);
    }
  }

  void update(const Step &step, Entities &entities) override {
    if (wheels) count(wheels->measure(entities), seconds(step.length));
    if (!step.reaches(PERIOD)) return;
    const Pose3d pose = poseOf(entities, owner), truth = onTheFloor(placeOf(pose), pose.Yaw());
    if (wheels) {
      publishOdometry(step.begin, prefix + "odom", onTheFloor(place, yaw), wheels->measure(entities));
      publishTransforms(step.begin, truth);
    } else {
      publishOdometry(step.begin, "map", truth, twistOf(entities, owner));
    }
  }

  void count(const Twist &twist, double time) {
    place += turned(twist.linear, yaw + twist.angular * time / 2) * time;
    yaw += twist.angular * time;
  }

  void publishOdometry(Duration time, const std::string &frame, const Pose3d &pose, const Twist &twist) {
    gz::msgs::Odometry message;
    *message.mutable_header() = header(time, frame, prefix + "base_link");
    gz::msgs::Set(message.mutable_pose(), pose);
    gz::msgs::Set(message.mutable_twist()->mutable_linear(), {twist.linear.X(), twist.linear.Y(), 0});
    message.mutable_twist()->mutable_angular()->set_z(twist.angular);
    publisher.Publish(message);
  }

  // The laser's goes with the rest, since not every ros_gz_bridge latches /tf_static.
  void publishTransforms(Duration time, const Pose3d &truth) {
    gz::msgs::Pose_V message;
    const auto add = [&](const std::string &parent, const std::string &child, const Pose3d &pose) {
      auto *transform = message.add_pose();
      gz::msgs::Set(transform, pose);
      *transform->mutable_header() = header(time, parent, child);
    };
    if (localiser) add("map", prefix + "odom", localiser->frame(truth, onTheFloor(place, yaw)));
    add(prefix + "odom", prefix + "base_link", onTheFloor(place, yaw));
    if (laser.Z() > 0) add(prefix + "base_link", laserFrame, laser);
    transforms.Publish(message);
  }

  static gz::msgs::Header header(Duration time, const std::string &parent, const std::string &child) {
    gz::msgs::Header header;
    *header.mutable_stamp() = gz::msgs::Convert(time);
    for (const auto &[key, frame] : {std::pair{"frame_id", parent}, {"child_frame_id", child}}) {
      auto *entry = header.add_data();
      entry->set_key(key);
      entry->add_value(frame);
    }
    return header;
  }

  std::string prefix, laserFrame;
  std::optional<Wheels> wheels;
  std::optional<Localiser> localiser;
  Pose3d laser;
  // In the odometry's frame.
  Vector2d place;
  double yaw = 0;
  gz::transport::Node node;
  gz::transport::Node::Publisher publisher, transforms;
};

}  // namespace flockstep
