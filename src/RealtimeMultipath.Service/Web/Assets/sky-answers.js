// What the sky plot asks of the service: the station's maps, a picture of one layer, and the cell that the reader points at.
// Pictures and cells are made by the service, so the page never needs a map's millions of values.
import { stationRoute } from './addresses.js';
import { ask } from './api.js';
import { wholeSky } from './sky-geometry.js';

/**
 * Keeps one answer up to date with a question that may change at every move of the mouse.
 * Only one request is under way at a time, and the questions that were overtaken meanwhile are never asked.
 */
class Asker {
  /** The latest good answer's question and body. */
  answered = null;

  /** The question that has just failed, with the status and the words of the failure. */
  failed = null;

  #isBusy = false;

  /** `onSettled` is expected to call this again, with the question as it is by then. */
  async want(question, onSettled) {
    if (this.#isBusy || question.path === this.answered?.question.path || question.path === this.failed?.question.path) return;

    this.#isBusy = true;
    const answer = await ask(question.path).catch(() => null);
    this.#isBusy = false;
    if (answer?.ok) {
      this.answered = { question, body: answer.body };
      this.failed = null;
    } else {
      this.failed = { question, status: answer?.status, words: answer?.body.error ?? 'The service has not answered.' };
    }
    onSettled();
  }

  /** A failure is never kept for long: the service may have been restarting. */
  allowRetry() {
    if (this.failed) this.failed = { ...this.failed, question: {} };
  }
}

/** All that the sky plot knows during one visit to a station. It lives among the page's choices, and goes with them. */
function newSky(mount) {
  return {
    route: `${stationRoute(mount)}/sky`,
    listing: null,
    picture: new Asker(),
    cell: new Asker(),
    window: wholeSky,
    chosen: null,
    hovered: null,
  };
}

/** With each refresh of a station's page. An edge of a cluster has no such route, and so no sky plot. */
export async function loadSky(mount, choices) {
  choices.sky ??= newSky(mount);
  const { sky } = choices;
  const answer = await ask(sky.route);
  if (!answer.ok) return;

  sky.listing = answer.body;
  sky.picture.allowRetry();
  sky.cell.allowRetry();
}

/** The maps that the reader has chosen, as far as they still exist. One that has gone live meanwhile is found by its number. */
export function chosenMaps({ sky, skyMap, skyOther }) {
  const { maps } = sky.listing;
  const find = id => maps.find(map => map.id === id) ?? maps.find(map => `${map.number}` === id);
  const map = find(skyMap) ?? maps[0];
  const other = find(skyOther);
  return { map, other: other === map ? undefined : other };
}

/** The versions mean nothing to the service. They make it another question when "live" has become another map. */
function mapsQuery({ map, other }) {
  return { map: map.id, ...(other && { other: other.id }), versions: [map.version, other?.version].join() };
}

export function pictureQuestion(choices) {
  const maps = chosenMaps(choices);
  const shown = maps.other ? choices.skyShown ?? 'difference' : 'map';
  const [layer, signal] = choices.skyLayer?.split('/') ?? [];
  const query = new URLSearchParams({ ...mapsQuery(maps), ...(layer && { layer, signal }), show: shown, ...choices.sky.window });
  return { ...maps, shown, path: `${choices.sky.route}/picture?${query}` };
}

/** Of the picture that is on the screen, which is not always the one that was last asked for. */
export function cellQuestion(sky, cell) {
  const { question, body } = sky.picture.answered;
  const { layer, signal } = body.layer;
  const query = new URLSearchParams({ ...mapsQuery(question), layer, signal, ...cell });
  return { path: `${sky.route}/cell?${query}` };
}
