import * as chai from 'chai';
import type { FailedCheck } from '../../reports/failure-sentence.ts';
import { SET_UP_WORDS } from '../recording/outcome.ts';
import { scopes } from './scope.ts';

const EQUALITIES = ['expected #{this} to equal #{exp}', 'expected #{this} to deeply equal #{exp}'];

type Assert = (this: object, holds: unknown, template: string, ...rest: unknown[]) => void;
const prototype = chai.Assertion.prototype as unknown as { assert: Assert };
const { assert } = prototype;

/** Puts on a failure, as data, what only Chai's message had. */
prototype.assert = function (holds, template, ...rest) {
  try {
    assert.call(this, holds, template, ...rest);
  } catch (error) {
    const [check, label = ''] = [error as FailedCheck, chai.util.flag(this, 'message') as string | undefined];
    // Suites marked a set-up in this way before there was `setUp`.
    const start = check.message.startsWith(SET_UP_WORDS) ? SET_UP_WORDS.length : 0;
    if (start > 0) Object.assign(check, { inSetUp: true, message: check.message.slice(start) });
    if (EQUALITIES.includes(template) && !chai.util.flag(this, 'negate'))
      check.label = String(label).slice(start);
    throw error;
  }
};

/** Records whatever a step of a chain throws at the suite, and so nothing that Chai catches itself. */
function recorded(step: () => unknown, owner?: unknown): unknown {
  try {
    const value = step();
    if (typeof value !== 'function' && !(value instanceof chai.Assertion)) return value;
    return new Proxy(value, {
      get: (target, key) => recorded(() => Reflect.get(target, key), target),
      apply: (target, _, args) => recorded(() => Reflect.apply(target as () => unknown, owner, args)),
    });
  } catch (error) {
    throw scopes.getStore()?.checks.record(error) ?? error;
  }
}

/** Chai's `expect`. A failure stands even if the test catches it. */
export const expect = recorded(() => chai.expect) as typeof chai.expect;
