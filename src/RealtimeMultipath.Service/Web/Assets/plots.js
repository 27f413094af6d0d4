// Graphs, drawn by uPlot. A view only leaves a place for each, and they outlast the updates of the page around them.
import { html } from './dom.js';

const heightPixels = 150;
const leastShadePixels = 3;
const daySeconds = 86400;
const timeSteps = [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  ...[1, 2, 7, 14, 28].map(days => days * daySeconds)];
const tens = Array.from({ length: 14 }, (_, i) => Number(`1e${i - 6}`));
const roundSteps = tens.flatMap(ten => [1, 2, 5].map(step => Number((step * ten).toPrecision(1))));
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
 * With `isLogarithmic` the vertical axis goes in tens. `shaded` lists stretches of the horizontal axis, each `from` and `to`.
 */
export function plot(title, content) {
  const key = [title, ...content.lines.map(line => line.label)].join('|');
  wanted.set(key, { range: [0, 0], shaded: [], ...content });
  return html('figure', { 'aria-label': title }, html('figcaption', null, title), html('div', { 'data-plot': key }));
}

function shade(chart, stretches) {
  const { left, top, width, height } = chart.bbox;
  const pixelOf = value => chart.valToPos(value, 'x', true);
  chart.ctx.save();
  chart.ctx.fillStyle = colour('bad')();
  chart.ctx.globalAlpha = 0.2;
  for (const { from, to } of stretches) {
    // A restart of seconds must still show in a day's graph.
    const start = Math.max(left, Math.min(pixelOf(from), pixelOf(to) - leastShadePixels * uPlot.pxRatio));
    const end = Math.min(left + width, pixelOf(to));
    if (end > start) chart.ctx.fillRect(start, top, end - start, height);
  }
  chart.ctx.restore();
}

function horizontalRange({ axis, at, span = at }) {
  const margin = axis.margin ?? 0;
  return [Math.min(at[0], span[0]) - margin, Math.max(at.at(-1), span.at(-1)) + margin];
}

function verticalRange({ range: [floor, ceiling], isLogarithmic }, lowest, highest) {
  if (isLogarithmic) return uPlot.rangeLog(lowest > 0 ? Math.min(lowest, floor) : floor, Math.max(highest, ceiling), 10, true);

  const bottom = lowest < floor ? lowest - 0.1 * Math.abs(lowest) : floor;
  const top = highest > ceiling ? highest + 0.1 * Math.abs(highest) : ceiling;
  return [bottom, top];
}

function axes({ axis, show, isWhole, isLogarithmic }) {
  const grid = { stroke: colour('line'), width: 1 };
  const look = { stroke: colour('faint'), font: '12px system-ui, sans-serif', grid, ticks: { show: false } };
  const horizontal = {
    ...look,
    size: 28,
    gap: 8,
    space: 70,
    incrs: axis.steps,
    values: (chart, ticks, axisNumber, space, step) => ticks.map(tick => axis.tick(tick, step)),
  };
  const vertical = {
    ...look,
    size: 70,
    space: 20,
    incrs: roundSteps.filter(step => !isWhole || step >= 1),
    values: (chart, ticks) => ticks.map(tick => (tick === 0 ? '0' : show(tick))),
  };
  if (isLogarithmic) {
    vertical.splits = (chart, axisNumber, low, high) => tens.filter(ten => ten >= low && ten <= high);
    vertical.filter = (chart, ticks) => ticks;
  }
  return [horizontal, vertical];
}

/** The legend shows the value under the pointer, or else the latest. */
const legend = words => (chart, value, line, place) => {
  const known = place == null ? chart.data[line].at(-1) : value;
  return known == null ? '–' : words(known);
};

/** A value between two gaps has no line, and would not show without a dot. */
function lonePlaces(values) {
  const isLone = place => values[place] != null && values[place - 1] == null && values[place + 1] == null;
  return [...values.keys()].filter(isLone);
}

function series({ axis, lines, show, isScatter }) {
  const drawn = lines.map((line, number) => {
    const stroke = colour(line.colour ?? `series${number % 6}`);
    const points = {
      show: isScatter || axis === across.date,
      size: 5,
      fill: stroke,
      filter: (chart, own, showsAll) => (showsAll ? null : lonePlaces(chart.data[own])),
    };
    return { label: line.label, value: legend(show), stroke, width: 2, points, ...(isScatter && { paths: () => null }) };
  });
  return [{ label: axis.label, value: legend(axis.value) }, ...drawn];
}

// The entry's content changes with each update, so every function here reads it anew.
function options(node, entry) {
  const { isScatter, isLogarithmic } = entry.content;
  return {
    width: node.clientWidth,
    height: heightPixels,
    padding: [10, 30, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    legend: { live: !isScatter, markers: { width: 0, fill: (chart, line) => chart.series[line].stroke() } },
    scales: {
      x: { time: false, range: () => horizontalRange(entry.content) },
      y: { distr: isLogarithmic ? 3 : 1, range: (chart, lowest, highest) => verticalRange(entry.content, lowest, highest) },
    },
    axes: axes(entry.content),
    series: series(entry.content),
    hooks: { drawAxes: [chart => shade(chart, entry.content.shaded)] },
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
    const entry = shown.get(node) ?? {};
    const text = JSON.stringify([data, content.shaded]);
    entry.content = content;
    if (!entry.chart) {
      entry.chart = new uPlot(options(node, entry), data, node);
      shown.set(node, entry);
      sizes.observe(node);
    } else if (entry.text !== text) {
      entry.chart.setData(data);
    }
    entry.text = text;
  }
  wanted.clear();
}
