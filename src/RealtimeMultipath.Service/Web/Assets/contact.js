// The notice that the service does not answer, or is still starting.
const trouble = document.querySelector('#trouble');

const notices = {
  lost: 'The service does not answer, so what is shown is out of date. Retrying.',
  starting: 'The service is starting, so what is shown may be out of date. Retrying.',
};

let isStarting = false;

/** A starting service knows no stations yet. This ends the refresh, so that the page keeps what it shows. */
export function stopIfStarting(...answers) {
  isStarting = answers.some(answer => answer.status === 503 || answer.body.is_starting);
  if (isStarting) throw new Error(notices.starting);
}

/** After each refresh. */
export function showContact(isAnswering) {
  const notice = isAnswering ? '' : notices[isStarting ? 'starting' : 'lost'];
  isStarting = false;

  // A screen reader would read the notice out again each time that it is set.
  if (trouble.textContent !== notice) trouble.textContent = notice;
}
