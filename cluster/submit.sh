#!/usr/bin/env bash
# Runs a config as a Slurm job array, and merges the shards once all of them have succeeded.
#
#     cluster/submit.sh CONFIG OUT SHARDS [--dataset NAME|PATH] [--repeats N] [--threads N]
#
# The config, the data and OUT must be on a file system that the nodes share. RRBENCH names the
# program, if it is not on PATH. --threads, or else CPUS, is the number of cores for each job
# (default 1). sbatch reads SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_ACCOUNT and the like itself.
# Prints the id of the merge job. After a failure, submit again: finished parts are not redone.
set -euo pipefail

refuse() {
  echo "$1" >&2
  echo "usage: $0 CONFIG OUT SHARDS [--dataset NAME|PATH] [--repeats N] [--threads N]" >&2
  exit 2
}
is_count() { [[ $1 =~ ^[1-9][0-9]{0,8}$ ]]; }

[ $# -ge 3 ] && is_count "$3" || refuse "give a config, a folder and a number of shards"
config=$1 out=${2%/} shards=$3 cpus=${CPUS:-1} study=()
shift 3
while [ $# -gt 0 ]; do
  case $1 in
    --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
    --fresh) refuse "shards would discard each other's work with --fresh; name a new folder instead" ;;
    --threads | --dataset | --repeats) [ $# -ge 2 ] || refuse "$1 needs a value" ;;
    *) refuse "$1 is not an option here; this script sets --out and --shard itself" ;;
  esac
  if [ "$1" = --threads ]; then cpus=$2; else study+=("$1=$2"); fi
  shift 2
done
is_count "$cpus" || refuse "$cpus is not a number of cores"
program=$(command -v "${RRBENCH:-rrbench}") || {
  echo "${RRBENCH:-rrbench} is not on PATH; install it, or set RRBENCH" >&2
  exit 1
}
"$program" check "$config" "${study[@]}" >&2

# The greatest index of an array is one less than MaxArraySize.
size=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *//p') || true
if [[ $size =~ ^[0-9]+$ ]] && [ "$shards" -ge "$size" ]; then
  echo "this cluster's MaxArraySize is $size; ask for at most $((size - 1)) shards" >&2
  exit 1
fi

# Beside the run's folder, which must hold nothing but the run.
logs=$out.logs
case $logs in
  # Slurm drops a backslash, and then replaces nothing in that name.
  *\\*) refuse "$out has a backslash, which Slurm cannot take in the name of a log" ;;
esac
mkdir -p -- "$logs"
# Slurm reads % as the start of a pattern, in the current folder's name too.
[[ $logs = /* ]] || logs=$PWD/$logs
logs=${logs//%/%%}
submit() { sbatch --parsable --cpus-per-task="$cpus" "$@" | cut -d';' -f1; }

# The scripts are fixed text and take their words as arguments, so no path is read as shell code.
array=$(submit --job-name=rrbench --array="1-$shards" --output="$logs/shard-%a.log" \
  /dev/stdin "$program" "$shards" "$config" --out "$out" "${study[@]}" <<'SHARD'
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
