#!/bin/sh
# Measures the server on loopback, and prints a Markdown table.
#
#   benchmarks/server.sh throughput          1 to 64 clients, with the anchor slowed to 100 ms an increment
#   benchmarks/server.sh memory [VERSIONS]   peak memory on a new store of that many versions (default: 1000000)
#   benchmarks/server.sh memory CONFIG       the same on the store of a rebound.yaml, to which it ADDS versions
#
# SERVER names the rebound-server to measure the memory of (default: one built here). TMPDIR picks the disk.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
built=$root/artifacts/build/bin

dotnet build "$root/benchmarks/Rebound.Benchmarks.Server" -c Release --nologo -v quiet -clp:NoSummary >&2
if [ "${1:-}" = memory ]; then
  set -- memory "${SERVER:-$built/Rebound.Server/release/rebound-server}" "${2:-1000000}"
fi
exec "$built/Rebound.Benchmarks.Server/release/Rebound.Benchmarks.Server" "$@"
