// Text enters the document only through these, and only as text.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** The value of the radio button that is chosen within this element. @param {string} id */
export function chosenIn(id) {
  return /** @type {HTMLInputElement} */ (byId(id).querySelector(":checked")).value;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Leaves the same text alone, so that it stays selected and is not announced again.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  const target = byId(id);
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Like setText, and hides the element while it has none.
 * @param {string} id
 * @param {string} text
 */
export function setNotice(id, text) {
  setText(id, text);
  byId(id).hidden = text === "";
}

/**
 * @param {string} id
 * @param {string} text
 * @param {"good" | "warn" | "bad" | ""} tone
 */
export function setPill(id, text, tone) {
  setText(id, text);
  byId(id).dataset.tone = tone;
}
