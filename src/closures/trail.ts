import { JobError, type Site } from "../messages/errors.js";

/** A value to pack, with the operation and the line that it was given to. */
export interface Root {
  readonly id: number;
  readonly value: unknown;
  readonly operation: string;
  readonly site: Site | undefined;
  /** Whether it is copied for each use. */
  readonly isZero?: boolean;
  /** Whether it is an input or output format, some of whose methods only the driver calls. */
  readonly isFormat?: boolean;
}

export const SETUP_ROOT: Root = { id: -1, value: undefined, operation: "A package's set-up", site: undefined };

/** How the packer came to a value: from a root, by a captured variable, or by a property of its parent. */
export interface Trail {
  readonly root: Root;
  readonly parent?: Trail;
  readonly variable?: string;
  readonly key?: PropertyKey;
  /** Set on an instance of a package's class, whose insides mean nothing to the user. */
  foreignClass?: string;
  isEnvoy?: boolean;
  /** Set on a part that is left behind if it cannot travel, to what stands for that part. */
  readonly optional?: unknown;
  /** Set on what a step takes. */
  readonly isOfStep?: boolean;
}

export function nearest(trail: Trail, test: (step: Trail) => unknown): Trail | undefined {
  for (let step: Trail | undefined = trail; step; step = step.parent) if (test(step)) return step;
  return undefined;
}

export function isInsideEnvoy(trail: Trail): boolean {
  return trail.parent !== undefined && nearest(trail.parent, (step) => step.isEnvoy) !== undefined;
}

export function pathOf(trail: Trail): string {
  let path = "";
  for (let step: Trail | undefined = trail; step; step = step.parent) {
    if (step.variable) return step.variable + path;
    if (step.isOfStep) path = "";
    else if (typeof step.key === "string" && /^[\w$]+$/.test(step.key)) path = `.${step.key}${path}`;
    else if (step.key !== undefined)
      path = `[${typeof step.key === "string" ? JSON.stringify(step.key) : String(step.key)}]${path}`;
  }
  return path && `value${path}`;
}

export const PER_WORKER =
  "make it where it is used: const tool = perWorker(() => ...), then tool.value in the callback";

export function cannotTravel(trail: Trail, what: string, fix: string = PER_WORKER): JobError {
  let culprit = trail;
  for (let step: Trail | undefined = trail; step; step = step.parent) if (step.foreignClass) culprit = step;
  const path = pathOf(culprit);
  const { operation, site } = trail.root;
  const subject = path ? `${operation} uses \`${path}\`, which is` : `${operation} was given`;
  const isInside = culprit.foreignClass !== undefined && culprit !== trail;
  const description = isInside ? `an instance of ${culprit.foreignClass}` : what;
  return new JobError(`${subject} ${description} and cannot travel to a worker`, {
    site,
    fix: isInside ? PER_WORKER : fix,
  });
}
