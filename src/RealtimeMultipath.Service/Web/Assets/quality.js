// The site's own data, day by day.
import { choice, html, note } from './dom.js';
import { across, plot } from './plots.js';
import { signalName, systems } from './signals.js';
import { fixed, rounded, sentence } from './words.js';

const daySeconds = 86400;
const classes = { clean: 'Few signs of multipath', some: 'Signs of multipath', severe: 'Strong signs of multipath' };

const label = verdict => (verdict.judged ? classes[verdict.class] ?? verdict.class : 'Not judged');

const seconds = day => Date.parse(day.date) / 1000;

function verdicts(days) {
  return html('ol', { class: 'verdicts', 'aria-label': 'Verdicts by day' }, days.filter(day => day.verdict).map(({ date, verdict }) => {
    const words = `${date}: ${label(verdict)}`;
    return html('li', { class: classes[verdict.class] && verdict.class, title: words, 'aria-label': words });
  }));
}

function curves(days, system) {
  // A day without a file becomes a gap.
  const rows = days.flatMap((day, i) => (i > 0 && seconds(day) - seconds(days[i - 1]) > daySeconds
    ? [{ at: seconds(day) - daySeconds, signals: [] }] : [])
    .concat({ at: seconds(day), signals: day.signals.filter(signal => signal.system === system) }));
  const codes = [...new Set(rows.flatMap(row => row.signals.map(signal => signal.code)))].sort();
  const graph = (title, field, rest) => plot(title, {
    axis: across.date,
    at: rows.map(row => row.at),
    lines: codes.map(code => ({
      label: signalName(system, code),
      values: rows.map(row => row.signals.find(signal => signal.code === code)?.[field] ?? null),
    })),
    ...rest,
  });
  return html('div', { class: 'plots' },
    graph('Code multipath', 'code_multipath_m', { show: metres => fixed(metres, 2, ' m'), range: [0, 0.5] }),
    graph('Mean signal strength', 'signal_strength_dbhz', { show: strength => `${rounded(strength)} dB-Hz`, range: [35, 50] }),
    graph('Cycle slips', 'slips', { show: rounded, range: [0, 5], isWhole: true }),
    graph('Completeness', 'completeness', { show: share => `${rounded(100 * share)} %`, range: [0.9, 1] }));
}

export function quality(route, answer, chosen) {
  if (!answer.ok) return note(answer.body.error);
  const { days, problems, has_report: hasReport } = answer.body;
  const latest = days.at(-1);
  const tracked = Object.keys(systems).filter(system => days.some(day => day.signals.some(signal => signal.system === system)));
  const system = tracked.includes(chosen) ? chosen : tracked[0];
  return [
    problems.map(problem => html('p', { class: 'alarm' }, problem)),
    !latest && note('No day has been checked yet. It takes a recorded day, and "Calibration" in the configuration.'),
    latest?.verdict && html('p', null,
      html('b', { class: 'lead' }, label(latest.verdict)),
      `On ${latest.date}. `, sentence(latest.verdict.text)),
    hasReport && html('p', null, html('a', { href: `${route}/quality/report` }, 'The latest quality report, with sky plots')),
    days.length > 1 && [
      verdicts(days),
      note(`The verdicts from ${days[0].date} to ${latest.date}. The taller the bar, the stronger the signs of multipath.`),
    ],
    system && [
      html('div', { class: 'bar', role: 'group', 'aria-label': 'System' },
        tracked.map(letter => choice('system', letter, letter === system, systems[letter]))),
      curves(days, system),
    ],
  ];
}
