// Signing in.
import { html, note } from './dom.js';
import { choices, main, refresh } from './page.js';

// The login lives only here, so that the browser never sends it on another site's behalf.
let login = null;

export const currentLogin = () => login;

export const loginHeaders = () => (login ? { Authorization: login } : {});

/** After an answer of 401 to a request that was sent with the offered login. */
export function noteRefusal(offered) {
  if (offered && offered === login) {
    login = null;
    choices.refused = true;
  }
}

export function signInForm() {
  const field = (name, label, type) =>
    html('input', { name, type, placeholder: label, 'aria-label': label, autocomplete: name, required: '' });
  return [
    note('Rovers, logs and actions on maps need a login.'),
    html('form', { class: 'bar' },
      field('username', 'Name', 'text'), field('current-password', 'Password', 'password'), html('button', null, 'Sign in')),
    html('p', { role: 'alert' }, choices.refused && 'That name or password is wrong.'),
  ];
}

main.addEventListener('submit', event => {
  event.preventDefault();
  const bytes = new TextEncoder().encode([...new FormData(event.target).values()].join(':'));
  login = `Basic ${btoa(String.fromCharCode(...bytes))}`;
  choices.refused = false;
  refresh();
});
