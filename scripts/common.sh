# shellcheck shell=bash
# Sourced by the other scripts: moves to the repository's root and provides the installers.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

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

# The Python tools: plots, linters and benchmark peers. Sets $tools to their bin folder.
need_python_tools() {
  need_venv venv-tools numpy==2.2.6 matplotlib==3.10.3 ruff==0.12.0 mypy==1.16.1 onnxruntime==1.22.0 \
    playwright==1.53.0
  # shellcheck disable=SC2034
  tools="$cache/venv-tools/bin"
}
