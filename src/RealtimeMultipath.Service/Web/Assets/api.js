// Requests to the service.
import { loginHeaders } from './session.js';

const patienceMs = 10000;
const kept = new Map();

export const headersOf = () => ({ 'X-Requested-With': 'page', ...loginHeaders() });

export async function ask(path, { method = 'GET' } = {}) {
  const response = await fetch(path, { method, headers: headersOf(), signal: AbortSignal.timeout(patienceMs) });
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
