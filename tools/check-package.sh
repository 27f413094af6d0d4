#!/usr/bin/env bash
# Packs a target of package.sh, installs it outside the checkout, and runs demo, calibrate and serve with it.
# With the tool, it also builds the sample from the library packages. BUILT works as in package.sh.
set -euo pipefail
target=${1:-tool}
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
"$root/tools/package.sh" "$work/dist" "$target"
cd "$work"

# A cache of its own, so that an older package of the same version cannot pass. Other people's packages come from the usual cache.
build_sample() {
  mkdir sample
  cp "$root"/samples/CorrectStream/*.{cs,csproj} sample
  cat >sample/nuget.config <<XML
<configuration>
  <packageSources><clear /><add key="ours" value="$work/dist" /><add key="others" value="${NUGET_PACKAGES:-$HOME/.nuget/packages}" /></packageSources>
  <packageSourceMapping>
    <clear />
    <packageSource key="ours"><package pattern="RealtimeMultipath.*" /></packageSource>
    <packageSource key="others"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
XML

  # The one library that the sample does not use.
  echo '<Project><ItemGroup><PackageReference Include="RealtimeMultipath.Ntrip" Version="*" /></ItemGroup></Project>' >sample/Directory.Build.props
  echo 'internal sealed record Source(RealtimeMultipath.Ntrip.Client.NtripClient Client);' >sample/Source.cs
  NUGET_PACKAGES=$work/packages dotnet build sample --output sample/out --verbosity quiet -warnaserror -p:NuGetAudit=false
  for library in Gnss Rtcm Rinex Maps Correction Ntrip; do
    ls "packages/realtimemultipath.${library,}"/*/{README.md,lib/*/"RealtimeMultipath.$library.xml"} >/dev/null
  done
}

if [[ $target == tool ]]; then
  dotnet tool install RealtimeMultipath --tool-path bin --source dist
  build_sample
else
  install -D "dist/$target/rtmultipath" bin/rtmultipath
fi
rm -r dist
export PATH=$work/bin:$PATH

await() {
  for _ in {1..3600}; do
    grep -m1 -oP "$1" serve.log && return
    sleep 0.1
  done
  cat serve.log >&2
  return 1
}

rtmultipath --version
rtmultipath demo --listen 127.0.0.1:0 --web 127.0.0.1:0 --duration 2 | grep 'Simulated phase error'
rtmultipath simulate -o network --days 1 --hours 6 --stations DESS,HELP >/dev/null
rtmultipath calibrate network/{rinex,helper} -o maps --helper HELP

if [[ $target == tool ]]; then
  head -c 1000000 network/rtcm/*/DESS* >raw.rtcm3
  rtmultipath correct raw.rtcm3 -o corrected.rtcm3 --map maps/DESS.map.csv
  dotnet sample/out/CorrectStream.dll maps/DESS.map.csv <raw.rtcm3 | cmp - corrected.rtcm3
  if cmp --silent raw.rtcm3 corrected.rtcm3; then
    echo 'The sample corrected nothing.' >&2
    exit 1
  fi
fi

# Scheduled calibration starts the installed command again, which is what packaging most easily breaks.
cat >serve.json <<'JSON'
{
  "Caster": { "Listen": "127.0.0.1:0" }, "Web": { "Listen": "127.0.0.1:0" }, "Calibration": { "OnlyWhenIdle": false },
  "Stations": [{ "Mount": "DESS", "SourcePassword": "pw", "Map": "maps/DESS.map.csv" }]
}
JSON
touch serve.log
rtmultipath serve serve.json 2>serve.log &
port=$(await 'listening on 127.0.0.1:\K\d+')
await 'calibration: finished'
if grep --quiet 'maps: loading' serve.log; then
  await 'maps: loading has ended'
fi
exec 3<>"/dev/tcp/127.0.0.1/$port"
printf 'SOURCE pw /DESS\r\n\r\n' >&3
head -c 200000 network/rtcm/*/DESS* >&3
await 'DESS: correcting'
curl --fail --silent --noproxy '*' --output /dev/null "$(await 'http://\S+')assets/main.js"
kill $!
wait $!
echo "The $target package works."
