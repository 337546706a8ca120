/** What a person does for each switch, in the manual's terms (sections 3.6 and 5.6). */

export interface Instructions {
  on: string;
  off: string;
}

export const INSTRUCTIONS = {
  power: (): Instructions => ({ on: 'Switch the 12 V supply on.', off: 'Switch the 12 V supply off.' }),

  busShort: (): Instructions => ({
    on: 'Join the two DALI wires ("da" on X1), and keep them joined.',
    off: 'Separate the two DALI wires.',
  }),

  monitorCable: (unit: string): Instructions => ({
    on: `Connect the 6-wire cable from ${unit === 'master' ? 'JP1' : 'JP2'} on ${unit} to JP6 on the master, and set all four DIP switches on ${unit} to OFF.`,
    off: `Remove the 6-wire cable from ${unit}, and set all four of its DIP switches to ON.`,
  }),

  serialCable: (unit: string): Instructions => ({
    on: `Move the 4-wire cable so that it joins JP1 on ${unit} to JP5 on the master.`,
    off: 'Move the 4-wire cable back, so that it joins JP4 to JP5 on the master.',
  }),

  lampOut: (unit: string): Instructions => ({
    on: `Disconnect the lamp of ${unit} (X2).`,
    off: `Connect the lamp of ${unit} again (X2).`,
  }),
};

export type SwitchName = keyof typeof INSTRUCTIONS;
