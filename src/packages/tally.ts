// What this thread has done beside computing. `outside.ts` keeps the count.

/** Counts that only grow, apart from `waits` and `openFiles`. */
export interface Tally {
  touches: number;
  waits: number;
  ticks: number;
  draws: number;
  openFiles: number;
}

export const tally: Tally = { touches: 0, waits: 0, ticks: 0, draws: 0, openFiles: 0 };

export function noteTouch(): void {
  tally.touches++;
}
