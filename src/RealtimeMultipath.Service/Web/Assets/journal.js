// The latest entries of a station's journal.
import { html, table } from './dom.js';
import { moment, sentence } from './words.js';

const states = {
  applied: 'Corrected',
  not_applied: 'Not corrected',
  withheld: 'Withheld by the watchdog',
  none: 'No map',
  stopped: 'Not served',
};

function who({ via, user }) {
  if (via === 'calibration') return 'By calibration, automatically.';
  if (via === 'web') return user ? `By ${user}, on the web page.` : 'By someone at the host itself, on the web page without a login.';
  return `By ${user ?? 'an unnamed account'}, ${via === 'command' ? 'by command' : 'through the library'}.`;
}

const detail = text => text && html('small', null, sentence(text));

function happened(entry) {
  return html('span', null,
    entry.what ? sentence(entry.what) : 'An earlier release wrote this entry, and did not say.',
    entry.change && detail(who(entry.change)),
    detail(entry.map_problem));
}

function stream(entry) {
  return html('span', null,
    states[entry.state],
    detail(entry.reason),
    entry.fallback && detail(`from the fallback ${entry.fallback}`));
}

export const journal = entries => table('Journal', [
  { title: 'From (UTC)', cell: entry => moment(entry.time) },
  { title: 'What happened', cell: happened },
  { title: 'Stream', cell: stream },
  { title: 'Map', isNumber: true, cell: entry => entry.number?.toString() ?? entry.sha256?.slice(0, 12) },
], entries, true);
