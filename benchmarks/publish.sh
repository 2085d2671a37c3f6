#!/usr/bin/env bash
# Measures what sealing adds to `dotnet publish` of a console project, and prints a Markdown table.
#
#   benchmarks/publish.sh [ROUNDS]     (default: 15; run scripts/pack first)
#
# The variants take turns, each with a changed source file, so that every publish compiles and every seal commits.
set -euo pipefail
export LC_ALL=C

rounds=${1:-15}
packages=$(realpath -m "$(dirname "$0")/../artifacts/packages")
package=$(find "$packages" -name 'Rebound.Tasks.*.nupkg' 2>/dev/null || true)
if [[ ! $rounds =~ ^[1-9][0-9]*$ || ! -f $package ]]; then
  echo "Usage: benchmarks/publish.sh [ROUNDS], after scripts/pack." >&2
  exit 2
fi
version=$(basename "${package##*/Rebound.Tasks.}" .nupkg)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CI GITLAB_CI GITHUB_ACTIONS TF_BUILD "${!REBOUND_@}"
export REBOUND_HOME=$work/home NUGET_PACKAGES=$work/cache
carried=$work/cache/rebound.tasks/$version/cli

# project NAME [XML]: writes a console project.
project() {
  mkdir "$work/$1"
  echo "<Project Sdk='Microsoft.NET.Sdk'><PropertyGroup><OutputType>Exe</OutputType><NuGetAudit>false</NuGetAudit>
    <TargetFramework>net10.0</TargetFramework><RestoreSources>$packages</RestoreSources></PropertyGroup>${2:-}
    </Project>" >"$work/$1/App.csproj"
}

sealing() {
  echo "<ItemGroup><PackageReference Include='Rebound.Tasks' Version='$version' /></ItemGroup>
    <PropertyGroup><ReboundSeal>true</ReboundSeal><ReboundToolPath>${1:-}</ReboundToolPath></PropertyGroup>"
}

# publish NAME ROUND: prints the milliseconds that it took.
publish() {
  echo "System.Console.WriteLine($2);" >"$work/$1/Program.cs"
  local start=${EPOCHREALTIME/./}
  dotnet publish "$work/$1" --tl:off >"$work/log" || { cat "$work/log" >&2; exit 1; }
  echo $(((${EPOCHREALTIME/./} - start) / 1000))
  [[ $1 == plain ]] || grep -q 'Rebound: sealed' "$work/log" || { echo "$1 sealed nothing." >&2; exit 1; }
}

median() { sort -n | awk '{ value[NR] = $1 } END { print value[int((NR + 1) / 2)] }'; }

project plain
project default "$(sealing)"
project portable "$(sealing "$carried/any/rebound.dll")"

# Round 0 restores, creates the stores and warms the compiler.
for ((round = 0; round <= rounds; round++)); do
  for variant in plain default portable; do
    publish "$variant" "$round" >>"$work/$variant.$((round > 0))"
  done
done

base=$(median <"$work/plain.1")
row() {
  local added
  added=$(paste "$work/$1.1" "$work/plain.1" | awk '{ print $1 - $2 }' | median)
  echo "| $2 | $(median <"$work/$1.1") ms | $added ms | $((100 * added / base))% |"
}

echo "| dotnet publish, median of $rounds | Time | Added | Share |"
echo "| --- | ---: | ---: | ---: |"
echo "| Without the package | $base ms | | |"
row default "Sealing, package as packed ($(find "$carried" -mindepth 1 -maxdepth 1 -printf '%f\n' | sort | paste -sd ' '))"
row portable "Sealing with the portable command"
