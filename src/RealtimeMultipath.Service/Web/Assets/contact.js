// The notice that the service does not answer.
const trouble = document.querySelector('#trouble');

export function showContact(isAnswering) {
  trouble.textContent = isAnswering ? '' : 'The service does not answer, so what is shown is out of date. Retrying.';
}
