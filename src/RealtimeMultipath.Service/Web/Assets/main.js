// Shows the view that the address names, and passes on what the reader chooses.
import { shownMount, stationRoute } from './addresses.js';
import { forgetAnswers, headersOf } from './api.js';
import { latestListAddress, listChoicesOf, putInAddress } from './list-address.js';
import { upload } from './logs.js';
import { loadOverview } from './overview.js';
import { choices, draw, main, refresh, show } from './page.js';
import { rememberPlace, returnToPlace } from './places.js';
import { loadRanking } from './ranking.js';
import { loadStation } from './station-answers.js';

/** By the time that the browser tells of a new address, the old one is gone. */
let shownAddress;
let isListShown = false;

/** Its title, its loader, and the choices that it starts with. */
function viewOfAddress() {
  const mount = shownMount();
  if (mount) return { title: `${mount} · rtmultipath`, load: chosen => loadStation(mount, chosen), first: {} };
  if (location.hash === '#/ranking') return { title: 'Ranking · rtmultipath', load: loadRanking, first: {} };
  return { title: 'rtmultipath', load: loadOverview, first: listChoicesOf(location.hash), isList: true };
}

function noteAddress() {
  if (isListShown) putInAddress(choices);
  shownAddress = location.hash;
}

function showAddress() {
  const view = viewOfAddress();

  // An entry of the browser's history keeps its mark, which tells Back and a reload from a link that was followed.
  const wasHereBefore = history.state?.isMarked || location.hash === latestListAddress();
  history.replaceState({ isMarked: true }, '');

  document.title = view.title;
  isListShown = !!view.isList;
  forgetAnswers();
  show(view.load, view.first, () => wasHereBefore && returnToPlace(shownAddress));
  noteAddress();
  scrollTo(0, 0);
}

function choose(key, value) {
  choices[key] = value;
  noteAddress();
  draw();
  if (key === 'span') refresh();
}

/** Scrolling alone would leave the keyboard and a screen reader at the top of the page. */
function goToSection(title) {
  const heading = main.querySelector(`section[aria-label="${title}"] h2`);
  heading.parentElement.scrollIntoView();
  heading.focus({ preventScroll: true });
}

/** The reader goes on at the first new row, and not at the button, which has moved far down or is gone. */
function showMoreRows(button) {
  const rows = button.closest('section').querySelector('tbody').rows;
  const shownBefore = rows.length;
  choose(button.dataset.key, button.dataset.value);

  const firstNewRow = rows[shownBefore];
  (firstNewRow.querySelector('a') ?? firstNewRow).focus();
}

main.addEventListener('click', event => {
  const button = event.target.closest('button');
  const { id, key, value, jump } = button?.dataset ?? {};
  if (id === 'more') showMoreRows(button);
  else if (key) choose(key, value);
  else if (jump) goToSection(jump);
});

main.addEventListener('input', ({ target }) => {
  if (target.dataset.key) choose(target.dataset.key, target.value);
});

main.addEventListener('change', async ({ target }) => {
  if (!target.dataset.upload) return;

  // The reader may go on to another station meanwhile.
  const ownChoices = choices;
  const files = [...target.files];
  target.value = '';
  await upload(`${stationRoute(shownMount())}/logs`, headersOf(), files, Number(target.dataset.upload), progress => {
    ownChoices.upload = progress;
    draw();
  });
  refresh();
});

// A view that is left before its answers came has no place, and must not wipe out the one that it had.
function leave() {
  if (main.hasChildNodes()) rememberPlace(shownAddress);
}

addEventListener('pagehide', leave);

addEventListener('hashchange', () => {
  leave();
  showAddress();
  main.focus({ preventScroll: true });
});

showAddress();
