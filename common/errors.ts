/**
 * The four ways that a command ends badly. Each message names the cause and the fix, and is shown with no
 * stack trace. Code tells them apart with `isKind`, because a user's suite may load a second copy of the classes.
 */

export type ErrorKind = 'DeviceFailure' | 'InputError' | 'BenchFault' | 'Interrupted';

/** The device did something wrong, and the bench is known to have worked. */
export class DeviceFailure extends Error {
  override readonly name = 'DeviceFailure';

  constructor(
    message: string,
    readonly expected?: unknown,
    readonly actual?: unknown,
  ) {
    super(message);
  }
}

/** The device failed on the way to a test's starting state, so the test's own rule was not reached. */
export class SetUpFailure extends DeviceFailure {
  readonly inSetUp = true;
}

/** A bad flag or file. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** The bench misbehaved, or cannot tell whether it did. Never a verdict on the device. */
export class BenchFault extends Error {
  override readonly name = 'BenchFault';
}

export class Interrupted extends Error {
  override readonly name = 'Interrupted';
}

export const EXIT_STATUS: Record<ErrorKind, number> = {
  DeviceFailure: 1,
  InputError: 2,
  BenchFault: 3,
  Interrupted: 130,
};

export const ERRORS = { DeviceFailure, InputError, BenchFault, Interrupted };

export function isKind<Kind extends ErrorKind>(error: unknown, kind: Kind): error is Error & { name: Kind } {
  return error instanceof Error && error.name === kind;
}

export function kindOf(error: unknown): ErrorKind | undefined {
  return error instanceof Error && Object.hasOwn(EXIT_STATUS, error.name)
    ? (error.name as ErrorKind)
    : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
