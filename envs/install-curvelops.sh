#!/usr/bin/env bash
# Builds curvelops into .venv from sources that you supply. This recipe has not been run by the
# project, because CurveLab needs a licence from curvelet.org and cannot be redistributed.
#
#   envs/install-curvelops.sh fftw-2.1.5.tar.gz CurveLab-2.1.3.tar.gz BUILD_FOLDER
set -euo pipefail
if [ $# -ne 3 ]; then
  sed -n '2,5s/^# \?//p' "$0"
  exit 2
fi
python="$(cd "$(dirname "$0")/.." && pwd)/.venv/bin/python"
mkdir -p "$3/fftw" "$3/curvelab"
FFTW="$(cd "$3/fftw" && pwd)"
FDCT="$(cd "$3/curvelab" && pwd)"
export FFTW FDCT
tar -xzf "$1" -C "$FFTW" --strip-components 1
tar -xzf "$2" -C "$FDCT" --strip-components 1

(cd "$FFTW" && ./configure --with-pic --prefix="$FFTW" && make && make install)
for part in fdct_wrapping_cpp fdct3d; do
  make -C "$FDCT/$part/src" FFTW_DIR="$FFTW"
done
"$python" -m pip install "git+https://github.com/PyLops/curvelops@0.23.4"
"$python" -m pytest "$(dirname "$0")/../tests/operators/test_curvelets.py"
