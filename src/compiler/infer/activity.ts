import { type Activity, Chore, Dial } from "../../plan/gauge.js";
import type { Merge } from "../../plan/plan.js";
import type { Task } from "../../task/task.js";
import type { Context } from "./context.js";
import { constant, type Value, VOID } from "./values.js";

/** Under `--profile`, has the code that follows count as `activity`. */
export function noteActivity(c: Context, { profiler }: Task, activity: Activity | undefined): void {
  if (profiler && activity !== undefined)
    c.code.do(`${c.links.bind(profiler.gauge, "gauge")}[${Dial.Activity}] = ${c.links.number(activity)};`);
}

/** Writes a call of a callback that a table or a fold makes. */
export function callFromHolder(c: Context, task: Task, f: Merge, args: Value[]): Value {
  noteActivity(c, task, typeof f === "number" ? f : undefined);
  const result = c.call(constant(task.functionOf(f)), VOID, args);
  noteActivity(c, task, task.stage.sink.kind === "fold" ? Chore.Other : Chore.Shuffling);
  return result;
}
