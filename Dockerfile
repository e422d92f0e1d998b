# The ROS package, built on an official ROS image. This file has not been tried with a Docker engine.
#
#   docker build --tag flockstep .
#   docker run --rm --network host --ipc host flockstep ros2 launch flockstep robot.launch.py namespace:=ada
ARG ROS_DISTRO=jazzy

FROM rust:1.95-slim AS rust

FROM ros:${ROS_DISTRO}-ros-base AS dependencies
SHELL ["/bin/bash", "-c"]
WORKDIR /workspace
COPY package.xml src/flockstep/
# This leaves out RViz and Gazebo.
ENV FLOCKSTEP_ON_ROBOT=1
RUN apt-get update && rosdep update --rosdistro "$ROS_DISTRO" \
    && rosdep install --from-paths src --ignore-src --default-yes \
    && rm -rf /var/lib/apt/lists/*

FROM dependencies AS build
RUN apt-get update && apt-get install --yes --no-install-recommends clang
COPY --from=rust /usr/local/cargo /usr/local/cargo
COPY --from=rust /usr/local/rustup /usr/local/rustup
ENV CARGO_HOME=/usr/local/cargo RUSTUP_HOME=/usr/local/rustup PATH=/usr/local/cargo/bin:$PATH
COPY . src/flockstep
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" && colcon build

FROM dependencies
COPY --from=build /workspace/install install
ENTRYPOINT ["/bin/bash", "-c", "source /workspace/install/setup.bash && exec \"$@\"", "--"]
CMD ["bash"]
