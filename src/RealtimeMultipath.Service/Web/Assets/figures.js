// The figures at the top of a station's page.
import { facts } from './dom.js';
import { age, duration, fixed, mapAge, percent } from './words.js';

export const figures = ({ status, uptime, time: now }) => facts({
  Rovers: status.rovers?.toLocaleString('en'),
  'Phases corrected': percent(status.corrected_share),
  'Latency, median': duration(status.latency_seconds?.median),
  'Map age': duration(mapAge(status, now)),
  'Streaming for': duration(age(uptime?.observing_since, now)),
  [`Uptime over ${duration(uptime?.span_seconds)}`]: uptime?.span_seconds > 0 && fixed(100 * uptime.observing_share, 1, ' %'),
});
