#!/usr/bin/env bash
# Gradescope runs this once, as root, to build the autograder's image.
set -euo pipefail
source=$(cd "$(dirname "$0")" && pwd)
home=${HMMLIB_HOME:-/opt/hmmlib}
umask 022
mkdir -p "$home"

# The packages' versions are the instructor's, and so is Python's. Ubuntu 22.04 comes with 3.10.
wanted=$(cat "$source/python-version")
if ! /usr/bin/python3 -m venv "$home/tools" 2>/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq python3 python3-venv
  /usr/bin/python3 -m venv --clear "$home/tools"
fi
if [[ $(/usr/bin/python3 --version) == "Python $wanted."* ]]; then
  /usr/bin/python3 -m venv "$home/env"
else
  "$home/tools/bin/pip" install -q uv
  export UV_PYTHON_INSTALL_DIR="$home/python"
  "$home/tools/bin/uv" venv --seed --python "$wanted" "$home/env"
fi
"$home/env/bin/pip" install -q -r "$source/requirements.txt"

library=$("$home/env/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
cp -r "$source/library/hmmlib" "$library/"
chmod -R a+rX "$library/hmmlib"
"$home/env/bin/python" -m compileall -q "$library/hmmlib"

# Students' code runs as another user, who can read the reference library and none of this.
chmod 700 "$source" "$library"/hmmlib/{exercises,course,classroom,bundled/notebooks}
