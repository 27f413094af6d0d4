#!/usr/bin/env bash
# Packs a target of package.sh, installs it outside the checkout, and runs demo, calibrate and serve with it.
set -euo pipefail
target=${1:-tool}
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
"$(dirname "$0")/package.sh" "$work/dist" "$target"
cd "$work"
if [[ $target == tool ]]; then
  dotnet tool install RealtimeMultipath --tool-path bin --source dist
else
  install -D "dist/$target/rtmultipath" bin/rtmultipath
fi
rm -r dist
export PATH=$work/bin:$PATH

await() {
  for _ in {1..1200}; do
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

# Scheduled calibration starts the installed command again, which is what packaging most easily breaks.
cat >serve.json <<'JSON'
{
  "Caster": { "Listen": "127.0.0.1:0" }, "Web": { "Listen": "127.0.0.1:0" }, "Calibration": {},
  "Stations": [{ "Mount": "DESS", "SourcePassword": "pw", "Map": "maps/DESS.map.csv" }]
}
JSON
touch serve.log
rtmultipath serve serve.json 2>serve.log &
port=$(await 'listening on 127.0.0.1:\K\d+')
exec 3<>"/dev/tcp/127.0.0.1/$port"
printf 'SOURCE pw /DESS\r\n\r\n' >&3
head -c 200000 network/rtcm/*/DESS* >&3
await 'DESS: correcting'
await 'calibration: finished'
curl --fail --silent --noproxy '*' --output /dev/null "$(await 'http://\S+')assets/main.js"
kill $!
wait $!
echo "The $target package works."
