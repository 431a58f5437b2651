import { emitFind, emitMatches, emitPieces } from "./emit-search.js";
import { Machine } from "./machine.js";
import { parse, Unsupported } from "./parse.js";
import { certainGroups } from "./terms.js";

/** Generated code has these as plain numbers. After `Unsure`, the caller must ask the real RegExp. */
export enum Found {
  Unsure = -1,
  No = 0,
  Yes = 1,
}

/** A regular expression that matches on valid UTF-8 as V8 would on the decoded string. Positions are addresses. */
export interface Pattern {
  /** Capture groups, without group 0. */
  readonly groups: number;
  /** In the order of a match's `groups` object. */
  readonly names: ReadonlyMap<string, number>;
  /** For each group from 0, whether it takes part in every match. */
  readonly isCertain: readonly boolean[];
  /**
   * Finds the first match at or after `from` in the text `start..end`. `^`, `\b` and lookbehind see `start`.
   * On `Yes`, writes a little-endian i32 start and end for each group from 0 at `out`, or -1 twice if it took no part.
   */
  find(start: number, end: number, from: number, out: number): Found;
  /**
   * Writes the i32 start and end of every match of a global search from `out`, and gives their count.
   * Gives -1 if unsure, as it is upon an empty match, or if it would write at or past `limit`.
   * It may spoil the four bytes after the list, if they are before `limit`.
   */
  matches(start: number, end: number, out: number, limit: number): number;
  /** The same for the pieces of `text.split(pattern)`. Always -1 for a pattern with capture groups. */
  pieces(start: number, end: number, out: number, limit: number): number;
}

const MOST_KEPT = 500;
const compiled = new WeakMap<ArrayBufferLike, Map<string, Pattern | string>>();

function build(source: string, flags: string, bytes: Uint8Array, view: DataView): Pattern {
  const { term, groups, names } = parse(source, flags);
  const generate = <F>(parameters: string, emit: typeof emitFind): F => {
    const machine = new Machine(flags.includes("u"));
    return machine.build(parameters, emit(machine, term), bytes, view);
  };
  const certain = new Set([0, ...certainGroups(term)]);
  // All three are written now, so that a caller may hold on to any. V8 compiles each only at its first call.
  return {
    groups,
    names,
    isCertain: Array.from({ length: groups + 1 }, (_, index) => certain.has(index)),
    find: generate("start, end, from, out", emitFind),
    matches: generate("start, end, out, limit", emitMatches),
    pieces: groups > 0 ? () => Found.Unsure : generate("start, end, out, limit", emitPieces),
  };
}

/** `bytes` and `view` must cover one buffer from its start. A string says why the pattern is not supported. */
export function compilePattern(source: string, flags: string, bytes: Uint8Array, view: DataView): Pattern | string {
  const patterns = compiled.get(bytes.buffer) ?? new Map<string, Pattern | string>();
  compiled.set(bytes.buffer, patterns);
  const key = JSON.stringify([source, flags]);
  let pattern = patterns.get(key);
  if (pattern === undefined) {
    try {
      pattern = build(source, flags, bytes, view);
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      pattern = error.message;
    }
    if (patterns.size >= MOST_KEPT) patterns.clear();
    patterns.set(key, pattern);
  }
  return pattern;
}
