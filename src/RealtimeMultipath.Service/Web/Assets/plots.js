// Graphs, drawn by uPlot. A view only leaves a place for each, and they outlast the updates of the page around them.
import { html } from './dom.js';

const heightPixels = 150;
const daySeconds = 86400;
const timeSteps = [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  ...[1, 2, 7, 14, 28].map(days => days * daySeconds)];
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
    tick: seconds => instant(seconds).slice(5, 10),
    value: seconds => instant(seconds).slice(0, 10),
    margin: daySeconds / 2,
  },
  elevation: { label: 'Elevation', steps: [15, 30], tick: degrees => `${degrees}°`, value: degrees => `${Math.round(degrees)}°` },
};

/**
 * Each line has a label and values, and may have a colour. `show` puts a value in words. `range` is the least that the vertical axis
 * spans, and `span` the least of the horizontal one. With `isWhole` the ticks are whole numbers; with `isScatter` there are only dots.
 */
export function plot(title, { axis, at, lines, show, range = [0, 0], span, isWhole, isScatter }) {
  const key = [title, ...lines.map(line => line.label)].join('|');
  wanted.set(key, { axis, at, lines, show, range, span, isWhole, isScatter });
  return html('figure', { 'aria-label': title }, html('figcaption', null, title), html('div', { 'data-plot': key }));
}

// The entry's content changes with each update, so every function here reads it anew.
function options(node, entry) {
  const { axis, lines, show, isWhole, isScatter } = entry.content;
  const grid = { stroke: colour('line'), width: 1 };
  const look = { stroke: colour('faint'), font: '12px system-ui, sans-serif', grid, ticks: { show: false } };
  const latest = (chart, line) => (isScatter ? null : chart.data[line].at(-1));
  const legend = words => (chart, value, line, place) => {
    const known = place == null ? latest(chart, line) : value;
    return known == null ? '–' : words(known);
  };
  return {
    width: node.clientWidth,
    height: heightPixels,
    padding: [10, 22, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    legend: { markers: { width: 0, fill: (chart, line) => chart.series[line].stroke() } },
    scales: {
      x: {
        time: false,
        range: () => {
          const { at, span = at } = entry.content;
          return [Math.min(at[0], span[0]) - (axis.margin ?? 0), Math.max(at.at(-1), span.at(-1)) + (axis.margin ?? 0)];
        },
      },
      y: {
        range: (_, low, high) => {
          const [floor, ceiling] = entry.content.range;
          return [low < floor ? low - 0.1 * Math.abs(low) : floor, high > ceiling ? high + 0.1 * Math.abs(high) : ceiling];
        },
      },
    },
    axes: [
      { ...look, size: 26, space: 70, incrs: axis.steps, values: (_, ticks, __, ___, step) => ticks.map(tick => axis.tick(tick, step)) },
      {
        ...look,
        size: 70,
        space: 28,
        incrs: [-6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7].flatMap(power => [1, 2, 5].map(step => Number(`${step}e${power}`)))
          .filter(step => !isWhole || step >= 1),
        values: (_, ticks) => ticks.map(tick => (tick === 0 ? '0' : show(tick))),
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
