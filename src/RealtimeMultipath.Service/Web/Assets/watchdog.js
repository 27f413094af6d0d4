// What the watchdog finds of the live map.
import { html, note } from './dom.js';
import { scatterWords } from './gain.js';
import { sentence } from './words.js';

const verdicts = {
  fits: { short: 'Fits', long: 'The map fits.' },
  misfits: { short: 'Map out', long: 'The map does not fit, and is out until it does.' },
  partly: { short: 'Partly out', long: 'Part of the sky has changed, and the map is out there.' },
  undecided: { short: 'No verdict', long: 'No verdict yet; the map stays in.' },
};

function verdictOf({ verdict, changed_sky: changedSky }) {
  const isPartlyOut = verdict !== 'misfits' && changedSky.length > 0;
  return verdicts[isPartlyOut ? 'partly' : verdict];
}

/** For the list. Its figure is left out there, since it would pass for a second gain. */
export const watchdogCell = station => (station.watchdog ? verdictOf(station.watchdog).short : null);

function ownFigure({ change_percent: change, neighbours }) {
  const phases = neighbours > 0
    ? 'the differences to the neighbours'
    : 'the difference between the station\'s own two carriers, which hides much of the multipath';
  return note(`In its own test the map gives ${scatterWords(-change, 0, ' scatter')}. That is not the rover's gain, and is often smaller. `
    + `The watchdog sees four hours at most, takes out all slow changes, and looks at ${phases}.`);
}

export function watchdog({ status, watchdog_words: words }) {
  const finding = status.watchdog;
  if (!finding) return note('It has tested nothing yet, or is switched off.');

  return [
    html('p', null, html('b', null, verdictOf(finding).long), ` ${sentence(words)}`),
    finding.share != null
      && note('That share tells whether the mapped multipath is still there: about 100 % if so, and 0 % if it has gone.'),
    finding.change_percent != null && ownFigure(finding),
  ];
}
