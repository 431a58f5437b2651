import type { Root } from "../closures/trail.js";
import type { Node } from "../lineage/node.js";
import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import type { Label } from "../plan/plan.js";
import type { Action } from "../scheduler/action.js";
import type { Engine } from "../scheduler/engine.js";
import type { Settings } from "../settings/settings.js";
import { running } from "../task/task-context.js";
import { badArgument } from "./arguments.js";
import { guarded } from "./result-promise.js";

/** The state behind a `SparkContext`. */
export interface Session {
  readonly context: object;
  readonly engine: Engine;
  checkpointFolder?: string;
  nextRddId: number;
  readonly startTime: number;
  /** The RDDs that have been persisted, by id. */
  readonly persisted: Map<number, WeakRef<object>>;
  /** Makes the RDD that stands for a node. */
  wrap(node: Node): object;
}

// The state is kept apart from the objects, so that one that a task reaches takes nothing of the driver along.
export const sessions = new WeakMap<object, Session>();
export const handles = new WeakMap<object, { session: Session; node: Node }>();

/** Those that have not been told to stop, the oldest first. */
export const liveSessions = new Set<Session>();

export function usedInTask(what: string, operation: string): JobError {
  return new JobError(`A task called ${operation} on ${what}, which only the driver can do`, {
    fix: "run that action first and capture its result (or broadcast it), or combine the two RDDs with a join",
  });
}

export function sessionOf(context: object, operation: string): Session {
  const session = sessions.get(context);
  if (session) return session;
  throw running.task
    ? usedInTask("the SparkContext", operation)
    : badArgument({ operation, site: callSite() }, "a SparkContext", context);
}

/** One call of an RDD's method: the RDD's node, and the label for all that the call builds or runs. */
export class Call {
  readonly session: Session;
  readonly node: Node;
  readonly label: Label;

  constructor(rdd: object, operation: string) {
    if (running.task) throw usedInTask("an RDD", operation);
    this.label = { operation, site: callSite() };
    const handle = handles.get(rdd);
    if (!handle) throw badArgument(this.label, "an RDD", rdd);
    this.session = handle.session;
    this.node = handle.node;
  }

  get settings(): Settings {
    return this.session.engine.settings;
  }

  /** The node of another RDD that was passed in. */
  nodeOf(other: unknown): Node {
    return nodeIn(this.session, other, this.label);
  }

  /** Runs an action. The captures of the lineage and of `extras` are read now, before anything is awaited. */
  act<T>(extras: readonly Root[], body: (action: Action) => Promise<T>): Promise<T> {
    return this.inspect((action) => {
      action.snapshot(this.node, extras);
      return body(action);
    });
  }

  /** For a question about partitions, which seldom needs a task. */
  inspect<T>(body: (action: Action) => Promise<T>): Promise<T> {
    return guarded(this.session.engine.act(this.node, this.label, body));
  }
}

export function nodeIn(session: Session, rdd: unknown, label: Label): Node {
  const handle = handles.get(rdd as object);
  if (!handle) throw badArgument(label, "an RDD", rdd, Array.isArray(rdd) ? "make one with sc.parallelize" : undefined);
  if (handle.session === session) return handle.node;
  throw new JobError(`${label.operation} was given an RDD of another SparkContext`, {
    site: label.site,
    fix: "make both with one context",
  });
}

/** The RDD that a transformation of `rdd` builds. */
export function derive<R>(rdd: object, operation: string, build: (call: Call) => Node): R {
  const call = new Call(rdd, operation);
  return call.session.wrap(build(call)) as R;
}

/** Runs an action on `rdd`. A bad argument rejects, as any other failure of an action does. */
export function perform<T>(rdd: object, operation: string, run: (call: Call) => Promise<unknown>): Promise<T> {
  const call = new Call(rdd, operation);
  try {
    return run(call) as Promise<T>;
  } catch (error) {
    return Promise.reject(error);
  }
}
