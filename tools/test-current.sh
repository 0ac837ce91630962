#!/usr/bin/env bash
# Runs the tests on conda-forge's current R, with current packages and OpenBLAS. Needs micromamba.
# Run from the package root: bash tools/test-current.sh [pattern]
#
# The environment, about 3 GB, stays in UNLISTED_CURRENT_R or the user's cache, along with the
# compiled objects. Delete it to move to a newer R.
set -euo pipefail
command -v micromamba >/dev/null || { echo "This needs micromamba." >&2; exit 1; }
prefix=${UNLISTED_CURRENT_R:-${XDG_CACHE_HOME:-$HOME/.cache}/unlisted/current-r}
export UNLISTED_DATA=${UNLISTED_DATA:-$PWD/../shared/data}

# Everything in DESCRIPTION that R itself does not bring. conda-forge lacks Rcapture and reclin2,
# which tools/test.R then installs from CRAN.
declared=$(sed -nE '/^(Imports|Suggests|LinkingTo):/,/^Vignette/s/^ +([A-Za-z0-9.]+).*/r-\1/p' DESCRIPTION |
  tr '[:upper:]' '[:lower:]' | grep -vxE 'r-(grdevices|graphics|grid|methods|parallel|rcapture|reclin2|splines|stats|tools|utils)')
absent=()
for name in r-base cxx-compiler make pandoc r-arrow r-duckdb r-nanoparquet $declared; do
  compgen -G "$prefix/conda-meta/$name-[0-9]*" >/dev/null || absent+=("$name")
done
if ((${#absent[@]} > 0)); then
  [[ -d $prefix/conda-meta ]] && verb=install || verb=create
  micromamba "$verb" -y -p "$prefix" --override-channels -c conda-forge 'libblas=*=*openblas' "${absent[@]}"
fi

# A copy of the sources, so that this R's objects never mix with another's.
work=$prefix/unlisted
mkdir -p "$work/source" "$work/library"
rm -rf "$work/library"/00LOCK* # left by a run that was stopped
find "$work/source" -type f ! -name '*.o' -delete
git ls-files -co --exclude-standard | while IFS= read -r file; do
  [[ ! -f $file ]] || printf '%s\0' "$file"
done | tar -c --null -T - | tar -x -C "$work/source"
cd "$work/source"

run() {
  R_LIBS=$work/library R_LIBS_USER=$work/library R_MAKEVARS_USER=/dev/null OPENBLAS_NUM_THREADS=1 \
    micromamba run -p "$prefix" Rscript "$@"
}
run -e 'cat(R.version.string, "with", basename(La_library()), "\n")'
run tools/test.R "$@"
if (($# == 0)) && [[ -d tests/arrow ]]; then
  run -e 'testthat::test_dir("tests/arrow", package = "unlisted", load_package = "installed")'
fi
