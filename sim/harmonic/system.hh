// What flockstep's systems share. All run before the physics, since each system that runs after it costs a thread.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include <gz/math/Pose3.hh>
#include <gz/math/Vector2.hh>
#include <gz/sim/Link.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>
#include <gz/sim/components/Name.hh>
#include <gz/sim/components/ParentEntity.hh>
#include <gz/sim/components/Pose.hh>

namespace flockstep {

using namespace std::chrono_literals;
namespace components = gz::sim::components;
using gz::math::Pose3d;
using gz::math::Vector2d;
using gz::math::Vector3d;
using gz::sim::Entity;
using Duration = std::chrono::steady_clock::duration;
using Entities = gz::sim::EntityComponentManager;
using Sdf = std::shared_ptr<const sdf::Element>;

inline double seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }

// What the physics last left is the state at `begin`.
struct Step {
  Duration begin, length;

  // True for one step in each period: the first that begins at the phase or after it.
  bool reaches(Duration period, Duration phase = {}) const { return (begin + period - phase) % period < length; }
};

class System : public gz::sim::System, public gz::sim::ISystemConfigure, public gz::sim::ISystemPreUpdate {
 public:
  void Configure(const Entity &entity, const Sdf &sdf, Entities &entities, gz::sim::EventManager &) final {
    owner = entity;
    configure(sdf, entities);
  }

  void PreUpdate(const gz::sim::UpdateInfo &info, Entities &entities) final {
    if (!info.paused && info.dt > Duration{} && entities.HasEntity(owner)) {
      update({info.simTime - info.dt, info.dt}, entities);
    }
  }

 protected:
  virtual void configure(const Sdf &, Entities &) = 0;
  virtual void update(const Step &, Entities &) = 0;

  // The model or the world that the system is in.
  Entity owner = gz::sim::kNullEntity;
};

inline double number(const Sdf &sdf, const std::string &key) { return sdf->Get<double>(key, 0).first; }
inline std::string text(const Sdf &sdf, const std::string &key) { return sdf->Get<std::string>(key, "").first; }

inline std::vector<Sdf> children(const Sdf &sdf, const std::string &key) {
  std::vector<Sdf> found;
  for (auto child = sdf->FindElement(key); child; child = child->GetNextElement(key)) found.push_back(child);
  return found;
}

inline Entity childNamed(const Entities &entities, Entity parent, const std::string &name) {
  return entities.EntityByComponents(components::Name(name), components::ParentEntity(parent));
}

// In its parent, which for a robot is the world.
inline Pose3d poseOf(const Entities &entities, Entity entity) {
  return entities.ComponentData<components::Pose>(entity).value_or(Pose3d::Zero);
}

inline Vector2d placeOf(const Pose3d &pose) { return {pose.X(), pose.Y()}; }
inline Pose3d onTheFloor(const Vector2d &place, double yaw) { return {place.X(), place.Y(), 0, 0, 0, yaw}; }

// Moves something that has no body.
inline void show(Entities &entities, Entity entity, const Pose3d &pose) {
  if (entities.HasEntity(entity) && entities.SetComponentData<components::Pose>(entity, pose)) {
    entities.SetChanged(entity, components::Pose::typeId, gz::sim::ComponentState::PeriodicChange);
  }
}

// A velocity in the robot's own frame.
struct Twist {
  Vector2d linear;
  double angular = 0;
};

// It is zero until a step after the first call.
inline Twist twistOf(Entities &entities, Entity model) {
  const gz::sim::Link body(gz::sim::Model(model).CanonicalLink(entities));
  if (!body.Valid(entities)) return {};
  const auto linear = body.WorldLinearVelocity(entities), angular = body.WorldAngularVelocity(entities);
  if (!linear || !angular) {
    body.EnableVelocityChecks(entities);
    return {};
  }
  const Vector3d own = poseOf(entities, model).Rot().RotateVectorReverse(*linear);
  return {{own.X(), own.Y()}, angular->Z()};
}

inline Vector2d turned(const Vector2d &vector, double angle) {
  const double cos = std::cos(angle), sin = std::sin(angle);
  return {cos * vector.X() - sin * vector.Y(), sin * vector.X() + cos * vector.Y()};
}

}  // namespace flockstep
