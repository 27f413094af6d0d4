// The list of all stations.
import { ask, askEvery } from './api.js';
import { scheduleWords } from './calibration.js';
import { stopIfStarting } from './contact.js';
import { choice, html, menu, note, searchField, section, stepper, table } from './dom.js';
import { gainNote, testedGain, testedGainCell } from './gain.js';
import { network } from './network.js';
import { hasInName, inHeldOrder, isReaderAmongRows, passesFilter, sorted } from './station-order.js';
import { watchdogCell } from './watchdog.js';
import { badge, count, duration, inRole, mapAge, percent, roleTag, sentence, states, stationLink } from './words.js';

const rowsAtFirst = 50;
const usualSort = 'State';

/** The rows as they were last drawn, and the choices that they were drawn for. */
let drawn = { question: null, mounts: [] };

function stateCell(station) {
  return [
    badge(station.state),
    station.waiting_map && html('span', { class: 'tag waiting' }, `Map ${station.waiting_map.number} waits for approval`),
    station.reason && html('small', null, sentence(station.reason)),
  ];
}

/** The worst first, as with the states. */
function watchdogRank({ watchdog }) {
  if (!watchdog) return null;
  if (watchdog.verdict === 'misfits') return 0;
  if (watchdog.changed_sky.length > 0) return 1;
  return watchdog.verdict === 'undecided' ? 2 : 3;
}

/** Beside what a table needs, each column has the value that it is sorted by. */
function columnsAt(now) {
  const number = (title, value, show) => ({ title, isNumber: true, value, cell: station => show(value(station)) });
  return [
    {
      title: 'Station',
      value: () => 0,
      cell: station => [html('a', { href: stationLink(station.mount) }, station.mount), roleTag(station)],
    },
    { title: 'State', value: station => Object.keys(states).indexOf(station.state), cell: stateCell },
    number('Rovers', station => station.rovers, rovers => rovers?.toLocaleString('en')),
    number('Corrected', station => station.corrected_share, percent),
    number('Latency', station => station.latency_seconds?.median, duration),
    number('Map age', station => mapAge(station, now), duration),
    { title: 'Tested gain', isNumber: true, value: testedGain, cell: testedGainCell },
    { title: 'Watchdog', isNumber: true, value: watchdogRank, cell: watchdogCell },
  ];
}

/** A sort is a column's title, with a minus before it for descending. An old bookmark may name a column that is gone. */
function orderOf(sort, columns) {
  const titled = title => columns.find(column => column.title === title);
  const column = titled(sort.replace(/^-/, '')) ?? titled(usualSort);
  const isDescending = sort.startsWith('-');
  return { column, isDescending, reversed: isDescending ? column.title : `-${column.title}` };
}

function withSortButton(column, order) {
  if (column !== order.column) return { ...column, head: stepper(column.title, 'sort', column.title, column.title) };
  return {
    ...column,
    order: order.isDescending ? 'descending' : 'ascending',
    head: stepper(column.title, 'sort', order.reversed, column.title, order.isDescending ? ' ↓' : ' ↑'),
  };
}

/** On a phone the rows are cards, and have no heads to click. */
function sortBar(columns, order) {
  const sign = order.isDescending ? '-' : '';
  const options = columns.map(column => ({ value: sign + column.title, label: column.title }));
  return html('div', { class: 'bar sorting' },
    menu('Sort by', 'sort', options, sign + order.column.title),
    stepper('direction', 'sort', order.reversed, order.isDescending ? 'Descending ↓' : 'Ascending ↑'));
}

function filterBar(stations, search, chosen) {
  function filterButton(filter, label) {
    const number = stations.filter(station => passesFilter(station, filter)).length;
    const isChosen = filter === chosen;
    return (number > 0 || isChosen) && choice('state', filter, isChosen, label, ` ${count(number)}`);
  }

  return html('div', { class: 'bar' },
    searchField('Find a station', 'search', search),
    choice('state', '', !chosen, 'All'),
    Object.keys(states).map(state => filterButton(state, badge(state))),
    filterButton('waiting', html('span', { class: 'state waiting' }, 'Map waits')));
}

/** Always there and always one line, since the rows would move if it came and went. */
function tally(shownRows, allRows, isOutOfOrder) {
  const words = shownRows < allRows ? `${count(shownRows)} of ${count(allRows, 'station')}` : count(allRows, 'station');
  return html('p', { class: 'faint tally' },
    html('span', { role: 'status' }, isOutOfOrder ? 'Rows held while you are in them.' : words),
    isOutOfOrder && stepper('again', 'sortedAt', performance.now(), 'Sort again'));
}

function overview(status, { search = '', state = '', sort = usualSort, rows, sortedAt }) {
  const columns = columnsAt(status.time);
  const order = orderOf(sort, columns);
  const matching = status.stations.filter(station => passesFilter(station, state) && hasInName(station, search));
  const found = sorted(matching, order.column.value, order.isDescending);

  // A new choice always takes effect at once. Only the changes that the reader did not ask for must wait.
  const question = JSON.stringify([search, state, sort, sortedAt]);
  const isHeld = question === drawn.question && isReaderAmongRows();
  const listed = isHeld ? inHeldOrder(drawn.mounts, status.stations, found) : found;
  drawn = { question, mounts: listed.map(station => station.mount) };

  const mostRows = Math.max(rowsAtFirst, Number(rows) || 0);
  const shown = listed.slice(0, mostRows);
  const isOutOfOrder = shown.some((station, place) => station !== found[place]);
  return [
    html('h1', null, `${count(status.stations.length, status.role === 'edge' ? 'mount' : 'station')}, ${count(status.rovers, 'rover')}`),
    note(`Running for ${duration(Math.max(1, status.uptime_seconds))}. `
      + (status.schedule ? scheduleWords(status.schedule, status.time) : '')),
    status.role !== 'edge' && html('p', null, html('a', { href: '#/ranking' }, 'Ranking by multipath')),
    html('div', null, status.alarms.map(alarm =>
      html('p', { class: 'alarm' }, html('b', null, `Alarm, ${alarm.subject}: `), alarm.message))),
    filterBar(status.stations, search, state),
    html('div', { class: 'columns overview' },
      section('Stations',
        sortBar(columns, order),
        tally(shown.length, listed.length, isOutOfOrder),
        html('div', { class: 'stations' }, shown.length > 0
          ? table('Stations', columns.map(column => withSortButton(column, order)), shown, true)
          : note('No station matches.')),
        listed.length > mostRows && html('div', { class: 'bar' }, stepper('more', 'rows', 2 * mostRows, 'Show more')),
        note(`Corrected is the share of recent phases. Latency is the median inside this service. ${gainNote} `
          + 'The watchdog tests on the live stream whether the map still fits.')),
      section('Network', network(found))),
  ];
}

export async function loadOverview(choices) {
  // Waiting maps are looked up on the disk. If that fails, the streams' states are still worth showing.
  const [status, waiting] = await Promise.all([ask('api/v1/status'), askEvery(5000, 'api/v1/waiting-maps').catch(() => null)]);
  stopIfStarting(status);

  const { body } = status;
  const waitingMaps = new Map(waiting?.ok ? waiting.body.map(map => [map.mount, map]) : []);
  const stations = body.stations.map(station => ({ ...inRole(station), waiting_map: waitingMaps.get(station.mount) }));
  document.querySelector('#version').textContent = [body.role, body.version.split('+')[0]].filter(Boolean).join(' · ');
  return () => overview({ ...body, stations }, choices);
}
