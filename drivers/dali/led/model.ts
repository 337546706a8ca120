import type { TypeModel } from '../model/type-model.ts';
import { answerConstant, answerSetting } from '../model/queries.ts';
import { dtrOf, store } from '../model/settings.ts';
import { clamp } from '../model/span.ts';
import type { Turn } from '../model/turn.ts';
import { LED } from './commands.ts';
import { LED_DRIVER } from './device-type.ts';

const LINEAR_BIT = 4;

function switchProtector(turn: Turn, value: number): void {
  const { state, traits } = turn;
  if (!traits.settings.includes('currentProtector'))
    turn.leaveOpen('a current protector that the gear lacks');
  state.settings = { ...state.settings, currentProtector: value };
  state.isResetStateOpen = true;
}

/** Without a lamp, which of the failures it shows is the gear's to say. */
const failure = (turn: Turn, name: string): unknown =>
  turn.answerYesIf(name, turn.state.lamp === 'in' ? false : undefined);

export const LED_MODEL: TypeModel = {
  number: LED,

  async ratingsOf(gear) {
    const minFastFadeTime = await gear.query('minFastFadeTime');
    await gear.store('dimmingCurve', 1);
    return { minFastFadeTime, linearPhysicalMinLevel: await gear.query('physicalMinLevel') };
  },

  commands: {
    enableCurrentProtector: (turn) => switchProtector(turn, 1),
    disableCurrentProtector: (turn) => switchProtector(turn, 0),
    selectDimmingCurve(turn) {
      const { ratings, physicalMinLevel } = turn.traits;
      if (dtrOf(turn) > 1) return;
      if (ratings.linearPhysicalMinLevel !== physicalMinLevel)
        turn.leaveOpen('a dimming curve that moves the physical minimum');
      store(turn, 'dimmingCurve');
    },
    storeFastFadeTime(turn) {
      const [least = 1, [, most]] = [
        turn.traits.ratings.minFastFadeTime,
        LED_DRIVER.variables.fastFadeTime.range,
      ];
      store(turn, 'fastFadeTime', (dtr) => dtr && clamp(dtr, least, most));
    },

    dimmingCurve: (turn) => answerSetting(turn, 'dimmingCurve'),
    fastFadeTime: (turn) => answerSetting(turn, 'fastFadeTime'),
    minFastFadeTime: (turn, name) => turn.answer(name, turn.traits.ratings.minFastFadeTime),
    gearType: answerConstant,
    features: answerConstant,
    possibleOperatingModes: answerConstant,
    extendedVersion: answerConstant,
    ledOperatingMode(turn, name) {
      const isLinear = turn.state.settings.dimmingCurve === 1;
      turn.answerBits(name, [
        ...Array<[string, undefined]>(LINEAR_BIT).fill([name, undefined]),
        [name, isLinear],
      ]);
    },
    currentProtectorEnabled(turn, name) {
      const { state } = turn;
      const { currentProtector } = state.settings;
      const isOn = turn.answerYesIf(
        name,
        currentProtector === undefined ? undefined : currentProtector === 1,
      );
      if (isOn !== undefined) state.settings = { ...state.settings, currentProtector: Number(isOn) };
    },
    failureStatus: (turn, name) => turn.answer(name, turn.state.lamp === 'in' ? 0 : undefined),
    shortCircuit: failure,
    openCircuit: failure,
    loadDecrease: failure,
    loadIncrease: failure,
    currentProtectorActive: failure,
    thermalShutdown: failure,
    thermalOverload: failure,
  },
};
