// Directions, cells and zones on the sky plot.
// A point has east and north, with the zenith at 0, 0 and the horizon at a distance of 1. A window is the square of points that is shown.

/** The picture spans from −radius to +radius in the plot's own units, which have y downwards. */
export const radius = 100;

export const wholeSky = { east: 0, north: 0, zoom: 1 };

// A chosen cell that comes nearer to the edge than this share of the way from the middle draws the window after it.
const followsBeyond = 0.8;

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

const withinCircle = degrees => ((degrees % 360) + 360) % 360;

function pointOf({ azimuth, elevation }) {
  const fromZenith = (90 - clamp(elevation, 0, 90)) / 90;
  const angle = azimuth * Math.PI / 180;
  return { east: fromZenith * Math.sin(angle), north: fromZenith * Math.cos(angle) };
}

/** Where a direction lies in the plot's units. */
export function placeOf(direction, window) {
  const { east, north } = pointOf(direction);
  const scale = radius * window.zoom;
  return { x: scale * (east - window.east), y: scale * (window.north - north) };
}

/** The other way round. Null beyond the horizon, and outside the picture. */
export function directionAt({ x, y }, window) {
  const scale = radius * window.zoom;
  const east = window.east + x / scale;
  const north = window.north - y / scale;
  const fromZenith = Math.hypot(east, north);
  if (fromZenith > 1 || Math.max(Math.abs(x), Math.abs(y)) > radius) return null;
  return { azimuth: withinCircle(Math.atan2(east, north) * 180 / Math.PI), elevation: 90 * (1 - fromZenith) };
}

export const windowAround = (direction, zoom) => (zoom === 1 ? wholeSky : { ...pointOf(direction), zoom });

export function windowFollowing(direction, window) {
  const { x, y } = placeOf(direction, window);
  const isNearEdge = Math.max(Math.abs(x), Math.abs(y)) > followsBeyond * radius;
  return isNearEdge ? windowAround(direction, window.zoom) : window;
}

function centreOn({ first_degrees: first, step_degrees: step }, degrees) {
  return Number((first + step * Math.round((degrees - first) / step)).toFixed(6));
}

/** The centre of the cell that holds a direction. The zenith itself belongs to the cell below it. */
export function cellOf({ azimuth, elevation }, grid) {
  const centre = withinCircle(centreOn(grid.azimuth, withinCircle(azimuth)));
  return {
    azimuth: Number(centre.toFixed(6)),
    elevation: clamp(centreOn(grid.elevation, clamp(elevation, 0, 89.9999)), 0, 90),
  };
}

/** A cell as an area, in the form in which the API gives withdrawn zones. */
export function areaOf(cell, grid) {
  return {
    azimuth_from_deg: cell.azimuth - grid.azimuth.step_degrees / 2,
    azimuth_to_deg: cell.azimuth + grid.azimuth.step_degrees / 2,
    elevation_from_deg: cell.elevation - grid.elevation.step_degrees / 2,
    elevation_to_deg: cell.elevation + grid.elevation.step_degrees / 2,
  };
}

/** An area runs clockwise, and through north if it ends at a lower azimuth than it starts. */
const widthOf = area => withinCircle(area.azimuth_to_deg - area.azimuth_from_deg) || 360;

export function holds(area, { azimuth, elevation }) {
  const isInRing = elevation >= area.elevation_from_deg && (elevation < area.elevation_to_deg || area.elevation_to_deg === 90);
  return isInRing && withinCircle(azimuth - area.azimuth_from_deg) < widthOf(area);
}

/** As an SVG path. Each rim is drawn in two halves, since one arc cannot make a whole circle. */
export function outlineOf(area, window) {
  const start = area.azimuth_from_deg;
  const halfway = start + widthOf(area) / 2;
  const end = start + widthOf(area);
  const at = (azimuth, elevation) => {
    const { x, y } = placeOf({ azimuth, elevation }, window);
    return `${x.toFixed(2)} ${y.toFixed(2)}`;
  };
  const arc = (azimuth, elevation, isClockwise) => {
    const size = (radius * window.zoom * (90 - clamp(elevation, 0, 90)) / 90).toFixed(2);
    return `A${size} ${size} 0 0 ${Number(isClockwise)} ${at(azimuth, elevation)}`;
  };
  const low = area.elevation_from_deg;
  const high = area.elevation_to_deg;
  const outer = `M${at(start, low)}${arc(halfway, low, true)}${arc(end, low, true)}`;
  const inner = `L${at(end, high)}${arc(halfway, high, false)}${arc(start, high, false)}`;
  return `${outer}${inner}Z`;
}
