import type { IoContext } from "../context.js";
import type { ReadOptions } from "../formats/common-options.js";
import type { FileReader } from "../formats/format.js";
import type { FileSplit } from "../listing/splits.js";

/** No job is loaded, so empty classes stand in for those of an object file. */
export function withStandIns(options: ReadOptions, split: FileSplit): ReadOptions {
  const classes = split.classNames?.map((name) => ({ [name]: class {} })[name]);
  return classes ? Object.assign({ classes }, options) : options;
}

export interface Wanted {
  /** A fault among this many records is an error. */
  readonly needed: number;
  /** More are welcome up to this many, as long as they come from what had to be read anyway. */
  readonly most: number;
}

/** Reads the splits in order, with the code that a task uses, and no further than it must. */
export async function firstRecords(
  reader: FileReader,
  splits: readonly FileSplit[],
  options: ReadOptions,
  { needed, most }: Wanted,
  io: IoContext,
): Promise<unknown[]> {
  const records: unknown[] = [];
  for (const split of splits) {
    for await (const chunk of await reader.read(split, withStandIns(options, split), io)) {
      for (const record of chunk) if (records.push(record) >= most) break;
      if (records.length >= needed) return records;
    }
  }
  return records;
}
