import { note, svg } from './dom.js';
import { stationLink, states } from './words.js';

const size = 320;
const margin = 34;
const kilometresPerDegree = 111.2;
const mostLabels = 30;

/** The stations, north up. The table beside it has the same links, so the keyboard skips these. */
export function network(stations) {
  const placed = stations.filter(station => station.latitude_deg != null);
  if (placed.length === 0) return note('No station has told its position yet.');

  const middle = values => (Math.min(...values) + Math.max(...values)) / 2;
  const narrowing = Math.cos(middle(placed.map(station => station.latitude_deg)) * Math.PI / 180);
  // From the first station, so that a network may straddle the date line.
  const east = placed.map(station => ((station.longitude_deg - placed[0].longitude_deg + 540) % 360) * narrowing * kilometresPerDegree);
  const north = placed.map(station => station.latitude_deg * kilometresPerDegree);
  const span = Math.max(1, ...[east, north].map(values => Math.max(...values) - Math.min(...values)));
  const [scale, centreEast, centreNorth] = [(size - 2 * margin) / span, middle(east), middle(north)];
  const decade = 10 ** Math.floor(Math.log10(span / 3));
  const barKilometres = [5, 2, 1].map(step => step * decade).find(length => length <= span / 3);

  const place = kilometres => (size / 2 + kilometres * scale).toFixed(1);
  const order = Object.keys(states);
  const marks = placed
    .map((station, i) => ({ station, x: place(east[i] - centreEast), y: place(centreNorth - north[i]) }))
    .sort((a, b) => order.indexOf(b.station.state) - order.indexOf(a.station.state))
    .map(({ station, x, y }) =>
      svg('a', { href: stationLink(station.mount), tabindex: -1, class: station.state, transform: `translate(${x} ${y})` },
        svg('title', null, `${station.mount}: ${states[station.state].label}`),
        svg('path', { d: states[station.state].shape, transform: placed.length > 200 ? 'scale(.6)' : null }),
        placed.length <= mostLabels && svg('text', { y: -9 }, station.mount)));
  return svg('svg', { class: 'network', viewBox: `0 0 ${size} ${size + 10}`, role: 'img', 'aria-label': 'The stations, north up' },
    marks,
    svg('path', { class: 'scale', d: `M${margin} ${size + 6}h${barKilometres * scale}` }),
    svg('text', { x: margin + barKilometres * scale / 2, y: size }, `${Number(barKilometres.toPrecision(1))} km`));
}
