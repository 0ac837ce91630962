#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UBSan, with Eigen's and the library's bounds checks on.
# Needs g++ on Linux. Run from the package root: bash tools/sanitize.sh [pattern]
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export UNLISTED_DATA=${UNLISTED_DATA:-$PWD/../shared/data}

mkdir "$work/library" "$work/unlisted"
git ls-files -z | xargs -0 cp --parents -t "$work/unlisted"
cat >"$work/Makevars" <<'END'
CXX17FLAGS = -O1 -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS -fno-omit-frame-pointer -w \
  -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
END
cd "$work/unlisted"
R_MAKEVARS_USER=$work/Makevars MAKEFLAGS=-j$(nproc) R CMD INSTALL --no-test-load -l ../library . >../log 2>&1 ||
  { tail -n 40 ../log; exit 1; }

# R is not built with the sanitizers, so they are loaded ahead of it. R itself leaks by design.
LD_PRELOAD=$(for name in libasan.so libubsan.so libstdc++.so; do g++ -print-file-name=$name; done | xargs) \
  ASAN_OPTIONS=detect_leaks=0 R_LIBS=$work/library NOT_CRAN=true UNLISTED_FUZZ_SECONDS=300 \
  Rscript -e 'testthat::test_dir("tests/testthat", commandArgs(TRUE), "summary",' \
  -e 'package = "unlisted", load_package = "installed")' "${1:-.}"
