// Spells in which all satellites faded together.
import { html, note } from './dom.js';
import { age, count, duration, fixed } from './words.js';

export function interference({ is_active: isActive, spells, faded_seconds: seconds, latest }, now) {
  if (!latest) return note('No interference has been seen: the satellites have not faded together.');
  const fade = `on ${latest.bands.join(', ')}, by up to ${fixed(latest.depth_db, 0, ' dB')}`;
  const total = `Spells since the station started: ${count(spells)}, with ${duration(seconds)} of fading.`;
  return isActive
    ? html('p', { class: 'alarm' }, html('b', null, 'Interference: '),
      `all satellites have faded together ${fade}. That is not multipath. Look for a transmitter nearby, or check the antenna and its `
      + `cable. ${total}`)
    : note(`The last interference was ${duration(age(latest.to, now))} ago, ${fade}.`
      + `${latest.is_lasting ? ' The strength did not come back.' : ''} ${total}`);
}
