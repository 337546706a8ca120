export interface Register {
  read(): number;
  /** Left out for a register that is read-only. */
  write?(value: number): void;
  /** True where reading again may differ with no alarm in between, so that a loop that polls it is not idle. */
  readonly restless?: boolean;
}

export type RegisterMap = Record<number, Register>;

export interface Peripheral {
  readonly registers: RegisterMap;
  reset(): void;
}
