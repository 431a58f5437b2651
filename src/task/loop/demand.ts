// What a loop and its compiled form agree on.
import type { Chunk, Encoded } from "../../flow/chunks.js";

/**
 * What the reader of a loop without a terminal wants. It may run the user's code between two `lazy` records, and runs
 * none between `eager` ones. It can also take those as `lines` of text or of `json`, or as batches of `rows`.
 */
export type Demand = "lazy" | "eager" | "lines" | "json" | "rows";

export const takesEncoded = (demand: Demand | undefined): boolean =>
  demand !== undefined && demand !== "lazy" && demand !== "eager";

/** The rest of a loop, compiled. */
export interface CompiledRun {
  /** With a terminal, it gives nothing. */
  run(chunk: Chunk): Iterable<Chunk | Encoded>;
  end(): Iterable<Chunk | Encoded>;
}
