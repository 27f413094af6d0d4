// Shows the view that the address names, and passes on what the reader chooses.
import { shownMount, stationRoute } from './addresses.js';
import { forgetAnswers, headersOf } from './api.js';
import { upload } from './logs.js';
import { loadOverview } from './overview.js';
import { choices, draw, main, refresh, show } from './page.js';
import { loadStation } from './station-answers.js';

function showAddress() {
  const mount = shownMount();
  document.title = mount ? `${mount} · rtmultipath` : 'rtmultipath';
  forgetAnswers();
  show(mount ? chosen => loadStation(mount, chosen) : loadOverview);
}

main.addEventListener('click', event => {
  const { key, value, jump } = event.target.closest('button')?.dataset ?? {};
  if (key) {
    choices[key] = value;
    draw();
    if (key === 'span') refresh();
  } else if (jump) {
    main.querySelector(`section[aria-label="${jump}"]`).scrollIntoView();
  }
});

main.addEventListener('input', ({ target }) => {
  if (target.dataset.key) {
    choices[target.dataset.key] = target.value;
    draw();
  }
});

main.addEventListener('change', async ({ target }) => {
  if (!target.dataset.upload) return;

  // The reader may go on to another station meanwhile.
  const ownChoices = choices;
  const files = [...target.files];
  target.value = '';
  await upload(`${stationRoute(shownMount())}/logs`, headersOf(true), files, Number(target.dataset.upload), progress => {
    ownChoices.upload = progress;
    draw();
  });
  refresh();
});

addEventListener('hashchange', () => {
  showAddress();
  main.focus({ preventScroll: true });
});

showAddress();
