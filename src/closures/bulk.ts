import { Stamp } from "../loader/origin.js";
import { externalNameOf } from "../packages/externals.js";
import { anatomyOf } from "../values/anatomy.js";
import { encodeRecords } from "../values/encoding/encode.js";
import type { AnyFunction, Named } from "../values/encoding/format.js";
import { isField, isPlainArray, scrutiny } from "../values/properties.js";
import { isMemory } from "../values/views.js";
import { type Bulk, DRIVER_ONLY, ENVOY, type Slot } from "./bundle.js";
import type { Lessons } from "./graph.js";
import { uidOf } from "./uids.js";

const FEWEST_ITEMS = 256;
const DEEPEST = 32;

/**
 * Packs a large collection, such as a lookup table, as records rather than entry by entry, which takes several
 * times the time and memory. Records have no identity, so it takes only trees that nothing else refers into.
 */
export class BulkPacker {
  /** For each object that went in bulk, its collection. */
  readonly #members = new Map<object, object>();
  #height = 0;

  constructor(
    readonly lessons: Lessons,
    readonly isPacked: (value: object) => boolean,
  ) {}

  /** One try finds all the collections that are shared, so the second has none. */
  checkNotInBulk(value: object): void {
    const collection = this.#members.get(value);
    if (!collection) return;
    this.lessons.notInBulk.add(collection);
    this.lessons.needsRetry = true;
  }

  /** Nothing if the items are few, or are not plain trees. */
  pack(collection: object, items: readonly unknown[], slotOf: (type: AnyFunction) => Slot): Bulk | undefined {
    if (items.length < FEWEST_ITEMS || this.lessons.notInBulk.has(collection)) return undefined;
    const claimed: object[] = [];
    this.#height = 1;
    if (!items.every((item) => this.#claim(item, collection, claimed, 1))) {
      for (const member of claimed) this.#members.delete(member);
      this.lessons.notInBulk.add(collection);
      return undefined;
    }
    const types = new Map<string, Slot>();
    const keyOf = (type: Named): string => {
      const key = String(uidOf(type));
      types.set(key, slotOf(type as AnyFunction));
      return key;
    };
    const { isOn } = scrutiny;
    // Each of them has just been looked at.
    scrutiny.isOn = false;
    try {
      const records = encodeRecords(items, { keyOf, warn() {} });
      return { records, types, height: types.size > 0 ? Infinity : this.#height };
    } finally {
      scrutiny.isOn = isOn;
    }
  }

  #claim(value: unknown, collection: object, claimed: object[], depth: number): boolean {
    if (typeof value !== "object" || value === null) return typeof value !== "function" && typeof value !== "symbol";
    if (depth > DEEPEST || this.#members.has(value) || this.isPacked(value) || externalNameOf(value)) return false;
    this.#members.set(value, collection);
    this.#height = Math.max(this.#height, depth + 1);
    claimed.push(value);
    return contentOf(value)?.every((item) => this.#claim(item, collection, claimed, depth + 1)) ?? false;
  }
}

/** All that an object holds, if it is data with nothing but fields. */
function contentOf(value: object): unknown[] | undefined {
  if (isPlainArray(value)) return value;
  const anatomy = anatomyOf(value);
  const { userClass, builtin, prototype } = anatomy;
  const isOwnClass = userClass !== undefined && Stamp.originOf(userClass) && userClass.prototype === prototype;
  if (userClass ? !isOwnClass || !anatomy.isSimple || ENVOY in value || DRIVER_ONLY in value : builtin?.isIndexed)
    return undefined;
  const properties = anatomy.properties(value);
  if (isMemory(value) || !properties.every(isField)) return undefined;
  const content = builtin ? anatomy.parts(value) : [];
  for (const [, descriptor] of properties) content.push(descriptor.value);
  return content;
}
