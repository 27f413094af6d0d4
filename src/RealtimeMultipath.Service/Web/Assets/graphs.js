// A station's recent past, and the demo's comparison.
import { choice, html, note } from './dom.js';
import { across, plot } from './plots.js';
import { bitRate, count, duration, fixed, moment, percent, rounded } from './words.js';

const shortestSteps = 12;
const mostGapsNamed = 5;

const secondsOf = time => Date.parse(time) / 1000;

function gapWords({ from, to, was_orderly: wasOrderly }) {
  const length = duration(Math.max(1, secondsOf(to) - secondsOf(from)));
  return wasOrderly
    ? `It was stopped at ${moment(from)} UTC, for ${length}.`
    : `It ended without warning soon after ${moment(from)} UTC, and was back within ${length}.`;
}

function gapList(gaps) {
  if (gaps.length === 0) return null;

  const named = gaps.slice(-mostGapsNamed).toReversed();
  const unnamed = gaps.length - named.length;
  return [
    html('h3', null, 'When the service was not running'),
    html('ul', { 'aria-label': 'When the service was not running' },
      named.map(gap => html('li', null, gapWords(gap))),
      unnamed > 0 && html('li', null, `${count(unnamed, 'earlier time')}.`)),
  ];
}

export function graphs(history, span, isServed) {
  const picker = html('div', { class: 'bar', role: 'group', 'aria-label': 'Span' },
    choice('span', 'hour', span === 'hour', 'Last hour'),
    choice('span', 'day', span === 'day', 'Last 24 hours'));
  if (history.from == null) return [picker, note('The first sample comes within 10 s.')];

  const at = history.rovers.map((_, step) => secondsOf(history.from) + step * history.step_seconds);
  const graph = (title, lines, look) => plot(title, {
    axis: across.time,
    at,
    span: [at.at(-1) - shortestSteps * history.step_seconds, at.at(-1)],
    lines: Object.entries(lines).map(([label, values]) => ({ label, values })),
    shaded: history.gaps.map(gap => ({ from: secondsOf(gap.from), to: secondsOf(gap.to) })),
    ...look,
  });
  const latencies = { Median: history.latency_median_seconds, '99 %': history.latency_p99_seconds };
  return [
    picker,
    html('div', { class: 'plots' },
      isServed && graph('Rovers', { Connected: history.rovers }, { show: rounded, range: [0, 1], isWhole: true }),
      graph('Bit rate', { 'From the source': history.bits_per_second }, { show: bitRate, range: [0, 1000] }),
      isServed && graph('Latency in this service', latencies, { show: duration, range: [1e-5, 1e-3], isLogarithmic: true }),
      isServed && graph('Phases corrected', { Share: history.corrected_share }, { show: percent, range: [0, 1] })),
    note('A gap in a line means that no observations came. Where it is shaded, the service was not running. Both lower the uptime.'),
    gapList(history.gaps),
  ];
}

const rootMeanSquare = values => Math.hypot(...values) / Math.sqrt(values.length);

const millimetres = value => `${rounded(value)} mm`;

const rawAndCorrected = rows => [
  { label: 'Raw', colour: 'series1', values: rows.map(row => row.raw_mm) },
  { label: 'Corrected', colour: 'series0', values: rows.map(row => row.corrected_mm) },
];

function errorsOverTime(epochs) {
  const at = epochs.map(epoch => secondsOf(epoch.time));
  return plot('Phase error, root mean square', {
    axis: across.time,
    at,
    span: [at.at(-1) - 60, at.at(-1)],
    lines: rawAndCorrected(epochs),
    show: millimetres,
  });
}

function errorsByElevation(phases) {
  const sorted = phases.toSorted((a, b) => a.elevation_deg - b.elevation_deg);
  const largestMm = Math.max(...phases.flatMap(phase => [Math.abs(phase.raw_mm), Math.abs(phase.corrected_mm)]));
  const reachMm = 10 * Math.ceil(largestMm / 10);
  return plot('Error of each phase now, by elevation', {
    axis: across.elevation,
    at: sorted.map(phase => phase.elevation_deg),
    span: [0, 90],
    range: [-reachMm, reachMm],
    lines: rawAndCorrected(sorted),
    show: millimetres,
    isScatter: true,
  });
}

export function comparison({ epochs, phases }) {
  if (epochs.length === 0) return note('The first epoch is on its way.');

  const rawMm = rootMeanSquare(epochs.map(epoch => epoch.raw_mm));
  const correctedMm = rootMeanSquare(epochs.map(epoch => epoch.corrected_mm));
  return [
    html('p', null,
      html('b', { class: 'lead' }, `${fixed(rawMm, 1, ' mm')} raw, ${fixed(correctedMm, 1, ' mm')} corrected`),
      'Two rovers read the raw and the corrected mount, and compare each phase with the truth of this simulated station. ',
      'This is of all carriers together, over five minutes at most, so it differs from the gain above.'),
    html('div', { class: 'plots' }, errorsOverTime(epochs), errorsByElevation(phases)),
  ];
}
