// Chooses the steps that a worker repeats, to set up a package or to make a value again.
import { externalNameOf, isPackage, packageModules } from "./externals.js";
import { hasChanged } from "./file-reads.js";
import { type Step, type StepSource, type Trace, traceOfPackage } from "./journal.js";
import { extendsPackage, packageName, packageOf, uses } from "./kinship.js";
import { scriptsUsing, touchedOutside } from "./scripts.js";
import { ADDED_GLOBAL } from "./slots.js";

/** A step that is not repeated, and may have mattered. */
export interface Doubt {
  readonly source: StepSource;
  /** It completes "the call at that line ...". */
  readonly reason: string;
  /** Whether the step was most likely taken to change something. */
  readonly isGrave: boolean;
  /** Whether so much is missing that no check of the result would be enough. */
  readonly isFatal?: boolean;
  readonly step?: Step;
}

export interface Script {
  readonly steps: Step[];
  readonly doubts: Doubt[];
}

/** The places whose steps have arguments that cannot travel. */
export type Unsendable = { has(source: StepSource): boolean };

const REASONS = {
  defers: "left work for later",
  lent: "goes through other code",
  draws: "takes random bytes",
  waits: "has asynchronous work",
  touches: "touches something outside",
  unfinished: "threw or had not returned",
};

const FILE_CHANGED = "read a file that has changed since";
const MOST_REGISTRATIONS = 8;

/** Why a step cannot be repeated, if it cannot. */
function doubtAbout(step: Step, unsendable: Unsendable, isOnStream: boolean): Doubt | undefined {
  const { source, effect, isSetting, action } = step;
  if (effect !== "none")
    return { source, step, reason: REASONS[effect], isGrave: isSetting || effect === "waits" || effect === "touches" };
  if (step.reads?.some(hasChanged)) return { source, step, reason: FILE_CHANGED, isGrave: true };
  if (unsendable.has(source)) return { source, step, reason: "has an argument that cannot travel", isGrave: isSetting };
  // A stream holds back what it is given, so what a call on it touches shows only later.
  if (isOnStream && action === "call") return { source, step, reason: REASONS.defers, isGrave: isSetting };
  return undefined;
}

/** The steps of a trace, with all that was done to their results. */
function follow(first: Trace | undefined, isOnStream: boolean, unsendable: Unsendable, seen: Set<Step>): Script {
  const script: Script = { steps: [], doubts: [] };
  const queue: [Trace | undefined, boolean][] = [[first, isOnStream]];
  for (const [trace, isStream] of queue) {
    for (const source of trace?.gaps ?? []) {
      const { isSetting, givesNothing } = source;
      const step = trace?.steps.findLast((kept) => kept.source === source);
      script.doubts.push({ source, step, reason: "was made too often", isGrave: isSetting, isFatal: givesNothing });
    }
    for (const step of trace?.steps ?? []) {
      if (seen.has(step)) continue;
      seen.add(step);
      const doubt = doubtAbout(step, unsendable, isStream);
      if (doubt) script.doubts.push(doubt);
      else script.steps.push(step);
      if (doubt) continue;
      if (step.action !== "new") queue.push([step.trace, isStream]);
      // A new instance is no window on what made it, but a method such as `registerLanguage` may set up its package.
      else
        for (const later of step.trace?.steps ?? [])
          if (later.isSetting && later.source.count <= MOST_REGISTRATIONS && !doubtAbout(later, unsendable, false))
            script.steps.push(later);
    }
  }
  return script;
}

/** Why a value cannot be made again at all, if it cannot. */
export function whyNotRemakable(maker: Step): string | undefined {
  if (maker.reads?.some(hasChanged)) return FILE_CHANGED;
  return maker.effect === "none" || maker.effect === "defers" ? undefined : REASONS[maker.effect];
}

/** The steps after `maker` that made its result what it is. */
export function scriptOfValue(maker: Step, unsendable: Unsendable, seen = new Set<Step>()): Script {
  return follow(maker.trace, maker.effect === "defers", unsendable, seen);
}

export function scriptOfPackage(module: string, unsendable: Unsendable): Script {
  return follow(traceOfPackage(module), false, unsendable, new Set());
}

/** Whether the job set up the maker's package further after the value was made. */
export function isOvertaken(maker: Step): boolean {
  const isLater = (step: Step): boolean => step.id > maker.id && step.isSetting && step.outer !== maker;
  return isPackage(maker.module) && traceOfPackage(maker.module)?.steps.some(isLater) === true;
}

/** Such a step may act on any package, as `Reflect.decorate` does. */
const isOnPolyfill = ({ subject }: Step): boolean => externalNameOf(subject)?.[1]?.startsWith(ADDED_GLOBAL) === true;

/** The modules that the job imported and that bear on those that are `reached`, in the order of their imports. */
export function relatedModules(reached: Iterable<string>): string[] {
  const related = new Set([...reached].filter((module) => packageModules.has(module)));
  for (const host of related) {
    for (const [module, { forwards, isForEffect, globals }] of packageModules) {
      if (related.has(module) || touchedOutside(module)) continue;
      const isSetUp = traceOfPackage(module)?.steps.some(({ isSetting }) => isSetting);
      const hands = [...forwards].some((other) => packageOf(other) === packageOf(host));
      const isRelated =
        packageOf(module) === packageOf(host) ||
        packageModules.get(host)?.forwards.has(module) ||
        traceOfPackage(module)?.steps.some(isOnPolyfill) ||
        (isForEffect ? globals.length > 0 || uses(module, host) : (isSetUp || hands) && extendsPackage(module, host)) ||
        uses(host, module);
      if (isRelated) related.add(module);
    }
  }
  const modules = [...packageModules.keys()].filter((module) => related.has(module));
  return [...modules, ...scriptsUsing(modules).filter((script) => !touchedOutside(script))];
}

/** Speaks of the files that touched the outside as they loaded: those that workers need, and those that they lack. */
export function warningsOfScripts(modules: readonly string[]): string[] {
  const repeated = modules
    .filter(touchedOutside)
    .map(
      (script) =>
        `A callback uses ${packageName(script)}, which touches something outside as it loads, and each thread loads it again. ` +
        "If that must happen once, move it to another file, or make this one an ES module.",
    );
  const lacking = scriptsUsing(modules)
    .filter((script) => touchedOutside(script) && packageModules.get(script)?.isForEffect)
    .map(
      (script) =>
        `${packageName(script)} touches something outside, so workers do not run it, and tasks lack what it did to packages. ` +
        "Move that set-up to a file of its own, or to an ES module.",
    );
  return [...repeated, ...lacking];
}
