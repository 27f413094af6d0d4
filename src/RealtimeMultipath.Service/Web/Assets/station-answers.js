// Asks the service for all that a station's page shows.
import { stationRoute } from './addresses.js';
import { ask, askEvery } from './api.js';
import { stopIfStarting } from './contact.js';
import { html } from './dom.js';
import { currentLogin, noteRefusal } from './session.js';
import { loadSky } from './sky-answers.js';
import { station } from './station.js';
import { inRole } from './words.js';

export async function loadStation(mount, choices) {
  const route = stationRoute(mount);
  const offered = currentLogin();
  const span = choices.span ?? 'hour';
  const [detail, maps, visitors, signals, past, days, place] = await Promise.all([
    ask(route),
    ask(`${route}/maps`),
    ask(`${route}/rovers`),
    ask(`${route}/signals`),
    askEvery(5000, `${route}/history?span=${span}`),
    askEvery(60000, `${route}/quality`),
    askEvery(5000, `${route}/position`),
    loadSky(mount, choices),
  ]);
  stopIfStarting(detail, maps, visitors, signals, past, days, place);

  const handedIn = maps.body.calibration?.takes_logs ? await ask(`${route}/logs`) : null;
  if (visitors.status === 401) noteRefusal(offered);

  if (!detail.ok) {
    return () => [html('h1', null, mount), html('p', null, detail.body.error), html('a', { href: '#/' }, 'All stations')];
  }

  const answers = { route, maps, visitors, signals, past, span, days, place, handedIn };
  return () => station({ ...answers, detail: { ...detail.body, status: inRole(detail.body.status) } }, choices);
}
