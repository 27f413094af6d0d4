import { choice, html, note, section, svg, table } from './dom.js';
import { history, rovers } from './upkeep.js';
import { badge, coordinates, count, duration, fixed, gain, mapAge, percent, sentence } from './words.js';

// Where the service's sky plots have their horizon.
const plot = { width: 300, height: 360, x: 150, y: 172, radius: 128 };
const bandOrder = ['L1', 'L2', 'L5', 'E5b', 'E5', 'E6', 'B1I', 'B3', 'G1', 'G2'];
const systems = { G: 'GPS', R: 'GLONASS', E: 'Galileo', S: 'SBAS', J: 'QZSS', C: 'BeiDou', I: 'NavIC' };
const verdicts = {
  fits: 'The map fits.',
  misfits: 'The map does not fit, and is out until it does.',
  undecided: 'No verdict yet; the map stays in.',
};

const text = (title, cell) => ({ title, cell });
const number = (title, cell) => ({ title, cell, isNumber: true });

function facts(detail, now) {
  const { status } = detail;
  return html('dl', { class: 'facts' }, Object.entries({
    Rovers: count(status.rovers),
    'Phases corrected': percent(status.corrected_share),
    'Measured gain': percent(gain(status)),
    'Map age': duration(mapAge(status, now)),
    'Latency, median': duration(status.latency_seconds?.median),
    'Latency, 99 %': duration(status.latency_seconds?.p99),
    'Age on arrival': duration(detail.age_seconds?.median),
    Frames: detail.frames > 0 ? `${count(detail.frames)}, ${count(detail.damaged_frames)} damaged` : null,
    Position: status.latitude_deg == null ? null : coordinates(status.latitude_deg, status.longitude_deg),
    Antenna: detail.antenna,
    Receiver: detail.receiver,
    Source: detail.source,
  }).filter(([, value]) => value).map(([name, value]) =>
    html('div', { class: value.length > 18 ? 'wide' : null }, html('dt', null, name), html('dd', null, value))));
}

function sky(detail, route, chosen) {
  if (detail.map_bands.length === 0) return note('This station has no map here.');
  const band = detail.map_bands.includes(chosen) ? chosen : detail.map_bands[0];
  const tracked = detail.satellites.filter(satellite => satellite.elevation_deg != null && band in satellite.corrections_mm);
  const marks = tracked.map(satellite => {
    const [reach, angle] = [plot.radius * (90 - Math.max(0, satellite.elevation_deg)) / 90, satellite.azimuth_deg * Math.PI / 180];
    const [x, y] = [plot.x + reach * Math.sin(angle), plot.y - reach * Math.cos(angle)];
    return svg('g', { transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})` },
      svg('circle', { r: 2.6 }), svg('text', { y: -4.5 }, satellite.name));
  });
  return [
    html('div', { class: 'bar', role: 'group', 'aria-label': 'Band' },
      detail.map_bands.map(name => choice('band', name, name === band, name))),
    html('div', { class: 'sky' },
      html('img', {
        src: `${route}/sky/${band}.svg?${detail.status.map?.sha256 ?? ''}`,
        width: plot.width,
        height: plot.height,
        alt: `The mapped multipath of ${band} over the sky`,
      }),
      svg('svg', { viewBox: `0 0 ${plot.width} ${plot.height}`, 'aria-hidden': true }, marks)),
    note('The multipath that the map finds in the phase, with the satellites now tracked on this band. The zenith is in the middle.'),
  ];
}

// A table for each system, since together they have more bands than fit side by side.
function satellites(all) {
  return all.length === 0 ? note('None are tracked.') : [...new Set(all.map(row => row.name[0]))].map(letter => {
    const rows = all.filter(row => row.name[0] === letter);
    return table(systems[letter], [
      text(systems[letter], row => row.name),
      number('Azim.', row => fixed(row.azimuth_deg, 0, '°') ?? 'unknown'),
      number('Elev.', row => fixed(row.elevation_deg, 0, '°')),
      ...bandOrder.filter(band => rows.some(row => band in row.corrections_mm))
        .map(band => number(band, row => fixed(row.corrections_mm[band], 1))),
    ], rows);
  });
}

function reasons(outcomes) {
  const rows = outcomes.filter(row => row.outcome !== 'corrected').sort((a, b) => b.recent - a.recent || b.total - a.total);
  return rows.length === 0 ? note('None so far.') : table('Reasons', [
    text('Why, and what to do', row => sentence(row.words)),
    number('Of late', row => count(row.recent)),
    number('In all', row => count(row.total)),
  ], rows, true);
}

function watchdog({ status, watchdog_words: words, map_bands: bands }) {
  return status.watchdog
    ? html('p', null, html('b', null, verdicts[status.watchdog.verdict]), ` ${sentence(words)}`)
    : note(bands.length === 0 ? 'There is no map to test.' : 'It has tested nothing yet, or is switched off.');
}

export function station({ route, detail, maps, visitors, now }, choices) {
  const { status } = detail;
  return [
    html('a', { href: '#/' }, '← All stations'),
    html('h1', null, status.mount),
    html('p', { role: 'status' }, badge(status.state), status.reason && ` ${sentence(status.reason)}`),
    html('section', { 'aria-label': 'Figures' }, facts(detail, now)),
    html('div', { class: 'columns' },
      html('div', null,
        section('Map', sky(detail, route, choices.band)),
        section('Watchdog', watchdog(detail)),
        section('Phases left uncorrected', reasons(detail.outcomes)),
        section('Messages', detail.messages.length === 0 ? note('None have come.') : table('Messages', [
          text('Type', row => `${row.type}`),
          number('Every', row => duration(row.period_seconds) ?? 'once so far'),
        ], detail.messages))),
      html('div', null,
        section('Corrections in mm', satellites(detail.satellites)),
        section('Mounts', table('Mounts', [
          text('Mount', row => row.name), text('Stream', row => row.kind), number('Rovers', row => count(row.rovers)),
        ], detail.mounts)))),
    section('Map history', history(route, maps, visitors.ok, choices.outcome)),
    section('Rovers', rovers(visitors, choices.refused)),
  ];
}
