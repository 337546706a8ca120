/**
 * @template {Element} Found
 * @param {string} selector
 * @param {new () => Found} kind
 * @param {ParentNode} [within]
 * @returns {Found}
 */
export function find(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page has no ${selector}`);
  return found;
}

/** @param {string} id @returns {HTMLElement} */
export function fromTemplate(id) {
  return /** @type {HTMLElement} */ (
    find(`template#${id}`, HTMLTemplateElement).content.children[0].cloneNode(true)
  );
}

/** @param {string} selector @param {string} text @param {ParentNode} [within] */
export function setText(selector, text, within) {
  const element = find(selector, Element, within);
  if (element.textContent !== text) element.textContent = text;
}

/** @type {Promise<unknown>} */
let lastRequest = Promise.resolve();

/**
 * Requests go one after another, since each may depend on the last.
 * @param {import('../actions.ts').Action} action
 * @returns {Promise<unknown>}
 */
export function act(action) {
  const send = async () => {
    const response = await fetch('action', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(action),
    });
    setText('#problem', /** @type {{ error?: string }} */ (await response.json()).error ?? '');
  };
  return (lastRequest = lastRequest
    .then(send)
    .catch(() => setText('#problem', 'The panel’s server does not answer.')));
}
