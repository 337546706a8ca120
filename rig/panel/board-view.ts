import { sleepUntil } from '../../drivers/time.ts';
import { ProgramSlave } from '../../sim/program/program-slave.ts';
import type { Twin } from '../../sim/twin.ts';
import type { Action } from './actions.ts';
import type { BoardPicture } from './state.ts';

export type BoardAction = Extract<Action, { action: 'turn' | 'push' | 'power' | 'busShort' | 'lampOut' }>;

export function pictureOf({ board, slaves: units }: Twin, shorted: boolean): BoardPicture {
  const slaves = units.map((slave) => {
    const [brightness, removed, led] =
      slave instanceof ProgramSlave
        ? [slave.brightness, slave.lampIsOut, board.powered]
        : [slave.lamp.brightness(board.now), slave.lamp.removed, slave.ledLit];
    return { name: slave.name, brightness: Number(brightness.toPrecision(3)), removed, led };
  });
  return { powered: board.powered, shorted, lcd: board.master.lcd.picture, slaves };
}

/** Does what a hand would do to the board. */
export async function touch(twin: Twin, action: BoardAction): Promise<void> {
  const { board, clock } = twin;
  if (action.action === 'turn')
    await sleepUntil(clock, board.master.turn(action.knob, action.detents, clock.now()));
  else if (action.action === 'push') await sleepUntil(clock, board.master.push(clock.now()));
  else if (action.action !== 'lampOut') await twin[action.action].set(action.on);
  else if (action.slave < twin.slaves.length) await twin.lampOut(twin.slaves[action.slave]).set(action.on);
}
