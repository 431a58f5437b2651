import { types } from "node:util";
import { serialize } from "node:v8";
import { isLoaderInstalled } from "../loader/install.js";
import { type Origin, Stamp } from "../loader/origin.js";
import { RddError } from "../messages/errors.js";
import { hidesState, whyNotCopyable, withArticle } from "../packages/classes.js";
import { variablesNamedIn } from "../packages/environment.js";
import { externalNameOf, isPackage, packageModules, requiredNameOf, wrappedModules } from "../packages/externals.js";
import { warningsOfScripts } from "../packages/history.js";
import { makerOf, type Step } from "../packages/journal.js";
import { anatomyOf, classKinds } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { describeProperty, flatten, isField, isIndex, isPlainArray, type Property } from "../values/properties.js";
import { bufferOf, extentOf, isMemory, type Memory, sharedBuffers } from "../values/views.js";
import { globalsUsedBy, importsOf, warningsOfReplaced } from "./ambient.js";
import { BulkPacker } from "./bulk.js";
import {
  type Bundle,
  ENVOY,
  type Entry,
  type Envoy,
  type FunctionEntry,
  type OddProperty,
  type Properties,
  type Slot,
  type Slots,
} from "./bundle.js";
import { CaptureCollector, closureWarning } from "./captures.js";
import { type Graph, Lessons } from "./graph.js";
import { describeFunction, isPrototype } from "./pack-functions.js";
import { describeHeld, describeInternal, describeSymbol } from "./pack-names.js";
import { findWhole, RecipePacker } from "./recipes.js";
import { type Needs, SetupPacker } from "./setup.js";
import { cannotTravel, isInsideEnvoy, nearest, pathOf, type Root, type Trail } from "./trail.js";
import { NEEDS_LOADER, originFromText, travelsItself } from "./unseen.js";

/** A snapshot of some values, ready for any worker. */
export interface Packed {
  readonly bytes: Uint8Array;
  /** The objects that sent an envoy in their place. */
  readonly envoys: object[];
  /** The classes in it, of which tasks may make records. */
  readonly classes: AnyFunction[];
  readonly modules: ReadonlySet<string>;
  readonly overtaken: readonly Step[];
  /** The environment's variables that its code names. */
  readonly variables: string[];
  readonly warnings: string[];
  /** Whether it changes the global object, or makes values that come out right only in a package's set-up. */
  readonly needsOwnThread: boolean;
}

/** Copies the roots and all that they reach, as they are at this moment. With `needs` it packs a set-up. */
export function pack(roots: readonly Root[], needs?: Needs): Packed {
  for (const lessons = new Lessons(); ; lessons.needsRetry = false) {
    const packed = new Packer(lessons, needs).pack(roots);
    if (packed) return packed;
  }
}

const ODD_MAKERS = /^(Object|Reflect|Symbol)$/;

class Packer implements Graph {
  readonly #entries: Entry[] = [];
  readonly #slots = new Map<unknown, [number]>();
  /** By entry: how deep all that refers to it looks before it could change anything. */
  readonly #readDepths: number[] = [];
  /** A queue rather than recursion, for the sake of long linked structures. */
  #waiting: [value: object | symbol, index: number, trail: Trail][] = [];
  readonly #captures = new CaptureCollector(this);
  readonly #functions = new Map<number, number>();
  readonly #modules = new Set<string>();
  readonly #envoys: object[] = [];
  readonly #classes: AnyFunction[] = [];
  readonly #callbacks = new Set<unknown>();
  readonly #obstacles = new Map<object, string | undefined>();
  readonly #memories = new Map<Memory, [index: number, trail: Trail]>();
  readonly #globals = new Map<string, Properties | undefined>();
  readonly #warnings = new Set<string>();
  readonly #bulk: BulkPacker;
  readonly #recipes: RecipePacker;
  readonly #setup: SetupPacker | undefined;
  #hasOddData = false;

  constructor(
    readonly lessons: Lessons,
    needs: Needs | undefined,
  ) {
    this.#bulk = new BulkPacker(lessons, (value) => this.#slots.has(value));
    this.#recipes = new RecipePacker(this, lessons);
    this.#setup = needs && new SetupPacker(needs, this.#recipes);
  }

  /** Nothing if it has learnt something that takes another try. */
  pack(roots: readonly Root[]): Packed | undefined {
    let slots: Bundle["roots"];
    let code: string[];
    try {
      for (const { value } of roots) this.#callbacks.add(value);
      slots = new Map(roots.map((root) => [root.id, this.slotOf(root.value, { root })]));
      do {
        this.#describeWaiting();
        this.#shareBuffers();
        this.#addGlobals(roots[0]);
        this.#setup?.extend(this.#modules);
      } while (this.#waiting.length > 0);
      if (this.lessons.needsRetry) return undefined;
      code = this.#captures.finish();
    } finally {
      this.#captures.restore();
    }
    const [modules, setup] = this.#setup?.finish(this.#modules) ?? [[...this.#modules]];
    const readOnly = new Set(this.#readDepths.flatMap((depth, i) => (depth >= heightOf(this.#entries[i]) ? i : [])));
    // The functions of a set-up have done their work on the driver.
    const { assigned, watched } = setup ? { assigned: [], watched: [] } : this.#captures.lostChanges(readOnly);
    const bundle: Bundle = {
      entries: this.#entries,
      code,
      roots: slots,
      functions: this.#functions,
      modules,
      steps: this.#recipes.finish(!setup),
      setup,
      globals: [...this.#globals].filter((added): added is [string, Properties] => added[1] !== undefined),
      readOnly,
      watched,
      isOdd: this.#hasOddData || modules.some(isPackage) || this.#captures.areOdd(),
    };
    return {
      bytes: serialize(bundle),
      envoys: this.#envoys,
      classes: this.#classes,
      needsOwnThread: bundle.globals.length > 0 || bundle.steps.some(({ isOvertaken }) => isOvertaken),
      modules: this.#modules,
      overtaken: this.#recipes.overtaken,
      variables: variablesNamedIn(this.#captures.text()),
      warnings: setup ? warningsOfScripts(modules) : [...this.#warnings, ...assigned],
    };
  }

  add(entry: Entry): [number] {
    return [this.#entries.push(entry) - 1];
  }

  slotOf(given: unknown, trail: Trail, readDepth = 0): Slot {
    const value = wrappedModules.get(given as object)?.() ?? given;
    if (!needsEntry(value)) return value as Slot;
    let slot = this.#slots.get(value);
    if (!slot) {
      if (typeof value === "object") this.#bulk.checkNotInBulk(value);
      slot = this.add({ kind: "cell", value: undefined });
      this.#slots.set(value, slot);
      this.#waiting.push([value, slot[0], trail]);
    }
    this.#readDepths[slot[0]] = Math.min(readDepth, this.#readDepths[slot[0]] ?? readDepth);
    if (typeof value !== "symbol") this.#recipes.noteUse(value, trail);
    return slot;
  }

  #describeWaiting(): void {
    for (const [value, index, trail] of this.#waiting) {
      try {
        const entry = this.#describe(value, index, trail);
        this.#entries[index] = entry;
        this.#hasOddData ||= typeof value === "symbol" || (entry.kind === "external" && ODD_MAKERS.test(entry.name[1]));
        if (entry.kind === "external") this.#modules.add(entry.name[0]);
        else if ("uid" in entry && entry.uid !== undefined) this.#functions.set(entry.uid, index);
      } catch (error) {
        const part = nearest(trail, ({ optional }) => optional !== undefined);
        if (!part || !(error instanceof RddError)) throw error;
        this.lessons.leftOut.set(part.optional, error.summary);
        this.lessons.needsRetry = true;
      }
    }
    this.#waiting = [];
  }

  #child(value: unknown, parent: Trail, key?: PropertyKey, optional?: unknown): Slot {
    return needsEntry(value) ? this.slotOf(value, { root: parent.root, parent, key, optional }) : (value as Slot);
  }

  /** The content of a collection, in bulk if it can be. */
  #content(collection: object, values: readonly unknown[], parent: Trail, keys?: readonly string[]): Slots {
    const bulk = this.#bulk.pack(collection, values, (type) => this.#child(type, parent));
    return bulk ?? Array.from(values, (value, i) => this.#child(value, parent, keys?.[i] ?? i));
  }

  #describe(value: object | symbol, index: number, trail: Trail): Entry {
    if (typeof value === "symbol") return describeSymbol(value, trail);
    const origin = typeof value === "function" ? Stamp.originOf(value) : undefined;
    if (origin) return this.#function(value as AnyFunction, origin, trail);
    const known = describeHeld(value, trail) ?? this.#recipes.describe(value, trail);
    if (known) return known;
    if (types.isPromise(value)) throw cannotTravel(trail, "a promise", "await it before the action");
    const obstacle = types.isProxy(value) ? "a Proxy" : typeof value === "object" && this.#obstacleOf(value);
    if (!obstacle && typeof value === "object") return this.#object(value, index, trail);
    const part = !makerOf(value) && findWhole(value) ? this.#recipes.describe(value, trail) : undefined;
    if (part) return part;
    if (obstacle) throw cannotTravel(trail, obstacle, isLoaderInstalled() ? undefined : NEEDS_LOADER);
    const target = value as AnyFunction;
    return describeInternal(target) ?? this.#function(target, originOfUnseen(target, trail), trail);
  }

  #obstacleOf(value: object): string | undefined {
    const { prototype, userClass } = anatomyOf(value);
    if (!prototype || !userClass || prototype === Buffer.prototype || ENVOY in value || isPrototype(value))
      return undefined;
    if (!this.#obstacles.has(prototype)) {
      // It names a class of a CommonJS package without a search.
      if (!travelsItself(userClass) && !externalNameOf(userClass)) requiredNameOf(userClass);
      this.#obstacles.set(prototype, whyNotCopyable(prototype, travelsItself, true));
    }
    return this.#obstacles.get(prototype);
  }

  #object(value: object, index: number, trail: Trail): Entry {
    if (isPlainArray(value)) return { kind: "array", items: this.#content(value, value, trail) };
    if (isPrototype(value)) return { kind: "prototype", owner: this.#child(value.constructor, trail) };
    const anatomy = anatomyOf(value);
    const { prototype, userClass, reader } = anatomy;
    const own = anatomy.properties(value);
    if (prototype === Object.prototype) return { kind: "object", properties: this.#properties(value, own, trail) };
    if (isMemory(value)) this.#memories.set(value, [index, trail]);
    if ((prototype === Uint8Array.prototype || prototype === Buffer.prototype) && own.length === 0)
      return { kind: "bytes", bytes: value as Uint8Array, isBuffer: prototype === Buffer.prototype };
    const envoy = (value as { [ENVOY]?: (isInside: boolean) => Envoy | undefined })[ENVOY]?.(isInsideEnvoy(trail));
    if (envoy) {
      this.#envoys.push(value);
      trail.isEnvoy = true;
      return { kind: "envoy", as: envoy.as, id: envoy.id, with: envoy.with.map((item) => this.#child(item, trail)) };
    }
    const isForeign = userClass && packageModules.size > 0 && /^(exported|internal)$/.test(classKinds.of(userClass));
    if (isForeign || (userClass && userClass !== Object && !isOurs(userClass) && externalNameOf(userClass)))
      trail.foreignClass = userClass.name;
    if (isForeign && !reader && hidesState(value)) this.#warnOfHiddenState(userClass.name, trail);
    this.#hasOddData ||= anatomy.builtin?.isIndexed === true && own.length > 0;
    return {
      kind: "object",
      prototype: this.#prototypeOf(prototype, trail),
      properties: this.#properties(value, own, trail, anatomy.builtin !== undefined),
      parts: isMemory(value)
        ? [this.add({ kind: "bytes", bytes: anatomy.parts(value)[0] as Uint8Array, isBuffer: false })]
        : this.#content(value, anatomy.parts(value), trail),
      privates: anatomy.privates(value).map((item) => this.#child(item, trail, "#private")),
      reader,
      hasClass: userClass !== undefined,
    };
  }

  /** One that no class has is copied, unless it is a package's. */
  #prototypeOf(prototype: object | null, trail: Trail): Slot {
    const isLoose = prototype && !this.#slots.has(prototype) && !isPrototype(prototype) && !externalNameOf(prototype);
    const hasForeignCode = (holder: object): boolean =>
      Object.values(Object.getOwnPropertyDescriptors(holder)).some(({ value, get = value }) => {
        return typeof get === "function" && !Stamp.originOf(get);
      });
    const internal = isLoose && hasForeignCode(prototype) ? describeInternal(prototype) : undefined;
    if (internal?.kind === "external") {
      this.#slots.set(prototype, this.add(internal));
      this.#modules.add(internal.name[0]);
    }
    return this.#child(prototype, trail);
  }

  #warnOfHiddenState(name: string, trail: Trail): void {
    this.#warnings.add(
      `${trail.root.operation} uses \`${pathOf(trail)}\`, ${withArticle(name)} that keeps state which no property shows, ` +
        "and tasks get a copy without it. Make it where it is used, with perWorker(() => ...).",
    );
  }

  /** What `isOptional` applies to are the extras of a built-in, which a callback may never look at. */
  #properties(holder: object, properties: readonly Property[], trail: Trail, isOptional = false): Properties {
    const keys: string[] = [];
    const values: unknown[] = [];
    const odd: OddProperty[] = [];
    for (const property of properties) {
      const [key, { value }] = property;
      const isExtra =
        isOptional && (!isField(property) || (Array.isArray(holder) && !isIndex(key)) || isMemory(holder));
      if (isField(property) && !(isExtra && needsEntry(value))) {
        keys.push(key as string);
        values.push(value);
        continue;
      }
      const [, traits, first, second] = flatten(property);
      const optional = isExtra && needsEntry(first) ? first : undefined;
      const obstacle = this.lessons.leftOut.get(optional);
      const child = (item: unknown): Slot => this.#child(item, trail, key, optional);
      if (obstacle) this.#warnings.add(`${obstacle}, so tasks lack ${describeProperty(property)}.`);
      else odd.push([child(key), traits, child(first), child(second)]);
    }
    const fields = { keys, values: this.#content(holder, values, trail, keys) };
    this.#hasOddData ||= odd.length > 0;
    return odd.length > 0 ? { ...fields, odd } : fields;
  }

  #function(target: AnyFunction, origin: Origin, trail: Trail): Entry {
    const entry = describeFunction(target, origin, trail, {
      child: (value, key) => this.#child(value, trail, key),
      properties: (holder, properties) => this.#properties(holder, properties, trail),
    });
    const warning =
      trail.root.isZero && !nearest(trail, (step) => step.variable) && closureWarning(target, "zero value");
    if (warning) this.#warnings.add(warning);
    if (entry.kind === "bound" && Array.isArray(entry.args[0]) && target === trail.root.value)
      this.#captures.noteBound(entry.args[0][0], trail.root);
    if (entry.kind !== "function" || origin.kind !== "unit") return entry;
    if (entry.prototypeProperties) this.#classes.push(target);
    this.#captures.collect(origin, entry, trail, this.#callbacks.has(target));
    for (const { specifier, url, ownNamespace } of importsOf(origin)) {
      if (ownNamespace) this.#addOwnImport(entry, specifier, ownNamespace, trail);
      else this.#modules.add(url);
    }
    return entry;
  }

  #addOwnImport(entry: FunctionEntry, specifier: string, namespace: object, parent: Trail): void {
    const obstacle = this.lessons.leftOut.get(namespace);
    if (obstacle) {
      this.#warnings.add(`${obstacle}, so each worker runs ${specifier} afresh, without what the job has done to it.`);
      return;
    }
    const trail = { root: parent.root, parent, variable: `import("${specifier}")`, optional: namespace };
    entry.imports = (entry.imports ?? new Map()).set(specifier, this.slotOf(namespace, trail));
  }

  #shareBuffers(): void {
    const shared = sharedBuffers(this.#memories.keys());
    for (const [memory, [index, trail]] of this.#memories) {
      const buffer = bufferOf(memory);
      if (!ArrayBuffer.isView(memory) || !shared.has(buffer) || !(buffer instanceof ArrayBuffer)) continue;
      const prototype = this.#child(Object.getPrototypeOf(memory), trail);
      this.#entries[index] = { kind: "view", prototype, buffer: this.#child(buffer, trail), extent: extentOf(memory) };
    }
  }

  #addGlobals(root: Root | undefined): void {
    for (const { path, holder, property, modules } of root ? globalsUsedBy(() => this.#captures.text()) : []) {
      if (this.#globals.has(path)) continue;
      for (const module of modules) this.#modules.add(module);
      const obstacle = this.lessons.leftOut.get(path);
      if (obstacle) this.#warnings.add(`${obstacle}, so tasks do not have the global \`${path}\`.`);
      const trail = { root: root as Root, variable: path.replace(/(^|\.)[^.]*$/, "") || "globalThis", optional: path };
      const isSent = modules.length === 0 && !obstacle;
      this.#globals.set(path, isSent ? this.#properties(holder, [property], trail) : undefined);
    }
    for (const warning of root ? warningsOfReplaced(() => this.#captures.text()) : []) this.#warnings.add(warning);
  }
}

function originOfUnseen(target: AnyFunction, trail: Trail): Origin {
  const origin = originFromText(target);
  if (!Array.isArray(origin)) return origin;
  if (isLoaderInstalled()) throw cannotTravel(trail, "a function made by a package or by code that rddjs did not load");
  throw cannotTravel(
    trail,
    origin.length > 0 ? `a function that captures \`${origin.join("`, `")}\`` : "a function",
    NEEDS_LOADER,
  );
}

const isOurs = (type: object): boolean => externalNameOf(type)?.[0] === "rddjs";

function needsEntry(value: unknown): value is object | symbol {
  return typeof value === "object" ? value !== null : typeof value === "function" || typeof value === "symbol";
}

/** The `height` of a collection that is nothing but bulk. */
function heightOf(entry: Entry): number {
  let content: Slots | undefined;
  if (entry.kind === "array") content = entry.items;
  else if (entry.kind === "object" && !entry.hasClass && !entry.properties.odd) {
    const { parts, properties } = entry;
    const hasOnlyParts = properties.keys.length === 0;
    const hasNoParts = !parts || (Array.isArray(parts) && parts.length === 0);
    content = hasOnlyParts ? parts : hasNoParts ? properties.values : undefined;
  }
  return content && !Array.isArray(content) ? content.height : Infinity;
}
