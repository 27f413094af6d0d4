// What each colour and mark of the sky plot means.
import { html, note, svg } from './dom.js';
import { stopsOf } from './sky-paint.js';
import { amount, degrees, differenceName, layerKinds, layerTitle, mapName, mapNameWithin } from './sky-words.js';
import { rounded } from './words.js';

function colourBar(picture) {
  const stops = stopsOf(picture);
  const shareOf = index => index / (stops.length - 1);
  const ticks = stops.map((_, index) => rounded(picture.low + (picture.high - picture.low) * shareOf(index)));

  // Values beyond the scale have the colours of its ends.
  if (picture.low < 0) ticks[0] = `≤ ${ticks[0]}`;
  ticks[ticks.length - 1] = `≥ ${ticks.at(-1)}`;
  return [
    svg('svg', { class: 'colours', 'aria-hidden': true },
      svg('linearGradient', { id: 'sky-scale' }, stops.map((name, index) => svg('stop', { class: name, offset: shareOf(index) }))),
      svg('rect', { width: '100%', height: '100%' })),
    html('div', { class: 'ticks' }, ticks.map(tick => html('span', null, tick))),
  ];
}

function keys(kind) {
  const key = (words, mark) => html('li', null, svg('svg', { viewBox: '-6 -6 12 12', 'aria-hidden': true }, mark), words);
  const tile = 'M-5.5-5.5h11v11h-11z';
  return html('ul', { class: 'keys' },
    key(kind.blank, svg('path', { class: 'blank', d: tile })),
    key('Withdrawn by the watchdog', svg('path', { class: 'withdrawn', d: tile })),
    key('Satellite now', svg('g', { class: 'satellite' }, svg('circle', { r: 2.5 }))),
    key('Cell that is read', svg('g', { class: 'cursor' }, svg('circle', { r: 4.5 }))));
}

function sizeWords(question, { rms }, kind) {
  const size = value => (value == null ? 'none' : amount(value, kind, false));
  if (!question.other) return `Root mean square: ${size(rms.value)}.`;
  return `Root mean square: ${size(rms.value)} for ${mapNameWithin(question.map)}, `
    + `${size(rms.other_value)} for ${mapNameWithin(question.other)}, and ${size(rms.difference)} for their difference.`;
}

function shownName(question) {
  if (question.shown === 'difference') return differenceName(question);
  return mapName(question.shown === 'other' ? question.other : question.map);
}

function viewWords({ zoom }) {
  return zoom === 1
    ? 'North is up, the zenith is in the middle, and the horizon is the rim. Rings mark the elevation, and spokes the azimuth.'
    : `A part of the sky, ${zoom} times as large, with north up. Where lines cross stand their azimuth and elevation.`;
}

/** Of a picture, and the question that it answers. */
export function legend(question, picture) {
  const kind = layerKinds[picture.layer.layer];
  const { azimuth, elevation } = picture.grid;
  return html('div', { class: 'legend', role: 'group', 'aria-label': 'Legend' },
    html('b', null, `${shownName(question)}. ${layerTitle(picture.layer)}, in ${kind.unit}`),
    colourBar(picture),
    keys(kind),
    note(`${kind.meaning} ${sizeWords(question, picture, kind)}`),
    note(`${viewWords(picture.window)} `
      + `A cell spans ${degrees(azimuth.step_degrees)} of azimuth and ${degrees(elevation.step_degrees)} of elevation.`));
}
