const form = /** @type {HTMLFormElement} */ (document.getElementById('filter'));
const cases = /** @type {HTMLDetailsElement[]} */ ([...document.querySelectorAll('.case')]);

function applyFilter() {
  const chosen = new FormData(form);
  const words = String(chosen.get('text')).toLowerCase().split(/\s+/);
  const standings = chosen.getAll('standing');
  for (const each of cases) {
    const { text = '', standing = '' } = each.dataset;
    each.hidden = !standings.includes(standing) || !words.every((word) => text.includes(word));
  }
  for (const group of document.querySelectorAll('.group'))
    group.toggleAttribute('hidden', !group.querySelector('.case:not([hidden])'));
  const output = /** @type {HTMLOutputElement} */ (form.elements.namedItem('shown'));
  output.value = `${cases.filter((each) => !each.hidden).length} of ${cases.length} shown`;
}

/** @param {string} hash */
function reveal(hash) {
  const target = cases.find(({ id }) => `#${id}` === hash);
  if (!target) return;
  if (target.hidden) {
    form.reset();
    applyFilter();
  }
  target.open = true;
  target.querySelector('summary')?.focus();
}

form.hidden = false;
form.addEventListener('input', applyFilter);
form.addEventListener('submit', (event) => event.preventDefault());
for (const link of document.querySelectorAll('a'))
  link.addEventListener('click', () => setTimeout(() => reveal(link.hash)));
// The frames that matter are the last ones.
for (const each of cases)
  each.addEventListener('toggle', () => each.querySelector('.scroll')?.scrollTo(0, 1e6));
applyFilter();
reveal(location.hash);
