import { ask } from './api.js';
import { scheduleWords } from './calibration.js';
import { choice, html, note, section, table } from './dom.js';
import { network } from './network.js';
import { badge, count, duration, gain, inRole, mapAge, percent, roleTag, sentence, states, stationLink, testedGain } from './words.js';

const rowsAtOnce = 50;
const names = new Intl.Collator('en', { numeric: true });

function columnsAt(now) {
  const number = (title, value, show) => ({ title, isNumber: true, value, cell: station => show(value(station)) });
  return [
    {
      title: 'Station',
      value: () => 0,
      cell: station => [html('a', { href: stationLink(station.mount) }, station.mount), roleTag(station)],
    },
    {
      title: 'State',
      value: station => Object.keys(states).indexOf(station.state),
      cell: station => [badge(station.state), station.reason && html('small', null, sentence(station.reason))],
    },
    number('Rovers', station => station.rovers, rovers => rovers?.toLocaleString('en')),
    number('Corrected', station => station.corrected_share, percent),
    number('Latency', station => station.latency_seconds?.median, duration),
    number('Map age', station => mapAge(station, now), duration),
    number('Tested gain', testedGain, percent),
    number('Live gain', gain, percent),
  ];
}

function overview(status, { search = '', state = '', sort = 'State', rows = rowsAtOnce }) {
  const [sortedBy, sign] = sort.startsWith('-') ? [sort.slice(1), -1] : [sort, 1];
  const columns = columnsAt(status.time).map(column => ({
    ...column,
    order: column.title === sortedBy ? (sign > 0 ? 'ascending' : 'descending') : null,
    head: choice('sort', column.title === sort ? `-${sort}` : column.title, null,
      column.title, column.title === sortedBy && (sign > 0 ? ' ↑' : ' ↓')),
  }));
  const { value } = columns.find(column => column.order);
  const found = status.stations
    .filter(station => (!state || station.state === state) && station.mount.toLowerCase().includes(search.trim().toLowerCase()))
    .sort((a, b) => (value(a) == null) - (value(b) == null) || sign * (value(a) - value(b) || names.compare(a.mount, b.mount)));
  const tally = Object.keys(states).map(key => [key, status.stations.filter(station => station.state === key).length]);

  return [
    html('h1', null, `${count(status.stations.length, status.role === 'edge' ? 'mount' : 'station')}, ${count(status.rovers, 'rover')}`),
    note(`Running for ${duration(Math.max(1, status.uptime_seconds))}. `
      + (status.schedule ? scheduleWords(status.schedule, status.time) : '')),
    html('div', null, status.alarms.map(alarm =>
      html('p', { class: 'alarm' }, html('b', null, `Alarm, ${alarm.subject}: `), alarm.message))),
    html('div', { class: 'bar' },
      html('input', { type: 'search', 'data-key': 'search', placeholder: 'Find a station', 'aria-label': 'Find a station' }),
      choice('state', '', !state, 'All'),
      tally.filter(([key, number]) => number > 0 || key === state)
        .map(([key, number]) => choice('state', key, key === state, badge(key), ` ${count(number)}`))),
    html('div', { class: 'columns overview' },
      section('Stations',
        found.length > 0 ? table('Stations', columns, found.slice(0, rows), true) : note('No station matches.'),
        found.length > rows
          && html('div', { class: 'bar' }, choice('rows', 2 * rows, null, 'Show more'), `${rows} of ${count(found.length)}`),
        note('Corrected is the share of recent phases. Latency is the median inside this service. '
          + 'Gain is how much the map lowers the scatter of the phases: tested on a day that it was not made from, '
          + 'and live, which takes up to 40 minutes of data.')),
      section('Network', network(found))),
  ];
}

export async function loadOverview(choices) {
  const { body } = await ask('api/v1/status');
  document.querySelector('#version').textContent = [body.role, body.version.split('+')[0]].filter(Boolean).join(' · ');
  return () => overview({ ...body, stations: body.stations.map(inRole) }, choices);
}
