// The page's cycle: ask the service, draw its answers, wait, and ask again.
import { showContact } from './contact.js';
import { html } from './dom.js';
import { drawPlots } from './plots.js';
import { update } from './update.js';

const intervalMs = 2000;

export const main = document.querySelector('main');

/** What the reader has chosen or done in this view. Another view gets another object. */
export let choices = {};

let load = null;
let view = () => [];
let onFirstAnswers = null;
let round = 0;
let timer;

/** Draws the latest answers again, as after a change of the choices. Then it tells of that by the event "drawn". */
export function draw() {
  update(main, html('main', null, view()));
  drawPlots(main);
  main.dispatchEvent(new Event('drawn'));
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
  if (loaded) {
    onFirstAnswers?.();
    onFirstAnswers = null;
  }
}

/**
 * Goes to another view. Its loader asks the service, and returns a function that builds the view's nodes from the answers.
 * `onShown` is called once, when the first answers have been drawn.
 */
export function show(loader, firstChoices, onShown) {
  load = loader;
  onFirstAnswers = onShown;
  choices = firstChoices;
  view = () => [];
  draw();
  return refresh();
}

document.addEventListener('visibilitychange', refresh);
