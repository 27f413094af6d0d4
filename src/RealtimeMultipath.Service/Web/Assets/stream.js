// What comes in from a station's source, what is left uncorrected, and what goes out on its mounts.
import { facts, note, table } from './dom.js';
import { coordinates, count, duration, sentence } from './words.js';

const text = (title, cell) => ({ title, cell });
const number = (title, cell) => ({ title, cell, isNumber: true });

export const stream = ({ status, ...detail }) => facts({
  'Latency, 99 %': duration(status.latency_seconds?.p99),
  'Age on arrival': duration(detail.age_seconds?.median),
  Frames: detail.frames > 0 ? `${count(detail.frames)}, ${count(detail.damaged_frames)} damaged` : null,
  Position: status.latitude_deg == null ? null : coordinates(status.latitude_deg, status.longitude_deg),
  Antenna: detail.antenna,
  Receiver: detail.receiver,
  Source: detail.source,
});

export function reasons(outcomes) {
  const rows = outcomes.filter(row => row.outcome !== 'corrected').sort((a, b) => b.recent - a.recent || b.total - a.total);
  return rows.length === 0 ? note('None so far.') : table('Reasons', [
    text('Why, and what to do', row => sentence(row.words)),
    number('Of late', row => count(row.recent)),
    number('In all', row => count(row.total)),
  ], rows, true);
}

export const messages = rows => (rows.length === 0 ? note('None have come.') : table('Messages', [
  text('Type', row => `${row.type}`),
  number('Every', row => duration(row.period_seconds) ?? 'once so far'),
], rows));

const carried = row => (row.conversion ? `${row.kind === 'clean' ? 'clean, ' : ''}converted: ${row.conversion}` : row.kind);

export const mounts = rows => [
  table('Mounts', [
    text('Mount', row => row.name),
    text('Stream', carried),
    text('Messages', row => row.messages?.replaceAll(',', ', ') ?? ''),
    number('bit/s', row => (row.bits_per_second ? count(row.bits_per_second) : '')),
    number('Rovers', row => count(row.rovers)),
  ], rows, true),
  rows.filter(row => row.trial).map(row => note(`${row.name} is for a test copy of the VRS software, and not for surveys: ${row.trial}.`)),
  rows.flatMap(row => (row.left_out ?? []).map(words => note(`${row.name} has left out ${words}.`))),
];
