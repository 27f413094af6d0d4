// The page's cycle: ask the service, draw its answers, wait, and ask again.
import { showContact } from './contact.js';
import { html, update } from './dom.js';
import { drawPlots } from './plots.js';

const intervalMs = 2000;

export const main = document.querySelector('main');

/** What the reader has chosen or done in this view. Another view gets another object. */
export let choices = {};

let load = null;
let view = () => [];
let round = 0;
let timer;

/** Draws the latest answers again, as after a change of the choices. */
export function draw() {
  update(main, html('main', null, view()));
  drawPlots(main);
}

/** Asks the service now. Without an answer, what is shown stays. */
export async function refresh() {
  round += 1;
  const ownRound = round;
  clearTimeout(timer);
  const loaded = await load(choices).catch(() => null);
  if (ownRound !== round) return;

  showContact(loaded != null);
  timer = document.hidden ? null : setTimeout(refresh, intervalMs);
  view = loaded ?? view;
  draw();
}

/** Goes to another view. Its loader asks the service, and returns a function that builds the view's nodes from the answers. */
export function show(loader, firstChoices = {}) {
  load = loader;
  choices = firstChoices;
  view = () => [];
  draw();
  return refresh();
}

document.addEventListener('visibilitychange', refresh);
