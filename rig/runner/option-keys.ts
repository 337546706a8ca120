import { InputError } from '../../common/errors.ts';
import { nearestName } from '../../common/spelling.ts';

/** A misspelt key would check nothing, and is refused. Returns a note on each that resembles none of ours. */
export function checkKeys(owner: string, given: object, ours: readonly string[]): string[] {
  return Object.keys(given)
    .filter((key) => !ours.includes(key))
    .map((key) => {
      // As in "maximum" or "minValue".
      const bound = /^(min|max)(imum|imal|[A-Z_]|$)/.exec(key)?.[1];
      const meant = ours.find((each) => each === bound) ?? nearestName(key, ours);
      if (meant) throw new InputError(`${owner} has no option "${key}". Did you mean "${meant}"?`);
      return `${owner} has the option "${key}", which means nothing to dali-rig.`;
    });
}
