import { installLoader } from "../loader/install.js";
import { type Evaluator, openPrivates } from "../loader/privates.js";
import { onBehalfOf } from "../loader/resolve.js";
import { cutInstead, cutters, INTRINSICS, noteNeedle } from "../loader/rewrites/intrinsics.js";
import { addExternalSource, moduleLocator } from "../packages/externals.js";
import { type PrivateFields, revival } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import type { FunctionEntry } from "./bundle.js";

/** A worker's copy of one of the user's functions. */
export interface Instance {
  readonly value: AnyFunction;
  readonly code: string;
  readonly setCaptures: (values: unknown[]) => void;
  readonly statics?: PrivateFields;
}

/** What must exist before the function can be made. */
export interface Surroundings {
  readonly self: unknown;
  readonly args: unknown;
  readonly owner: unknown;
  readonly parent: unknown;
  /** The captures that a class's computed keys may need. */
  readonly early: unknown[];
}

type Factory = (...args: unknown[]) => [make: () => AnyFunction, setCaptures: (values: unknown[]) => void];

const MOST_KEPT = 5000;
/** One compiled factory for each text, so that what V8 learns in one task serves the next. */
const factories = new Map<string, Factory>();
/** A class stays the same class in every task, or each task's instances would be new shapes to V8. */
const constructors = new Map<number, Instance>();
const members = new WeakMap<AnyFunction, [own: PropertyDescriptorMap, statics: PropertyDescriptorMap]>();
const evaluators = new WeakMap<object, Evaluator>();
// biome-ignore lint/security/noGlobalEval: the text is the user's own function
const evaluateGlobally: Evaluator = globalThis.eval;

function remember<K, V>(cache: Map<K, V>, key: K, value: V): V {
  if (cache.size >= MOST_KEPT) cache.delete(cache.keys().next().value as K);
  cache.set(key, value);
  return value;
}

async function importFrom(url: string, specifier: string, options?: ImportCallOptions): Promise<object> {
  await installLoader();
  const request = onBehalfOf(moduleLocator.locate(url), String(specifier));
  const namespace = await import(request, options);
  addExternalSource(namespace, () => import.meta.resolve(request));
  return namespace;
}

export function instantiate(
  entry: FunctionEntry,
  code: string,
  { self, args, owner, parent, early }: Surroundings,
): Instance {
  const kept = constructors.get(entry.uid);
  if (kept?.code === code) return kept;
  let statics: PrivateFields | undefined;
  const runtime = {
    revival,
    import: (specifier: string, options?: ImportCallOptions) => importFrom(entry.url, specifier, options),
    opened(type: AnyFunction, evaluate: Evaluator): void {
      evaluators.set(type, evaluate);
      statics = entry.privates && openPrivates(type, entry.privates, evaluate);
    },
  };
  const inOwner = owner ? evaluators.get(owner as object) : undefined;
  const factory =
    (inOwner?.(code) as Factory) ?? factories.get(code) ?? remember(factories, code, evaluateGlobally(code) as Factory);
  const build = (intrinsics: object): Omit<Instance, "statics"> => {
    const [make, setCaptures] = factory(() => runtime, intrinsics, parent, early);
    return { value: make.apply(self, (args ?? []) as []), code, setCaptures };
  };
  const instance = { ...build(INTRINSICS), statics };
  if (entry.needle) noteNeedle(instance.value, entry.needle);
  if (entry.isClass) {
    const { value } = instance;
    members.set(value, [Object.getOwnPropertyDescriptors(value.prototype), Object.getOwnPropertyDescriptors(value)]);
  }
  if (entry.prototypeProperties) return remember(constructors, entry.uid, instance);
  if (!entry.endsInSplit || !code.includes("$rddSplitResult")) return instance;
  const twin = build({ ...INTRINSICS, $rddSplitResult: cutInstead });
  cutters.set(instance.value, twin.value);
  return {
    ...instance,
    setCaptures(values) {
      instance.setCaptures(values);
      twin.setCaptures(values);
    },
  };
}

/** A member as the class's text declares it, even after a decorator or a patch has taken its place. */
export function declaredMember(type: AnyFunction, isStatic: boolean, key: PropertyKey): PropertyDescriptor {
  return (members.get(type) as PropertyDescriptorMap[])[Number(isStatic)][key];
}
