// Says when a robot first touches something. To the file FLOCKSTEP_RECORD, if that is set, it also adds a line of JSON
// every 10 ms, with true poses and contacts. A model that can move is taken for a robot, and an actor for a person.
#pragma once

#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <map>
#include <set>
#include <utility>

#include <gz/sim/Util.hh>
#include <gz/sim/components/Actor.hh>
#include <gz/sim/components/ContactSensorData.hh>
#include <gz/sim/components/Model.hh>

#include "system.hh"

namespace flockstep {

class Recorder : public System {
  static constexpr Duration PERIOD = 10ms;
  // Metres. What touches lower than this stands on the floor.
  static constexpr double FLOOR = 0.003;

  void configure(const Sdf &, Entities &) override {
    const char *path = std::getenv("FLOCKSTEP_RECORD");
    if (!path || !*path) return;
    file.open(path, std::ios::app);
    file << std::fixed << std::setprecision(5);
    if (!file) gzerr << "Cannot write the record " << path << "\n";
  }

  void update(const Step &step, Entities &entities) override {
    noteContacts(step, entities);
    if (!step.reaches(PERIOD)) return;
    findRobots(entities);
    if (file.is_open()) write(step, entities);
    contacts.clear();
  }

  // Only a robot's main link is watched: the contacts of its wheels would slow every step.
  void findRobots(Entities &entities) {
    robots.clear();
    for (const Entity entity : entities.ChildrenByComponents(owner, components::Model())) {
      const gz::sim::Model model(entity);
      if (model.Static(entities)) continue;
      robots.emplace(model.Name(entities), entity);
      for (const Entity collision : gz::sim::Link(model.CanonicalLink(entities)).Collisions(entities)) {
        if (!entities.Component<components::ContactSensorData>(collision)) {
          entities.CreateComponent(collision, components::ContactSensorData());
        }
      }
    }
  }

  void noteContacts(const Step &step, const Entities &entities) {
    const auto nameOf = [&](Entity part) {
      return gz::sim::Model(gz::sim::topLevelModel(part, entities)).Name(entities);
    };
    const auto isAboveFloor = [](const gz::msgs::Vector3d &point) { return point.z() > FLOOR; };
    entities.Each<components::ContactSensorData>([&](Entity, const components::ContactSensorData *sensed) {
      for (const auto &contact : sensed->Data().contact()) {
        if (std::none_of(contact.position().begin(), contact.position().end(), isAboveFloor)) continue;
        const Pair pair = std::minmax(nameOf(contact.collision1().id()), nameOf(contact.collision2().id()));
        contacts.insert(pair);
        if (told.insert(pair).second) {
          std::cerr << pair.first << " touches " << pair.second << " at " << seconds(step.begin) << " s\n";
        }
      }
      return true;
    });
  }

  void write(const Step &step, Entities &entities) {
    const char *comma = "";
    const auto next = [&] { return std::exchange(comma, ", "); };
    file << R"({"time": )" << seconds(step.begin) << R"(, "bases": {)";
    for (const auto &[name, robot] : robots) {
      const Pose3d pose = poseOf(entities, robot);
      const Twist twist = twistOf(entities, robot);
      file << next() << std::quoted(name) << ": [" << pose.X() << ", " << pose.Y() << ", " << pose.Yaw() << ", "
           << twist.linear.X() << ", " << twist.linear.Y() << ", " << twist.angular << "]";
    }
    file << R"(}, "people": {)";
    comma = "";
    using components::Actor, components::Name;
    entities.Each<Actor, Name>([&](Entity person, const Actor *, const Name *name) {
      const Pose3d pose = poseOf(entities, person);
      file << next() << std::quoted(name->Data()) << ": [" << pose.X() << ", " << pose.Y() << "]";
      return true;
    });
    file << R"(}, "contacts": [)";
    comma = "";
    for (const auto &[one, other] : contacts) {
      file << next() << "[" << std::quoted(one) << ", " << std::quoted(other) << "]";
    }
    file << "]}" << std::endl;
  }

  using Pair = std::pair<std::string, std::string>;

  std::ofstream file;
  std::map<std::string, Entity> robots;
  // Those since the last line, and all so far.
  std::set<Pair> contacts, told;
};

}  // namespace flockstep
