#!/usr/bin/env bash
# Runs a config as a Slurm job array, and merges the shards once all of them have succeeded.
#
#     cluster/submit.sh CONFIG OUT SHARDS [more options of rrbench run]
#
# The config, the data and OUT must be on a file system that the nodes share. RRBENCH names the
# program, if it is not on PATH. CPUS is the number of cores for each job (default 1). sbatch reads
# SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_ACCOUNT and the like itself.
# Prints the id of the merge job. After a failure, submit again: finished parts are not redone.
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG OUT SHARDS [more options of rrbench run]" >&2
  exit 2
fi
config=$1 out=${2%/} shards=$3
shift 3
program=$(command -v "${RRBENCH:-rrbench}") || {
  echo "${RRBENCH:-rrbench} is not on PATH; install it, or set RRBENCH" >&2
  exit 1
}
"$program" check "$config" "$@" >&2

# Beside the run's folder, which must hold nothing but the run.
logs=$out.logs
mkdir -p "$logs"
submit() { sbatch --parsable --cpus-per-task="${CPUS:-1}" "$@" | cut -d';' -f1; }

# The scripts are fixed text and take their words as arguments, so no path is read as shell code.
array=$(submit --job-name=rrbench --array="1-$shards" --output="$logs/shard-%a.log" \
  /dev/stdin "$program" "$shards" "$config" --out "$out" "$@" <<'SHARD'
#!/bin/sh
program=$1 shards=$2
shift 2
exec "$program" run "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "$SLURM_CPUS_PER_TASK"
SHARD
)
submit --job-name=rrbench-merge --dependency="afterok:$array" --kill-on-invalid-dep=yes \
  --output="$logs/merge.log" /dev/stdin "$program" "$out" <<'MERGE'
#!/bin/sh
exec "$1" merge "$2" --threads "$SLURM_CPUS_PER_TASK"
MERGE
