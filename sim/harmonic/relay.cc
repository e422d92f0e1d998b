// Gazebo's half of relay.py. Its arguments come in threes: a direction, a topic and its type. A message crosses
// standard input or output as a line: the number of its topic, and the message in protobuf's JSON.

#include <cstdint>
#include <iostream>
#include <map>
#include <mutex>
#include <string>
#include <utility>

#include <google/protobuf/util/json_util.h>
#include <gz/msgs/clock.pb.h>
#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>

namespace {

namespace protobuf = google::protobuf;

// Gazebo tells the time at each step, up to a thousand times a second. The nodes need it once in this many nanoseconds.
constexpr std::int64_t CLOCK_PERIOD = 10'000'000;

void print(int topic, const protobuf::Message &message) {
  static std::mutex mutex;
  static std::map<int, std::int64_t> periods;
  const std::lock_guard lock(mutex);
  if (const auto *clock = dynamic_cast<const gz::msgs::Clock *>(&message)) {
    const std::int64_t period = (clock->sim().sec() * 1'000'000'000 + clock->sim().nsec()) / CLOCK_PERIOD;
    if (std::exchange(periods[topic], period) == period) return;
  }
  std::string json;
  if (protobuf::util::MessageToJsonString(message, &json).ok()) std::cout << topic << ' ' << json << std::endl;
}

}  // namespace

int main(int count, char **arguments) {
  std::ios::sync_with_stdio(false);
  std::cin.tie(nullptr);
  gz::transport::Node node;
  std::map<int, std::pair<gz::transport::Node::Publisher, std::string>> publishers;
  for (int topic = 0; 3 * topic + 3 < count; ++topic) {
    char **const words = arguments + 1 + 3 * topic;
    const std::string direction = words[0], name = words[1], type = words[2];
    const auto hear = [topic, name, type, isTold = false](const protobuf::Message &message) mutable {
      if (message.GetTypeName() == type) return print(topic, message);
      if (std::exchange(isTold, true)) return;
      std::cerr << name << " is " << message.GetTypeName() << ", not " << type << "\n";
    };
    if (direction == "ROS_TO_GZ") publishers[topic] = {node.Advertise(name, type), type};
    if (direction == "ROS_TO_GZ" ? !publishers[topic].first : !node.Subscribe<protobuf::Message>(name, hear)) {
      std::cerr << "Gazebo refuses the topic " << name << "\n";
      return 1;
    }
  }
  std::string json;
  for (int topic; std::cin >> topic && std::getline(std::cin, json);) {
    auto &[publisher, type] = publishers.at(topic);
    const auto message = gz::msgs::Factory::New(type);
    if (message && protobuf::util::JsonStringToMessage(json, message.get()).ok()) publisher.Publish(*message);
  }
}
