import { deserialize } from "node:v8";
import type { Bundle } from "../closures/bundle.js";
import { showToDebugger } from "../closures/instantiate.js";
import { openBundle } from "../closures/unpack.js";
import { formatSite } from "../messages/errors.js";
import { outlets } from "../messages/warnings.js";
import { enterEnvironment } from "../packages/environment.js";
import type { TaskFailure, TaskOutcome, TaskSuccess } from "../plan/outcome.js";
import type { StagePlan } from "../plan/plan.js";
import { describeThrown } from "../plan/thrown.js";
import { setting } from "../settings/settings.js";
import { LostBlockError } from "../shuffle/block-file.js";
import { encodeRecords } from "../values/encoding/encode.js";
import { preview } from "../values/text.js";
import { nesting } from "../values/value-error.js";
import type { TaskHost } from "./host.js";
import { LooseEnds } from "./loose-ends.js";
import { openPipeline } from "./pipeline.js";
import { activityOf } from "./profiler.js";
import { drain } from "./sinks.js";
import { Task } from "./task.js";
import { running, TaskContext } from "./task-context.js";

export interface TaskOrder {
  /** The blob that holds the `StagePlan`. */
  readonly stage: number;
  /** A serialised `TaskPlan`. */
  readonly plan: Uint8Array;
  readonly attempt: number;
}

const opened = new WeakMap<Uint8Array, unknown>();

async function openBlob<T>(bytes: Uint8Array, open: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
  if (!opened.has(bytes)) opened.set(bytes, await open(bytes));
  return opened.get(bytes) as T;
}

/** Runs one task, on any back end. A thread runs one at a time. It never throws: a failure comes back as data. */
export async function runTask(order: TaskOrder, host: TaskHost): Promise<TaskOutcome> {
  const started = performance.now();
  let task: Task | undefined;
  let looseEnds: LooseEnds | undefined;
  try {
    task = await prepare(order, host);
    Object.assign(running, { task, context: new TaskContext(task) });
    outlets.task = warnerOf(task);
    task.values.open();
    looseEnds = new LooseEnds();
    const success = await execute(task, looseEnds);
    success.metrics.ms = performance.now() - started;
    return success;
  } catch (error) {
    return failureOf(error, task);
  } finally {
    looseEnds?.close();
    task?.values.close();
    outlets.task = undefined;
    Object.assign(running, { task: undefined, context: undefined });
  }
}

async function prepare(order: TaskOrder, host: TaskHost): Promise<Task> {
  const stage = await openBlob<StagePlan>(host.blob(order.stage), deserialize);
  Error.stackTraceLimit = 50;
  nesting.limit = setting(stage.settings, "rdd.limit.depth");
  process.argv = [...stage.argv];
  enterEnvironment(stage.environment);
  const bundles: Bundle[] = [];
  for (const id of stage.bundles) bundles.push(await openBlob(host.blob(id), openBundle));
  const broadcasts = new Map<number, Bundle>();
  for (const id of stage.broadcasts) broadcasts.set(id, await openBlob(host.blob(id), openBundle));
  if (stage.debugs) await showToDebugger([...bundles, ...broadcasts.values()].flatMap(({ code }) => code));
  return new Task(stage, deserialize(order.plan), order.attempt, host, bundles, broadcasts);
}

/** For a warning that knows no line of its own. */
function warnerOf({ stage: { label }, values }: Task): (message: string) => void {
  const where = ` This was in a task of ${label.operation} at ${formatSite(label.site)}.`;
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) values.warn(message + where);
    said.add(message);
  };
}

async function execute(task: Task, looseEnds: LooseEnds): Promise<TaskSuccess> {
  let result: Awaited<ReturnType<typeof drain>>;
  try {
    const [feed, { sink }] = [await openPipeline(0, task), task.stage];
    result = await task.doing(activityOf(sink), () => drain(sink, feed, task));
  } catch (error) {
    await task.end(error).catch(() => {});
    throw error;
  }
  await task.end();
  await looseEnds.finish(task);
  task.values.lostWrites.report(task.values.warn);
  return {
    ok: true,
    ...result,
    accumulators: task.values.updates().map(([id, copy]) => [id, encodeRecords([copy], task.types)]),
    named: [...task.values.named],
    warnings: [...task.warnings],
    verdicts: [...task.verdicts.values()],
    metrics: { ...task.metrics, spilledBytes: task.workspace.spilledBytes },
  };
}

function failureOf(error: unknown, task: Task | undefined): TaskFailure {
  const blamed = task?.blamed?.error === error ? task?.blamed : undefined;
  return {
    ok: false,
    thrown: describeThrown(error),
    label: blamed?.label,
    record: blamed?.record && preview(blamed.record[0]),
    lost: error instanceof LostBlockError ? { path: error.path, offset: error.offset } : undefined,
  };
}
