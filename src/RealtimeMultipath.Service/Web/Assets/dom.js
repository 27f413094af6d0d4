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

/** Changes only what differs, so that focus, selection, scrolling and typed text outlast each update. A plot is left alone. */
export function update(shown, wanted) {
  const children = [...wanted.childNodes];
  children.forEach((child, place) => {
    const old = shown.childNodes[place];
    if (!old) shown.append(child);
    else if (old.nodeName !== child.nodeName || old.dataset?.plot !== child.dataset?.plot) old.replaceWith(child);
    else if (old.nodeType === Node.TEXT_NODE) {
      if (old.data !== child.data) old.data = child.data;
    } else if (!old.dataset.plot && !old.isEqualNode(child)) {
      old.getAttributeNames().filter(name => !child.hasAttribute(name)).forEach(name => old.removeAttribute(name));
      for (const { name, value } of child.attributes) {
        if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      }
      update(old, child);
    }
  });
  while (shown.childNodes.length > children.length) shown.lastChild.remove();
}

export const section = (title, ...content) => html('section', { 'aria-label': title }, html('h2', null, title), content);

export const note = text => html('p', { class: 'faint' }, text);

/** Names with their values. One without a value is left out. */
export const facts = values => html('dl', { class: 'facts' }, Object.entries(values).filter(([, value]) => value).map(([name, value]) =>
  html('div', { class: value.length > 16 ? 'wide' : null }, html('dt', null, name), html('dd', null, value))));

/** A button that sets one key of the page's choices. */
export const choice = (key, value, pressed, ...label) =>
  html('button', { type: 'button', 'data-key': key, 'data-value': value, 'aria-pressed': pressed }, label);

/** A column has a title and a cell(row), and may have isNumber, a head and a sort order. A stacked table turns into cards on a phone. */
export function table(label, columns, rows, isStacked = false) {
  const kind = column => (column.isNumber ? 'number' : null);
  return html('div', { class: 'scroll' },
    html('table', { 'aria-label': label, class: isStacked ? 'stacked' : null },
      html('thead', null, html('tr', null, columns.map(column =>
        html('th', { scope: 'col', class: kind(column), 'aria-sort': column.order }, column.head ?? column.title)))),
      html('tbody', null, rows.map(row => html('tr', null, columns.map(column =>
        html('td', { class: kind(column), 'data-label': column.title }, column.cell(row))))))));
}
