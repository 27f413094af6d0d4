// A station's maps over the sky: the choice of maps and layer, the plot, the reading of one cell, and the legend.
import { choice, html, menu, note } from './dom.js';
import { choices, main } from './page.js';
import { cellQuestion, chosenMaps, pictureQuestion } from './sky-answers.js';
import { cellOf, holds } from './sky-geometry.js';
import { chooseDirection, directionOfPointer, mostZoom, pressKey, zoomBy } from './sky-input.js';
import { legend } from './sky-legend.js';
import { overlay, underlay } from './sky-overlay.js';
import { paint } from './sky-paint.js';
import { amount, areaWords, directionWords, layerKinds, layerTitle, mapName, mapTitle } from './sky-words.js';
import { update } from './update.js';

/** Those of the station's latest answer, for when the plot is drawn again by itself. */
let trackedSatellites = [];

/** A station has a sky plot as soon as it has any map, even one that only waits. */
export const hasSky = () => choices.sky?.listing?.maps.length > 0;

const pictureShown = () => choices.sky?.picture.answered?.body;

function cellRead({ hovered, chosen }, picture) {
  const direction = hovered ?? chosen;
  return direction && cellOf(direction, picture.grid);
}

function menus({ listing }, picture) {
  const { map, other } = chosenMaps(choices);
  const optionOf = one => ({ value: one.id, label: mapTitle(one) });
  const valueOf = name => `${name.layer}/${name.signal}`;
  const others = [{ value: '', label: 'No other map' }, ...listing.maps.filter(one => one !== map).map(optionOf)];
  const layers = picture.layers.map(name => ({ value: valueOf(name), label: layerTitle(name) }));
  return html('div', { class: 'menus' },
    menu('Layer', 'skyLayer', layers, choices.skyLayer ?? valueOf(picture.layer)),
    listing.maps.length > 1 && [
      menu('Shown map', 'skyMap', listing.maps.map(optionOf), map.id),
      menu('Compare with', 'skyOther', others, other?.id ?? ''),
    ]);
}

function comparisonBar({ map, other, shown }) {
  const button = (value, label) => choice('skyShown', value, value === shown, label);
  return html('div', { class: 'bar', role: 'group', 'aria-label': 'What to show of the two', 'data-id': 'comparison' },
    button('difference', 'Difference'), button('map', mapName(map)), button('other', mapName(other)));
}

/** A button at its limit is not disabled, since it would then drop the focus. */
function zoomBar({ window: { zoom } }, areSatellitesShown) {
  const button = (label, factor, isAtLimit) =>
    html('button', { type: 'button', 'data-id': label, 'data-zoom': factor, 'aria-disabled': isAtLimit }, label);
  return html('div', { class: 'bar', 'data-id': 'zoom' },
    button('Zoom in', 2, zoom === mostZoom),
    button('Zoom out', 1 / 2, zoom === 1),
    html('button', {
      type: 'button',
      'data-id': 'satellites',
      'data-key': 'skySatellites',
      'data-value': areSatellitesShown ? 'hidden' : 'shown',
      'aria-pressed': areSatellitesShown,
    }, 'Satellites'));
}

function valueWords(sky, cell) {
  const { question, body: picture } = sky.picture.answered;
  const isAnswered = sky.cell.answered?.question.path === cellQuestion(sky, cell).path;
  if (!isAnswered) return sky.cell.failed?.words ?? '…';

  const { value, other_value: otherValue, difference } = sky.cell.answered.body;
  const kind = layerKinds[picture.layer.layer];
  const hasSign = picture.layer.layer !== 'trust';
  const named = (name, words) => [html('span', { class: 'value' }, `${name}: ${words}.`), ' '];
  return [
    named(mapName(question.map), amount(value, kind, hasSign)),
    question.other && named(mapName(question.other), amount(otherValue, kind, hasSign)),
    difference != null && named('Difference', amount(difference, kind, true)),
  ];
}

/** It stands above the plot, where no finger hides it. */
function reading(sky, cell, withdrawn) {
  const words = cell
    ? [
      html('b', null, `${directionWords(cell)}. `),
      valueWords(sky, cell),
      withdrawn.some(area => holds(area, cell)) && 'Withdrawn: rovers get no correction here.',
    ]
    : html('span', { class: 'faint' }, 'Point at a cell or tap it, to read its direction and value.');
  return html('p', { class: 'reading', role: 'status', 'aria-label': 'Cell', 'data-id': 'reading' }, words);
}

function withdrawalWords({ maps, withdrawn, is_all_withdrawn: isAllWithdrawn }) {
  if (maps[0].id !== 'live') return 'No map is live, so rovers get none of this yet.';
  if (isAllWithdrawn) return 'The watchdog has withdrawn the whole live map.';
  if (withdrawn.length === 0) return 'No zone of the live map is withdrawn.';
  return `The watchdog has withdrawn the live map in ${withdrawn.map(areaWords).join(', and in ')}.`;
}

function content() {
  const { sky } = choices;
  const { failed, answered } = sky.picture;
  const wanted = pictureQuestion(choices);
  const isCurrent = answered?.question.path === wanted.path;
  const failure = !isCurrent && failed && html('p', { class: 'alarm', 'data-id': 'failure' }, `${failed.words} The plot tries again.`);
  if (!answered) return failure || note('Loading the map…');

  const { question, body: picture } = answered;
  const cell = cellRead(sky, picture);
  const showsLiveMap = question.map.id === 'live' || question.other?.id === 'live';
  const withdrawn = showsLiveMap ? sky.listing.withdrawn : [];
  const areSatellitesShown = choices.skySatellites !== 'hidden';
  const plotAttributes = {
    class: 'plot',
    'data-id': 'plot',
    tabindex: 0,
    role: 'application',
    'aria-label': 'Sky plot',
    'aria-describedby': 'sky-keys',
    'aria-busy': !isCurrent,
  };
  return [
    menus(sky, picture),
    wanted.other && comparisonBar(wanted),
    failure,
    reading(sky, cell, withdrawn),
    html('div', plotAttributes,
      underlay(picture.window),
      html('canvas', { width: picture.width, height: picture.width, class: picture.window.zoom > 1 ? 'zoomed' : null }),
      overlay(picture, withdrawn, areSatellitesShown ? trackedSatellites : [], cell)),
    zoomBar(sky, areSatellitesShown),
    html('p', { role: 'status', 'aria-label': 'Withdrawn zones', class: sky.listing.withdrawn.length > 0 ? 'alarm' : 'faint' },
      withdrawalWords(sky.listing)),
    legend(question, picture),
    html('p', { class: 'faint', id: 'sky-keys' },
      'Keys: left and right turn the azimuth by one cell, and up and down change the elevation. With Shift they go by 10°. '
      + 'Plus and minus zoom on the chosen cell, and Escape returns to the whole sky.'),
    sky.listing.problem && note(`The stored maps cannot be listed: ${sky.listing.problem}`),
  ];
}

export function sky({ satellites }) {
  trackedSatellites = satellites.filter(satellite => satellite.elevation_deg != null);
  return html('div', { class: 'sky' }, content());
}

/** After each drawing: paints the picture, and asks for whatever is lacking. */
function keepUp() {
  if (!hasSky()) return;

  const { sky: own } = choices;
  const picture = pictureShown();
  const canvas = main.querySelector('.sky canvas');
  if (canvas) paint(canvas, picture);

  // The maps that are chosen now may lack the layer that was chosen for others.
  const { failed } = own.picture;
  if (failed?.status === 404 && failed.question.path === pictureQuestion(choices).path) delete choices.skyLayer;

  own.picture.want(pictureQuestion(choices), redraw);
  const cell = picture && cellRead(own, picture);
  if (cell) own.cell.want(cellQuestion(own, cell), redraw);
}

/** Only the plot, since the whole page is too much for each move of the mouse. */
function redraw() {
  const root = main.querySelector('.sky');
  if (!root || !hasSky()) return;

  update(root, html('div', null, content()));
  keepUp();
}

function onPlot(type, listener) {
  main.addEventListener(type, event => {
    const plot = event.target.closest('.sky .plot');
    if (!plot) return;

    listener(event, plot);
    redraw();
  });
}

// A finger that moves is scrolling the page.
onPlot('pointermove', (event, plot) => {
  if (event.pointerType !== 'touch') choices.sky.hovered = directionOfPointer(event, plot, pictureShown());
});

onPlot('pointerout', () => {
  choices.sky.hovered = null;
});

onPlot('click', (event, plot) => {
  const direction = directionOfPointer(event, plot, pictureShown());
  if (direction) chooseDirection(choices.sky, direction);
});

onPlot('keydown', event => {
  if (pressKey(choices.sky, event, pictureShown().grid)) event.preventDefault();
});

main.addEventListener('click', event => {
  const factor = event.target.closest('button')?.dataset.zoom;
  if (!factor) return;

  zoomBy(choices.sky, Number(factor));
  redraw();
});

main.addEventListener('drawn', keepUp);
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', redraw);
