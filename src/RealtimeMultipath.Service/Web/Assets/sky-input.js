// How mouse, touch and keyboard choose a cell of the sky plot, and zoom.
import { cellOf, directionAt, windowAround, windowFollowing } from './sky-geometry.js';
import { halfWidth } from './sky-overlay.js';

export const mostZoom = 32;

const longStepDegrees = 10;
const firstDirection = { azimuth: 0, elevation: 45 };
const arrows = {
  ArrowLeft: { azimuth: -1, elevation: 0 },
  ArrowRight: { azimuth: 1, elevation: 0 },
  ArrowUp: { azimuth: 0, elevation: 1 },
  ArrowDown: { azimuth: 0, elevation: -1 },
};

/** Null if the pointer is not over the sky. */
export function directionOfPointer(event, plot, picture) {
  const box = plot.getBoundingClientRect();
  const inUnits = share => (2 * share - 1) * halfWidth;
  const place = { x: inUnits((event.clientX - box.left) / box.width), y: inUnits((event.clientY - box.top) / box.height) };
  return directionAt(place, picture.window);
}

/** The chosen cell stays when the mouse leaves, and is what a zoom closes in on. */
export function chooseDirection(sky, direction) {
  sky.chosen = direction;
  sky.hovered = null;
  sky.window = windowFollowing(direction, sky.window);
}

export function zoomBy(sky, factor) {
  const zoom = Math.min(mostZoom, Math.max(1, sky.window.zoom * factor));
  sky.chosen = sky.hovered ?? sky.chosen;
  sky.window = windowAround(sky.chosen ?? { azimuth: 0, elevation: 90 }, zoom);
}

function neighbour(cell, arrow, grid, isLongStep) {
  const stepOn = axis => (isLongStep ? Math.max(longStepDegrees, axis.step_degrees) : axis.step_degrees);
  return cellOf({
    azimuth: cell.azimuth + arrow.azimuth * stepOn(grid.azimuth),
    elevation: cell.elevation + arrow.elevation * stepOn(grid.elevation),
  }, grid);
}

/** @returns Whether the key was one of ours. The browser keeps the others, such as Alt with an arrow for Back. */
export function pressKey(sky, event, grid) {
  if (event.altKey || event.ctrlKey || event.metaKey) return false;

  if (event.key in arrows) {
    const from = sky.hovered ?? sky.chosen;
    chooseDirection(sky, from ? neighbour(cellOf(from, grid), arrows[event.key], grid, event.shiftKey) : firstDirection);
  } else if (event.key === '+' || event.key === '=') {
    zoomBy(sky, 2);
  } else if (event.key === '-') {
    zoomBy(sky, 1 / 2);
  } else if (event.key === 'Escape') {
    sky.chosen = null;
    sky.hovered = null;
    zoomBy(sky, 1 / mostZoom);
  } else {
    return false;
  }
  return true;
}
