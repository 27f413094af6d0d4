// Where the stations lie.
import { note, svg } from './dom.js';
import { stationLink, states } from './words.js';

const size = 320;
const margin = 34;
const kilometresPerDegree = 111.2;
const mostLabels = 30;
const mostLabelLetters = 12;

const middle = values => (Math.min(...values) + Math.max(...values)) / 2;

const extent = values => Math.max(...values) - Math.min(...values);

const shortened = name => (name.length > mostLabelLetters ? `${name.slice(0, mostLabelLetters - 1)}…` : name);

/** Kilometres east and north on a flat map. Longitudes count from the first station's, so that a network may straddle the date line. */
function flattened(stations) {
  const narrowing = Math.cos(middle(stations.map(station => station.latitude_deg)) * Math.PI / 180);
  return stations.map(station => ({
    station,
    east: ((station.longitude_deg - stations[0].longitude_deg + 540) % 360) * narrowing * kilometresPerDegree,
    north: station.latitude_deg * kilometresPerDegree,
  }));
}

/** A round length of at most a third of the network's. */
function scaleBar(spanKilometres, unitsPerKilometre) {
  const decade = 10 ** Math.floor(Math.log10(spanKilometres / 3));
  const kilometres = [5, 2, 1].map(step => step * decade).find(length => length <= spanKilometres / 3);
  const length = kilometres * unitsPerKilometre;
  return [
    svg('path', { class: 'scale', d: `M${margin} ${size + 6}h${length}` }),
    svg('text', { x: margin + length / 2, y: size }, `${Number(kilometres.toPrecision(1))} km`),
  ];
}

/** The stations, north up. The table beside it has the same links, so the keyboard skips these. */
export function network(stations) {
  if (stations.length === 0) return note('No station is listed.');
  const located = stations.filter(station => station.latitude_deg != null);
  if (located.length === 0) return note('No station has told its position yet.');

  const points = flattened(located);
  const easts = points.map(point => point.east);
  const norths = points.map(point => point.north);
  const centre = { east: middle(easts), north: middle(norths) };
  const spanKilometres = Math.max(1, extent(easts), extent(norths));
  const unitsPerKilometre = (size - 2 * margin) / spanKilometres;
  const place = kilometres => (size / 2 + kilometres * unitsPerKilometre).toFixed(1);

  function mark({ station, east, north }) {
    const transform = `translate(${place(east - centre.east)} ${place(centre.north - north)})`;
    return svg('a', { href: stationLink(station.mount), tabindex: -1, class: station.state, transform },
      svg('title', null, `${station.mount}: ${states[station.state].label}`),
      svg('path', { d: states[station.state].shape, transform: points.length > 100 ? 'scale(.6)' : null }),
      points.length <= mostLabels && svg('text', { y: -9 }, shortened(station.mount)));
  }

  // The worst are drawn last, so that nothing hides them.
  const health = point => Object.keys(states).indexOf(point.station.state);
  return svg('svg', { class: 'network', viewBox: `0 0 ${size} ${size + 10}`, role: 'img', 'aria-label': 'The stations, north up' },
    points.toSorted((a, b) => health(b) - health(a)).map(mark),
    scaleBar(spanKilometres, unitsPerKilometre));
}
