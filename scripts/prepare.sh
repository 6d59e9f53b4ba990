#!/bin/sh
# Installs and builds whatever a fresh clone lacks.
set -eu
cd "$(dirname "$0")/.."

missing=
for tool in g++ make python3; do
  command -v "$tool" >/dev/null || missing="$missing $tool"
done
if [ -n "$missing" ]; then
  if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "Building the addon needs:$missing. Install that, and try again." >&2
    exit 1
  fi
  apt-get update -qq
  apt-get install -qq --yes $missing
fi

if ! cmp -s package-lock.json node_modules/.installed-lock; then
  npm ci --include=dev
  cp package-lock.json node_modules/.installed-lock
fi

if ! log=$(npm run build 2>&1); then
  echo "$log" >&2
  exit 1
fi
