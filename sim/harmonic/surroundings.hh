// Walks the mission's people, and puts its boxes in place and takes them away. Gazebo does not know the mission's
// time 0, so their clock starts when the first robot moves.
#pragma once

#include <algorithm>
#include <cstdint>

#include "system.hh"

namespace flockstep {

class Surroundings : public System {
  static constexpr Duration PERIOD = 10ms;
  // Metres or radians a second at which a robot has set off.
  static constexpr double MOVING = 0.05;
  // Metres below the floor at which a box is kept.
  static constexpr double CELLAR = 50;

  struct Robot {
    std::string name;
    // Metres: its radius, and how far it goes from top speed until it has seen a box and stands.
    double radius, stoppingDistance;
    Vector2d place{};
  };

  struct Person {
    std::string name;
    std::vector<Vector2d> path;
    // No rounds is for ever.
    double speed, radius, wait, rounds;
    // They stand until then.
    double resumes;
    // The point that they are heading for, counted over all rounds.
    std::uint64_t target = 1;
  };

  struct Box {
    std::string name;
    Pose3d pose;
    Vector2d size;
    double from, until;
    bool isThere;
  };

  void configure(const Sdf &sdf, Entities &) override {
    for (const Sdf &it : children(sdf, "robot")) {
      robots.push_back({text(it, "name"), number(it, "radius"), number(it, "stopping_distance")});
    }
    for (const Sdf &it : children(sdf, "person")) {
      std::vector<Vector2d> path;
      for (const Sdf &point : children(it, "point")) path.push_back(point->Get<Vector2d>());
      if (path.empty()) continue;
      people.push_back({text(it, "name"), path, number(it, "speed"), number(it, "radius"), number(it, "wait"),
                        number(it, "rounds"), number(it, "from")});
    }
    for (const Sdf &it : children(sdf, "box")) {
      boxes.push_back({text(it, "name"), it->Get<Pose3d>("at"), it->Get<Vector2d>("size"), number(it, "from"),
                       number(it, "until"), number(it, "from") <= 0});
    }
  }

  void update(const Step &step, Entities &entities) override {
    if (!step.reaches(PERIOD)) return;
    for (Robot &robot : robots) {
      const Entity model = childNamed(entities, owner, robot.name);
      const Twist twist = twistOf(entities, model);
      robot.place = placeOf(poseOf(entities, model));
      hasBegun |= std::max(twist.linear.Length(), std::abs(twist.angular)) > MOVING;
    }
    if (!hasBegun) return;
    now += seconds(PERIOD);
    for (Person &person : people) walk(person, entities);
    for (Box &box : boxes) place(box, entities);
  }

  // An actor has no body, so a person whom a robot blocks waits until it has gone.
  void walk(Person &person, Entities &entities) const {
    const std::size_t points = person.path.size();
    if (now < person.resumes || (person.rounds > 0 && person.target / points >= person.rounds)) return;
    const Entity actor = childNamed(entities, owner, person.name);
    const Vector2d here = placeOf(poseOf(entities, actor)), way = person.path[person.target % points] - here;
    const double stride = person.speed * seconds(PERIOD);
    const bool arrives = way.Length() <= stride;
    const Vector2d next = here + (arrives ? way : way * (stride / way.Length()));
    const auto blocks = [&](const Robot &robot) {
      return next.Distance(robot.place) < std::min(robot.radius + person.radius, here.Distance(robot.place));
    };
    if (std::any_of(robots.begin(), robots.end(), blocks)) return;
    if (way != Vector2d::Zero) show(entities, actor, onTheFloor(next, std::atan2(way.Y(), way.X())));
    if (arrives) {
      ++person.target;
      person.resumes = now + person.wait;
    }
  }

  // It waits to appear while a robot is too near to stop short of it.
  void place(Box &box, Entities &entities) const {
    const auto isNear = [&](const Robot &robot) {
      Vector2d outside = turned(robot.place - placeOf(box.pose), -box.pose.Yaw()).Abs() - box.size / 2;
      outside.Max(Vector2d::Zero);
      return outside.Length() < robot.radius + robot.stoppingDistance;
    };
    const bool isDue = box.from <= now && now < box.until;
    if (isDue == box.isThere || (isDue && std::any_of(robots.begin(), robots.end(), isNear))) return;
    box.isThere = isDue;
    gz::sim::Model model(childNamed(entities, owner, box.name));
    if (model.Valid(entities)) model.SetWorldPoseCmd(entities, Pose3d(0, 0, isDue ? 0 : -CELLAR, 0, 0, 0) * box.pose);
  }

  std::vector<Robot> robots;
  std::vector<Person> people;
  std::vector<Box> boxes;
  bool hasBegun = false;
  double now = 0;
};

}  // namespace flockstep
