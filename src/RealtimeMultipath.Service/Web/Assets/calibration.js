// How far a station's next map is, and what is lacking for it.
import { html, note, table } from './dom.js';
import { candidate } from './gain.js';
import { count, duration, fixed, moment, sentence } from './words.js';

const modes = {
  manual: 'A map that wins goes live only when you approve it.',
  shadow: 'In shadow mode no map goes live.',
};

const feeds = {
  recording: 'being recorded',
  offline: 'offline',
  silent: 'no observations',
  undated: 'not dated yet',
  not_recorded: 'not being recorded',
};

const lead = text => html('b', { class: 'lead' }, text);

const secondsUntil = (time, now) => (Date.parse(time) - Date.parse(now)) / 1000;

function when(time, now) {
  const seconds = secondsUntil(time, now);
  return seconds < 1 ? 'now' : `in ${duration(seconds)}, at ${moment(time)} UTC`;
}

/** Of the whole service. */
export function scheduleWords(schedule, now) {
  if (schedule.running_since) return `Calibrating since ${moment(schedule.running_since)} UTC. ${sentence(schedule.step) ?? ''}`;
  return `The next calibration is ${when(schedule.next_run, now)}.`;
}

function due({ schedule, next_map: next, data_ready: ready }, isFirst, now) {
  if (next === schedule.running_since) {
    return [lead('Calibrating now'), `Since ${moment(schedule.running_since)} UTC. `, sentence(schedule.step)];
  }

  const seconds = secondsUntil(next, now);
  const needsMoreData = secondsUntil(ready, now) >= 1;
  return [
    lead(`${isFirst ? 'First' : 'Next'} map due ${seconds < 1 ? 'now' : `in ${duration(seconds)}`}`),
    `At ${moment(next)} UTC${needsMoreData ? ', if the streams go on' : ''}. `,
    `It goes live only if it proves ${isFirst ? 'itself' : 'better'}.`,
    schedule.running_since && ` ${scheduleWords(schedule, now)}`,
  ];
}

function headline(calibration, isFirst, now) {
  const { schedule, outlook } = calibration;
  if (!schedule) return [lead('Not scheduled'), 'It runs when you call "rtmultipath recalibrate".'];
  if (calibration.next_map) return due(calibration, isFirst, now);

  const nextRun = scheduleWords(schedule, now);
  switch (outlook) {
    case 'refused':
      return [lead('The last run could make no phase map'), `It gives its reason below. Each run tries again. ${nextRun}`];
    case 'unknown':
      return [lead('The next run will tell'), `A map depends on the files of Calibration.Inputs, which only a run reads. ${nextRun}`];
    case 'counting':
      return [lead('Counting the recordings'), nextRun];
    default:
      return [lead(isFirst ? 'No phase map can be made yet' : 'No new phase map can be made'), 'Calibration lacks what is listed below.'];
  }
}

function recorded({ outlook, days_recorded: days, days_wanted: wanted, hours_recorded: hours }) {
  if (days == null || outlook === 'counting') return null;

  return html('label', { class: 'days' },
    `${count(days, 'usable day')} so far, from ${fixed(hours, 1)} hours of recordings. `,
    `A day counts from four hours on. Two can give a map, and up to ${wanted} are used.`,
    html('progress', { value: days, max: wanted }));
}

function partners({ outlook, partners: rows }) {
  if (rows.length === 0 || outlook === 'counting') return null;

  return table('Compared with', [
    { title: 'Compared with', cell: row => `${row.mount}${row.role === 'helper' ? ', a helper' : ''}: ${feeds[row.feed]}` },
    { title: 'Distance', isNumber: true, cell: row => fixed(row.distance_km, row.distance_km < 1 ? 2 : 0, ' km') ?? 'unknown' },
    { title: 'In common', isNumber: true, cell: row => fixed(row.hours_in_common, 1, ' h') },
  ], rows, true);
}

function lacking(items) {
  if (items.length === 0) return null;

  return [
    html('h3', null, 'Still lacking'),
    html('ul', { 'aria-label': 'Still lacking' }, items.map(words => html('li', null, sentence(words)))),
  ];
}

function lastRun(run) {
  if (!run) return [html('h3', null, 'Last run'), html('p', null, 'None has finished yet.')];
  return [html('h3', null, `Last run, ${moment(run.time)} UTC`), html('p', null, sentence(run.outcome))];
}

export function progress(maps, now) {
  if (!maps.ok) return note(maps.body.error);

  const { calibration, history } = maps.body;
  if (!calibration) return note('This service does not calibrate the station. "Calibration" in the configuration turns that on.');

  const failure = calibration.schedule?.failure;
  const restriction = history.pinned ? 'The live map is pinned, so no new one replaces it.' : modes[calibration.mode];
  return [
    html('p', null, headline(calibration, history.maps.length === 0, now)),
    failure && html('p', { class: 'alarm' }, `The last run failed: ${failure}`),
    lacking(calibration.lacking),
    restriction && note(restriction),
    recorded(calibration),
    partners(calibration),
    candidate(history),
    lastRun(calibration.last_run),
  ];
}
