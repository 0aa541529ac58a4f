#!/usr/bin/env bash
# Runs every shipped config into results/full, and renews results/reference from that: the pages,
# the verdicts, and the figures that the README and the docs show. Needs the datasets on disk.
#
#     results/redraw.sh [PROGRAM]    by default, a release build of this checkout
set -euo pipefail
program=(cargo run --release --quiet --)
[ $# = 0 ] || program=("$(realpath "$1")")
cd "$(dirname "$0")/.."

"${program[@]}" run configs/*.toml --out results/full

new=$(mktemp -d results/new.XXXXXX)
trap 'rm -rf "$new"' EXIT
"${program[@]}" report results/full --export "$new/reference"
grep --recursive --only-matching --no-filename 'results/reference/[^)]*\.png' README.md docs experiments |
    sort --unique | while read -r shown; do
    figure=${shown#results/reference/}
    install -D --mode=644 "results/full/$figure" "$new/reference/$figure"
done
rm -rf results/reference
mv "$new/reference" results/reference
