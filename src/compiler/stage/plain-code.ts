// Puts the plain path's own code for a step or a terminal into a compiled loop, between real values.
import type { Label } from "../../plan/plan.js";
import { type Current, LOOP_HELPERS, LoopBuilder, type StepStates } from "../../task/loop/loop-builder.js";
import type { Context } from "../infer/context.js";
import { materialise } from "../infer/materialise.js";
import { realOf } from "../infer/narrow.js";
import { typesOfPair } from "../infer/pairs.js";
import { identityAt } from "../infer/parts.js";
import type { Type } from "../infer/types.js";
import { isPrimitive, type Value } from "../infer/values.js";

export interface PlainCode {
  readonly states: StepStates;
  readonly labels: (Label | undefined)[];
  readonly write: (loop: LoopBuilder, current: Current) => Current | undefined;
  /** What its records have been. */
  readonly seen?: Type;
  readonly next?: (record: Value) => void;
}

export function writePlain(c: Context, record: Value, { states, labels, write, seen, next }: PlainCode): void {
  const made = new Map<Value, string>();
  const [key, value] =
    record.kind === "tuple" && record.cells.length === 2
      ? record.cells.map((cell) => materialise(c, c.read(cell), made))
      : [];
  const loop = new LoopBuilder(states, false, labels);
  const result = write(loop, key ? { key, value } : { record: materialise(c, record, made) });
  const body = [...loop.before, ...loop.body].join("\n    ");
  const helpers = Object.entries(LOOP_HELPERS).filter(([name]) => body.includes(name));
  const bindings = [...loop.bound.map((bound, i) => [`b${i}`, bound] as const), ...helpers];
  const declared = bindings.map(([name, bound]) => `const ${name} = ${c.links.bind(bound, "plain")}; `).join("");
  /** A string or a number that only passes through stays as it was. */
  const valueFor = (code: string, type: Type | undefined): Value =>
    [...made].find(([given, name]) => name === code && isPrimitive(given))?.[0] ?? realOf(c, code, type);
  const goOn = (): void => {
    if (!result || !next) return;
    if ("record" in result) next(valueFor(result.record, seen));
    else
      next(
        c.tuple(
          identityAt(c, `${c.site} pair`),
          [result.key, result.value].map((code, i) => valueFor(code, typesOfPair(seen)[i])),
        ),
      );
  };
  c.flow.loop(`{ ${declared}${body}`, goOn, { tail: `${"}".repeat(loop.depth)} ${loop.after.join(" ")} }` });
}
