#!/usr/bin/env bash
# Install housetick into a clean environment with no lock file, and run the demo from outside the checkout.
# With no argument it builds a wheel. Otherwise it installs what is named, such as git+file:///path/to/clone.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
uv="$root/.venv/bin/uv"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

[ $# -gt 0 ] || { "$uv" build --quiet --python "$root/.venv/bin/python" --out-dir . "$root"; set -- ./*.whl; }
"$uv" venv --quiet --python "$root/.venv/bin/python" env
"$uv" pip install --quiet --python env "$1"
# The demo waits for each of the five processors' results, and fails without one.
env -u PYTHONPATH timeout 300 env/bin/housetick demo --port-base 7600 --loans 2000 --months 2 --pace 0 --no-stay
