// Requests to the service.
import { loginHeaders } from './session.js';

const patienceMs = 10000;
const kept = new Map();

export const headersOf = signed => ({ 'X-Requested-With': 'page', ...(signed && loginHeaders()) });

export async function ask(path, { method = 'GET', signed = false } = {}) {
  const headers = headersOf(signed);
  const credentials = signed ? 'omit' : 'same-origin';
  const response = await fetch(path, { method, headers, credentials, signal: AbortSignal.timeout(patienceMs) });
  return { ok: response.ok, status: response.status, body: await response.json() };
}

/** For what changes seldom. */
export async function askEvery(milliseconds, path) {
  const known = kept.get(path);
  if (known && performance.now() - known.at < milliseconds) return known.answer;

  const answer = await ask(path);
  if (answer.ok) kept.set(path, { answer, at: performance.now() });
  return answer;
}

export const forgetAnswers = () => kept.clear();
