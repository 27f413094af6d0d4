#!/usr/bin/env bash
# On x64, with Debian's qemu-user: the native files that package.sh put in DIR must correct each real capture to the same bytes as
# the tool there, and the arm64 file must run the demo. They are emulated on the oldest processors that they are meant for.
set -euo pipefail
[[ $# == 1 ]] || { echo 'Usage: tools/package.sh DIR tool linux-x64 linux-arm64 && tools/check-native.sh DIR' >&2; exit 2; }
dist=$(realpath "$1")
data=${RTMULTIPATH_DATA:-$(dirname "$0")/../../shared/data}
command -v qemu-aarch64 >/dev/null || { echo 'SKIPPED: qemu-aarch64 is not on PATH.'; exit 0; }

# That brings a loader and a C library too. The cross compiler's loader would hang with this library, so the emulator is not pointed at it.
[[ -e /usr/lib/aarch64-linux-gnu/libssl.so.3 ]] || { echo "The arm64 file needs Debian's libssl3:arm64."; exit 1; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Without a limit the runtime reserves 256 GB of addresses, which takes the emulator seconds.
export DOTNET_GCHeapHardLimit=0x40000000

tool() { "$work/bin/rtmultipath" "$@"; }
x64() { "$dist/linux-x64/rtmultipath" "$@"; }
nehalem() { qemu-x86_64 -cpu Nehalem "$dist/linux-x64/rtmultipath" "$@"; }
arm64() { qemu-aarch64 -cpu cortex-a53 "$dist/linux-arm64/rtmultipath" "$@"; }

# Ten bands at 0.5°, with neighbouring cells centimetres apart, so that the smallest error in a look angle shows.
write_map() {
  LC_ALL=C awk 'BEGIN {
    print "azimuth_deg,elevation_deg,L1_mm,L2_mm,L5_mm,E5b_mm,E5_mm,E6_mm,B1I_mm,B3_mm,G1_mm,G2_mm"
    for (e = 0.25; e < 90; e += 0.5) for (a = 0.25; a < 360; a += 0.5) {
      printf "%s,%s", a, e
      for (band = 0; band < 10; band++) printf ",%.1f", 15 * sin(2.3 * e + band) + 15 * sin(1.7 * a + 0.9 * e * band)
      print ""
    }
  }'
}

compare_captures() {
  dotnet tool install RealtimeMultipath --tool-path "$work/bin" --source "$dist" >/dev/null
  write_map >"$work/fine.csv"
  head -1441 "$work/fine.csv" >"$work/small.csv"
  local captures=0 changed=0 phases=0
  while IFS='|' read -r file start; do
    options=()
    [[ $start == *:* ]] && options+=(--date "${start:0:10}T${start:11:5}")
    case $file in
      *testglo_18_19*) options+=(--nav "$data/rtcm2/rtklib_testglo_derived.nav") ;;
      *GMSD*) options+=(--position=-3607665,4147868,3223717) ;;
      *STFU*) options+=(--position=-2700404,-4292605,3855138) ;;
    esac
    correct() { "$1" correct "$data/$file" -o "$work/$1" --map "$work/$2.csv" "${options[@]}" 2>"$work/$1.log" </dev/null; }
    correct tool fine || { cat "$work/tool.log"; exit 1; }
    count=$(grep -oP 'corrected \K\d+(?= of)' "$work/tool.log")

    # Reading the map is most of an emulated run, and a capture without orbits never looks at it.
    map=$( ((count)) && echo fine || echo small)
    for build in x64 nehalem arm64; do
      correct "$build" "$map" || { cat "$work/$build.log"; exit 1; }
      cmp "$work/tool" "$work/$build" || { echo "$file: $build differs from the tool."; exit 1; }
    done
    captures=$((captures + 1)) changed=$((changed + (count > 0))) phases=$((phases + count))
  done < <(cut -f1,2 --output-delimiter='|' "$data/INDEX.tsv" | grep -E '^rtcm[23]/[^/|]+\.rtcm[23]\|')
  ((phases)) || { echo 'No phase was corrected.'; exit 1; }
  echo "The same bytes from all builds on $captures captures, with $phases phases corrected in $changed of them."
}

if [[ -f $data/INDEX.tsv ]]; then
  compare_captures
else
  echo "SKIPPED: the captures, as $data has none. Set RTMULTIPATH_DATA."
fi

# Its calibration takes the emulator a quarter of an hour.
arm64 demo --listen 127.0.0.1:0 --web 127.0.0.1:0 --duration 10 | grep 'Simulated phase error'
echo 'The arm64 file runs the demo.'
