// Brings the page up to date by changing only what differs, so that focus, selection, scrolling and typed text outlast each update.

/**
 * What a node stands for. A node is only ever changed into one with the same identity, so that the link or the row that has the focus
 * cannot turn into another station's or another map's under the reader's hand.
 */
function identityOf(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return node.nodeName;
  return `${node.nodeName} ${node.dataset.id ?? node.dataset.plot ?? subjectOf(node) ?? ''}`;
}

function subjectOf(element) {
  switch (element.localName) {
    case 'a': return element.getAttribute('href');
    case 'section': return element.getAttribute('aria-label');
    case 'tr': return element.querySelector(':scope > td')?.textContent;
    default: return null;
  }
}

/** For each wanted child, the shown child that becomes it, if there is one. */
function partnersOf(shownChildren, wantedChildren) {
  const byIdentity = new Map();
  for (const child of shownChildren) {
    const identity = identityOf(child);
    if (!byIdentity.has(identity)) byIdentity.set(identity, []);
    byIdentity.get(identity).push(child);
  }
  return wantedChildren.map(child => byIdentity.get(identityOf(child))?.shift());
}

function copyAttributes(shown, wanted) {
  for (const name of shown.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
}

function change(shown, wanted) {
  if (shown.nodeType === Node.TEXT_NODE) {
    if (shown.data !== wanted.data) shown.data = wanted.data;
    return;
  }

  // A plot's content belongs to the library that draws it.
  if (shown.dataset.plot || shown.isEqualNode(wanted)) return;

  // Once the reader has used a field or a list, its attributes no longer decide what it shows.
  const wantedValue = wanted.matches('select[data-key], input[data-key][value]') ? wanted.value : null;
  copyAttributes(shown, wanted);
  update(shown, wanted);
  if (wantedValue != null && shown.value !== wantedValue) shown.value = wantedValue;
}

/** Puts the children in this order. A node that is moved loses the focus, so the others are moved around the one that has it. */
function arrange(parent, children) {
  const kept = new Set(children);
  for (const child of [...parent.childNodes]) {
    if (!kept.has(child)) child.remove();
  }

  let next = parent.firstChild;
  for (const child of children) {
    if (child === next || child.contains(document.activeElement)) {
      next = child.nextSibling;
    } else {
      parent.insertBefore(child, next);
    }
  }
}

/** Makes the children of a shown node like those of a wanted one, which is used up. */
export function update(shown, wanted) {
  const wantedChildren = [...wanted.childNodes];
  const partners = partnersOf(shown.childNodes, wantedChildren);
  for (const [place, partner] of partners.entries()) {
    if (partner) change(partner, wantedChildren[place]);
  }
  arrange(shown, wantedChildren.map((child, place) => partners[place] ?? child));
}
