// Colours the service's picture. The colours come from the style sheet, so that they follow the light or the dark theme.

const highestStep = 254;

/** The names of a scale's colours in the style sheet, from its low end. */
export function stopsOf(picture) {
  const scale = picture.low < 0 ? 'signed' : 'rising';
  return [0, 1, 2, 3, 4].map(stop => `${scale}${stop}`);
}

function colourOf(name) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return [1, 3, 5].map(start => parseInt(hex.slice(start, start + 2), 16));
}

/** Red, green, blue and opacity for each step. The step after the highest stands for no value, and stays clear. */
function paletteOf(stops) {
  const palette = new Uint8ClampedArray(4 * 256);
  for (let step = 0; step <= highestStep; step += 1) {
    const place = step / highestStep * (stops.length - 1);
    const below = stops[Math.floor(place)];
    const above = stops[Math.ceil(place)];
    const mixed = below.map((level, channel) => level + (above[channel] - level) * (place % 1));
    palette.set([...mixed, 255], 4 * step);
  }
  return new Uint32Array(palette.buffer);
}

/** What each canvas shows, since the page is drawn far more often than the picture changes. */
const painted = new WeakMap();

export function paint(canvas, picture) {
  const stops = stopsOf(picture).map(colourOf);
  const before = painted.get(canvas);
  if (before?.picture === picture && before.colours === stops.join()) return;

  const palette = paletteOf(stops);
  const steps = atob(picture.pixels);
  const image = new ImageData(picture.width, picture.width);
  const pixels = new Uint32Array(image.data.buffer);
  for (let pixel = 0; pixel < pixels.length; pixel += 1) {
    pixels[pixel] = palette[steps.charCodeAt(pixel)];
  }
  canvas.getContext('2d').putImageData(image, 0, 0);
  painted.set(canvas, { picture, colours: stops.join() });
}
