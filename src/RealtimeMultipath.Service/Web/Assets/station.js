// The order of the parts of a station's page, and which of them a station has.
import { progress } from './calibration.js';
import { cleaning } from './clean.js';
import { html, section } from './dom.js';
import { figures } from './figures.js';
import { mapGain } from './gain.js';
import { comparison, graphs } from './graphs.js';
import { interference } from './interference.js';
import { latestListAddress } from './list-address.js';
import { logs } from './logs.js';
import { history } from './map-history.js';
import { conversion, position } from './position.js';
import { quality } from './quality.js';
import { rovers } from './rovers.js';
import { corrections, strengths } from './signals.js';
import { hasSky, sky } from './sky.js';
import { messages, mounts, reasons, stream } from './stream.js';
import { watchdog } from './watchdog.js';
import { badge, isServed, roleTag, sentence } from './words.js';

const pair = (...parts) => html('div', { class: 'columns even' }, parts);

const stack = (...parts) => html('div', { class: 'stack' }, parts);

export function station({ route, detail, maps, visitors, signals, past, span, days, place, handedIn }, choices) {
  const { status } = detail;

  // An edge of a cluster has only the mounts, a neighbour has no rovers and no map, and the demo has no data directory.
  const isHere = signals.ok && past.ok;
  const served = isServed(status);
  const hasPhaseMap = detail.map_bands.length > 0;
  const isDemo = !!detail.comparison;

  // The content is built only for a part that is shown, since the others' answers may be errors.
  const linkedTitles = [];
  function part(isShown, title, content) {
    if (!isShown) return null;
    linkedTitles.push(title);
    return section(title, content());
  }

  const parts = [
    pair(
      part(!!status.gain, 'Gain', () => mapGain(detail)),
      part(isHere && served && !isDemo, 'Calibration', () => progress(maps, detail.time))),
    part(isDemo, 'Raw against corrected', () => comparison(detail.comparison)),
    part(!!handedIn, 'Helper\'s logs', () => logs(handedIn, choices.upload)),
    pair(
      part(hasSky(), 'Map', () => sky(detail)),
      stack(
        part(isHere, 'Signal strength', () => [
          strengths(signals.body, detail.satellites),
          status.interference && !status.interference.is_active && interference(status.interference, detail.time),
        ]),
        hasPhaseMap && section('Watchdog', watchdog(detail)),
        hasPhaseMap && section('Phases left uncorrected', reasons(detail.outcomes)))),
    part(!!detail.clean, 'Clean mount', () => cleaning(detail)),
    part(isHere, 'History', () => graphs(past.body, span, served)),
    part(isHere && !isDemo, 'Site quality', () => quality(route, days, choices.system)),
    part(isHere && served && !isDemo, 'Position', () => position(place)),
    part(served, 'Rovers', () => rovers(visitors)),
    part(served && !isDemo, 'Map history', () => history(route, maps, visitors.ok, choices.outcome)),
    pair(
      part(hasPhaseMap, 'Corrections in mm', () => corrections(detail.satellites)),
      stack(
        part(detail.frames > 0 || status.latitude_deg != null, 'Stream', () => stream(detail)),
        isHere && section('Messages', messages(detail.messages)),
        served && section('Mounts', mounts(detail.mounts)))),
  ];
  return [
    html('a', { href: latestListAddress() }, '← All stations'),
    html('h1', null, status.mount, roleTag(status)),
    html('p', { role: 'status' }, badge(status.state), status.reason && ` ${sentence(status.reason)}`),
    detail.source_conversion && conversion(detail.source_conversion),
    status.interference?.is_active && interference(status.interference, detail.time),
    html('nav', { class: 'bar', 'aria-label': 'On this page' },
      linkedTitles.map(title => html('button', { type: 'button', 'data-jump': title }, title))),
    html('section', { 'aria-label': 'Figures' }, figures(detail)),
    parts,
  ];
}
