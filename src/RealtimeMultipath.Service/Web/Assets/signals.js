// Systems and their bands. The API names a band by its carrier, which each system calls something else.
import { html, note, svg, table } from './dom.js';
import { fixed } from './words.js';

export const systems = { G: 'GPS', R: 'GLONASS', E: 'Galileo', C: 'BeiDou', J: 'QZSS', I: 'NavIC', S: 'SBAS' };

const bandOrder = ['L1', 'B1I', 'G1', 'L2', 'G2', 'L5', 'E5b', 'E5', 'E6', 'B3'];
const ownNames = {
  E: { L1: 'E1', L5: 'E5a' },
  C: { L1: 'B1C', L5: 'B2a', E5b: 'B2I/B2b', E5: 'B2a+b', B3: 'B3I' },
  J: { E6: 'L6' },
};
const bar = { width: 17, height: 52, label: 13, floorDbHz: 20, topDbHz: 55 };

export const bandName = (system, band) => ownNames[system]?.[band] ?? band;

/** A map's band, under all the names of the systems that share it. */
export const sharedName = band => (band === 'B3' ? 'B3I' : [...new Set([...'GEC'].map(system => bandName(system, band)))].join(' · '));

/** From a RINEX code such as 1C. */
export function signalName(system, code) {
  const bands = { R: { 1: 'G1', 2: 'G2', 3: 'G3', 4: 'G1a', 6: 'G2a' }, C: { 2: 'B1I', 6: 'B3' } };
  const band = bands[system]?.[code[0]] ?? { 1: 'L1', 2: 'L2', 5: 'L5', 6: 'E6', 7: 'E5b', 8: 'E5', 9: 'S' }[code[0]];
  return band ? `${bandName(system, band)} (${code})` : code;
}

/** For each system that has rows: its letter, those rows, and the bands in their field. */
function bySystem(all, field) {
  return Object.keys(systems).map(system => [system, all.filter(row => row.name[0] === system)]).filter(([, rows]) => rows.length > 0)
    .map(([system, rows]) => [system, rows, bandOrder.filter(band => rows.some(row => band in row[field]))]);
}

// A table for each system, since together they have more bands than fit side by side.
export function corrections(satellites) {
  const number = (title, cell) => ({ title, cell, isNumber: true });
  if (satellites.length === 0) return note('No satellites are tracked.');
  return bySystem(satellites, 'corrections_mm').map(([system, rows, bands]) =>
    table(systems[system], [
      { title: systems[system], cell: row => row.name },
      number('Azim.', row => fixed(row.azimuth_deg, 0, '°') ?? 'unknown'),
      number('Elev.', row => fixed(row.elevation_deg, 0, '°')),
      ...bands.map(band => number(bandName(system, band), row => fixed(row.corrections_mm[band], 1))),
    ], rows));
}

function bars({ name, strengths_dbhz: strengths }, bands, elevation) {
  const [width, base] = [Math.max(2, bands.length) * bar.width, bar.label + bar.height];
  const words = `${name}: ${bands.filter(band => band in strengths)
    .map(band => `${bandName(name[0], band)} ${fixed(strengths[band], 0)}`).join(', ')} dB-Hz`;
  return svg('svg', { width, height: base + 2 * bar.label + 3, role: 'img', 'aria-label': words },
    svg('title', null, words),
    bands.map((band, i) => {
      const share = (strengths[band] - bar.floorDbHz) / (bar.topDbHz - bar.floorDbHz);
      const [x, height] = [width / 2 + (i - bands.length / 2) * bar.width, Math.round(bar.height * Math.min(1, Math.max(0.03, share)))];
      return band in strengths && [
        svg('rect', { class: `series${i % 6}`, x: x + 1, y: base - height, width: bar.width - 2, height }),
        svg('text', { x: x + bar.width / 2, y: base - height - 3 }, fixed(strengths[band], 0)),
      ];
    }),
    svg('text', { class: 'name', x: width / 2, y: base + bar.label }, name),
    svg('text', { x: width / 2, y: base + 2 * bar.label }, fixed(elevation, 0, '°')));
}

export function strengths(all, satellites) {
  if (all.length === 0) {
    return note(satellites.length === 0
      ? 'No satellites are tracked.'
      : 'Waiting for the next epoch. If none shows, the stream has no strengths: MSM4 to MSM7, 1004 and 1012 carry them.');
  }

  const elevation = row => satellites.find(satellite => satellite.name === row.name)?.elevation_deg;
  return [
    bySystem(all, 'strengths_dbhz').map(([system, rows, bands]) => [
      html('h3', null, systems[system], bands.map((band, i) => html('span', { class: `key series${i % 6}` }, bandName(system, band)))),
      html('div', { class: 'strengths' },
        rows.toSorted((a, b) => (elevation(b) ?? -90) - (elevation(a) ?? -90)).map(row => bars(row, bands, elevation(row)))),
    ]),
    note('In dB-Hz, the highest satellite first, with its elevation. One that is much weaker than those beside it may be obstructed.'),
  ];
}
