// Packs what the job did to the packages that its callbacks use.
import { isOwnFunction } from "../loader/origin.js";
import { changedSlots, type ExternalName, externalNameOf, isPackage, packageModules } from "../packages/externals.js";
import { type Doubt, relatedModules, scriptOfPackage, scriptOfValue } from "../packages/history.js";
import { type Step, stepCount, traceOfPackage } from "../packages/journal.js";
import { packageName, packageOf } from "../packages/kinship.js";
import { portray } from "../packages/portrait.js";
import { isScript } from "../packages/scripts.js";
import { readSlot } from "../packages/slots.js";
import { isObject } from "../values/properties.js";
import type { PackageCheck, Setup } from "./bundle.js";
import { describeDoubts, type RecipePacker } from "./recipes.js";
import { SETUP_ROOT, type Trail } from "./trail.js";

const MOST_SUSPECTS = 5;
const ALL_SCOPES = 100;

/** What a set-up is for. */
export interface Needs {
  readonly modules: ReadonlySet<string>;
  /** Their results depend on when they are made, so a thread also makes them in their turn. */
  readonly overtaken: readonly Step[];
}

export function needsSetup(modules: Iterable<string>): boolean {
  return [...modules].some((module) => isPackage(module) || traceOfPackage(module)?.steps.length);
}

export class SetupPacker {
  /** By package. */
  readonly #doubts = new Map<string, Doubt[]>();
  #overtaken: readonly Step[];

  constructor(
    readonly needs: Needs,
    readonly recipes: RecipePacker,
  ) {
    this.#overtaken = needs.overtaken;
  }

  /** Adds the steps of the packages that have come within reach since the last call. */
  extend(reached: ReadonlySet<string>): void {
    const trail: Trail = { root: SETUP_ROOT };
    const { leftOut } = this.recipes.lessons;
    const all = [...this.needs.modules, ...reached];
    for (const module of [...all, ...relatedModules(all)]) {
      if (this.#doubts.has(packageOf(module))) continue;
      const { steps, doubts } = scriptOfPackage(module, leftOut);
      this.#doubts.set(packageOf(module), doubts);
      for (const step of steps) this.recipes.addStep(step, trail, step.source);
    }
    for (const maker of this.#overtaken.filter(({ source }) => !leftOut.has(source)))
      for (const step of [maker, ...scriptOfValue(maker, leftOut).steps])
        this.recipes.addStep(step, trail, step.source);
    this.#overtaken = [];
  }

  /** The modules in the order of their imports, and the checks. */
  finish(reached: ReadonlySet<string>): [modules: string[], Setup] {
    const all = [...this.needs.modules, ...reached];
    const related = relatedModules(all);
    const checks = [...this.#doubts].map(([folder, doubts]) =>
      checkOf(
        folder,
        related.filter((module) => packageOf(module) === folder),
        doubts,
      ),
    );
    const setup = {
      checks: checks.filter(({ portraits }) => portraits.length > 0),
      time: stepCount(),
      failedImports: [],
    };
    return [[...new Set([...related, ...all])], setup];
  }
}

function checkOf(folder: string, modules: readonly string[], doubts: readonly Doubt[]): PackageCheck {
  const portraits: PackageCheck["portraits"] = [];
  for (const holder of modules.flatMap((module) => packageModules.get(module)?.held ?? [])) {
    const changed = changedSlots(holder);
    if (changed.length === 0) continue;
    const portrait = portray(holder, { isOwn: isOwnFunction, scopes: 0, comparesCode: true }, changed);
    portraits.push([externalNameOf(holder) as ExternalName, [], portrait]);
  }
  const grave = doubts.filter(({ isGrave }) => isGrave);
  const [script] = modules.filter(isScript);
  // Its top level has run once more, and may have come to other values.
  const exported = script && readSlot(packageModules.get(script)?.namespace, "default");
  if (isObject(exported))
    portraits.push([
      [script],
      ["default"],
      portray(exported, { isOwn: isOwnFunction, scopes: ALL_SCOPES, home: script }),
    ]);
  const suspects = new Map(grave.map(({ source, step }) => [source, step]));
  // What a call that is not repeated has changed may be in no property, but then it is in a variable that it names.
  for (const step of [...suspects.values()].slice(0, MOST_SUSPECTS)) {
    const name = step?.action === "call" && externalNameOf(step.subject);
    const path = step?.path.map(String) ?? [];
    const callee = name && path.reduce(readSlot, step.subject);
    if (name && typeof callee === "function" && !isOwnFunction(callee))
      portraits.push([name, path, portray(callee, { isOwn: isOwnFunction, scopes: ALL_SCOPES })]);
  }
  return { packageName: packageName(folder), portraits, doubt: describeDoubts(grave) };
}
