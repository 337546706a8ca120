/** What the page is sent. */

export interface Lamp {
  address: number;
  level: number | null;
  fadeTime: number | null;
  /** 255 is "not in this scene". */
  scenes: number[];
}

export interface LogLine {
  id: number;
  seconds: number;
  frame: string;
  text: string;
  answer: string;
}

export interface BoardPicture {
  powered: boolean;
  shorted: boolean;
  lcd: { digits: number[]; colon: boolean; text: string };
  slaves: { name: string; brightness: number; removed: boolean; led: boolean }[];
}

export interface PanelState {
  bench: string;
  isTwin: boolean;
  activity: string;
  problem: string;
  lamps: Lamp[];
  log: LogLine[];
  /** Only on a twin in this process. */
  board?: BoardPicture;
}
