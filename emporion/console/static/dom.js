// Building and updating elements. Text only ever becomes a text node, never markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const byId = (id) => document.getElementById(id);

// While a pointer is down nothing moves, so a click lands on what it was aimed at.
let pressed = false;
const waiting = new Map();

function release() {
  pressed = false;
  for (const [parent, children] of waiting) patch(parent, children);
  waiting.clear();
}

addEventListener("pointerdown", (event) => (pressed = !event.button && !event.target.closest("select")));
for (const name of ["pointerup", "pointercancel", "blur"]) {
  addEventListener(name, () => setTimeout(release));
}

/** Give `parent` these children, changing only what differs, so focus and scrolling stay. */
export function show(parent, ...children) {
  const wanted = [...html("div", null, children).childNodes];
  if (pressed) waiting.set(parent, wanted);
  else patch(parent, wanted);
}

// A node is reused only under the same key, so a focused button never takes on another's command.
const keyOf = (node) => `${node.nodeName} ${node.dataset?.key ?? node.dataset?.command ?? ""}`;

function patch(parent, wanted) {
  const spare = Map.groupBy(parent.childNodes, keyOf);
  const kept = wanted.map((node) => {
    const old = spare.get(keyOf(node))?.shift();
    if (old && !old.isEqualNode(node)) update(old, node);
    return old ?? node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of kept) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function update(old, node) {
  if (old.nodeType === Node.TEXT_NODE) {
    old.textContent = node.textContent;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) old.setAttribute(name, value);
  patch(old, [...node.childNodes]);
}
