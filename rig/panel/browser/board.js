import { act, find, fromTemplate, setText } from './dom.js';

/** Segments a to g of a digit. */
const SEGMENTS = ['M8 4h20', 'M32 8v19', 'M32 35v19', 'M8 58h20', 'M4 35v19', 'M4 8v19', 'M8 31h20'];
const DIGIT_X = [12, 55, 110, 153];
const DEGREES_PER_DETENT = 15;
/** @type {Record<string, number | undefined>} */
const DETENTS_BY_KEY = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 16, PageDown: -16 };

const lcd = find('#lcd', SVGSVGElement);
const slaves = find('#slaves', HTMLElement);

/** @param {string} shape @param {number} x */
function addStroke(shape, x) {
  const path = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  path.setAttribute('d', shape);
  path.setAttribute('transform', `translate(${x} 4) skewX(-4)`);
  return lcd.appendChild(path);
}

const digits = DIGIT_X.map((x) => SEGMENTS.map((shape) => addStroke(shape, x)));
const colon = addStroke('M0 20v1M0 42v1', 100);

for (const knob of /** @type {const} */ (['address', 'command'])) {
  const set = find(`[data-knob=${knob}]`, HTMLElement);
  const dial = find('.knob', HTMLElement, set);
  let angle = 0;
  /** @param {number | undefined} detents @param {Event} event */
  const turn = (detents, event) => {
    if (!detents) return;
    event.preventDefault();
    dial.style.rotate = `${(angle += detents * DEGREES_PER_DETENT)}deg`;
    void act({ action: 'turn', knob, detents });
  };
  dial.addEventListener('keydown', (event) => turn(DETENTS_BY_KEY[event.key], event));
  dial.addEventListener('wheel', (event) => turn(-Math.sign(event.deltaY), event));
  set
    .querySelectorAll('button')
    .forEach((button, index) => button.addEventListener('click', (event) => turn(index ? 1 : -1, event)));
}
find('#push', HTMLElement).addEventListener('click', () => act({ action: 'push' }));
for (const action of /** @type {const} */ (['power', 'busShort'])) {
  const box = find(`#${action}`, HTMLInputElement);
  box.addEventListener('change', () => act({ action, on: box.checked }));
}

/** Only when the board changes it, so that a click is not undone while its request is on the way.
 * @param {HTMLInputElement} box @param {boolean} on */
function showSwitch(box, on) {
  if (box.dataset.on !== String(on)) box.checked = on;
  box.dataset.on = String(on);
}

/** @param {number} slave */
function addSlave(slave) {
  const card = slaves.appendChild(fromTemplate('slave'));
  const box = find('input', HTMLInputElement, card);
  box.addEventListener('change', () => act({ action: 'lampOut', slave, on: box.checked }));
  return card;
}

/** @param {import('../state.ts').BoardPicture} board */
export function drawBoard(board) {
  find('#board', HTMLElement).hidden = false;
  digits.forEach((strokes, digit) =>
    strokes.forEach((stroke, segment) =>
      stroke.classList.toggle('lit', ((board.lcd.digits[digit] >> segment) & 1) === 1),
    ),
  );
  colon.classList.toggle('lit', board.lcd.colon);
  lcd.setAttribute('aria-label', `Display: ${board.lcd.text.trim() || 'blank'}`);
  if (board.lcd.colon) {
    document
      .querySelectorAll('.knob')
      .forEach((dial, index) => dial.setAttribute('aria-valuetext', board.lcd.text.split(':')[index]));
  }
  showSwitch(find('#power', HTMLInputElement), board.powered);
  showSwitch(find('#busShort', HTMLInputElement), board.shorted);
  board.slaves.forEach(({ name, brightness, removed, led }, index) => {
    const card = /** @type {HTMLElement | null} */ (slaves.children.item(index)) ?? addSlave(index);
    setText('.name', name, card);
    setText('.duty', removed ? 'no lamp' : `${(100 * brightness).toFixed(1)} % duty`, card);
    // The eye sees about the cube root of the light.
    card.style.setProperty('--glow', String(Math.cbrt(brightness)));
    card.classList.toggle('removed', removed);
    find('.led', HTMLElement, card).classList.toggle('lit', led);
    showSwitch(find('input', HTMLInputElement, card), removed);
  });
}
