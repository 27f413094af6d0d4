// What a rover gains from a map. Every part of the page tells it by these words, so that it is told one way.
import { html, note, svg, table } from './dom.js';
import { bandName, systems } from './signals.js';
import { fixed } from './words.js';

/** Such as "31 % less phase scatter". A map that harms is said to give more, so no reader has to mind a sign. */
export function scatterWords(lessPercent, digits = 0, subject = ' phase scatter') {
  const direction = lessPercent < 0 ? 'more' : 'less';
  return `${fixed(Math.abs(lessPercent), digits, ' %')} ${direction}${subject}`;
}

/** In percent, to sort the list by; null without a figure. */
export const testedGain = station => station.gain?.less_scatter_percent ?? null;

/** For the list. It is empty only for a station without a map. */
export function testedGainCell({ gain }) {
  if (!gain) return null;
  if (gain.basis === 'no_phase') return 'Clean mount only';
  if (gain.basis === 'untested') return 'Not tested';
  return gain.less_scatter_percent < 0 ? scatterWords(gain.less_scatter_percent, 0, '') : fixed(gain.less_scatter_percent, 0, ' %');
}

export const gainNote = 'Tested gain is how much less phase scatter a rover gets with the map, on data that the map was not made from.';

// With a decimal, or a rover that nearly always fixes would seem never to fail.
const fixRate = share => (share == null ? null : fixed(100 * share, 1, ' %'));

function signalWords(name) {
  const [system, band] = name.split(' ');
  const letter = Object.keys(systems).find(key => systems[key] === system);
  return band === 'L0' ? `${system} ionosphere-free` : `${system} ${bandName(letter, band)}`;
}

function lead(gain, mapNumber) {
  const headline = text => html('b', { class: 'lead' }, text);
  switch (gain.basis) {
    case 'test_day':
      return [
        headline(`A rover gets ${scatterWords(gain.less_scatter_percent)}`),
        `with map ${mapNumber}, on ${gain.day}: a day that it was not made from. That is over all signals, against the neighbours.`,
      ];
    case 'map_header':
      return [
        headline(`A rover gets ${scatterWords(gain.less_scatter_percent)}`),
        `on ${signalWords(gain.signal)}, by calibration's test on data that the map was not made from.`,
      ];
    case 'no_phase':
      return [headline('Only a clean mount gains'), 'This map corrects no phases on an ordinary mount.'];
    default:
      return [headline('Not tested'), 'This map does not say how it was tested. "rtmultipath evaluate" measures its gain.'];
  }
}

function fixesWords({ rover, raw_share: raw, ordinary_share: ordinary, clean_share: clean }) {
  const share = value => html('b', null, fixRate(value));
  return html('p', null,
    `As a rover, ${rover} got a right fix from a single epoch `, share(raw), ' of the time on the raw stream, ',
    share(ordinary), ' on an ordinary mount, and ', share(clean), ' on a clean mount.');
}

function signalBar({ name, change_percent: change }) {
  return html('li', null,
    html('span', null, signalWords(name)),
    svg('svg', { height: 12, 'aria-hidden': true },
      svg('rect', { class: 'track', width: '100%', height: 12 }),
      svg('rect', { class: 'series0', width: `${Math.min(100, Math.max(0, -change))}%`, height: 12 })),
    html('b', null, scatterWords(-change, 0, '')));
}

function bySignal(signals, basis) {
  const hasIonosphereFree = signals.some(({ name }) => name.endsWith(' L0'));
  const explanations = [
    basis === 'test_day' && 'Calibration measured these while it made the map, on a part of the days before the test day. '
      + 'So they differ from the figure above. For a map from a single day they can be far lower.',
    hasIonosphereFree && 'Distant neighbours can test a system\'s two main carriers only together, as the ionosphere-free phase.',
  ];
  return [
    html('h3', null, 'Scatter of each signal'),
    html('ul', { class: 'gains', 'aria-label': 'Gain by signal' }, signals.map(signalBar)),
    explanations.filter(Boolean).map(note),
  ];
}

function whyNotNow(status) {
  if (status.gain.basis === 'no_phase' || status.is_awaiting_epoch) return null;
  if (status.state !== 'correcting') return 'Rovers do not get this gain now, since nothing is being corrected.';
  if (status.watchdog?.changed_sky.length > 0) return 'Rovers get less than this now, since the watchdog has part of the sky out.';
  return null;
}

export function mapGain({ status, held_out: signals }) {
  const { gain } = status;
  const caution = whyNotNow(status);
  return [
    caution && html('p', { class: 'alarm' }, caution),
    html('p', null, lead(gain, status.map?.stored?.number)),
    gain.fixes && fixesWords(gain.fixes),
    signals.length > 0 && bySignal(signals, gain.basis),
    gain.less_scatter_percent != null && note('Scatter is the error in the phase differences that a rover fixes on. '
      + '"rtmultipath evaluate" gives other figures, since it measures one baseline, on the days that you give it.'),
  ];
}

function rivalName({ has_map: hasMap, number }) {
  if (!hasMap) return 'No map';
  return number == null ? 'The configured map' : `Map ${number}`;
}

/** The newest map if it is not live, beside what was live, both on its test day. Gains of different days cannot be compared. */
export function candidate(history) {
  const newest = history.maps.at(-1);
  const live = history.applied.at(-1) ?? null;
  if (!newest || newest.number === live) return null;

  const heading = html('h3', null, `Map ${newest.number} is not live`);
  const rival = newest.against;
  if (!rival) {
    return [heading, note('No test of it and the live map on one day is stored, and gains of different days cannot be compared.')];
  }

  const isStillLive = (rival.number ?? null) === live;
  const rows = [
    { name: `Map ${newest.number}, the candidate`, test: newest },
    { name: `${rivalName(rival)}, ${isStillLive ? 'live now' : 'live at the time'}`, test: rival },
  ];
  const scatter = ({ test }) => (test.change_percent === 0 ? 'unchanged' : scatterWords(-test.change_percent, 1, ''));
  const fixes = (title, field) => ({ title, isNumber: true, cell: ({ test }) => fixRate(test.fixes?.[field]) });
  const columns = [
    { title: 'Map', cell: row => row.name },
    { title: 'Phase scatter', isNumber: true, cell: scatter },
    ...(newest.fixes ? [fixes('Fixes', 'ordinary_share'), fixes('On a clean mount', 'clean_share')] : []),
  ];
  return [
    heading,
    table('Candidate and live map', columns, rows, true),
    note(`Both were tested on ${newest.held_out_day}, each against the uncorrected stream. A map's gain varies from day to day.`),
  ];
}
