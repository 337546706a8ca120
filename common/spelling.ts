import { distance } from 'fastest-levenshtein';

/** Names and numbers as people type them. */

/** Case and separators do not count, except that "1-5" is not "15". */
function squeezed(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/(?<=\d)[\s_\p{Pd}]+(?=\d)/gu, '/')
    .replace(/[\s_\p{Pd}]/gu, '');
}

/** The name that was typed: the very one, or else the only one that differs just in case and separators. */
export function nameAmong<Name extends string>(typed: string, names: readonly Name[]): Name | undefined {
  const wanted = squeezed(typed);
  const alike = [...new Set(names)].filter((name) => squeezed(name) === wanted);
  return alike.length === 1 ? alike[0] : alike.find((name) => name === typed);
}

/** Two neighbours typed in the wrong order are one slip. */
function slipsBetween(typed: string, name: string): number {
  const at = typed.split('').findIndex((letter, index) => letter !== name[index]);
  const swapped =
    at < 0 ? typed : typed.slice(0, at) + typed.charAt(at + 1) + typed[at] + typed.slice(at + 2);
  return Math.min(distance(typed, name), 1 + distance(swapped, name));
}

/** The name that a slip of the fingers or a shortening was meant for. Undefined when none is near. */
export function nearestName(typed: string, names: readonly string[]): string | undefined {
  const wanted = squeezed(typed.slice(0, 200));
  const ranked = names
    .map((name) => ({ name, slips: slipsBetween(wanted, squeezed(name)) }))
    .sort((a, b) => a.slips - b.slips);
  const near =
    ranked.find(({ slips }) => slips <= Math.min(3, Math.floor(wanted.length / 3))) ??
    ranked.find(({ name }) => wanted.length >= 4 && squeezed(name).startsWith(wanted));
  return near?.name;
}

export function didYouMean(typed: string, names: readonly string[]): string | undefined {
  const nearest = nearestName(typed, names);
  return nearest === undefined ? undefined : `Did you mean "${nearest}"?`;
}

/** Turns a decimal comma into a point, unless it could be a thousands separator, as in "2,400". */
export function withDecimalPoint(text: string): string {
  return /^[+-]?[1-9]\d{0,2},\d{3}(?!\d|e| ?k)/i.test(text)
    ? text
    : text.replace(/^([+-]?\d+),(?=\d)/, '$1.');
}

/** Undefined for anything but one finite number. */
export function numberIn(typed: string): number | undefined {
  const text = withDecimalPoint(typed.trim().replace(/^\u2212/, '-'));
  return text !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
}
