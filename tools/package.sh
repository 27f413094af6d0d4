#!/usr/bin/env bash
# Builds what a release holds: tools/package.sh [DIR [TARGET]...], where a target is "tool" or a runtime identifier.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/dist}"
out=$(cd "${1:-$root/dist}" && pwd)
targets=("${@:2}")
((${#targets[@]})) || targets=(tool linux-x64 linux-arm64 win-x64)

# Apart from the checkout's own bin/ and obj/, which a restore for another runtime would change.
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
common=("$root/src/RealtimeMultipath.Cli" --configuration Release --artifacts-path "$build" --verbosity quiet -p:ContinuousIntegrationBuild=true)

for target in "${targets[@]}"; do
  if [[ $target == tool ]]; then
    dotnet pack "${common[@]}" --output "$out"
  else
    # No ReadyToRun: it made the file larger, and the start no faster.
    dotnet publish "${common[@]}" --output "$out/$target" --runtime "$target" --self-contained \
      -p:PublishSingleFile=true -p:IncludeNativeLibrariesForSelfExtract=true
  fi
done
cp "$root/tools/rtmultipath.service" "$root/LICENSE" "$out"
