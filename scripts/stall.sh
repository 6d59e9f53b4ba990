#!/bin/bash
# Imitates pauses of a virtual machine, of 100 to 200 ms on one core or all, while a command runs.
# Needs the right to realtime priority 99. Usage: scripts/stall.sh npx vitest run FILTER
set -eu
spin='end=$((${EPOCHREALTIME/[.,]/} + $0 * 1000)); while ((${EPOCHREALTIME/[.,]/} < end)); do :; done'
chrt --fifo 99 true
"$@" &
command=$!
cores=$(nproc)
while sleep "0.$((RANDOM % 5 + 5))" && kill -0 $command 2>/dev/null; do
  milliseconds=$((RANDOM % 101 + 100))
  chosen=$((RANDOM % 2 ? RANDOM % cores : -1))
  spinners=()
  for ((core = 0; core < cores; core++)); do
    ((chosen < 0 || chosen == core)) || continue
    taskset -c $core chrt --fifo 99 bash -c "$spin" $milliseconds &
    spinners+=($!)
  done
  wait "${spinners[@]}"
done
wait $command
