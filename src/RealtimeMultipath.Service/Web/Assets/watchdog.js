// What the watchdog finds of the live map.
import { html, note } from './dom.js';
import { sentence } from './words.js';

const verdicts = {
  fits: 'The map fits.',
  misfits: 'The map does not fit, and is out until it does.',
  undecided: 'No verdict yet; the map stays in.',
};

export function watchdog({ status, watchdog_words: words }) {
  return status.watchdog
    ? html('p', null, html('b', null, verdicts[status.watchdog.verdict]), ` ${sentence(words)}`)
    : note('It has tested nothing yet, or is switched off.');
}
