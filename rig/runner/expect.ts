import { Assertion, expect, util } from 'chai';
import type { FailedCheck } from '../../reports/failure-sentence.ts';
import { SET_UP_WORDS } from '../recording/outcome.ts';
import { scopes } from './scope.ts';

/** Chai's `expect`, with each failure recorded as data before it is thrown. */

const EQUALITIES = ['expected #{this} to equal #{exp}', 'expected #{this} to deeply equal #{exp}'];

type Assert = (this: object, holds: unknown, template: string, ...rest: unknown[]) => void;
const prototype = Assertion.prototype as unknown as { assert: Assert };
const [{ assert }, fail] = [prototype, expect.fail.bind(expect) as (...details: unknown[]) => never];

prototype.assert = function (holds, template, ...rest) {
  try {
    assert.call(this, holds, template, ...rest);
  } catch (error) {
    const [check, flag] = [error as FailedCheck, (name: string): unknown => util.flag(this, name)];
    let label = (flag('message') as string | undefined) ?? '';
    // Suites marked a set-up in this way before there was `setUp`.
    if (check.message.startsWith(SET_UP_WORDS)) {
      Object.assign(check, { inSetUp: true, message: check.message.slice(SET_UP_WORDS.length) });
      label = label.slice(SET_UP_WORDS.length);
    }
    const isEquality = EQUALITIES.includes(template);
    if (isEquality && !flag('negate')) check.label = label;
    // `not.include` tries assertions of its own, and catches those that fail.
    const isChaisOwn = !isEquality && flag('negate') && flag('lockSsfi');
    throw isChaisOwn ? error : (scopes.getStore()?.checks.record(error) ?? error);
  }
};

expect.fail = (...details: unknown[]): never => {
  try {
    return fail(...details);
  } catch (error) {
    throw scopes.getStore()?.checks.record(error) ?? error;
  }
};

export { expect };
