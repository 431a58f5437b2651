// Follows records from step to step, to find which of their fields are read.
import { FieldUse } from "../../io/formats/rows/field-use.js";
import type { Merge, Work } from "../../plan/plan.js";
import type { Task } from "../../task/task.js";
import { Refusal } from "../refusal.js";
import { Tracer } from "./tracer.js";
import { arrayOf, known, OTHER, type Trace } from "./traces.js";

export interface Usage {
  /** Of the records that the first step takes. */
  readonly input: FieldUse;
  /** Of what `JSON.parse` gives, by the site of its call. */
  readonly parsed: ReadonlyMap<string, FieldUse>;
}

/** The records that a step gives. Nothing if it holds all that it takes. */
function traceStep(tracer: Tracer, work: Work, record: Trace, call: (f: Merge, ...args: Trace[]) => Trace) {
  const pair = (): Trace[] => {
    // If it is no pair, the error shows it.
    tracer.escape(record.filter((origin) => origin.kind !== "literal" || !origin.isArray));
    return [0, 1].map((i) => tracer.get(record, known(i)));
  };
  const keyed = (change: (value: Trace) => Trace): Trace => {
    const [key, value] = pair();
    return arrayOf([key, change(value)]);
  };
  switch (work.kind) {
    case "map":
      return call(work.f, record);
    case "filter":
      call(work.f, record);
      return record;
    case "flatMap":
      return tracer.itemOf(call(work.f, record));
    case "keyBy":
      return arrayOf([call(work.f, record), record]);
    case "mapValues":
      return keyed((value) => call(work.f, value));
    case "flatMapValues":
      return keyed((value) => tracer.itemOf(call(work.f, value)));
    case "defined":
      return record;
    case "pairs":
      return arrayOf(pair());
    case "keys":
    case "values":
      return pair()[Number(work.kind === "values")];
    case "asKey":
      return arrayOf([record, OTHER]);
    case "number":
      return arrayOf(work.asKey ? [OTHER, record] : [record, OTHER]);
    case "sample":
      return work.sampler.kind === "byKey" ? undefined : record;
    case "mapPartitions": {
      const items: Trace = [{ kind: "items", item: record }];
      return tracer.escape(work.told === undefined ? call(work.f, items) : call(work.f, OTHER, items));
    }
    case "combine": {
      const [key, value] = pair();
      const { create, zero, mergeValue } = work.aggregator;
      const first = create !== undefined ? call(create, value) : zero === undefined ? value : OTHER;
      return tracer.escape(key, first, call(mergeValue, OTHER, value));
    }
    case "fold":
      if (work.folder.kind === "aggregate") return tracer.escape(call(work.folder.f, OTHER, record));
      return work.folder.kind === "count" ? OTHER : undefined;
    default:
      return undefined;
  }
}

/** What comes out of the last of `works` may be seen whole. */
export function usageOf(works: readonly Work[], task: Task): Usage {
  const tracer = new Tracer();
  const input = new FieldUse();
  try {
    tracer.settle(() => {
      let record: Trace = [{ kind: "field", use: input, depth: 0 }];
      for (const [i, work] of works.entries()) {
        const call = (f: Merge, ...args: Trace[]): Trace => tracer.call(known(task.functionOf(f)), args, `step ${i}`);
        record = traceStep(tracer, work, record, call) ?? tracer.escape(record);
      }
      tracer.escape(record);
    });
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    return { input: FieldUse.WHOLE, parsed: new Map() };
  }
  return { input, parsed: tracer.parsed };
}
