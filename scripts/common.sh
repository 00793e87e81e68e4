# shellcheck shell=bash
# Sourced by the other scripts: moves to the repository's root and provides the installers.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

scripts="$PWD/scripts"
cache="${LISSOM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/lissom}"
export CCACHE_BASEDIR="$PWD" CCACHE_NOHASHDIR=1

# need_packages <Debian package>...
need_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed for you. Needed: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_build_packages() {
  need_packages g++ cmake ninja-build ccache libeigen3-dev libsuitesparse-dev libhwy-dev libcli11-dev libfmt-dev \
    libtomlplusplus-dev nlohmann-json3-dev libgtest-dev libgmock-dev libbenchmark-dev libonnx-dev libprotobuf-dev \
    libtinygltf-dev libpugixml-dev zlib1g-dev libcgal-dev libbullet-dev libdraco-dev \
    libmeshoptimizer-dev libopenmpi-dev openmpi-bin procps
}

# fetch_source <Debian source package> <folder>: unpacks it there, from this machine's mirrors.
fetch_source() {
  local apt="$2.apt"
  need_packages dpkg-dev
  mkdir -p "$apt"/{parts,lists/partial}
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' 'Created-By: Packages' 'Origin: Debian' |
    sort -u >"$apt/sources.list"
  local options=(-qq -o "Dir::Etc::sourcelist=$apt/sources.list" -o "Dir::Etc::sourceparts=$apt/parts"
    -o "Dir::State::lists=$apt/lists" -o "Dir::Cache=$apt" -o "APT::Sandbox::User=$(id -un)")
  apt-get "${options[@]}" update
  (cd "$apt" && apt-get "${options[@]}" source --download-only "$1" >&2)
  dpkg-source --no-check --no-copy -q -x "$apt"/*.dsc "$2"
  rm -rf "$apt"
}

# need_library <prefix> <Debian source package> <CMake option>...: builds a static copy and installs it there.
need_library() {
  if [[ -e "$1/$2.licence" ]]; then return; fi
  local work
  work="$(mktemp -d)"
  fetch_source "$2" "$work/source"
  cmake -G Ninja -S "$work/source" -B "$work/build" --install-prefix "$1" -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF \
    -Wno-dev --no-warn-unused-cli "${@:3}" >/dev/null
  cmake --build "$work/build" --target install >/dev/null
  cp "$work/source/LICENSE" "$1/$2.licence"
  rm -rf "$work"
}

# venv_holds <name> <pip argument>...: whether need_venv has finished with just those.
venv_holds() { [[ "$(cat "$cache/$1/installed" 2>/dev/null)" == "${*:2}" ]]; }

# need_venv <name> <pip argument>...: leaves the packages in $cache/<name>. An interrupted install is redone.
need_venv() {
  if venv_holds "$@"; then return; fi
  local venv="$cache/$1"
  shift
  need_packages python3 python3-venv ca-certificates
  echo "Installing $* into $venv" >&2
  [[ -x "$venv/bin/pip" ]] || python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --no-cache-dir --no-compile "$@" >&2
  echo "$*" >"$venv/installed"
}

has_nvcc() { command -v nvcc >/dev/null || [[ -x "${CUDA_HOME:-}/bin/nvcc" ]]; }

# These print LibTorch's folder, or nothing.
torch_in_venv() { echo "$cache/$1"/lib/python3*/site-packages/torch; }
torch_on_prefix_path() {
  local prefixes prefix candidate
  IFS=: read -ra prefixes <<<"${CMAKE_PREFIX_PATH:-}"
  for prefix in "${prefixes[@]}"; do
    # torch.utils.cmake_prefix_path names share/cmake inside the package.
    for candidate in "$prefix" "$prefix/../.."; do
      if [[ -e "$candidate/lib/libtorch_cpu.so" ]]; then realpath "$candidate" && return; fi
    done
  done
}

# For a GPU report.
describe_build() {
  echo "$(git describe --always --dirty || echo "no commit"), nvcc" \
    "$(PATH="${CUDA_HOME:+$CUDA_HOME/bin:}$PATH" nvcc --version | sed -n 's/.*, V//p')"
}

# The Python tools: plots, linters and benchmark peers. Sets $tools to their bin folder.
need_python_tools() {
  need_venv venv-tools numpy==2.2.6 matplotlib==3.10.3 ruff==0.12.0 mypy==1.16.1 onnxruntime==1.22.0 \
    playwright==1.53.0 "scikit-build-core>=1.2,<2"
  tools="$cache/venv-tools/bin"
}

# With those tools, and the modules that the scripts share.
run_python() { PYTHONPATH="$scripts" "$tools/python" "$@"; }

# TypeScript and Biome, from conda-forge. Puts them first on the PATH.
need_web_tools() {
  local prefix="$cache/web-tools"
  if [[ ! -x "$prefix/bin/biome" || ! -x "$prefix/bin/tsc" ]]; then
    command -v micromamba >/dev/null || { echo "Install micromamba, which fetches TypeScript and Biome" >&2 && false; }
    micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge typescript=5.9 biome=2.4 >&2
  fi
  export PATH="$prefix/bin:$PATH" CONDA_PREFIX="$prefix"
}
