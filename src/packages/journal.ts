// What the job did to packages on the driver, as steps that a worker can repeat.
import { types } from "node:util";
import type { Site } from "../messages/errors.js";
import { isObject } from "../values/properties.js";
import { Arguments } from "./arguments.js";
import { externalNameOf, holderOf, isPackage, LIBRARY } from "./externals.js";
import { type FileRead, readCount, readsSince } from "./file-reads.js";
import { isNative, packageOf, uses } from "./kinship.js";
import { type Effect, effectSince, watch } from "./outside.js";
import { keepOutOfSearch, restartSearch } from "./search.js";
import { noteTouch, type Tally } from "./tally.js";

export type Action = "call" | "new" | "read" | "set" | "delete";

/** A place in the user's code where steps arise. The limits are by place, so that a loop cannot crowd out the rest. */
export class StepSource {
  count = 0;
  weight = 0;
  milliseconds = 0;
  /** As its latest step was. */
  isSetting = false;
  /** Whether its latest step gave nothing of its own, as `add` does, and `parse` does not. */
  givesNothing = false;
  isNative = false;
  /** The subject that was last marked as not wholly known. */
  marked: object | undefined;

  constructor(
    readonly locate: () => Site | undefined,
    /** Whether the code looks at the result. */
    readonly isUsed: boolean,
  ) {}
}

/** What was done to one package, or to one value that a package made. */
export interface Trace {
  readonly steps: Step[];
  /** The places whose further steps were not kept. */
  readonly gaps: Set<StepSource>;
}

export interface Step {
  /** Steps are numbered as they start. */
  readonly id: number;
  readonly source: StepSource;
  readonly action: Action;
  /** A package's own value, or one that an earlier step made. */
  readonly subject: object;
  /** The properties from the subject to what is called, read or set. */
  readonly path: readonly PropertyKey[];
  readonly args: Arguments;
  readonly module: string;
  effect: Effect;
  /** Whether it can only have been taken for what it changes. */
  isSetting: boolean;
  reads?: FileRead[];
  /** The step that called the user's code in which this one was taken. */
  outer?: Step;
  /** What was done to its result. */
  trace?: Trace;
}

interface Running {
  readonly step: Step;
  readonly tally: Tally;
  readonly started: number;
  readonly readCount: number;
}

const MOST_STEPS = 5000;
const MOST_WEIGHT = 200_000;
/** A call whose result is used is most likely a question. The first few are repeated in case they also set something. */
const MOST_QUESTIONS = 100;
const LONGEST_QUESTIONS_MS = 250;
const RECENT_RESULTS = 8;

const makers = new WeakMap<object, Step>();
/** By bound function: the foreign value on which it acts. */
const boundTo = new WeakMap<object, object>();
const packageTraces = new Map<string, Trace>();
/** The first results of each place, among whose parts a value without a maker may be found. */
export const recentResults: WeakRef<object>[] = [];
/** The steps that have started since the code last returned to the event loop, less those inside a finished one. */
let running: Running[] = [];
let nextId = 0;
let pauses = 0;

export const makerOf = (value: object): Step | undefined => makers.get(value);
export const traceOfPackage = (module: string): Trace | undefined => packageTraces.get(packageOf(module));
export const stepCount = (): number => nextId;

/** The module from which a value comes, unless it is the user's own. A class counts by what it extends. */
export function moduleOf(value: unknown): string | undefined {
  if (!isObject(value)) return undefined;
  const module = makers.get(value)?.module ?? holderOf(value) ?? moduleOf(boundTo.get(value));
  if (module !== undefined || typeof value !== "function") return module === LIBRARY ? undefined : module;
  const parent = Object.getPrototypeOf(value);
  return typeof parent === "function" && parent !== Function.prototype ? moduleOf(parent) : undefined;
}

const isForeign = (value: object): boolean => moduleOf(value) !== undefined;
const newTrace = (): Trace => ({ steps: [], gaps: new Set() });

function traceOf(value: object, module: string): Trace {
  const maker = makers.get(boundTo.get(value) ?? value);
  if (maker) {
    maker.trace ??= newTrace();
    return maker.trace;
  }
  const key = packageOf(module);
  const trace = packageTraces.get(key) ?? newTrace();
  packageTraces.set(key, trace);
  return trace;
}

function forgetRunning(): void {
  running = [];
}

export type Request = Pick<Step, "source" | "action" | "subject" | "path" | "module">;

/** Runs code that each worker runs for itself anyway. */
export function unnoted<T>(work: () => T): T {
  pauses++;
  try {
    return work();
  } finally {
    pauses--;
    // Whatever call led here has started something of the driver's own.
    noteTouch();
  }
}

export const isFull = ({ count, weight }: StepSource): boolean => count >= MOST_STEPS || weight >= MOST_WEIGHT;

/** Whether no step is to be kept. The subject of a full place is then marked as not wholly known. */
export function isSpent(source: StepSource, subject: object, module: string): boolean {
  if (pauses > 0) return true;
  if (!isFull(source)) return false;
  if (source.isNative) noteTouch();
  if (source.marked === subject || !(source.isSetting || makers.has(subject))) return true;
  source.marked = subject;
  traceOf(subject, module).gaps.add(source);
  return true;
}

/** Call it just before the step is taken. One that throws stays unfinished. */
export function startStep(request: Request, values: readonly unknown[]): Running {
  const { source, subject, module } = request;
  const args = new Arguments(values, isForeign);
  const step: Step = { ...request, id: nextId++, args, effect: "unfinished", isSetting: !source.isUsed };
  source.count++;
  source.weight += args.weight;
  // Kept from the start, as the job itself may run inside it.
  traceOf(subject, module).steps.push(step);
  const taken = { step, tally: watch(forgetRunning), started: performance.now(), readCount: readCount() };
  running.push(taken);
  source.isNative ||= isNative(module);
  if (isNative(module)) noteTouch();
  return taken;
}

export function finishStep(taken: Running, result: unknown, isOwn: (value: object) => boolean): void {
  const position = running.lastIndexOf(taken);
  if (position < 0) return;
  const { step, tally, started } = taken;
  for (const inner of running.splice(position + 1)) inner.step.outer = step;
  const { source, subject, args, module } = step;
  step.effect = effectSince(tally);
  if (readCount() > taken.readCount) step.reads = readsSince(taken.readCount);
  const isHandedBack = result === subject || (isObject(result) && args.values.includes(result));
  source.givesNothing = result === undefined || (isHandedBack && isForeign(result as object));
  step.isSetting ||= source.givesNothing;
  // `merge(target, ...)` works on the job's own object.
  if (isHandedBack && !isForeign(result as object) && !makers.has(subject)) step.isSetting = false;
  // A loop that throws away texts is more likely a trial run than a set-up.
  source.isSetting = step.isSetting && typeof result !== "string";
  source.milliseconds += performance.now() - started;
  if (isObject(result) && !isHandedBack && !types.isPromise(result) && !isOwn(result)) noteResult(result, step);
  if (!isWorthKeeping(step, isOwn)) drop(step);
  else if (step.isSetting) shareWithArguments(step);
  if (isPackage(module)) restartSearch();
}

function noteResult(result: object, step: Step): void {
  if (makers.has(result) || externalNameOf(result)) return;
  makers.set(result, step);
  if (step.action !== "read") keepOutOfSearch(result);
  if (step.source.count <= RECENT_RESULTS) recentResults.push(new WeakRef(result));
}

function isWorthKeeping(step: Step, isOwn: (value: object) => boolean): boolean {
  const { source, action, subject, args, module, isSetting, effect } = step;
  const isOnPackage = !makers.has(subject);
  // Node's own modules have settings, but no call of theirs sets up anything that a task could miss.
  if (isOnPackage && !isPackage(module)) return action === "set" || action === "read";
  // Such a call goes through the job's data, as `forEach` does.
  if (isOnPackage && args.isLarge && args.values.some((value) => typeof value === "function" && isOwn(value)))
    return false;
  if (isSetting) return true;
  if (isOnPackage && effect === "none" && (args.isLarge || (action === "new" && source.count > RECENT_RESULTS)))
    return false;
  return source.count <= MOST_QUESTIONS && source.milliseconds <= LONGEST_QUESTIONS_MS;
}

/** From here on only its result keeps it alive. */
function drop(step: Step): void {
  const { steps, gaps } = traceOf(step.subject, step.module);
  steps.splice(steps.lastIndexOf(step), 1);
  if (makers.has(step.subject)) gaps.add(step.source);
}

/** `addFormats(validator)` sets up its argument. */
function shareWithArguments(step: Step): void {
  const own = traceOf(step.subject, step.module);
  for (const value of step.args.values) {
    const module = moduleOf(value);
    if (module === undefined || !(makers.has(value as object) || isPackage(module))) continue;
    // `expect(x).toBeInstanceOf(Decimal)` does not.
    if (makers.has(step.subject) && packageOf(module) !== packageOf(step.module) && !uses(step.module, module))
      continue;
    const trace = traceOf(value as object, module);
    if (trace !== own && trace.steps.at(-1) !== step) trace.steps.push(step);
  }
}

export function noteBound(bound: object, target: object, receiver: unknown): void {
  const subject = [receiver, target].find((value) => isPackage(moduleOf(value) ?? LIBRARY));
  if (subject) boundTo.set(bound, subject);
}

/** A part that was taken from a made value in some way that no step shows. */
export function notePart(part: object, whole: object, path: readonly string[]): void {
  const { source, module } = makers.get(whole) as Step;
  const args = new Arguments([], isForeign);
  const step = { id: nextId++, source, action: "read", subject: whole, path, args, module } as const;
  makers.set(part, { ...step, effect: "none", isSetting: false });
}
