// A base that keeps the mission's limits, and brakes when its commands stop. Gazebo's own drives do neither.
#pragma once

#include <mutex>
#include <optional>
#include <utility>

#include <gz/msgs/twist.pb.h>
#include <gz/transport/Node.hh>

#include "wheels.hh"

namespace flockstep {

class Drive : public System {
  // The nodes' default brake_delay, which therefore covers a node that is killed.
  static constexpr Duration WATCHDOG = 100ms;

  void configure(const Sdf &sdf, Entities &entities) override {
    isOmni = text(sdf, "model") == "omni";
    isCar = text(sdf, "model") == "car";
    maxSpeed = number(sdf, "max_speed");
    maxAccel = number(sdf, "max_accel");
    maxBrake = number(sdf, "max_brake");
    maxYawRate = number(sdf, "max_yaw_rate");
    maxYawAccel = number(sdf, "max_yaw_accel");
    wheels = Wheels(owner, entities, isOmni);
    node.Subscribe(text(sdf, "topic"), &Drive::hear, this);
  }

  void hear(const gz::msgs::Twist &message) {
    const Twist twist{{message.linear().x(), message.linear().y()}, message.angular().z()};
    const std::lock_guard lock(mutex);
    news = std::isfinite(twist.linear.SquaredLength() + twist.angular) ? twist : Twist{};
  }

  void update(const Step &step, Entities &entities) override {
    if (const std::lock_guard lock(mutex); news) {
      command = *std::exchange(news, std::nullopt);
      heard = step.begin;
    }
    if (step.begin - heard >= WATCHDOG) command = {};
    const double time = seconds(step.length), turn = std::clamp(command.angular, -maxYawRate, maxYawRate) - yawRate;
    yawRate += std::clamp(turn, -maxYawAccel * time, maxYawAccel * time);
    wheels.turn(entities, {isOmni ? glide(poseOf(entities, owner).Yaw(), time) : roll(time), yawRate});
  }

  // As `glide` in src/world/motion.rs. The limit holds along each axis of the map.
  Vector2d glide(double yaw, double time) {
    const double asked = command.linear.Length();
    const Vector2d change = turned(command.linear, yaw) * (maxSpeed / std::max(asked, maxSpeed)) - velocity;
    const double most = time * (asked == 0 ? std::min(maxAccel, maxBrake) : maxAccel);
    velocity += change * (most / std::max(change.Abs().Max(), most));
    return turned(velocity, -yaw);
  }

  // As `roll` there. Backwards, a base speeds up and slows down no harder than it may do both.
  Vector2d roll(double time) {
    const double change = std::clamp(command.linear.X(), isCar ? 0 : -maxSpeed, maxSpeed) - speed;
    const bool isBackwards = speed < 0 || (speed == 0 && change < 0);
    const double rate = isBackwards ? std::min(maxAccel, maxBrake) : change > 0 ? maxAccel : maxBrake;
    speed += std::clamp(change, -rate * time, rate * time);
    return {speed, 0};
  }

  bool isOmni = false, isCar = false;
  double maxSpeed = 0, maxAccel = 0, maxBrake = 0, maxYawRate = 0, maxYawAccel = 0;
  Wheels wheels;
  // What the wheels are asked for: a speed ahead, or a velocity in the map, and a yaw rate.
  double speed = 0, yawRate = 0;
  Vector2d velocity;
  Twist command;
  Duration heard{};
  std::mutex mutex;
  std::optional<Twist> news;
  // Last, so that it stops calling before the rest is gone.
  gz::transport::Node node;
};

}  // namespace flockstep
