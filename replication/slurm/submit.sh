#!/usr/bin/env bash
# Runs a Monte Carlo study or a bootstrap as a Slurm job array, and merges the shards when all have finished.
#
#   submit.sh SHARDS OUT montecarlo design.toml [options of heed]
#   submit.sh SHARDS OUT fit model.toml [options of heed]
#
# Submitting the same line again resumes. HEED names the program (default: heed), and CPUS the cores of a shard (default:
# those of --threads, or 1).
# Slurm reads its own settings from SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_ACCOUNT and the like.
set -euo pipefail
export HEED=${HEED:-heed}

# Slurm runs a copy of this file for each job, with the job's role as the first argument.
case ${1:-} in
  --run-shard)
    shards=$2 out=$3
    shift 3
    exec "$HEED" "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/shards"
    ;;
  --run-merge)
    exec "$HEED" merge "$2/shards" --out "$2"
    ;;
esac

if [[ $# -lt 4 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS OUT montecarlo|fit MODEL.toml [options of heed]" >&2
  exit 2
fi
shards=$1 out=$2
shift 2

# Heed takes each option once, so --threads is added only where it is missing.
threads= previous=
for argument in "$@"; do
  case $argument in
    --out | --out[=:]* | --shard | --shard[=:]*)
      echo "$0 sets ${argument%%[=:]*} itself: leave it out." >&2
      exit 2
      ;;
    --threads[=:]*) threads=${argument#--threads?} ;;
  esac
  [[ $previous != --threads ]] || threads=$argument
  previous=$argument
done
cpus=${CPUS:-${threads:-1}}
[[ -n $threads ]] || set -- "$@" --threads "$cpus"
mkdir -p "$out/logs"

array=$(sbatch --parsable --job-name=heed --array="1-$shards" --cpus-per-task="$cpus" \
  --output="$out/logs/shard-%a.log" "$0" --run-shard "$shards" "$out" "$@")
array=${array%%;*}

# The merge runs after failures too: it then names an unfinished shard, where "afterok" would wait for ever.
merge=$(sbatch --parsable --job-name=heed-merge --dependency="afterany:$array" \
  --output="$out/logs/merge.log" "$0" --run-merge "$out")
echo "Job $array runs $shards shards. Job ${merge%%;*} then merges them into $out; see $out/logs/merge.log."
