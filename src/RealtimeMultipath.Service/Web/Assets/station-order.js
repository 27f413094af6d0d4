// Which stations the list shows, and in which order.

const names = new Intl.Collator('en', { numeric: true });
const touchHoldsMs = 5000;
const rowsSelector = '.stations tbody';

let lastTouch = -Infinity;

/** The filter is a state, "waiting" for the stations with a waiting map, or empty for all. */
export const passesFilter = (station, filter) => !filter || (filter === 'waiting' ? !!station.waiting_map : station.state === filter);

export const hasInName = (station, search) => station.mount.toLowerCase().includes(search.trim().toLowerCase());

/** Stations without a value come last in either direction. Those with the same value go by name. */
export function sorted(stations, valueOf, isDescending) {
  return stations.toSorted((a, b) => {
    const lacking = Number(valueOf(a) == null) - Number(valueOf(b) == null);
    const ascending = valueOf(a) - valueOf(b) || names.compare(a.mount, b.mount);
    return lacking || (isDescending ? -ascending : ascending);
  });
}

/** The stations in the order that they had, even those that no longer pass the filter, and then the newcomers. */
export function inHeldOrder(heldMounts, all, found) {
  const byMount = new Map(all.map(station => [station.mount, station]));
  const held = new Set(heldMounts);
  return [
    ...heldMounts.filter(mount => byMount.has(mount)).map(mount => byMount.get(mount)),
    ...found.filter(station => !held.has(station.mount)),
  ];
}

/** Then a row that moved would make the reader open the wrong station. */
export function isReaderAmongRows() {
  const rows = document.querySelector(rowsSelector);
  if (!rows) return false;

  // On a touch screen, whatever was touched last counts as hovered for ever.
  const isPointedAt = matchMedia('(hover: hover)').matches && rows.matches(':hover');
  const wasJustTouched = performance.now() - lastTouch < touchHoldsMs;
  return rows.contains(document.activeElement) || isPointedAt || wasJustTouched;
}

addEventListener('touchstart', ({ target }) => {
  if (target.closest(rowsSelector)) lastTouch = performance.now();
}, { passive: true });
