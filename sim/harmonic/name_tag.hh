// Keeps a robot's name, the model <tag>, above it. The name does not turn with the robot, so it can always be read.
#pragma once

#include "system.hh"

namespace flockstep {

class NameTag : public System {
  void configure(const Sdf &sdf, Entities &) override { name = text(sdf, "tag"); }

  void update(const Step &step, Entities &entities) override {
    if (!step.reaches(10ms)) return;
    if (tag == gz::sim::kNullEntity) tag = childNamed(entities, entities.ParentEntity(owner), name);
    show(entities, tag, onTheFloor(placeOf(poseOf(entities, owner)), 0));
  }

  std::string name;
  Entity tag = gz::sim::kNullEntity;
};

}  // namespace flockstep
