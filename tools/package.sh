#!/usr/bin/env bash
# Builds what a release holds: tools/package.sh [DIR [TARGET]...], where a target is "tool" or a runtime identifier.
# "tool" packs the libraries too. With BUILT=Debug, it packs the checkout's last build of that configuration and compiles nothing.
# ARTIFACTS names a folder in which to keep the compiled parts for the next run.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/dist}"
out=$(cd "${1:-$root/dist}" && pwd)
targets=("${@:2}")
((${#targets[@]})) || targets=(tool linux-x64 linux-arm64 win-x64)

# Apart from the checkout's own bin/ and obj/, which a restore for another runtime would change.
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
cli=$root/src/RealtimeMultipath.Cli
release=(--configuration Release --artifacts-path "${ARTIFACTS:-$build}" --verbosity quiet -p:ContinuousIntegrationBuild=true)

for target in "${targets[@]}"; do
  case $target in
    tool)
      # The checkout's solution would also restore all that the tests need.
      echo "<Solution>$(printf '<Project Path="%s" />' "$root"/src/*/*.csproj)</Solution>" >"$build/product.slnx"
      if [[ ${BUILT:-} ]]; then
        dotnet pack "$build/product.slnx" --configuration "$BUILT" --no-build --verbosity quiet --output "$out"
      else
        dotnet pack "$build/product.slnx" "${release[@]}" --output "$out"
      fi
      ;;
    linux-*)
      # The serial library lands beside the file too, but the file has its own copy.
      dotnet publish "$cli" "${release[@]}" --output "$build/$target" --runtime "$target" -p:PublishAot=true
      install -D "$build/$target/rtmultipath" "$out/$target/rtmultipath"
      ;;
    *)
      # Native AOT cannot compile for another system. It is a folder and not one file, since that is the form which runs under Wine,
      # where check-windows.sh tries it.
      dotnet publish "$cli" "${release[@]}" --output "$out/$target" --runtime "$target" --self-contained
      [[ $target != win-* ]] || cp "$root"/tools/windows/*.cmd "$out/$target"
      ;;
  esac
done
cp "$root/tools/rtmultipath.service" "$root/LICENSE" "$out"
