// The list's filter and order stand in its address, so that Back, a reload and a bookmark all keep them.

const keys = ['search', 'state', 'sort', 'rows'];

let latest = '#/';

/** The list as the reader last had it. */
export const latestListAddress = () => latest;

export function listChoicesOf(address) {
  const given = new URLSearchParams(address.slice(address.indexOf('?') + 1));
  return Object.fromEntries(keys.filter(key => given.get(key)).map(key => [key, given.get(key)]));
}

/** It replaces the address, so that Back does not go through each letter that was typed. */
export function putInAddress(choices) {
  const query = new URLSearchParams(keys.filter(key => choices[key]).map(key => [key, choices[key]])).toString();
  latest = query ? `#/?${query}` : '#/';
  if (location.hash !== latest) history.replaceState(history.state, '', latest);
}
