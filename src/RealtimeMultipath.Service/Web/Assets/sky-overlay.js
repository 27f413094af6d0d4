// What is drawn over the sky plot's picture: rings and bearings, withdrawn zones, satellites, and the cell that is read.
import { svg } from './dom.js';
import { areaOf, outlineOf, placeOf, radius } from './sky-geometry.js';

/** Around the picture there is room for the bearings. The style sheet leaves the same. */
export const halfWidth = 112;

const zenith = { azimuth: 0, elevation: 90 };
const bearings = { 0: 'N', 90: 'E', 180: 'S', 270: 'W' };

const every = (step, end) => Array.from({ length: end / step }, (_, index) => index * step);

const translation = ({ x, y }) => `translate(${x.toFixed(1)} ${y.toFixed(1)})`;

const square = { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius };

function graticule(window) {
  const centre = placeOf(zenith, window);
  const step = window.zoom >= 4 ? 10 : 30;
  const ring = elevation => svg('circle', { cx: centre.x, cy: centre.y, r: radius * window.zoom * (90 - elevation) / 90 });
  const spoke = azimuth => {
    const end = placeOf({ azimuth, elevation: 0 }, window);
    return svg('line', { x1: centre.x, y1: centre.y, x2: end.x, y2: end.y });
  };
  return svg('g', { class: 'graticule' }, every(step, 90).map(ring), every(step, 360).map(spoke));
}

/** Of the whole sky. A part of it is labelled where the lines cross. */
function rimLabels(window) {
  const bearing = azimuth => {
    const { x, y } = placeOf({ azimuth, elevation: 0 }, window);
    return azimuth in bearings
      ? svg('text', { class: 'compass', x: 1.06 * x, y: 1.06 * y }, bearings[azimuth])
      : svg('text', { x: 1.08 * x, y: 1.08 * y }, `${azimuth}°`);
  };
  const height = elevation => svg('text', { transform: translation(placeOf({ azimuth: 0, elevation }, window)) }, `${elevation}°`);
  return [every(30, 360).map(bearing), [30, 60].map(height)];
}

function crossingLabels(window) {
  const step = window.zoom >= 8 ? 10 : 30;
  return every(step, 360)
    .flatMap(azimuth => every(step, 90).map(elevation => ({ azimuth, elevation, ...placeOf({ azimuth, elevation }, window) })))
    .filter(crossing => Math.max(Math.abs(crossing.x), Math.abs(crossing.y)) < radius)
    .filter(crossing => crossing.elevation <= 60 || crossing.azimuth % 90 === 0)
    .map(crossing => svg('text', { transform: translation(crossing) }, `${crossing.azimuth}°, ${crossing.elevation}°`));
}

function satelliteMark(satellite, window) {
  const place = placeOf({ azimuth: satellite.azimuth_deg, elevation: satellite.elevation_deg }, window);
  return svg('g', { class: 'satellite', transform: translation(place) }, svg('circle', { r: 2 }), svg('text', { y: -6 }, satellite.name));
}

/** The cell's own outline may be smaller than a pixel, so a ring goes around it. */
function cursor(cell, grid, window) {
  return svg('g', { class: 'cursor' },
    svg('path', { d: outlineOf(areaOf(cell, grid), window) }),
    svg('circle', { class: 'halo', r: 5, transform: translation(placeOf(cell, window)) }),
    svg('circle', { r: 5, transform: translation(placeOf(cell, window)) }));
}

const canvasOf = (kind, ...children) =>
  svg('svg', { class: kind, viewBox: `${-halfWidth} ${-halfWidth} ${2 * halfWidth} ${2 * halfWidth}`, 'aria-hidden': true }, children);

/** It shows through where the picture has no value. The legend uses these patterns too. */
export function underlay(window) {
  const centre = placeOf(zenith, window);
  return canvasOf('underlay',
    svg('defs', null,
      svg('clipPath', { id: 'sky-square' }, svg('rect', square)),
      svg('pattern', { id: 'sky-blank', width: 3, height: 3, patternUnits: 'userSpaceOnUse' },
        svg('path', { class: 'ground', d: 'M0 0h3v3H0z' }),
        svg('path', { class: 'dot', d: 'M1 1h.6v.6H1z' })),
      svg('pattern', { id: 'sky-hatch', width: 4, height: 4, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(45)' },
        svg('path', { class: 'hatch', d: 'M0 0h1v4H0z' }))),
    svg('circle', { class: 'blank', 'clip-path': 'url(#sky-square)', cx: centre.x, cy: centre.y, r: radius * window.zoom }));
}

/** The cell is null while none is read. */
export function overlay({ window, grid }, withdrawn, satellites, cell) {
  const isWholeSky = window.zoom === 1;
  return canvasOf('overlay',
    svg('g', { 'clip-path': isWholeSky ? null : 'url(#sky-square)' },
      graticule(window),
      svg('g', null, withdrawn.map(area => svg('path', { class: 'withdrawn', d: outlineOf(area, window) }))),
      svg('g', { class: 'labels' }, isWholeSky ? rimLabels(window) : crossingLabels(window)),
      svg('g', null, satellites.map(satellite => satelliteMark(satellite, window))),
      cell && cursor(cell, grid, window)));
}
