// Packs what a package made as the steps that made it.
import { types } from "node:util";
import { isOwnFunction } from "../loader/origin.js";
import { formatSite, type Site } from "../messages/errors.js";
import { findOutsider, hidesState, withArticle } from "../packages/classes.js";
import { externalNameOf, isPackage } from "../packages/externals.js";
import { type Doubt, isOvertaken, scriptOfValue, whyNotRemakable } from "../packages/history.js";
import { makerOf, notePart, recentResults, type Step, type StepSource } from "../packages/journal.js";
import { packageName } from "../packages/kinship.js";
import { portray, surfaceOf } from "../packages/portrait.js";
import { describePath, slotsOf } from "../packages/slots.js";
import { isObject } from "../values/properties.js";
import type { Entry, MadeEntry, Slot, StepEntry, ValueCheck } from "./bundle.js";
import { CopyJudge } from "./copyable.js";
import type { Graph, Lessons } from "./graph.js";
import { cannotTravel, pathOf, type Trail } from "./trail.js";
import { uidOf } from "./uids.js";

const MOST_PARTS = 500;
const sites = new WeakMap<StepSource, Site | undefined>();

function siteOf(source: StepSource): Site | undefined {
  if (!sites.has(source)) sites.set(source, source.locate());
  return sites.get(source);
}

/** The gravest first. */
export function describeDoubts(doubts: readonly Doubt[]): string | undefined {
  const doubt = doubts.find(({ isFatal }) => isFatal) ?? doubts.find(({ isGrave }) => isGrave) ?? doubts[0];
  return doubt && `the call at ${formatSite(siteOf(doubt.source))} ${doubt.reason}, so it is not repeated`;
}

function describeMade(value: object, { module, source }: Step): string {
  const name =
    typeof value === "function" ? "function" : types.isProxy(value) ? "Proxy" : (value.constructor?.name ?? "Object");
  const what = withArticle(name === "Object" ? "object" : name);
  return isPackage(module) ? `${what} that ${packageName(module)} made at ${formatSite(siteOf(source))}` : what;
}

/** Gives a maker to a value that the job took out of a made one by a loop or a pattern. */
export function findWhole(part: object): boolean {
  for (const whole of recentResults.map((result) => result.deref())) {
    const paths = new Map<object, string[]>(whole ? [[whole, []]] : []);
    for (const [holder, path] of paths) {
      if (holder === part) {
        notePart(part, whole as object, path);
        return true;
      }
      for (const [slot, value] of paths.size < MOST_PARTS ? slotsOf(holder) : []) {
        const isProperty = describePath([slot]) === slot;
        if (isProperty && isObject(value) && !paths.has(value) && !externalNameOf(value))
          paths.set(value, [...path, slot]);
      }
    }
  }
  return false;
}

export class RecipePacker {
  /** The makers whose packages were set up further after them. */
  readonly overtaken: Step[] = [];
  readonly #steps = new Map<Step, StepEntry>();
  readonly #makers = new Set<Step>();
  readonly #made = new Map<object, { entry: MadeEntry; doubts: Doubt[] }>();
  readonly #copied = new Set<object>();
  /** The made values that something other than a step refers to. */
  readonly #wanted = new Map<object, Trail>();
  readonly #plainly = new CopyJudge(false);
  readonly #bySearch = new CopyJudge(true);

  constructor(
    readonly graph: Graph,
    readonly lessons: Lessons,
  ) {}

  noteUse(value: object, trail: Trail): void {
    if (!trail.isOfStep && makerOf(value) && !this.#wanted.has(value)) this.#wanted.set(value, trail);
  }

  /** Nothing if the value is better copied, or has no recipe. */
  describe(value: object, trail: Trail): Entry | undefined {
    const maker = makerOf(value);
    if (!maker) return undefined;
    if (maker.action === "new" && (maker.path.length === 0 ? maker.subject : undefined) === Proxy) {
      const [target, handler] = maker.args.values.map((part) => this.graph.slotOf(part, this.#trailOf(trail)));
      return { kind: "proxy", target, handler };
    }
    const isSubject = this.lessons.byRecipe.has(value);
    if (!isSubject && this.#plainly.isCopyable(value)) return this.#leaveToCopy(value);
    const refusal = this.#refusalOf(value, maker, trail);
    const { steps, doubts } = scriptOfValue(maker, this.lessons.leftOut);
    const isHidden = !types.isProxy(value) && hidesState(value);
    const fatal = doubts.filter(({ isFatal, isGrave }) => isFatal || (isGrave && isHidden));
    const isUnsure = isSubject ? fatal.length > 0 : doubts.length > 0;
    if ((refusal || isUnsure) && typeof value === "object" && this.#bySearch.isCopyable(value))
      return this.#leaveToCopy(value);
    if (refusal) throw refusal;
    if (fatal.length > 0) throw cannotTravel(trail, `${describeMade(value, maker)} (${describeDoubts(fatal)})`);
    // Were one of its arguments unable to travel, a copy might still do.
    const canBeCopied = !this.lessons.leftOut.has(maker) && typeof value === "object";
    this.#makers.add(maker);
    this.addStep(maker, trail, canBeCopied ? maker : undefined);
    for (const step of steps) this.addStep(step, trail, step.source);
    const entry: MadeEntry = {
      kind: "made",
      step: maker.id,
      uid: typeof value === "function" ? uidOf(value) : undefined,
    };
    this.#made.set(value, { entry, doubts });
    return entry;
  }

  #leaveToCopy(value: object): undefined {
    this.#copied.add(value);
    return undefined;
  }

  #refusalOf(value: object, maker: Step, trail: Trail): Error | undefined {
    const [path, outsider] = findOutsider(value) ?? [];
    if (path?.length === 0) return cannotTravel(trail, withArticle(outsider as string));
    const made = describeMade(value, maker);
    if (path)
      return cannotTravel(trail, `${made}, with ${withArticle(outsider as string)} in \`${describePath(path)}\`,`);
    const reason = whyNotRemakable(maker);
    if (reason) return cannotTravel(trail, isPackage(maker.module) ? `${made} by a call that ${reason},` : made);
    const obstacle = this.lessons.leftOut.get(maker);
    return obstacle ? cannotTravel(trail, `${made} from something that stays on the driver (${obstacle})`) : undefined;
  }

  #trailOf(parent: Trail, optional?: unknown): Trail {
    return { root: parent.root, parent, isOfStep: true, optional };
  }

  addStep(step: Step, parent: Trail, optional: unknown): void {
    if (this.#steps.has(step)) return;
    const { id, action, subject, isSetting, module, source } = step;
    // A copy will not do for what the step changes: its subject, or what `Object.assign` is given.
    const isReflection = !isPackage(externalNameOf(subject)?.[0] ?? module) && isPackage(module);
    const changed = step.args.values.filter(
      (value, i): value is object =>
        isObject(value) && ((isReflection && i === 0) || (isSetting && makerOf(value)?.action === "read")),
    );
    for (const value of [subject, ...changed].filter(makerOf)) {
      if (!this.lessons.byRecipe.has(value) && this.#copied.has(value)) this.lessons.needsRetry = true;
      this.lessons.byRecipe.add(value);
    }
    const slotOf = (value: unknown): Slot => this.graph.slotOf(value, this.#trailOf(parent, optional));
    const { values, amendments } = step.args.history();
    const entry: StepEntry = {
      id,
      action,
      subject: slotOf(subject),
      path: step.path.map(slotOf),
      args: values.map(slotOf),
      // The rest is what the package itself put there.
      amendments: amendments.flatMap(([path, value]) =>
        this.#plainly.isCopyable(value) ? [[path, slotOf(value)] as [string[], Slot]] : [],
      ),
      isSetting,
      isOvertaken: this.#makers.has(step) && isOvertaken(step),
      packageName: packageName(module),
      site: siteOf(source),
    };
    this.#steps.set(step, entry);
    if (entry.isOvertaken) this.overtaken.push(step);
  }

  /** The steps in their order, less those that another of them takes by itself. */
  finish(checksValues: boolean): StepEntry[] {
    for (const [value, trail] of checksValues ? this.#wanted : []) {
      const made = this.#made.get(value);
      if (made) made.entry.check = this.#checkOf(value, trail, made.doubts);
    }
    const isInside = (step: Step | undefined): boolean =>
      step?.outer !== undefined && (this.#steps.has(step.outer) || isInside(step.outer));
    // What was made inside another step is out of reach there, so it is made once more, with all that was done to it.
    const isOwnWork = (step: Step): boolean => this.#makers.has(step) || isInside(makerOf(step.subject));
    return [...this.#steps]
      .filter(([step]) => !isInside(step) || isOwnWork(step))
      .map(([, entry]) => entry)
      .sort((a, b) => a.id - b.id);
  }

  #checkOf(value: object, trail: Trail, doubts: readonly Doubt[]): ValueCheck {
    const maker = makerOf(value) as Step;
    // The job's own function now sees what it captures as it is, which may not be as it was.
    const callsBack = maker.args.values.some((arg) => typeof arg === "function" && isOwnFunction(arg));
    const scopes = doubts.length > 0 || callsBack || this.overtaken.length > 0 ? 1 : 0;
    const path = pathOf(trail);
    const showsLittle =
      typeof value === "object" && !types.isProxy(value) && (!isPackage(maker.module) || hidesState(value));
    return {
      portrait: portray(value, { isOwn: isOwnFunction, scopes }),
      surface: showsLittle ? surfaceOf(value) : undefined,
      subject: `${path ? `\`${path}\`` : `the callback of ${trail.root.operation}`}, ${describeMade(value, maker)},`,
      site: siteOf(maker.source),
      doubt: describeDoubts(doubts),
      checksClosures: callsBack || doubts.length > 0,
      isGrave: doubts.some(({ isGrave }) => isGrave),
    };
  }
}
