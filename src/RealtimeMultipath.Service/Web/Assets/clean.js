// What a station's clean mounts correct and hold back.
import { html, note, table } from './dom.js';
import { signalName, systems } from './signals.js';
import { count, fixed, sentence } from './words.js';

const shortReasons = {
  weak: 'weak',
  code_misfit: 'code misfit',
  distrusted: 'distrusted',
  unseen: 'unseen',
  first_carrier_held: 'first carrier',
};

const shortReason = reason => shortReasons[reason] ?? reason.replaceAll('_', ' ');

const share = (part, whole) => fixed(100 * part / whole, 1, ' %');

function totals(clean) {
  const sent = `Since the start, ${share(clean.kept, clean.kept + clean.held)} of all signals were sent.`;
  const details = [
    [clean.phases_corrected, 'had their phase corrected by the map'],
    [clean.codes_corrected, 'had their code corrected by the map'],
    [clean.unjudged, 'could not be judged, for want of an orbit, a date or a position'],
  ].filter(([number]) => number > 0).map(([number, words]) => `${share(number, clean.kept)} ${words}`);
  return [
    sent,
    details.length > 0 && ` Of those, ${details.join('; ')}.`,
    clean.lock_restarts > 0 && ` ${count(clean.lock_restarts, 'lock time')} restarted, where the phase may have wound by a cycle.`,
  ];
}

const reasons = rows => rows.length > 0 && table('Held back', [
  { title: 'Held back as', cell: row => [sentence(shortReason(row.reason)).slice(0, -1), html('small', null, sentence(row.words))] },
  { title: 'Now', isNumber: true, cell: row => count(row.now) },
  { title: 'In all', isNumber: true, cell: row => count(row.total) },
], rows, true);

function signalCell(signal) {
  if (!signal) return null;
  return signal.held
    ? html('span', { class: 'tag' }, shortReason(signal.held))
    : `${fixed(signal.phase_correction_mm, 1) ?? '–'} · ${fixed(signal.code_correction_m, 2) ?? '–'}`;
}

function systemTable(system, signals) {
  const own = signals.filter(signal => signal.satellite[0] === system);
  const codes = [...new Set(own.map(signal => signal.signal))].sort();
  const satellites = [...new Set(own.map(signal => signal.satellite))];
  return own.length > 0 && table(`${systems[system]}, cleaned`, [
    { title: systems[system], cell: satellite => satellite },
    ...codes.map(code => ({
      title: signalName(system, code),
      isNumber: true,
      cell: satellite => signalCell(own.find(signal => signal.satellite === satellite && signal.signal === code)),
    })),
  ], satellites);
}

export function cleaning({ clean, mounts }) {
  if (clean.refusal) return html('p', { class: 'alarm' }, `It offers nothing, since ${clean.refusal}.`);
  const names = mounts.filter(mount => mount.kind === 'clean').map(mount => mount.name).join(', ');
  const sentNow = clean.signals.filter(signal => !signal.held).length;
  const now = clean.signals.length > 0 ? `${names}: ${sentNow} of ${count(clean.signals.length, 'signal')} sent now. ` : `${names}. `;
  return [
    html('p', null, html('b', null, now), clean.kept + clean.held > 0 ? totals(clean) : 'No observations so far.'),
    clean.without_map && note(`It goes only by what the station itself shows, because ${clean.without_map}.`),
    reasons(clean.reasons),
    clean.signals.length > 0 && [
      note('Below is what is subtracted from each signal, as phase in mm · code in m, or why it is held back.'),
      html('div', { class: 'columns' }, Object.keys(systems).map(system => systemTable(system, clean.signals))),
    ],
  ];
}
