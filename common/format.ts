export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

export function hexBytes(bytes: Iterable<number>, separator = ' '): string {
  return Array.from(bytes, (byte) => hex(byte)).join(separator);
}

/** A memory address as Motorola writes it: $FDFF. */
export function hexAddress(address: number): string {
  return `$${hex(address, 4)}`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

/** As "a, b, c and 4 more". */
export function firstFew(names: string[], most = 3): string {
  const shown = names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return [shown.slice(0, -1).join(', '), ...shown.slice(-1)].filter(Boolean).join(' and ');
}

export function rounded(value: number, decimals = 3): number {
  return Number(value.toFixed(decimals));
}

export function duration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

// Controls other than tab and newline, lone surrogates, non-characters, and marks that reorder text.
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\p{Cs}\u2028\u2029\u202A-\u202E\u2066-\u2069\uFFFE\uFFFF]/gu;

/** Spells out the characters that a terminal would obey, XML would refuse or a page would hide. */
export function visible(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${hex(code)}` : `\\u${hex(code, 4)}`;
  });
}

/** CI systems obey a line of their log that begins with "::", and "##[", "##vso[" or "##teamcity[" anywhere in it. */
export function withoutCiCommands(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1\\u003A').replace(/#(?=#\w*\[)/g, '\\u0023');
}

/** Rows as aligned columns of plain text. */
export function columns(rows: string[][]): string {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
