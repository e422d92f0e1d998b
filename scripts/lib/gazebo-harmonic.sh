# shellcheck shell=bash
# Finds Gazebo Harmonic, or installs it from conda-forge. Source this file after ros.sh.

# shellcheck source=scripts/lib/install.sh
source "$(dirname "${BASH_SOURCE[0]}")/install.sh"

HARMONIC=$CACHE/gazebo-harmonic
# The version that ROS 2 Jazzy has.
HARMONIC_PACKAGE=libgz-sim8=8.10.0

# Fails if there is no way to get it. Call it after need_workspace: it adds to the prefixes that CMake searches.
need_harmonic() {
  have gz && [[ $(gz sim --versions 2> /dev/null) =~ (^|[[:space:]])8\. ]] || use_conda_harmonic || return
  # Lidars are drawn, in software if need be.
  need_packages libgl1-mesa-dri libegl1 libegl-mesa0
}

use_conda_harmonic() {
  if ! is_current "$HARMONIC" <(echo "$HARMONIC_PACKAGE"); then
    if ! have micromamba; then
      say "Gazebo Harmonic is missing. Install ros-jazzy-ros-gz and source ROS, or put micromamba on the PATH."
      return 1
    fi
    say "Installing Gazebo Harmonic from conda-forge into $HARMONIC (820 MB to download, 3 GB on disk)"
    rm -rf "${HARMONIC:?}"
    mkdir -p "$HARMONIC/bin"
    micromamba create --yes --prefix "$HARMONIC/env" --override-channels --channel conda-forge "$HARMONIC_PACKAGE" \
      > "$HARMONIC/install.log" 2>&1 || die "micromamba failed; see $HARMONIC/install.log"
    # Only gz goes on the PATH, since the environment has a Python of its own.
    cat > "$HARMONIC/bin/gz" << 'SH'
#!/bin/sh
env=$(dirname "$0")/../env
export PATH="$env/bin:$PATH" OGRE2_RESOURCE_PATH="$env/lib/OGRE-Next"
unset LD_LIBRARY_PATH
exec "$env/bin/gz" "$@"
SH
    chmod +x "$HARMONIC/bin/gz"
    mark_current "$HARMONIC" <(echo "$HARMONIC_PACKAGE")
  fi
  export PATH=$HARMONIC/bin:$PATH CMAKE_PREFIX_PATH=$HARMONIC/env${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
}

# A display for Gazebo's window.
need_display() { need_packages xvfb xauth libglx-mesa0; }

# on_loopback COMMAND...: Gazebo finds its peers by multicast, so it gets a network that has nothing else. COMMAND may
# be a function of ros.sh.
on_loopback() {
  PATH=$PATH:/usr/sbin
  need_commands ip:iproute2 unshare:util-linux
  local unshare=(unshare --map-root-user --net)
  if ! "${unshare[@]}" true 2> /dev/null; then
    say "This user may not make a network namespace, so only GZ_IP keeps Gazebo on loopback"
    GZ_IP=127.0.0.1 "$@"
    return
  fi
  # shellcheck disable=SC2016
  GZ_IP=127.0.0.1 "${unshare[@]}" bash -c 'ip link set lo up && source "$0" && "$@"' "$ROOT/scripts/lib/ros.sh" "$@"
}

# gazebo_pytest ARGUMENT...
gazebo_pytest() {
  # While there is still a network.
  need_python_tools pytest
  PYTHONPATH=$ROOT/tests/ros${PYTHONPATH:+:$PYTHONPATH} on_loopback ros_pytest "$@"
}
