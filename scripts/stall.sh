#!/bin/bash
# Takes one core or all for 100 to 200 ms at a time while a command runs: at priority 99 like a pause
# of a virtual machine, or at 11 like another suite's tool that starts.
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
  priority=$((RANDOM % 2 ? 99 : 11))
  spinners=()
  for ((core = 0; core < cores; core++)); do
    ((chosen < 0 || chosen == core)) || continue
    taskset -c $core chrt --fifo $priority bash -c "$spin" $milliseconds &
    spinners+=($!)
  done
  wait "${spinners[@]}"
done
wait $command
