// The rovers that are connected to a station.
import { html, note, table } from './dom.js';
import { signInForm } from './session.js';
import { coordinates, count, duration } from './words.js';

const mostRovers = 200;

export function rovers(answer) {
  if (answer.status === 401) return signInForm();
  if (!answer.ok) return note(answer.body.error);
  return answer.body.length === 0 ? note('None are connected.') : [
    table('Rovers', [
      { title: 'Rover', cell: rover => [rover.user ?? 'No login', html('small', null, rover.agent)] },
      { title: 'Address', cell: rover => rover.address },
      { title: 'Mount', cell: rover => rover.mount },
      { title: 'Position', isNumber: true, cell: ({ position: at }) => at && coordinates(at.latitude_degrees, at.longitude_degrees) },
      { title: 'Connected', isNumber: true, cell: rover => duration(Math.max(1, rover.connected_seconds)) },
    ], answer.body.slice(0, mostRovers), true),
    answer.body.length > mostRovers && note(`The first ${mostRovers} of ${count(answer.body.length)}.`),
  ];
}
