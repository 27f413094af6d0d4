// All content is built from nodes and never parsed, so text from streams and rovers stays text.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter(child => child != null && child !== false && child !== ''));
  return node;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** Its heading can take the focus, so that a link to the section can lead the keyboard there too. */
export const section = (title, ...content) => html('section', { 'aria-label': title }, html('h2', { tabindex: -1 }, title), content);

export const note = text => html('p', { class: 'faint' }, text);

/** Names with their values. One without a value is left out. */
export function facts(values) {
  const fact = ([name, value]) =>
    html('div', { class: value.length > 16 ? 'wide' : null }, html('dt', null, name), html('dd', null, value));
  return html('dl', { class: 'facts' }, Object.entries(values).filter(([, value]) => value).map(fact));
}

/** A button that sets one key of the page's choices. */
export const choice = (key, value, pressed, ...label) =>
  html('button', { type: 'button', 'data-key': key, 'data-value': value, 'aria-pressed': pressed, 'data-id': `${key} ${value}` }, label);

/** The same, for a button that stays the same button while its value changes, and so keeps the focus. */
export const stepper = (id, key, value, ...label) =>
  html('button', { type: 'button', 'data-key': key, 'data-value': value, 'data-id': id }, label);

/** A list that sets one key of the page's choices. Each option has a value and a label. */
export function menu(label, key, options, chosen) {
  const option = one => html('option', { value: one.value, selected: one.value === chosen ? '' : null }, one.label);
  return html('label', { class: 'menu', 'data-id': key },
    html('span', null, label),
    html('select', { 'data-key': key, 'aria-label': label }, options.map(option)));
}

/** A field whose text sets one key of the page's choices. */
export const searchField = (label, key, text) =>
  html('input', { type: 'search', 'data-key': key, 'data-id': key, value: text, placeholder: label, 'aria-label': label });

/**
 * A column has a title and a cell(row), and may have isNumber, a head and a sort order. A stacked table turns into cards on a phone.
 * `attributesOf(row)` gives a row's attributes. They must come from here, since each update removes any that were set afterwards.
 */
export function table(label, columns, rows, isStacked = false, attributesOf = () => null) {
  const kind = column => (column.isNumber ? 'number' : null);
  const head = column => html('th', { scope: 'col', class: kind(column), 'aria-sort': column.order }, column.head ?? column.title);
  const cell = (column, row) => html('td', { class: kind(column), 'data-label': column.title }, column.cell(row));
  const line = row => html('tr', attributesOf(row), columns.map(column => cell(column, row)));
  return html('div', { class: 'scroll' },
    html('table', { 'aria-label': label, class: isStacked ? 'stacked' : null },
      html('thead', null, html('tr', null, columns.map(head))),
      html('tbody', null, rows.map(line))));
}
