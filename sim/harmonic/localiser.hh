// Stands in for AMCL, as src/sim/localiser.rs does: it corrects the odometry from the true pose, in jumps.
#pragma once

#include <optional>
#include <random>

#include "system.hh"

namespace flockstep {

class Localiser {
 public:
  explicit Localiser(const Sdf &sdf)
      : maxError(number(sdf, "error")),
        maxYawError(number(sdf, "yaw_error")),
        updateDistance(number(sdf, "update_distance")),
        updateAngle(number(sdf, "update_angle")),
        random(sdf->Get<unsigned>("seed")) {}

  // The odometry's frame in the map.
  Pose3d frame(const Pose3d &truth, const Pose3d &odometry) {
    const Pose3d stride = last.value_or(odometry).Inverse() * odometry;
    metres += stride.Pos().Length();
    radians += std::abs(stride.Yaw());
    if (!last || metres > updateDistance || radians > updateAngle) {
      error = KEPT * error + FRESH * turned({maxError * std::sqrt(std::abs(draw())), 0}, GZ_PI * draw());
      if (error.Length() > maxError) error *= maxError / error.Length();
      yawError = std::clamp(KEPT * yawError + FRESH * maxYawError * draw(), -maxYawError, maxYawError);
      correction = onTheFloor(placeOf(truth) + error, truth.Yaw() + yawError) * odometry.Inverse();
      metres = radians = 0;
    }
    last = odometry;
    return correction;
  }

 private:
  // The shares of the last error and of a new one. With 0.8² + 0.6² = 1, the variance stays the same.
  static constexpr double KEPT = 0.8, FRESH = 0.6;

  double draw() { return std::uniform_real_distribution<>(-1, 1)(random); }

  double maxError, maxYawError, updateDistance, updateAngle;
  std::mt19937 random;
  std::optional<Pose3d> last;
  // Since the last correction.
  double metres = 0, radians = 0;
  Vector2d error;
  double yawError = 0;
  Pose3d correction;
};

}  // namespace flockstep
