// The bases in the order of their multipath, as calibration measured it.
import { askEvery } from './api.js';
import { html, note, table } from './dom.js';
import { latestListAddress } from './list-address.js';
import { count, fixed, stationLink } from './words.js';

const refreshMs = 10000;

function multipath(station) {
  if (station.multipath_mm == null) return 'not tested';
  const millimetres = fixed(station.multipath_mm, 1, ' mm');
  return station.shared_with ? `${millimetres} with ${station.shared_with}'s` : millimetres;
}

const columns = [
  { title: 'Station', cell: station => html('a', { href: stationLink(station.mount) }, station.mount) },
  { title: 'Rank', isNumber: true, cell: station => station.rank },
  { title: 'Multipath', isNumber: true, cell: multipath },
  { title: 'Gain of a map', isNumber: true, cell: station => station.gain_text },
  { title: 'Data until', isNumber: true, cell: station => station.last_day },
  { title: 'Next step', cell: station => station.next_step_text },
];

function verdict(stations) {
  const measured = stations.filter(station => station.rank != null);
  if (measured.length === 0) {
    return 'No station has been measured yet. Turn on "Calibration" in the configuration, '
      + 'or run rtmultipath calibrate on your archive, with the folder that "Maps" names as its output.';
  }

  const [first] = measured;
  const finding = measured.length === 1
    ? `${first.mount} has ${multipath(first)}.`
    : `Of ${measured.length} stations measured, ${first.mount} has the most multipath: ${multipath(first)}.`;
  const untested = stations.length - measured.length;
  return untested === 0 ? finding : `${finding} Not tested, and so not known to be clean: ${count(untested, 'station')}.`;
}

function ranking({ stations, problems }) {
  return [
    html('p', null, verdict(stations)),
    html('div', null, problems.map(problem => html('p', { class: 'alarm' }, problem))),
    table('Ranking', columns, stations, true),
    note('Multipath is the station\'s own phase error from reflections, before any correction: its root mean square over the sky, '
      + 'scaled to L1. The gain is that of the latest calibration: how much less the phase residuals scatter with its map, in data '
      + 'that the map was not made from. A rover\'s gain is on the station\'s page, and differs, since a rover has errors of its own. '
      + '"Up to" estimates what a perfect map would gain. A map takes off only what repeats, so gains need not follow the ranks.'),
  ];
}

export async function loadRanking() {
  const { ok, body } = await askEvery(refreshMs, 'api/v1/ranking');
  return () => [
    html('h1', null, 'Ranking by multipath'),
    ok ? ranking(body) : html('p', { class: 'alarm' }, body.error),
    html('a', { href: latestListAddress() }, 'All stations'),
  ];
}
