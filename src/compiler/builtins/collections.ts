// Sets, maps, and the keys of objects.

import { not } from "../emit/code.js";
import { arrayOf, becomeList, writeItem } from "../infer/arrays.js";
import { type Builtin, booleanOf, type Context, lookUpCopy, numberOf, reserve } from "../infer/context.js";
import { flatten } from "../infer/flatten.js";
import { materialise } from "../infer/materialise.js";
import { getMember } from "../infer/members.js";
import { narrow, numberIn, realOf, unfoldedIfObject } from "../infer/narrow.js";
import { truthOf } from "../infer/operators.js";
import { identityAt, loadParts, storeParts } from "../infer/parts.js";
import { listOf, optional } from "../infer/types.js";
import { constant, isNumeric, isPrimitive, isVoid, type List, type Real, type Value } from "../infer/values.js";
import { CELL_BYTES, SLOT_BYTES } from "../kernels/kernels.js";
import type { Intrinsics } from "../lower/intrinsics.js";
import { iterable, keysOf } from "./intrinsics.js";
import { type Entries, methods } from "./table.js";

function collection(c: Context, self: Value, kind: "map" | "set"): Real | undefined {
  const known = narrow(c, self);
  const real = unfoldedIfObject(c, known);
  c.readsObjects = true;
  return real.kind === "real" && real.seen?.kind === kind ? real : undefined;
}

function keyCode(c: Context, key: Value | undefined): string | undefined {
  return key && (isPrimitive(key) || key.kind === "real") ? materialise(c, key) : undefined;
}

function has(kind: "map" | "set"): Builtin {
  return (c, self, key) => {
    const real = collection(c, self, kind);
    const found = real && lookUpCopy(c, self, key);
    if (found) return booleanOf(c, found.isPresent);
    const code = real && keyCode(c, key);
    return code ? booleanOf(c, `${real.code}.has(${code})`) : undefined;
  };
}

function size(kind: "map" | "set"): Builtin {
  return (c, self) => {
    const real = collection(c, self, kind);
    return real && numberOf(c, `${real.code}.size`, "size");
  };
}

/** The first of each text or number. Nothing for other items. */
function distinctItems(c: Context, given: List): Value | undefined {
  const { code, flow } = c;
  const item = given.item.kind === "optional" ? given.item.item : given.item;
  if (item.kind !== "text" && item.kind !== "number") return undefined;
  const [rows, length] = flatten(c, given, listOf(item));
  const [base, count] = [reserve(c, `8 * ${length}`), code.define("0", "count")];
  const bits = code.define(`33 - Math.clz32(${length})`, "bits");
  const cells = code.define(`top + (${SLOT_BYTES} << ${bits})`, "cells");
  flow.guard(`${cells} + ${CELL_BYTES} * ${length} <= limit`);
  code.do(`clear(top, ${bits});`);
  flow.repeat(length, (i) => {
    const row = code.define(`${rows} + 8 * ${i}`, "row");
    const parts = loadParts(c, item, row);
    // Other numbers are equal exactly if their bytes are.
    if (item.kind === "number") flow.guard(`${parts[0]} !== 0 ? ${parts[0]} === ${parts[0]} : 1 / ${parts[0]} > 0`);
    const bytes = item.kind === "text" ? parts.join(", ") : `${row}, ${row} + 8`;
    const found = code.perform(`lookUp(top, ${bits}, ${bytes})`, "found");
    flow.branch(`${found} < 0`, () => {
      code.do(`claim(~${found}, ${cells} + ${CELL_BYTES} * ${count}, ${bytes});`);
      storeParts(c, item, code.define(`${base} + 8 * ${count}`, "row"), parts);
      code.set(count, `${count} + 1`);
    });
  });
  return c.list(identityAt(c, `${c.site}{}`), item, base, count);
}

/** A search through the items suits only a small set. It keeps neither -0 nor more than one NaN. */
function contains(_: Intrinsics, items: unknown[], sought: unknown): boolean {
  _.expect(items.length < 48);
  if (typeof sought === "number") _.expect(sought <= Infinity);
  for (let i = 0, n = items.length; i < n; i++) if (_.itemAt(items, i) === sought) return true;
  return false;
}

function addAll(_: Intrinsics, set: Set<unknown>, items: unknown[]): void {
  for (let i = 0; i < items.length; i++) set.add(_.itemAt(items, i));
}

function add(c: Context, set: Value & { kind: "set" }, given: Value): Value | undefined {
  const known = narrow(c, given);
  if (!isPrimitive(known)) return undefined;
  const item = isNumeric(known) ? numberOf(c, `${numberIn(c, known)} + 0`) : known;
  if (set.items.kind === "tuple") becomeList(c, set.items, item);
  c.flow.branch(not(truthOf(c.inline(contains, set.items, item))), () => writeItem(c, set.items, undefined, item));
  return set;
}

export const COLLECTION_CONSTRUCTORS: Entries = methods(globalThis, {
  Set(c, _self, source) {
    const items = isVoid(source) ? undefined : iterable(c, source);
    const distinct = items?.kind === "list" ? distinctItems(c, items) : undefined;
    if (distinct) return { kind: "set", items: distinct };
    const set = { kind: "set", items: c.tuple(identityAt(c, `${c.site}{}`), []) } as const;
    if (items) c.inline(addAll, set, items);
    return set;
  },
});

function ofFields(pick: (c: Context, key: Value, value: () => Value) => Value): Builtin {
  return (c, _self, given) => {
    const [object, { site }] = [narrow(c, given), c];
    const items = keysOf(c, object).map((key) => {
      c.site = `${site}.${key}`;
      return pick(c, constant(key), () => getMember(c, object, constant(key)));
    });
    c.site = site;
    return arrayOf(c, items);
  };
}

function fromEntries(_: Intrinsics, entries: [string, unknown][]): object {
  const object = {};
  for (const entry of entries) {
    _.expect(_.isArray(entry));
    _.define(object, entry[0], entry[1]);
  }
  return object;
}

export const COLLECTION_METHODS: Entries = [
  ...methods(Set.prototype, {
    size: size("set"),
    has: (c, self, key) =>
      self.kind === "set" ? key && c.inline(contains, self.items, key) : has("set")(c, self, key),
    add: (c, self, item) => (self.kind === "set" && item ? add(c, self, item) : undefined),
  }),

  ...methods(Map.prototype, {
    size: size("map"),
    has: has("map"),
    get(c, self, key) {
      const real = collection(c, self, "map");
      const found = real && lookUpCopy(c, self, key);
      if (found) return found;
      const code = real && keyCode(c, key);
      return code && real.seen?.kind === "map"
        ? realOf(c, `${real.code}.get(${code})`, optional(real.seen.item, undefined))
        : undefined;
    },
  }),

  ...methods(Object, {
    keys: ofFields((_c, key) => key),
    values: ofFields((_c, _key, value) => value()),
    entries: ofFields((c, key, value) => arrayOf(c, [key, value()])),
    fromEntries: (c, _self, entries) => entries && c.inline(fromEntries, entries),
  }),
];
