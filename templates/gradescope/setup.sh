#!/usr/bin/env bash
set -euo pipefail
cd "$(dirname "$0")"
[ -f packages.txt ] || cd /autograder/source
export DEBIAN_FRONTEND=noninteractive

python=python3
# Ubuntu 22.04 has 3.10 under that name.
python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || python=python3.11
apt-get update
{ echo "$python $python-venv unar"; cat packages.txt; } | xargs apt-get install -y --no-install-recommends

# Outside this folder, which students' code may not enter.
"$python" -m venv /opt/optigrade
/opt/optigrade/bin/pip install --quiet --requirement requirements.txt
/opt/optigrade/bin/python -m compileall -q lib
