// Takes a bundle's steps in a worker, and checks what comes of them against the driver's.
import { errorMessage, formatSite, JobError } from "../messages/errors.js";
import { type Amendment, amend } from "../packages/arguments.js";
import { resolveExternal } from "../packages/externals.js";
import { packageName } from "../packages/kinship.js";
import { differences, surfaceOf } from "../packages/portrait.js";
import { perform, unnoticed } from "../packages/repeat.js";
import { restartSearch } from "../packages/search.js";
import { readSlot } from "../packages/slots.js";
import { isObject } from "../values/properties.js";
import type { Bundle, Setup, Slot, StepEntry, ValueCheck } from "./bundle.js";
import { PER_WORKER } from "./trail.js";

export interface ReplayHost {
  warn(message: string): void;
  /** Runs work whose additions to accumulators the driver has counted already. */
  uncounted(work: () => void): void;
}

interface Source {
  unpack(slot: Slot): unknown;
  /** Hears that a step has its result. */
  made(step: number): void;
}

interface Taken {
  readonly subject: unknown;
  readonly args: unknown[];
  readonly result: unknown;
  undoAmendments?: () => void;
}

/** The steps of set-ups. A package lives as long as its thread, so each is taken once. */
const takenByThread = new Map<number, Taken>();
/** By package: the latest of them that set something. */
const latestSettings = new Map<string, StepEntry>();
const spoiltPackages = new Set<string>();
/** The bundles whose values come out wrong when they are made after the whole set-up. */
export const needingThreadsValues = new WeakSet<Bundle>();

const SET_UP_THERE = "If callbacks depend on that, do it inside perWorker(() => ...).";

export class Replay {
  readonly results = new Map<number, unknown>();
  /** After a trial: whether a value was not as on the driver. */
  differs = false;

  constructor(
    readonly bundle: Bundle,
    readonly host: ReplayHost,
    readonly isTrial: boolean,
  ) {}

  run(source: Source): void {
    const { steps, setup, entries } = this.bundle;
    const taken = new Map<StepEntry, Taken>();
    this.host.uncounted(() =>
      unnoticed(() => {
        for (const step of steps) {
          const outcome = setup ? this.#setUp(step, source) : this.#make(step, source);
          if (outcome) taken.set(step, outcome);
          this.results.set(step.id, outcome?.result);
          source.made(step.id);
        }
      }),
    );
    for (const [{ amendments }, outcome] of taken) {
      outcome.undoAmendments?.();
      outcome.undoAmendments = amend(
        outcome.args,
        amendments.map(([path, slot]): Amendment => [path, source.unpack(slot)]),
      );
    }
    for (const entry of entries)
      if (entry.kind === "made" && entry.check) this.#checkValue(this.results.get(entry.step), entry.check);
  }

  #take({ action, subject: slot, path, args: slots }: StepEntry, { unpack }: Source): Taken {
    const [subject, args] = [unpack(slot), slots.map(unpack)];
    return { subject, args, result: perform(action, subject as object, path.map(unpack) as PropertyKey[], args) };
  }

  #setUp(step: StepEntry, source: Source): Taken | undefined {
    if (takenByThread.has(step.id)) return takenByThread.get(step.id);
    if (step.isSetting) latestSettings.set(step.packageName, step);
    restartSearch();
    try {
      takenByThread.set(step.id, this.#take(step, source));
    } catch (error) {
      takenByThread.set(step.id, { subject: undefined, args: [], result: undefined });
      // Later failures most likely follow from the first.
      if (step.isSetting && !spoiltPackages.has(step.packageName)) {
        const [reason] = errorMessage(error).split("\n");
        const what = `what ${formatSite(step.site)} did to ${step.packageName}`;
        spoiltPackages.add(step.packageName);
        this.host.warn(`Tasks lack ${what}: in a worker it threw "${reason}". ${SET_UP_THERE}`);
      }
    }
    return takenByThread.get(step.id);
  }

  /** Each task has a value of its own, unless the package has only one to give. */
  #make(step: StepEntry, source: Source): Taken | undefined {
    const earlier = takenByThread.get(step.id);
    const isOnMade = Array.isArray(step.subject) && this.bundle.entries[step.subject[0]].kind === "made";
    const isDone = (isOnMade || step.action === "read") && earlier?.subject === source.unpack(step.subject);
    if (earlier && (isDone || (step.isOvertaken && needingThreadsValues.has(this.bundle)))) return earlier;
    try {
      return this.#take(step, source);
    } catch (cause) {
      if (earlier?.subject !== undefined) return earlier;
      const isMaker = this.bundle.entries.some(
        (entry) => entry.kind === "made" && entry.step === step.id && entry.check,
      );
      if (!isMaker && !step.isSetting) return undefined;
      throw new JobError(`A worker could not repeat this call of ${step.packageName}: ${errorMessage(cause)}`, {
        site: step.site,
        fix: PER_WORKER,
      });
    }
  }

  #checkValue(value: unknown, { portrait, surface, subject, site, doubt, checksClosures, isGrave }: ValueCheck): void {
    const found = isObject(value) ? differences(portrait, value) : [];
    if (this.isTrial) {
      this.differs ||=
        found.some(({ isLack }) => !isLack) || (surface !== undefined && surfaceOf(value as object) !== surface);
      return;
    }
    // The clock, a random number or a call that is not repeated shows in its data.
    for (const { repair, isInClosure } of found) if (checksClosures || !isInClosure) repair?.();
    const left = found.find(
      ({ repair, isLack, isInClosure }) => !repair && (isGrave || !isLack) && (checksClosures || !isInClosure),
    );
    const isAlike = isObject(value) && !left && (surface === undefined || surfaceOf(value) === surface);
    if (isAlike) return;
    const where = left ? `its \`${left.path}\` differs` : "it differs";
    const summary = `A worker has made ${subject} again, and ${where} from the driver's${doubt ? `: ${doubt}` : ""}`;
    if (isGrave || !isObject(value)) throw new JobError(summary, { site, fix: PER_WORKER });
    this.host.warn(`${summary}. If that matters, ${PER_WORKER}.`);
  }
}

/** Call it once a thread has taken a set-up's steps. */
export function checkPackages({ checks, failedImports }: Setup, host: ReplayHost): void {
  for (const [module, reason] of failedImports)
    host.warn(`Tasks lack what importing ${packageName(module)} did: in a worker it threw "${reason.split("\n")[0]}".`);
  for (const { packageName: name, portraits, doubt } of checks) {
    const found = portraits.flatMap(([holder, path, portrait]) => {
      const value = path.reduce(readSlot, resolveExternal(holder));
      const prefix = path.length > 0 || holder.length < 3 ? "" : `${holder.at(-1)}.`;
      return (isObject(value) ? differences(portrait, value) : []).map((one) => ({ ...one, path: prefix + one.path }));
    });
    // Half of a change, such as a flag without what it stands for, is worse than none.
    const isRepairable = found.every(({ repair }) => repair);
    for (const { repair } of isRepairable ? found : []) repair?.();
    const left = isRepairable ? undefined : found.find(({ isLack, repair }) => doubt || (!isLack && !repair));
    if (!left) continue;
    const why = doubt ? `, since ${doubt}` : "";
    host.warn(`Tasks do not have ${name} as the job set it up: its \`${left.path}\` differs${why}. ${SET_UP_THERE}`);
  }
}

/** A thread has one copy of a package, which cannot go back for an action that started earlier. */
export function checkNotAhead({ setup, modules }: Bundle, host: ReplayHost): void {
  for (const [name, { id, site }] of latestSettings) {
    if (id < (setup?.time ?? Infinity) || !modules.some((module) => packageName(module) === name)) continue;
    host.warn(
      `${formatSite(site)} changed ${name} while an earlier action was running, and some of that action's tasks see the change. ` +
        "Await the action first.",
    );
  }
}
