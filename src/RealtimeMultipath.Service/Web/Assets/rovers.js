// The rovers that are connected to a station.
import { html, note, searchField, stepper, table } from './dom.js';
import { choices } from './page.js';
import { signInForm } from './session.js';
import { coordinates, count, duration } from './words.js';

const rowsAtFirst = 50;

const columns = [
  { title: 'Rover', cell: rover => [rover.user ?? 'No login', html('small', null, rover.agent)] },
  { title: 'Address', cell: rover => rover.address },
  { title: 'Mount', cell: rover => rover.mount },
  { title: 'Position', isNumber: true, cell: ({ position: at }) => at && coordinates(at.latitude_degrees, at.longitude_degrees) },
  { title: 'Connected', isNumber: true, cell: rover => duration(Math.max(1, rover.connected_seconds)) },
];

/** A row has no link, so it takes the focus itself. Many rovers can share a login and software, so the address tells rows apart. */
const rowAttributes = rover => ({ tabindex: -1, 'data-id': rover.address });

/** Each word must stand somewhere in the rover's login, software, address or mount. */
function matching(all, search) {
  const words = search.toLowerCase().split(/\s+/);
  return all.filter(rover => {
    const text = [rover.user, rover.agent, rover.address, rover.mount].join(' ').toLowerCase();
    return words.every(word => text.includes(word));
  });
}

export function rovers(answer) {
  if (answer.status === 401) return signInForm();
  if (!answer.ok) return note(answer.body.error);

  const search = choices.roverSearch ?? '';
  if (answer.body.length === 0 && !search) return note('None are connected.');

  const found = matching(answer.body, search);
  const mostRows = Number(choices.roverRows ?? rowsAtFirst);
  const shown = found.slice(0, mostRows);
  return [
    html('div', { class: 'bar' },
      searchField('Find a rover', 'roverSearch', search),
      html('span', { class: 'faint' }, `${count(shown.length)} of ${count(answer.body.length, 'rover')}, the longest connected first`)),
    html('div', { class: 'rovers' }, found.length > 0
      ? table('Rovers', columns, shown, true, rowAttributes)
      : note('No rover has that in its login, software, address or mount.')),
    found.length > mostRows && html('div', { class: 'bar' }, stepper('more', 'roverRows', 2 * mostRows, 'Show more')),
  ];
}
