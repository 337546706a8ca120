/** Doubts about a file that was read all the same. Files are read in many places, and the command says each doubt once. */

let listener: ((note: string) => void) | undefined;

export function onInputNote(listen: typeof listener): void {
  listener = listen;
}

export function noteOnInput(note: string): void {
  listener?.(note);
}
