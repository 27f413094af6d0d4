// Signing in and out. The password is sent once and kept nowhere. The service answers with a cookie, which no script can read, and with a
// key, which is stored here so that the sign-in outlasts a reload. Neither is of use without the other.
import { html, note } from './dom.js';
import { draw, refresh } from './page.js';

const route = 'api/v1/session';
const patienceMs = 15000;
const storageName = `rtmultipath session ${location.pathname}`;
const account = html('span', { id: 'account' });

/** The session, where the browser forbids storage. */
let unstored = null;

/** Why the reader is not signed in, if there is something to say. */
let trouble = null;

function currentSession() {
  try {
    return JSON.parse(localStorage.getItem(storageName)) ?? unstored;
  } catch {
    return unstored;
  }
}

function keepSession(session) {
  try {
    unstored = null;
    if (session) localStorage.setItem(storageName, JSON.stringify(session));
    else localStorage.removeItem(storageName);
  } catch {
    unstored = session;
  }
  showAccount();
}

export const currentLogin = () => currentSession()?.key ?? null;

export const loginHeaders = () => ({ 'X-Session-Key': currentLogin() ?? 'none' });

/** After an answer of 401 to a request that was sent with the offered login. */
export function noteRefusal(offered) {
  if (offered && offered === currentLogin()) {
    trouble = 'Your sign-in has ended, as it does after 12 hours or a restart of the service. Sign in again.';
    keepSession(null);
  }
}

/** Gives null if the service does not answer. */
async function call(method, headers) {
  try {
    const all = { 'X-Requested-With': 'page', ...loginHeaders(), ...headers };
    const response = await fetch(route, { method, headers: all, signal: AbortSignal.timeout(patienceMs) });
    return { ok: response.ok, status: response.status, body: await response.json() };
  } catch {
    return null;
  }
}

function refusalWords(answer) {
  if (!answer) return 'The service did not answer, so the password was not checked. Try again.';
  return answer.status === 401 ? 'That name or password is wrong.' : answer.body.error;
}

async function signIn(form) {
  const fields = new FormData(form);
  const bytes = new TextEncoder().encode(`${fields.get('username')}:${fields.get('current-password')}`);
  trouble = 'Checking…';
  draw();

  const answer = await call('POST', { Authorization: `Basic ${btoa(String.fromCharCode(...bytes))}` });
  trouble = answer?.ok ? null : refusalWords(answer);
  if (answer?.ok) {
    form.reset();
    keepSession({ user: answer.body.user, key: answer.body.key });
  }
  draw();
  refresh();
}

// Even if the service does not hear of it, its cookie is useless once the key is gone.
async function signOut() {
  const ended = call('DELETE');
  trouble = null;
  keepSession(null);
  await ended;
  refresh();
}

function showAccount() {
  const session = currentSession();
  const button = html('button', { type: 'button' }, 'Sign out');
  button.addEventListener('click', signOut);
  account.replaceChildren(...(session ? [html('span', null, session.user), button] : []));
}

export function signInForm() {
  const field = (name, label, type) =>
    html('input', { name, type, placeholder: label, 'aria-label': label, autocomplete: name, required: '' });
  return [
    note('Rovers, logs and actions on maps need a login.'),
    html('form', { class: 'bar', 'data-sign-in': 'true' },
      field('username', 'Name', 'text'), field('current-password', 'Password', 'password'), html('button', null, 'Sign in')),
    html('p', { role: 'alert' }, trouble),
  ];
}

/** The list of stations asks for nothing that needs a login, so it would go on showing a session that has ended. */
async function checkSession() {
  const offered = currentLogin();
  if (offered && (await call('GET'))?.status === 401) noteRefusal(offered);
}

document.addEventListener('submit', event => {
  event.preventDefault();
  if (event.target.dataset.signIn) signIn(event.target);
});

// Another tab has signed in or out.
addEventListener('storage', showAccount);

document.querySelector('header').append(account);
showAccount();
checkSession();
