// A station's recent past, and the demo's comparison.
import { choice, html, note } from './dom.js';
import { across, plot } from './plots.js';
import { bitRate, duration, fixed, percent, rounded } from './words.js';

const shortestSteps = 12;

export function graphs(history, span, isServed) {
  const picker = html('div', { class: 'bar', role: 'group', 'aria-label': 'Span' },
    choice('span', 'hour', span === 'hour', 'Last hour'), choice('span', 'day', span === 'day', 'Last 24 hours'));
  if (history.from == null) return [picker, note('The first sample comes within 10 s.')];

  const at = history.rovers.map((_, i) => Date.parse(history.from) / 1000 + i * history.step_seconds);
  const graph = (title, lines, rest) => plot(title, {
    axis: across.time,
    at,
    span: [at.at(-1) - shortestSteps * history.step_seconds, at.at(-1)],
    lines: Object.entries(lines).map(([label, values]) => ({ label, values })),
    ...rest,
  });
  return [
    picker,
    html('div', { class: 'plots' },
      isServed && graph('Rovers', { Connected: history.rovers }, { show: rounded, range: [0, 1], isWhole: true }),
      graph('Bit rate', { 'From the source': history.bits_per_second }, { show: bitRate, range: [0, 1000] }),
      isServed && graph('Latency in this service', { Median: history.latency_median_seconds, '99 %': history.latency_p99_seconds },
        { show: duration, range: [1e-5, 1e-3], isLogarithmic: true }),
      isServed && graph('Phases corrected', { Share: history.corrected_share }, { show: percent, range: [0, 1] })),
    note('A gap in a line means that no observations came. The graphs start afresh with the service.'),
  ];
}

export function comparison({ epochs, phases }) {
  if (epochs.length === 0) return note('The first epoch is on its way.');
  const lines = rows => [
    { label: 'Raw', colour: 'series1', values: rows.map(row => row.raw_mm) },
    { label: 'Corrected', colour: 'series0', values: rows.map(row => row.corrected_mm) },
  ];
  const [raw, corrected] = lines(epochs).map(({ values }) => Math.hypot(...values) / Math.sqrt(values.length));
  const [show, sorted] = [mm => `${rounded(mm)} mm`, phases.toSorted((a, b) => a.elevation_deg - b.elevation_deg)];
  const at = epochs.map(epoch => Date.parse(epoch.time) / 1000);
  const reach = 10 * Math.ceil(Math.max(...phases.flatMap(phase => [phase.raw_mm, phase.corrected_mm].map(Math.abs))) / 10);
  return [
    html('p', null,
      html('b', { class: 'lead' }, `${fixed(raw, 1, ' mm')} raw, ${fixed(corrected, 1, ' mm')} corrected`),
      'Two rovers read the raw and the corrected mount, and compare each phase with the truth of this simulated station.'),
    html('div', { class: 'plots' },
      plot('Phase error, root mean square', { axis: across.time, at, span: [at.at(-1) - 60, at.at(-1)], lines: lines(epochs), show }),
      plot('Error of each phase now, by elevation', {
        axis: across.elevation,
        at: sorted.map(phase => phase.elevation_deg),
        span: [0, 90],
        range: [-reach, reach],
        lines: lines(sorted),
        show,
        isScatter: true,
      })),
  ];
}
