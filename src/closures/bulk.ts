import { Stamp } from "../loader/origin.js";
import { externalNameOf } from "../packages/externals.js";
import { anatomyOf, isPlainArray } from "../values/anatomy.js";
import { encodeRecords } from "../values/encoding/encode.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { type Bulk, DRIVER_ONLY, ENVOY, type Slot } from "./bundle.js";
import { uidOf } from "./identities.js";

const FEWEST_ITEMS = 256;
const DEEPEST = 32;

/** Something inside a collection that went in bulk is referred to from elsewhere too. */
export class SharedWithBulk extends Error {
  constructor(readonly collection: object) {
    super();
  }
}

/**
 * Packs a large collection, such as a lookup table, as records rather than entry by entry, which takes several
 * times the time and memory. Records have no identity, so it takes only trees that nothing else refers into.
 */
export class BulkPacker {
  /** For each object that went in bulk, its collection. */
  readonly #members = new Map<object, object>();

  constructor(
    /** Collections that an earlier try found to be shared. */
    readonly excluded: ReadonlySet<object>,
    readonly isPacked: (value: object) => boolean,
  ) {}

  checkNotInBulk(value: object): void {
    const collection = this.#members.get(value);
    if (collection) throw new SharedWithBulk(collection);
  }

  /** Nothing if the items are few, or are not plain trees. */
  pack(collection: object, items: readonly unknown[], slotOf: (type: AnyFunction) => Slot): Bulk | undefined {
    if (items.length < FEWEST_ITEMS || this.excluded.has(collection)) return undefined;
    const claimed: object[] = [];
    if (!items.every((item) => this.#claim(item, collection, claimed, 0))) {
      for (const member of claimed) this.#members.delete(member);
      return undefined;
    }
    const types = new Map<string, Slot>();
    const keyOf = (type: AnyFunction): string => {
      const key = String(uidOf(type));
      types.set(key, slotOf(type));
      return key;
    };
    return { records: encodeRecords(items, { keyOf }), types };
  }

  #claim(value: unknown, collection: object, claimed: object[], depth: number): boolean {
    if (typeof value !== "object" || value === null) return typeof value !== "function" && typeof value !== "symbol";
    if (depth > DEEPEST || this.#members.has(value) || this.isPacked(value) || externalNameOf(value)) return false;
    this.#members.set(value, collection);
    claimed.push(value);
    return contentOf(value)?.every((item) => this.#claim(item, collection, claimed, depth + 1)) ?? false;
  }
}

/** All that an object holds, if the record encoding keeps all of it. */
function contentOf(value: object): unknown[] | undefined {
  if (isPlainArray(value)) return value;
  const anatomy = anatomyOf(value);
  const { userClass, builtin, prototype } = anatomy;
  const isOwnClass = userClass !== undefined && Stamp.originOf(userClass) && userClass.prototype === prototype;
  if (userClass ? !isOwnClass || !anatomy.isSimple || ENVOY in value || DRIVER_ONLY in value : builtin?.isIndexed)
    return undefined;
  const content = builtin ? anatomy.parts(value) : [];
  for (const key of Reflect.ownKeys(value)) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if (typeof key !== "string" || !descriptor.enumerable || !("value" in descriptor)) return undefined;
    content.push(descriptor.value);
  }
  return content;
}
