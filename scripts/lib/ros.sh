# shellcheck shell=bash
# Finds or installs ROS, and builds this package with colcon. Source this file.

# shellcheck source=scripts/lib/install.sh
source "$(dirname "${BASH_SOURCE[0]}")/install.sh"
# shellcheck source=scripts/lib/ros-wheels.sh
source "$ROOT/scripts/lib/ros-wheels.sh"

# Outside the checkout, so that another clone finds the dependencies built.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$CACHE/target}
WORKSPACE=${FLOCKSTEP_WORKSPACE:-$CACHE/workspace}

# Uses the ROS that is sourced, or else the wheels.
need_ros() {
  need_build_tools
  need_packages libclang-dev clang
  if [[ -z ${ROS_DISTRO:-} || ${AMENT_PREFIX_PATH:-} == *"$WHEELS"* ]]; then
    need_python_for_wheels
    use_ros_wheels
  else
    need_commands colcon:python3-colcon-common-extensions
  fi
}

# Where the system's Python is too old or too new for the wheels, apt may have one that fits.
need_python_for_wheels() {
  need_commands python3:python3
  (python_for_wheels) > /dev/null 2>&1 && return
  local python
  for python in python3.12 python3.11; do
    if apt-cache show "$python-venv" > /dev/null 2>&1; then
      need_packages "$python-venv" "$python-dev"
      return
    fi
  done
}

# Cargo judges sources by their age alone, which means nothing from one checkout to another.
claim_build_folders() {
  local owner=$CARGO_TARGET_DIR/last-checkout
  [[ -f $owner && $(< "$owner") == "$ROOT" ]] && return
  mkdir -p "$CARGO_TARGET_DIR"
  rm -rf "${WORKSPACE:?}"/{build,install,log}
  (cd "$ROOT" && cargo clean --quiet --release --package flockstep)
  echo "$ROOT" > "$owner"
}

build_workspace() {
  claim_build_folders
  mkdir -p "$WORKSPACE"
  say "Building with colcon in $WORKSPACE"
  # colcon never removes a file from an install.
  rm -rf "${WORKSPACE:?}/install"
  (cd "$WORKSPACE" && colcon --log-level error build --base-paths "$ROOT")
}

# Builds this package with colcon, unless scripts/test has just done so, and sources the install.
need_workspace() {
  need_ros
  [[ -n ${FLOCKSTEP_IS_BUILT:-} ]] || build_workspace
  set +u
  # shellcheck source=/dev/null
  source "$WORKSPACE/install/local_setup.bash"
  set -u
}

# What it takes to put robots on hosts of their own, with a bad network between them.
need_network_tools() {
  PATH=$PATH:/usr/sbin
  need_commands ip:iproute2 nft:nftables vde_switch:vde-switch wirefilter:vde-wirefilter
}

# ros_cargo ARGUMENT...: cargo, with the bindings that need_workspace has built.
ros_cargo() { "$CARGO_TARGET_DIR/ros/with-bindings" cargo "$@"; }

# The features that colcon built with.
ros_features() { cat "$CARGO_TARGET_DIR/ros/features"; }

# ros_pytest ARGUMENT...: pytest, under the Python that has rclpy.
ros_pytest() {
  need_python_tools pytest
  local packages=("$CACHE"/pytest/lib/python3*/site-packages)
  # ROS brings pytest plugins of its own, which are written for an older pytest.
  PYTHONPATH=${packages[0]}${PYTHONPATH:+:$PYTHONPATH} PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 \
    python3 -m pytest -p xdist.plugin -p no:cacheprovider -ra "$@"
}
