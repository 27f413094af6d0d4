import { html, svg } from './dom.js';

/** The worst first. */
export const states = {
  offline: { label: 'Offline', shape: 'M-5-3l2-2 3 3 3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3z' },
  silent: { label: 'No observations', shape: 'M-4.5-5h3.5v10h-3.5zM1-5h3.5v10H1z' },
  not_correcting: { label: 'Not correcting', shape: 'M0-5.5L5.5 5h-11z' },
  awaiting: { label: 'No observations yet', shape: 'M-4.5-5h9L0 0l4.5 5h-9L0 0z' },
  relaying: { label: 'Relaying', shape: 'M-4-4h8v8h-8z' },
  correcting: { label: 'Correcting', shape: 'M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0' },
  receiving: { label: 'Receiving', shape: 'M0-5.5L5.5 0 0 5.5-5.5 0z' },
};

/** A neighbour or a helper is only listened to. */
export const isServed = station => (station.role ?? 'base') === 'base';

/** The API has fewer states than the page tells apart. And a station that is not served has no figures of serving. */
export function inRole(station) {
  const shown = station.is_awaiting_epoch ? { ...station, state: 'awaiting' } : station;
  if (isServed(station)) return shown;

  const listenedTo = { ...shown, rovers: null, corrected_share: null, latency_seconds: null };
  if (station.state !== 'relaying') return listenedTo;
  return { ...listenedTo, state: 'receiving', reason: 'it serves to calibrate and check your stations' };
}

export const roleTag = station => !isServed(station) && html('span', { class: 'tag' }, station.role);

export const badge = state =>
  html('span', { class: `state ${state}` },
    svg('svg', { viewBox: '-6 -6 12 12', 'aria-hidden': true }, svg('path', { d: states[state].shape })), states[state].label);

export const sentence = text => text && `${text.replace(/^[a-z](?!\w*:\/)/, first => first.toUpperCase())}${text.endsWith('.') ? '' : '.'}`;

export const count = (number, noun) => `${number.toLocaleString('en')}${noun ? ` ${noun}${number === 1 ? '' : 's'}` : ''}`;

export const fixed = (value, digits, unit = '') =>
  (value == null ? null : `${(Number(value.toFixed(digits)) + 0).toFixed(digits).replace('-', '−')}${unit}`);

/** To three digits, without zeros at the end. */
export const rounded = value => (Math.abs(value) < 1000 ? Number(value.toPrecision(3)) : Math.round(value)).toLocaleString('en')
  .replace('-', '−');

export const bitRate = bits => `${rounded(bits / 1000)} kbit/s`;

export const coordinates = (latitude, longitude) => `${fixed(latitude, 4, '°')}, ${fixed(longitude, 4, '°')}`;

export const percent = share => (share == null ? null : fixed(100 * share, 0, ' %'));

export function duration(seconds) {
  if (seconds == null) return null;
  const [size, unit] = [[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's'], [1e-3, 'ms']].find(([step]) => seconds >= step) ?? [1e-6, 'µs'];
  return fixed(Math.max(0, seconds) / size, seconds < 10 * size && size > 1e-6 ? 1 : 0, ` ${unit}`);
}

export const moment = time => time.slice(0, 16).replace('T', ' ');

export const age = (time, now) => (time == null ? null : Math.max(1, (Date.parse(now) - Date.parse(time)) / 1000));

/** Null if the map does not say when it was made. Its file's date would make a copy look new. */
export const mapAge = (station, now) => age(station.map_dated, now);

export const stationLink = mount => `#/stations/${encodeURIComponent(mount)}`;
