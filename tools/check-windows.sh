#!/usr/bin/env bash
# Tries the Windows package under Debian's wine: tools/check-windows.sh DIR, after tools/package.sh DIR win-x64.
# It installs the service with the package's own script, feeds it, upgrades it and removes it. What the Windows program corrects
# must be, byte for byte, what the rtmultipath on the PATH makes of the same input. docs/install.md says what Wine cannot show.
set -euo pipefail
package=$(cd "${1:?name the folder that package.sh has filled}/win-x64" && pwd)
work=$(mktemp -d)
trap 'wineserver --kill || true; kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
cd "$work"

# Wine 8 cannot free the memory that the runtime maps twice for its generated code. A service takes the setting from the registry.
export WINEPREFIX=$work/wine WINEDEBUG=-all DOTNET_EnableWriteXorExecute=0
caster_port=${CASTER_PORT:-42101}
web_port=${WEB_PORT:-48080}
home=$WINEPREFIX/drive_c/ProgramData/rtmultipath
log=$home/rtmultipath.log

windows() { wine "$@" </dev/null; }
script() { windows cmd /c "Z:${package//\//\\}\\$1"; }
fail() {
  echo "Failed: $1" >&2
  tail -20 "$log" >&2 || true
  exit 1
}

# Waits until the service's log has had a line so many times.
await() {
  for _ in {1..600}; do
    [[ -f $log ]] && (($(grep -c -- "$1" "$log" || true) >= ${2:-1})) && return
    sleep 0.1
  done
  fail "the log never said '$1'."
}

wineboot --init >/dev/null 2>&1
windows reg add 'HKLM\System\CurrentControlSet\Control\Session Manager\Environment' /v DOTNET_EnableWriteXorExecute /d 0 /f >/dev/null
wineserver --wait

# Wine would otherwise end its services with its last ordinary program.
wineserver --persistent

echo '== Commands'
rtmultipath simulate -o network --days 1 --hours 6 --stations DESS,HELP >/dev/null 2>&1
windows "$package/rtmultipath.exe" calibrate network/rinex network/helper -o maps --helper HELP >/dev/null
head -c 400000 network/rtcm/*/DESS* >raw.rtcm3
rtmultipath correct raw.rtcm3 -o linux.rtcm3 --map maps/DESS.map
windows "$package/rtmultipath.exe" correct raw.rtcm3 -o windows.rtcm3 --map maps/DESS.map
cmp linux.rtcm3 windows.rtcm3
cmp --silent raw.rtcm3 windows.rtcm3 && fail 'nothing was corrected.'

echo '== The first run of the script writes a configuration, and a wrong one is refused'
script install-service.cmd
[[ -s $home/rtmultipath.json ]] || fail 'no configuration was written.'
echo '{ "Stations": [{ "Mount": "DESS", "Sauce": "x" }] }' >"$home/rtmultipath.json"
script install-service.cmd && fail 'a wrong configuration was installed.'

echo '== The service'
cp maps/DESS.map "$home"
cat >"$home/rtmultipath.json" <<JSON
{
  "Caster": { "Listen": "127.0.0.1:$caster_port" }, "Web": { "Listen": "127.0.0.1:$web_port" }, "Calibration": { "OnlyWhenIdle": false },
  "Stations": [{ "Mount": "DESS", "SourcePassword": "pw", "Map": "DESS.map" }]
}
JSON
script install-service.cmd
await 'listening on'
await 'calibration: finished'
grep --quiet 'maps: loading' "$log" && await 'maps: loading has ended'
exec 3<>"/dev/tcp/127.0.0.1/$caster_port"
printf 'SOURCE pw /DESS\r\n\r\n' >&3
read -r _ <&3
exec 4<>"/dev/tcp/127.0.0.1/$caster_port"
printf 'GET /DESS HTTP/1.0\r\nUser-Agent: NTRIP check\r\n\r\n' >&4
read -r answer <&4
[[ $answer == 'ICY 200 OK'* ]] || fail "the rover was told: $answer"
cat <&4 >rover.rtcm3 &
cat raw.rtcm3 >&3
await 'DESS: correcting'
curl --fail --silent --noproxy '*' --output /dev/null "http://127.0.0.1:$web_port/assets/main.js"

echo '== An edit is taken up while it runs'
sed -i 's/"Map": "DESS.map"/&, "RawMount": "DESS_RAW"/' "$home/rtmultipath.json"
await 'reloaded'
curl --silent --noproxy '*' --header 'Ntrip-Version: Ntrip/2.0' "http://127.0.0.1:$caster_port/" | grep --quiet 'STR;DESS_RAW'

echo '== An upgrade stops it in order, and starts it again'
script install-service.cmd
await 'listening on' 2
[[ -s $home/data/state.json ]] || fail 'the state was not saved.'
tail -c 100000 linux.rtcm3 | cmp - <(tail -c 100000 rover.rtcm3) || fail 'the rover got other bytes than Linux makes.'

echo '== Removing'
script remove-service.cmd
curl --silent --noproxy '*' "http://127.0.0.1:$web_port/" >/dev/null && fail 'it still serves.'
cat "$log"
echo 'The Windows package works under Wine.'
