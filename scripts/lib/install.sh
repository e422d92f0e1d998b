# shellcheck shell=bash
# Helpers that install what a script lacks, saying so first. Source this file.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${FLOCKSTEP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/flockstep}

say() { printf '==> %s\n' "$*" >&2; }
die() { printf 'error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" > /dev/null; }

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif have sudo; then
    sudo "$@"
  else
    die "this needs root, and there is no sudo. As root, run: $*"
  fi
}

# need_packages PACKAGE...: Debian packages.
need_packages() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2> /dev/null) == *' installed' ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  have apt-get || die "install these with your package manager (the names are Debian's): ${missing[*]}"
  say "Installing with apt: ${missing[*]}"
  mkdir -p "$CACHE"
  {
    # Two parts of the tests may run at once, and apt would refuse the second.
    flock 8
    as_root apt-get update -qq || say "apt could not update all of its lists; trying those that it has"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" > /dev/null 8>&-
  } 8> "$CACHE/apt.lock"
}

# need_commands COMMAND:PACKAGE...: the package of each command that is not on the PATH.
need_commands() {
  local pair packages=()
  for pair; do
    have "${pair%%:*}" || packages+=("${pair#*:}")
  done
  need_packages "${packages[@]}"
}

# What `cargo build` needs: Rust, and a C toolchain with CMake for OSQP.
need_build_tools() {
  have cargo || PATH=$PATH:$HOME/.cargo/bin
  have cargo || die "cargo was not found. Install Rust with rustup first."
  need_commands cc:build-essential c++:build-essential make:make cmake:cmake
}

# need_rust_component SUBCOMMAND COMPONENT
need_rust_component() {
  cargo "$1" --version > /dev/null 2>&1 && return
  have rustup || die "cargo $1 is missing; install $2 from where your Rust came from."
  say "Installing with rustup: $2"
  rustup component add "$2"
}

# is_current FOLDER FILE...: whether mark_current has been called for FOLDER with files of this content.
is_current() { [[ -f $1/.made-from && $(< "$1/.made-from") == "$(cat "${@:2}" | sha256sum)" ]]; }
mark_current() { cat "${@:2}" | sha256sum > "$1/.made-from"; }

# make_venv PYTHON FOLDER REQUIREMENTS [VENV OPTION...]: a new virtual environment with exactly those packages.
make_venv() {
  "$1" -c 'import ensurepip' 2> /dev/null || need_packages python3-venv
  "$1" -m venv --clear "${@:4}" "$2"
  "$2/bin/pip" install --quiet --disable-pip-version-check --no-deps --requirement "$3"
}

# need_python_tools NAME: the packages of scripts/requirements/NAME.txt, in the virtual environment CACHE/NAME.
need_python_tools() {
  local folder=$CACHE/$1 requirements=$ROOT/scripts/requirements/$1.txt
  if ! is_current "$folder" "$requirements"; then
    need_commands python3:python3
    say "Installing the Python packages of scripts/requirements/$1.txt into $folder"
    make_venv python3 "$folder" "$requirements"
    mark_current "$folder" "$requirements"
  fi
}
