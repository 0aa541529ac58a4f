#!/usr/bin/env bash
# Runs every shipped config into results/full, and renews results/reference from that: the pages,
# the verdicts, and the figures that the README and the docs show. Needs the datasets on disk.
# A figure under papers/ is that item of `rrbench figure`.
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
    made=results/full/$figure
    if [[ $figure =~ ^papers/(.*)/(.*)\.png$ ]]; then
        paper=${BASH_REMATCH[1]} item=${BASH_REMATCH[2]} made=$new/$figure
        # These papers' figures each show one person's recording, which is not ours to publish.
        if [[ $paper = benchekroun* ]]; then data=(env RRBENCH_DATA="$new/no-data"); else data=(); fi
        "${data[@]}" "${program[@]}" figure "$paper" "$item" --runs results/full --out "$new/papers/$paper"
    fi
    install -D --mode=644 "$made" "$new/reference/$figure"
done
rm -rf results/reference
mv "$new/reference" results/reference
