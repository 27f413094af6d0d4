// The map over the sky.
import { choice, html, note, svg } from './dom.js';
import { sharedName } from './signals.js';

// Where the service's sky plots have their horizon.
const plot = { width: 300, height: 360, x: 150, y: 172, radius: 128 };

export function sky(detail, route, chosen) {
  const band = detail.map_bands.includes(chosen) ? chosen : detail.map_bands[0];
  const tracked = detail.satellites.filter(satellite => satellite.elevation_deg != null && band in satellite.corrections_mm);
  const marks = tracked.map(satellite => {
    const [reach, angle] = [plot.radius * (90 - Math.max(0, satellite.elevation_deg)) / 90, satellite.azimuth_deg * Math.PI / 180];
    const [x, y] = [plot.x + reach * Math.sin(angle), plot.y - reach * Math.cos(angle)];
    return svg('g', { transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})` },
      svg('circle', { r: 2.6 }), svg('text', { y: -4.5 }, satellite.name));
  });
  return [
    html('div', { class: 'bar', role: 'group', 'aria-label': 'Band' },
      detail.map_bands.map(name => choice('band', name, name === band, sharedName(name)))),
    html('div', { class: 'sky' },
      html('img', {
        src: `${route}/sky/${band}.svg?${detail.status.map?.sha256 ?? ''}`,
        width: plot.width,
        height: plot.height,
        alt: `The mapped multipath of ${band} over the sky`,
      }),
      svg('svg', { viewBox: `0 0 ${plot.width} ${plot.height}`, 'aria-hidden': true }, marks)),
    note('The multipath that the map finds in the phase, with the satellites now tracked on this band. The zenith is in the middle.'),
  ];
}
