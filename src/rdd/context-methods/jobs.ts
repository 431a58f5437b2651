import { callSite } from "../../loader/sites.js";
import { JobError } from "../../messages/errors.js";
import type { Cancel } from "../../scheduler/engine.js";
import { DESCRIPTION, GROUP, TAGS, tagsOf } from "../../scheduler/job-groups.js";
import type { PartitionIterator } from "../../task/partition-iterator.js";
import type { TaskContext } from "../../task/task-context.js";
import { badArgument } from "../arguments.js";
import { nodeIn, perform, sessionOf } from "../handle.js";
import { runJob } from "../operators/run-job.js";
import type { RDDOf, Value } from "../types.js";

/** `(records) => ...` or `(context, records) => ...`. As two overloads, one of them would lose its parameters' types. */
type PartitionFunction<T, U> = (first: PartitionIterator<T> & TaskContext, records: PartitionIterator<T>) => U;
type OnResult<U> = (index: number, result: Awaited<U>) => void;

function textOf(value: unknown, operation: string, what: string): string {
  if (typeof value === "string" && value !== "") return value;
  throw badArgument({ operation, site: callSite() }, what, value);
}

function tagOf(tag: unknown, operation: string): string {
  if (!textOf(tag, operation, "a tag").includes(",")) return tag as string;
  throw badArgument({ operation, site: callSite() }, "a tag with no comma", tag);
}

/** `null` removes one. */
function setProperties(context: object, operation: string, changes: Record<string, string | null | undefined>): void {
  const { engine } = sessionOf(context, operation);
  const all = Object.entries({ ...engine.properties, ...changes });
  engine.properties = Object.fromEntries(
    all.flatMap(([key, value]) => (value === null || value === undefined ? [] : [[key, String(value)]])),
  );
}

function setTags(context: object, operation: string, change: (tags: string[]) => string[]): void {
  const tags = new Set(change(tagsOf(sessionOf(context, operation).engine.properties)));
  setProperties(context, operation, { [TAGS]: [...tags].join(",") || null });
}

function cancel(context: object, operation: string, why: string | undefined, which: Omit<Cancel, "reason"> = {}): void {
  const reason = new JobError(`The job was cancelled by ${operation}${why ? `: ${why}` : ""}`, { site: callSite() });
  sessionOf(context, operation).engine.cancel({ reason, ...which });
}

function cancelGroup(context: object, operation: string, groupId: string, why?: string, isStanding?: boolean): void {
  textOf(groupId, operation, "a group's id");
  cancel(context, operation, why, { selects: (properties) => properties[GROUP] === groupId, isStanding });
}

/** Running jobs, naming them and cancelling them. An action takes the group, tags and properties as they are when it starts. */
export class ContextJobs {
  /**
   * Gives what `f` makes of each of the chosen partitions, or of all. `onResult` hears of each, in that order. No shuffle.
   * @example await sc.runJob(lines, (records) => records.toArray().length, [0, 2])
   */
  runJob<T, U extends Value>(
    rdd: RDDOf<T>,
    f: PartitionFunction<T, U>,
    ...rest: [partitions?: Iterable<number>, onResult?: OnResult<U>] | [onResult: OnResult<U>]
  ): Promise<Awaited<U>[]> {
    nodeIn(sessionOf(this, "runJob"), rdd, { operation: "runJob", site: callSite() });
    const [partitions, onResult] = typeof rest[0] === "function" ? [undefined, ...rest] : rest;
    return perform(rdd, "runJob", (call) => runJob(call, f, partitions, onResult));
  }

  /**
   * Puts the actions that start from now on in a group. A cancelled task is always interrupted.
   * @example sc.setJobGroup("report", "the monthly report")
   */
  setJobGroup(groupId: string, description?: string, _interruptOnCancel?: boolean): void {
    const group = textOf(groupId, "setJobGroup", "a group's id");
    setProperties(this, "setJobGroup", { [GROUP]: group, [DESCRIPTION]: description });
  }

  clearJobGroup(): void {
    setProperties(this, "clearJobGroup", { [GROUP]: null, [DESCRIPTION]: null });
  }

  /** Describes the actions that start from now on, in the report file. */
  setJobDescription(description: string | null): void {
    setProperties(this, "setJobDescription", { [DESCRIPTION]: description });
  }

  /** A text that tasks read with `TaskContext.get().getLocalProperty(key)`. `null` removes it. */
  setLocalProperty(key: string, value: string | null): void {
    setProperties(this, "setLocalProperty", { [textOf(key, "setLocalProperty", "a key")]: value });
  }

  getLocalProperty(key: string): string | null {
    const { properties } = sessionOf(this, "getLocalProperty").engine;
    return Object.hasOwn(properties, key) ? properties[key] : null;
  }

  /** As a group, but an action may have several. */
  addJobTag(tag: string): void {
    setTags(this, "addJobTag", (tags) => [...tags, tagOf(tag, "addJobTag")]);
  }

  removeJobTag(tag: string): void {
    tagOf(tag, "removeJobTag");
    setTags(this, "removeJobTag", (tags) => tags.filter((other) => other !== tag));
  }

  getJobTags(): Set<string> {
    return new Set(tagsOf(sessionOf(this, "getJobTags").engine.properties));
  }

  clearJobTags(): void {
    setTags(this, "clearJobTags", () => []);
  }

  /**
   * Has the group's running actions reject, and stops their tasks.
   * @example sc.cancelJobGroup("report")
   */
  cancelJobGroup(groupId: string, reason?: string): void {
    cancelGroup(this, "cancelJobGroup", groupId, reason);
  }

  /** `cancelJobGroup`, also for the actions that join the group later. */
  cancelJobGroupAndFutureJobs(groupId: string, reason?: string): void {
    cancelGroup(this, "cancelJobGroupAndFutureJobs", groupId, reason, true);
  }

  cancelJobsWithTag(tag: string, reason?: string): void {
    tagOf(tag, "cancelJobsWithTag");
    cancel(this, "cancelJobsWithTag", reason, { selects: (properties) => tagsOf(properties).includes(tag) });
  }

  /** Has every running action reject. Later ones run as usual. */
  cancelAllJobs(): void {
    cancel(this, "cancelAllJobs", undefined);
  }
}
