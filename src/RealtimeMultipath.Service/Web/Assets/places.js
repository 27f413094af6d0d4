// Where the reader was in each view, so that Back and a reload return there.

const main = document.querySelector('main');

// The browser would restore the scrolling before the view has its answers, while the page is still empty.
history.scrollRestoration = 'manual';

// A browser may be set to refuse storage. The page then works as well, but forgets places.
function read(address) {
  try {
    return JSON.parse(sessionStorage.getItem(`place ${address}`));
  } catch {
    return null;
  }
}

export function rememberPlace(address) {
  const link = document.activeElement?.closest('tbody a');
  const place = { scrollY, link: link?.getAttribute('href'), linkTop: link?.getBoundingClientRect().top };
  try {
    sessionStorage.setItem(`place ${address}`, JSON.stringify(place));
  } catch {
    // As above.
  }
}

export function returnToPlace(address) {
  const place = read(address);
  if (!place) return;

  scrollTo(0, place.scrollY);

  // Rows may have moved meanwhile. The one that the reader left by is put where it was on the screen.
  const link = [...main.querySelectorAll('tbody a')].find(one => one.getAttribute('href') === place.link);
  if (link) {
    scrollBy(0, link.getBoundingClientRect().top - place.linkTop);
    link.focus({ preventScroll: true });
  }
}
