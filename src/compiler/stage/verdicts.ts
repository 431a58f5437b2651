import type { Label, Ref } from "../../plan/plan.js";
import type { Task } from "../../task/task.js";
import type { Refusal } from "../refusal.js";

/** Notes what became of a callback, for `--explain`. */
export function noteVerdict(task: Task, f: Ref, label: Label, refusal?: Refusal): void {
  const { reason, expression, frame } = refusal ?? {};
  task.verdicts.set(f, { label, reason, expression, frame });
}
