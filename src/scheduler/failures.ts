import type { Attempt } from "../backend/backend.js";
import { mapWorkerStack } from "../closures/worker-code.js";
import { userFrames } from "../loader/sites.js";
import { formatSite, InputError, JobError, RddError, UsageError } from "../messages/errors.js";
import type { TaskFailure, Thrown } from "../plan/outcome.js";
import type { Label } from "../plan/plan.js";
import { BUILTINS } from "../values/builtins.js";
import { ValueError } from "../values/value-error.js";

/** What a callback threw, with a stack that holds only the user's own lines. */
function rebuild({ name, message, stack, properties, cause }: Thrown): unknown {
  if (stack === undefined) return message;
  const builtin = BUILTINS.find((candidate) => candidate.name === name)?.prototype;
  const type = builtin instanceof Error ? (builtin.constructor as ErrorConstructor) : Error;
  const error = Object.assign(new type(message, cause && { cause: rebuild(cause) }), properties);
  if (error.name !== name) error.name = name;
  const frames = userFrames(mapWorkerStack(stack)).map(({ name: caller, file, line, column }) =>
    caller ? `\n    at ${caller} (${file}:${line}:${column})` : `\n    at ${file}:${line}:${column}`,
  );
  error.stack = `${name}: ${message}${frames.join("")}`;
  return error;
}

/** A task's failure as the user should read it. `stage` is the operation to name if the task could not tell. */
export function taskError(
  { thrown, label, record }: TaskFailure,
  { partition, attempt }: Attempt,
  stage: Label,
): RddError {
  const { operation, site } = label ?? stage;
  const frames = userFrames(mapWorkerStack(thrown.stack ?? ""));
  const frame = frames.find(({ file }) => !file.includes("node_modules"));
  const where = `${operation} failed in partition ${partition}${attempt > 0 ? `, after ${attempt + 1} attempts` : ""}`;
  const { explained } = thrown;
  if (explained) {
    const details = { fix: explained.fix, site: explained.site ?? frame ?? site };
    if (/^(Input|LostBlock)Error$/.test(thrown.name)) return new InputError(explained.summary, details);
    return new JobError(
      thrown.name === "ValueError" || !explained.site ? `${where}: ${explained.summary}` : explained.summary,
      details,
    );
  }
  const what = thrown.name ? `${thrown.name}: ${thrown.message}` : thrown.message;
  const input = record === undefined ? "" : `\n  the task had just read ${record}`;
  const error = new JobError(`${where}: ${what}${input}`, { site: frame ?? site, cause: rebuild(thrown) });
  const trace = [...frames, ...(site ? [site] : [])].map((place) => `\n    at ${formatSite(place)}:${place.column}`);
  error.stack = `${error.name}: ${error.message}${trace.join("")}`;
  return error;
}

/** Gives an error of the driver's the job's line, if it has none. */
export function locate(error: unknown, { operation, site }: Label): unknown {
  if (error instanceof ValueError)
    return new JobError(`${operation} failed: ${error.summary}`, { fix: error.fix, site });
  if (!(error instanceof RddError) || error.site || !site) return error;
  const type = [InputError, UsageError, JobError].find((candidate) => error instanceof candidate);
  return type ? new type(error.summary, { fix: error.fix, site, cause: error.cause }) : error;
}
