// flockstep's systems for Gazebo Harmonic. Gazebo's headers are slow to compile, so all are in one unit.

#include <gz/plugin/Register.hh>

#include "drive.hh"
#include "lockstep.hh"
#include "name_tag.hh"
#include "odometry.hh"
#include "recorder.hh"
#include "surroundings.hh"

#define ADD_SYSTEM(Class) GZ_ADD_PLUGIN(Class, gz::sim::System, gz::sim::ISystemConfigure, gz::sim::ISystemPreUpdate)

ADD_SYSTEM(flockstep::Drive)
ADD_SYSTEM(flockstep::Lockstep)
ADD_SYSTEM(flockstep::NameTag)
ADD_SYSTEM(flockstep::Odometry)
ADD_SYSTEM(flockstep::Recorder)
ADD_SYSTEM(flockstep::Surroundings)
