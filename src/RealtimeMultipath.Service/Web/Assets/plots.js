// Graphs, drawn by uPlot. A view only leaves a place for each, and they outlast the updates of the page around them.
import { html } from './dom.js';

const heightPixels = 150;
const daySeconds = 86400;
const timeSteps = [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  ...[1, 2, 7, 14, 28].map(days => days * daySeconds)];
const tens = Array.from({ length: 14 }, (_, i) => Number(`1e${i - 6}`));
const wanted = new Map();
const shown = new Map();

const colour = name => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const instant = seconds => new Date(1000 * seconds).toISOString();

const sizes = new ResizeObserver(entries => entries.forEach(({ target }) =>
  shown.get(target)?.chart.setSize({ width: target.clientWidth, height: heightPixels })));
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => shown.forEach(({ chart }) => chart.redraw(false)));

/** The kinds of horizontal axis. Times are seconds since 1970. */
export const across = {
  time: {
    label: 'UTC',
    steps: timeSteps,
    tick: (seconds, step) => instant(seconds).slice(11, step < 60 ? 19 : 16),
    value: seconds => instant(seconds).slice(11, 19),
  },
  date: {
    label: 'Day',
    steps: timeSteps.filter(step => step >= daySeconds),
    tick: seconds => new Date(1000 * seconds).toUTCString().slice(5, 11).replace(/^0/, ''),
    value: seconds => instant(seconds).slice(0, 10),
    margin: daySeconds / 2,
  },
  elevation: { label: 'Elevation', steps: [15, 30], tick: degrees => `${degrees}°`, value: degrees => `${Math.round(degrees)}°` },
};

/**
 * Each line has a label and values, and may have a colour. `show` puts a value in words. `range` is the least that the vertical axis
 * spans, and `span` the least of the horizontal one. With `isWhole` the ticks are whole numbers; with `isScatter` there are only dots.
 * With `isLogarithmic` the vertical axis goes in tens.
 */
export function plot(title, content) {
  const key = [title, ...content.lines.map(line => line.label)].join('|');
  wanted.set(key, { range: [0, 0], ...content });
  return html('figure', { 'aria-label': title }, html('figcaption', null, title), html('div', { 'data-plot': key }));
}

// The entry's content changes with each update, so every function here reads it anew.
function options(node, entry) {
  const { axis, lines, show, isWhole, isScatter, isLogarithmic } = entry.content;
  const grid = { stroke: colour('line'), width: 1 };
  const look = { stroke: colour('faint'), font: '12px system-ui, sans-serif', grid, ticks: { show: false } };
  const legend = words => (chart, value, line, place) => {
    const known = place == null ? chart.data[line].at(-1) : value;
    return known == null ? '–' : words(known);
  };
  return {
    width: node.clientWidth,
    height: heightPixels,
    padding: [10, 30, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    legend: { live: !isScatter, markers: { width: 0, fill: (chart, line) => chart.series[line].stroke() } },
    scales: {
      x: {
        time: false,
        range: () => {
          const { at, span = at } = entry.content;
          return [Math.min(at[0], span[0]) - (axis.margin ?? 0), Math.max(at.at(-1), span.at(-1)) + (axis.margin ?? 0)];
        },
      },
      y: {
        distr: isLogarithmic ? 3 : 1,
        range: (_, low, high) => {
          const [floor, ceiling] = entry.content.range;
          if (isLogarithmic) return uPlot.rangeLog(low > 0 ? Math.min(low, floor) : floor, Math.max(high, ceiling), 10, true);
          return [low < floor ? low - 0.1 * Math.abs(low) : floor, high > ceiling ? high + 0.1 * Math.abs(high) : ceiling];
        },
      },
    },
    axes: [
      {
        ...look,
        size: 28,
        gap: 8,
        space: 70,
        incrs: axis.steps,
        values: (_, ticks, __, ___, step) => ticks.map(tick => axis.tick(tick, step)),
      },
      {
        ...look,
        size: 70,
        space: 20,
        incrs: tens.flatMap(ten => [1, 2, 5].map(step => Number((step * ten).toPrecision(1)))).filter(step => !isWhole || step >= 1),
        values: (_, ticks) => ticks.map(tick => (tick === 0 ? '0' : show(tick))),
        ...(isLogarithmic && { splits: (_, __, low, high) => tens.filter(ten => ten >= low && ten <= high), filter: (_, ticks) => ticks }),
      },
    ],
    series: [
      { label: axis.label, value: legend(axis.value) },
      ...lines.map((line, i) => ({
        label: line.label,
        value: legend(show),
        stroke: colour(line.colour ?? `series${i % 6}`),
        width: 2,
        ...(isScatter && { paths: () => null }),
        // A value between two gaps has no line, and would not show.
        points: {
          show: isScatter || axis === across.date,
          size: 5,
          fill: colour(line.colour ?? `series${i % 6}`),
          filter: (chart, own, all) => (all ? null : chart.data[own].flatMap((value, place, values) =>
            (value != null && values[place - 1] == null && values[place + 1] == null ? [place] : []))),
        },
      })),
    ],
  };
}

/** After each update of the page. */
export function drawPlots(root) {
  for (const [node, { chart }] of shown) {
    if (!node.isConnected) {
      sizes.unobserve(node);
      chart.destroy();
      shown.delete(node);
    }
  }
  for (const node of root.querySelectorAll('[data-plot]')) {
    const content = wanted.get(node.dataset.plot);
    const data = [content.at, ...content.lines.map(line => line.values)];
    const [entry, text] = [shown.get(node) ?? {}, JSON.stringify(data)];
    entry.content = content;
    if (!entry.chart) {
      entry.chart = new uPlot(options(node, entry), data, node);
      shown.set(node, entry);
      sizes.observe(node);
    } else if (entry.text !== text) entry.chart.setData(data);
    entry.text = text;
  }
  wanted.clear();
}
