import type { Aggregator, Merge, Placement, Ref } from "../../plan/plan.js";
import type { Combiner } from "../../shuffle/combiner.js";
import type { Grouper } from "../../shuffle/grouper.js";
import type { ShuffleWriter } from "../../shuffle/shuffle-writer.js";
import type { Sorter } from "../../shuffle/sorter.js";
import type { Front } from "../../shuffle/spilling-table.js";

/** What takes the records at the end of a loop. */
export type Holder =
  | { kind: "combiner"; table: Combiner; aggregator: Aggregator }
  | { kind: "sorter"; table: Sorter; ascending: boolean }
  | { kind: "grouper"; table: Grouper; side: number }
  | { kind: "shuffle"; writer: ShuffleWriter; placement: Placement }
  | { kind: "fold"; state: { total: unknown; seen: number }; f: Ref; hasZero: boolean };

/** The bytes that stand in for its table, if a compiled loop has begun to fill that. */
export function frontOf(holder: Holder | undefined): Front | undefined {
  return holder && "table" in holder ? holder.table.front : undefined;
}

/** The function that merges each record into it. */
export function callbackOf(holder: Holder | undefined): Merge | undefined {
  return holder?.kind === "combiner" ? holder.aggregator.mergeValue : holder?.kind === "fold" ? holder.f : undefined;
}
