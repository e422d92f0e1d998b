// The kinematics of an exported robot: from a twist to its joints, and back.
#pragma once

#include <gz/sim/Joint.hh>
#include <gz/sim/components/JointVelocityCmd.hh>

#include "system.hh"

namespace flockstep {

class Wheels {
 public:
  Wheels() = default;

  Wheels(Entity robot, Entities &entities, bool areMecanum) {
    const gz::sim::Model model(robot);
    for (const Entity entity : model.Joints(entities)) {
      gz::sim::Joint joint(entity);
      const gz::sim::Link link(model.LinkByName(entities, joint.ChildLinkName(entities).value_or("")));
      const Vector3d place = poseOf(entities, link.Entity()).Pos();
      if (link.CollisionCount(entities) == 0) {
        joint.EnablePositionCheck(entities);
        knuckles.push_back({joint, place});
      } else {
        joint.EnableVelocityCheck(entities);
        const double slant = areMecanum ? std::copysign(1, -place.X() * place.Y()) : 0;
        wheels.push_back({joint, place.Z(), slant, slant * place.X() - place.Y()});
      }
    }
  }

  void turn(Entities &entities, Twist twist) const {
    if (!knuckles.empty()) twist.angular = steer(entities, twist) * twist.linear.X();
    for (const auto &[joint, radius, slant, lever] : wheels) {
      drive(entities, joint, (twist.linear.X() + slant * twist.linear.Y() + lever * twist.angular) / radius);
    }
  }

  // The twist that fits the wheels' speeds best. They stand symmetrically, so each part is fitted alone.
  Twist measure(const Entities &entities) const {
    Twist twist;
    double levers = 0;
    for (const auto &[joint, radius, slant, lever] : wheels) {
      const double speed = radius * first(joint.Velocity(entities));
      twist.linear += Vector2d(speed, slant * speed) / wheels.size();
      twist.angular += lever * speed;
      levers += lever * lever;
    }
    return {twist.linear, twist.angular / levers};
  }

 private:
  // Radians, and the inverse of the steering's lag. As in ackermann-steering.sdf.
  static constexpr double STEERING_LIMIT = 0.7, STEERING_GAIN = 20;

  // Its rim moves at: ahead + slant × sideways + lever × the yaw rate.
  struct Wheel {
    gz::sim::Joint joint;
    double radius, slant, lever;
  };

  struct Knuckle {
    gz::sim::Joint joint;
    Vector3d place;
  };

  static double first(const std::optional<std::vector<double>> &axes) {
    return axes && !axes->empty() ? (*axes)[0] : 0;
  }

  static void drive(Entities &entities, const gz::sim::Joint &joint, double rate) {
    entities.SetComponentData<components::JointVelocityCmd>(joint.Entity(), {rate});
  }

  // Returns the curvature that it steers for.
  double steer(Entities &entities, const Twist &twist) const {
    const double wheelBase = 2 * knuckles[0].place.X(), tightest = std::sin(STEERING_LIMIT) / wheelBase;
    const double speed = twist.linear.X();
    const double curvature = speed == 0 ? 0 : std::clamp(twist.angular / speed, -tightest, tightest);
    for (const auto &[joint, place] : knuckles) {
      const double angle = std::atan(wheelBase * curvature / (1 - place.Y() * curvature));
      drive(entities, joint, STEERING_GAIN * (angle - first(joint.Position(entities))));
    }
    return curvature;
  }

  std::vector<Wheel> wheels;
  std::vector<Knuckle> knuckles;
};

}  // namespace flockstep
