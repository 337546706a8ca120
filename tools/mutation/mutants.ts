/** Single faults in the slave's C source, made by rule and with no regard to what the suites can see. */

export interface Mutant {
  /** The file, the line's text and the change, so that it survives edits elsewhere. */
  name: string;
  file: string;
  source: string;
  /** The file's text and the line's, before the change. */
  original?: string;
  line?: string;
}

/** Command handling, the timers and the bit level. Not the PWM, the flash writer or the random number generator. */
export const EDITION_0_FILES = [
  'commands.c',
  'commissioning.c',
  'edition.h',
  'level.c',
  'level.h',
  'link.c',
  'opcodes.h',
  'settings.c',
];

const OPPOSITES: Record<string, string> = {
  ' == ': ' != ',
  ' != ': ' == ',
  ' < ': ' >= ',
  ' >= ': ' < ',
  ' > ': ' <= ',
  ' <= ': ' > ',
  ' && ': ' || ',
  ' || ': ' && ',
  ' + ': ' - ',
  ' - ': ' + ',
  ' << ': ' >> ',
  ' >> ': ' << ',
  ' & ': ' | ',
  ' | ': ' & ',
  ' |= ': ' &= ',
  ' &= ': ' |= ',
  ' += ': ' -= ',
  ' -= ': ' += ',
};

/** Timers and rates have tolerances, so a count of ten or more is doubled. Any other number is one too high. */
function otherNumber(text: string): string {
  if (text.startsWith('0x')) return `0x${(Number(text) ^ 1).toString(16)}`;
  const value = Number(text);
  return String(value < 10 ? value + 1 : value > 127 && value < 256 ? value >> 1 : value * 2);
}

const RULES: [RegExp, (text: string) => string][] = [
  [/ (?:[=!<>|&+-]=|&&|\|\||<<|>>|[<>+&|-]) /g, (text) => OPPOSITES[text]],
  [/\b(?:true|false)\b/g, (text) => String(text === 'false')],
  [/!(?=[\w(])/g, () => ''],
  // Not the size of an array, whose change would only move the variables.
  [/(?<!static \w+ \w+\[)\b(?:0x[\da-f]+|\d+)\b/g, otherNumber],
  [
    /(?<=^\s+|\) |else )(?!return|break|else|if|for|bool|u?int)[a-z_][\w.[\]]*(?:\(.*\)(?: [|&]= [^;]+)?| [|^+-]?= [^;]+|--|\+\+);$/g,
    () => ';',
  ],
];

export function mutantsOf(sources: Map<string, string>, files: string[], folder = ''): Mutant[] {
  return files.flatMap((file) => {
    const lines = (sources.get(file) ?? '').split('\n');
    return lines.flatMap((line, index) => {
      if (/^\s*(\/\*|\*|#include|_Static_assert)/.test(line)) return [];
      const twins = lines.slice(0, index).filter((other) => other.trim() === line.trim()).length;
      return RULES.flatMap(([pattern, change]) =>
        [...line.matchAll(pattern)].map(({ 0: text, index: column }) => {
          const [before, after] = [line.slice(0, column), line.slice(column + text.length)];
          const shown = `${before.trimStart().slice(-40)}[${text.trim()} => ${change(text).trim()}]${after.slice(0, 30)}`;
          return {
            name: `${folder}${file}: ${shown}${twins ? ` #${twins + 1}` : ''}`,
            file,
            line,
            original: lines.join('\n'),
            source: lines.with(index, before + change(text) + after).join('\n'),
          };
        }),
      );
    });
  });
}
