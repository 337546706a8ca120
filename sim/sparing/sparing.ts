import { TE_US } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import type { Circuit } from '../board/circuit.ts';
import { BusTap } from '../host/bus-tap.ts';
import { Bystanders } from './bystanders.ts';
import { MasterStandIn } from './master-stand-in.ts';

/** Longer than any high within a frame, and sooner than any of our receivers takes a frame as ended. */
const END_OF_BURST_US = 3 * TE_US;

/** Spares the host the work of chips that nothing depends on. Returns the function that says which those are. */
export function sparingOn(board: Board): (spared: Circuit[], areUnused: boolean) => void {
  const bystanders = new Bystanders(board);
  const standIn = new MasterStandIn(board);
  new BusTap(board).listen((burst) => {
    bystanders.hear(burst);
    standIn.hear(burst);
  }, END_OF_BURST_US);
  return (spared, areUnused) => {
    bystanders.spare(
      board.slaves.filter((slave) => spared.includes(slave)),
      areUnused,
    );
    standIn.allow(spared.includes(board.master));
  };
}
