// What the map in use gains, and how far the next one is.
import { html, note, svg } from './dom.js';
import { bandName, systems } from './signals.js';
import { count, duration, fixed, gain, moment, sentence } from './words.js';

const modes = { manual: 'A map that wins waits for your approval.', shadow: 'In shadow mode no map goes live.' };

const effect = percent => `${fixed(Math.abs(percent), 0, ' %')} ${percent > 0 ? 'more' : 'less'} phase scatter`;

function when(time, now) {
  const seconds = (Date.parse(time) - Date.parse(now)) / 1000;
  return seconds < 1 ? 'now' : `in ${duration(seconds)}, at ${moment(time)} UTC`;
}

function signalWords(name) {
  const [system, band] = name.split(' ');
  const letter = Object.keys(systems).find(key => systems[key] === system);
  return band === 'L0' ? `${system} ionosphere-free` : `${system} ${bandName(letter, band)}`;
}

function gainBar({ name, change_percent: change }) {
  return html('li', null,
    html('span', null, signalWords(name)),
    svg('svg', { height: 12, 'aria-hidden': true },
      svg('rect', { class: 'track', width: '100%', height: 12 }),
      svg('rect', { class: 'series0', width: `${Math.min(100, Math.max(0, -change))}%`, height: 12 })),
    html('b', null, fixed(-change, 0, ' %')));
}

export function mapGain({ status, held_out: signals }) {
  const [stored, live] = [status.map?.stored, gain(status)];
  return [
    status.state !== 'correcting' && html('p', { class: 'alarm' }, 'Rovers do not get this gain now, since nothing is being corrected.'),
    stored && html('p', null,
      html('b', { class: 'lead' }, effect(stored.change_percent)),
      `with map ${stored.number}, on ${stored.held_out_day}: a day that it was not made from.`),
    signals.length > 0 && [
      html('ul', { class: 'gains', 'aria-label': 'Gain by signal' }, signals.map(gainBar)),
      note('By how much each signal\'s scatter fell, on data that calibration held out.'
        + (signals.some(({ name }) => name.endsWith(' L0'))
          ? ' Distant neighbours can test a system\'s two main carriers only together, as the ionosphere-free phase.' : '')),
    ],
    !stored && signals.length === 0 && note('This map does not say how it was tested. "rtmultipath evaluate" measures its gain.'),
    live != null && html('p', null, `On the live stream, the watchdog measures ${effect(-100 * live)}.`),
  ];
}

/** Of the whole service. */
export function scheduleWords(schedule, now) {
  return schedule.running_since
    ? `Calibrating since ${moment(schedule.running_since)} UTC. ${sentence(schedule.step) ?? ''}`
    : `The next calibration is ${when(schedule.next_run, now)}.`;
}

function headline({ schedule, next_map: next }, isFirst, now) {
  if (!schedule) return [html('b', { class: 'lead' }, 'Not scheduled'), 'It runs when you call "rtmultipath recalibrate".'];
  if (next && next === schedule.running_since) {
    return [html('b', { class: 'lead' }, 'Calibrating now'), `Since ${moment(schedule.running_since)} UTC. `, sentence(schedule.step)];
  }
  if (!next) return [html('b', { class: 'lead' }, 'No map can be made yet'), scheduleWords(schedule, now)];
  const seconds = (Date.parse(next) - Date.parse(now)) / 1000;
  return [
    html('b', { class: 'lead' }, `${isFirst ? 'First' : 'Next'} map due ${seconds < 1 ? 'now' : `in ${duration(seconds)}`}`),
    `At ${moment(next)} UTC. It goes live only if it proves ${isFirst ? 'itself' : 'better'}.`,
    schedule.running_since && ` ${scheduleWords(schedule, now)}`,
  ];
}

export function progress(maps, now) {
  if (!maps.ok) return note(maps.body.error);
  const { calibration: own, history } = maps.body;
  if (!own) return note('This service does not calibrate the station. "Calibration" in the configuration turns that on.');
  return [
    html('p', null, headline(own, history.maps.length === 0, now)),
    own.schedule?.failure && html('p', { class: 'alarm' }, `The last run failed: ${own.schedule.failure}`),
    history.pinned ? note('The live map is pinned, so no new one replaces it.') : modes[own.mode] && note(modes[own.mode]),
    own.days_recorded != null && html('label', { class: 'days' },
      `Data from ${count(own.days_recorded, 'day')} so far. Two can give a map, and up to ${own.days_wanted} are used.`,
      html('progress', { value: own.days_recorded, max: own.days_wanted })),
    own.lacking.length > 0 && [
      html('h3', null, 'Still lacking'),
      html('ul', { 'aria-label': 'Still lacking' }, own.lacking.map(words => html('li', null, sentence(words)))),
    ],
    html('h3', null, own.last_run ? `Last run, ${moment(own.last_run.time)} UTC` : 'Last run'),
    html('p', null, own.last_run ? sentence(own.last_run.outcome) : 'None has finished yet.'),
  ];
}
