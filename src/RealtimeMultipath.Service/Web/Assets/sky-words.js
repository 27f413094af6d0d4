// What the sky plot calls its maps, layers, directions and values.
import { sharedName } from './signals.js';
import { fixed } from './words.js';

/** By the API's name of each kind of layer. `blank` says what it means that a cell has no value. */
export const layerKinds = {
  phase: {
    title: 'Phase',
    unit: 'mm',
    digits: 2,
    meaning: 'The multipath in the carrier phase. Above zero the measured range is too long. The correction subtracts it.',
    blank: 'No correction',
  },
  track_phase: {
    title: 'Phase along tracks',
    unit: 'cycles',
    digits: 3,
    meaning: 'The mean phase error where satellites flew. Only clean mounts use it.',
    blank: 'No track',
  },
  code: {
    title: 'Code',
    unit: 'm',
    digits: 2,
    meaning: 'The broad pattern of multipath in the code. Above zero the measured range is too long. Only clean mounts subtract it.',
    blank: 'No evidence',
  },
  track_code: {
    title: 'Code along tracks',
    unit: 'm',
    digits: 2,
    meaning: 'The mean code error where satellites flew. Only clean mounts use it.',
    blank: 'No track',
  },
  trust: {
    title: 'Trust',
    unit: 'mm',
    digits: 1,
    meaning: 'The phase error that is likely to remain after correction, away from the tracks. Less is better. '
      + 'Clean mounts hold back signals where it is large.',
    blank: 'No evidence',
  },
};

const compassPoints = ['north', 'north-east', 'east', 'south-east', 'south', 'south-west', 'west', 'north-west'];

export const signalTitle = ({ layer, signal }) => (layer === 'phase' || layer === 'trust' ? sharedName(signal) : signal);

export const layerTitle = name => `${layerKinds[name.layer].title}: ${signalTitle(name)}`;

export const mapName = map => (map.number == null ? 'Configured map' : `Map ${map.number}`);

/** The same, within a sentence. */
export const mapNameWithin = map => (map.number == null ? 'the configured map' : `map ${map.number}`);

export function mapTitle(map) {
  if (map.id === 'live') return `${mapName(map)}, live`;
  return `${mapName(map)}, ${map.is_waiting ? 'waiting' : map.made.slice(0, 10)}`;
}

export const differenceName = ({ map, other }) => `${mapName(map)} minus ${mapNameWithin(other)}`;

export const degrees = value => `${Number(value.toFixed(3))}°`;

export function directionWords({ azimuth, elevation }) {
  const point = compassPoints[Math.round(azimuth / 45) % compassPoints.length];
  return `Azimuth ${degrees(azimuth)} (${point}), elevation ${degrees(elevation)}`;
}

export function amount(value, kind, hasSign) {
  if (value == null) return kind.blank.toLowerCase();
  return `${hasSign && value > 0 ? '+' : ''}${fixed(value, kind.digits, ` ${kind.unit}`)}`;
}

export const areaWords = area =>
  `azimuth ${area.azimuth_from_deg}° to ${area.azimuth_to_deg}° at elevation ${area.elevation_from_deg}° to ${area.elevation_to_deg}°`;
