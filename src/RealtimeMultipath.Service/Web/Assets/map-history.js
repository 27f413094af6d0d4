// A station's stored maps, the actions on them, and the journal.
import { shownMount, stationRoute } from './addresses.js';
import { ask } from './api.js';
import { html, note, table } from './dom.js';
import { choices, main, refresh } from './page.js';
import { fixed, moment, sentence } from './words.js';

const action = (path, label, question) => html('button', { type: 'button', 'data-action': path, 'data-question': question }, label);

function stored(history, mayAct) {
  const live = history.applied.at(-1);
  const name = live == null ? 'The configured map, if any,' : live === 0 ? 'No map' : `Map ${live}`;
  return [
    html('p', null, html('b', null, `${name} is live${history.pinned ? ', and pinned' : ''}.`)),
    mayAct && html('div', { class: 'bar' },
      history.pinned
        ? action('unpin', 'Unpin', 'Let calibration change the map again?')
        : action('pin', 'Pin', 'Keep the live map, whatever calibration finds?'),
      live != null && action('rollback', 'Roll back', 'Return to the map before, and pin it? Rovers get it at once.')),
    history.maps.length > 0 && table('Maps', [
      { title: 'Map', cell: map => `Map ${map.number}: ${map.number === live ? 'live' : map.status}` },
      { title: 'Made (UTC)', isNumber: true, cell: map => moment(map.made) },
      { title: 'Tested on', isNumber: true, cell: map => map.held_out_day },
      { title: 'Gain', isNumber: true, cell: map => fixed(-map.change_percent, 1, ' %') },
      ...(mayAct && history.maps.some(map => map.number !== live) ? [{
        title: 'Action',
        cell: map => map.number !== live
          && action(`approve?number=${map.number}`, `Make ${map.number} live`, `Correct with map ${map.number} from now on?`),
      }] : []),
    ], history.maps.toReversed(), true),
  ];
}

export function history(route, maps, mayAct, outcome) {
  if (!maps.ok) return note(maps.status === 404 ? 'Its node has it.' : maps.body.error);
  const { history: own, journal, has_report: hasReport } = maps.body;
  return [
    html('p', { role: 'status', class: outcome ? 'alarm' : null }, outcome),
    own ? stored(own, mayAct) : journal.length === 0 && note('None is kept.'),
    hasReport && html('p', null, html('a', { href: `${route}/report` }, 'The latest calibration report')),
    journal.length > 0 && table('Journal', [
      { title: 'From (UTC)', cell: entry => moment(entry.time) },
      {
        title: 'Journal',
        cell: entry => [sentence(entry.state.replace('_', ' ')), entry.reason && html('small', null, sentence(entry.reason))],
      },
      { title: 'Map', isNumber: true, cell: entry => entry.number?.toString() ?? entry.sha256?.slice(0, 12) },
    ], journal, true),
  ];
}

main.addEventListener('click', async event => {
  const { action: path, question } = event.target.closest('button')?.dataset ?? {};
  if (!path || !confirm(question)) return;

  choices.outcome = await ask(`${stationRoute(shownMount())}/maps/${path}`, { method: 'POST', signed: true })
    .then(answer => answer.body.error, () => 'No answer came. The history shows whether it was done.');
  refresh();
});
