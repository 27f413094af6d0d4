// A station's stored maps, and the actions on them.
import { shownMount, stationRoute } from './addresses.js';
import { ask } from './api.js';
import { html, note, table } from './dom.js';
import { journal } from './journal.js';
import { choices, main, refresh } from './page.js';
import { fixed, moment, sentence } from './words.js';

/** Each action carries the revision that is on the screen, so the service refuses it if somebody else has acted meanwhile. */
function action(offer, { label, name, number, question, done }) {
  const query = new URLSearchParams({ ...(number != null && { number }), seen: offer.revision });
  const data = { 'data-id': label, 'data-action': `${name}?${query}`, 'data-question': question, 'data-done': done };
  return html('button', { type: 'button', ...data }, label);
}

function stationActions(offer, isPinned) {
  const { live, rollback_to: earlier } = offer;
  return [
    isPinned && action(offer, {
      label: 'Unpin',
      name: 'unpin',
      question: `Lift the pin, so that calibration may ${live ? `replace ${live}` : 'make a map live'}?`,
      done: 'The pin is lifted.',
    }),
    !isPinned && live && action(offer, {
      label: `Pin ${live}`,
      name: 'pin',
      question: `Keep ${live} live, whatever calibration finds?`,
      done: sentence(`${live} is pinned`),
    }),
    earlier && action(offer, {
      label: `Roll back to ${earlier}`,
      name: 'rollback',
      question: `Go back from ${live ?? 'no map'} to ${earlier}, and pin it? Rovers get it within a minute.`,
      done: `Rolled back to ${earlier}, which is now pinned.`,
    }),
    live && action(offer, {
      label: 'Stop correcting',
      name: 'pin',
      number: 0,
      question: `Take ${live} out of use, and pin the station to no map? Rovers then get the stream uncorrected.`,
      done: 'The station is pinned to no map.',
    }),
  ];
}

function makeLive(offer, isPinned, number) {
  const unpinning = isPinned ? ' This lifts the pin, so calibration may replace it later.' : '';
  return action(offer, {
    label: `Make ${number} live`,
    name: 'approve',
    number,
    question: `Correct with map ${number}${offer.live ? ` in place of ${offer.live}` : ''}?${unpinning}`,
    done: `Map ${number} is made live${isPinned ? ', and the pin is lifted' : ''}.`,
  });
}

function standing(map, liveNumber, offer) {
  if (map.number === liveNumber) return 'live';
  if (map.status === 'promoted') return 'was live';
  if (map.status === 'waiting' && !offer.waiting.includes(map.number)) return 'passed over';
  return map.status;
}

function mapTable(stored, offer, mayAct) {
  const liveNumber = stored.applied.at(-1);
  const columns = [
    { title: 'Map', cell: map => `Map ${map.number}: ${standing(map, liveNumber, offer)}` },
    { title: 'Made (UTC)', isNumber: true, cell: map => moment(map.made) },
    { title: 'Tested on', isNumber: true, cell: map => map.held_out_day },
    { title: 'Less scatter on its test day', isNumber: true, cell: map => fixed(-map.change_percent, 1, ' %') },
  ];
  if (mayAct && stored.maps.some(map => map.number !== liveNumber)) {
    columns.push({ title: 'Action', cell: map => map.number !== liveNumber && makeLive(offer, stored.pinned, map.number) });
  }
  return table('Maps', columns, stored.maps.toReversed(), true);
}

function headline(offer, isPinned) {
  if (offer.live) return sentence(`${offer.live} is live${isPinned ? ', and pinned' : ''}`);
  return isPinned ? 'No map is live, and the pin keeps it so.' : 'No map is live.';
}

/** The outcome is that of the reader's latest action: its words, and whether it has failed. */
export function history(route, maps, mayAct, outcome) {
  if (!maps.ok) return note(maps.status === 404 ? 'Its node has it.' : maps.body.error);

  const { history: stored, choices: offer, journal: entries, has_report: hasReport } = maps.body;
  return [
    html('p', { role: 'status', class: outcome?.hasFailed ? 'alarm' : null }, outcome?.words),
    stored && [
      html('p', null, html('b', null, headline(offer, stored.pinned))),
      mayAct && html('div', { class: 'bar' }, stationActions(offer, stored.pinned)),
      stored.maps.length > 0 && mapTable(stored, offer, mayAct),
    ],
    !stored && entries.length === 0 && note('None is kept.'),
    hasReport && html('p', null, html('a', { href: `${route}/report` }, 'The latest calibration report')),
    entries.length > 0 && journal(entries),
  ];
}

async function act(path, done) {
  try {
    const answer = await ask(`${stationRoute(shownMount())}/maps/${path}`, { method: 'POST' });
    if (answer.status === 401) return { hasFailed: true, words: 'Nothing was done, because your sign-in has ended. Sign in again.' };
    return answer.ok ? { words: done } : { hasFailed: true, words: answer.body.error };
  } catch {
    return { hasFailed: true, words: 'No answer came. The journal shows whether it was done.' };
  }
}

main.addEventListener('click', async event => {
  const { action: path, question, done } = event.target.closest('button')?.dataset ?? {};
  if (!path || !confirm(question)) return;

  // The reader may go on to another station meanwhile.
  const ownChoices = choices;
  ownChoices.outcome = await act(path, done);
  await refresh();

  // On a phone, the button may be a screen below the answer.
  if (ownChoices === choices) main.querySelector('[aria-label="Map history"] [role=status]')?.scrollIntoView({ block: 'nearest' });
});
