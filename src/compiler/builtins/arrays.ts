// The methods of arrays. Most are written in JavaScript, and compiled as the user's helpers are.
import { arrayIn, arrayOf, becomeList, changeable, countOf, readItem, writeItem } from "../infer/arrays.js";
import { type Builtin, type Context, numberOf } from "../infer/context.js";
import { noteChange } from "../infer/identity.js";
import { getMember } from "../infer/members.js";
import { integerIn, narrow, numberIn } from "../infer/narrow.js";
import { rowWidth } from "../infer/parts.js";
import { textIn } from "../infer/text.js";
import {
  type Cell,
  constant,
  isFunction,
  isNumberConstant,
  isNumeric,
  isStringConstant,
  isVoid,
  type Value,
  VOID,
} from "../infer/values.js";
import { INTRINSICS, type Intrinsics } from "../lower/intrinsics.js";
import { iterable, writeIsArray } from "./intrinsics.js";
import { joinViews } from "./patterns.js";
import { type Entries, methods, written } from "./table.js";

type Items = unknown[];
type Visit = (item: unknown, index: number, items: Items) => unknown;
type Combine = (total: unknown, item: unknown, index: number, items: Items) => unknown;

const VISITING = {
  forEach(_: Intrinsics, items: Items, f: Visit): void {
    for (let i = 0, n = items.length; i < n; i++) f(_.itemAt(items, i), i, items);
  },

  map(_: Intrinsics, items: Items, f: Visit): Items {
    const results: Items = [];
    for (let i = 0, n = items.length; i < n; i++) _.append(results, f(_.itemAt(items, i), i, items));
    return results;
  },

  filter(_: Intrinsics, items: Items, f: Visit): Items {
    const kept: Items = [];
    for (let i = 0, n = items.length; i < n; i++) {
      const item = _.itemAt(items, i);
      if (f(item, i, items)) _.append(kept, item);
    }
    return kept;
  },

  flatMap(_: Intrinsics, items: Items, f: Visit): Items {
    const results: Items = [];
    for (let i = 0, n = items.length; i < n; i++) {
      const result = f(_.itemAt(items, i), i, items);
      if (_.isArray(result)) for (const item of result) _.append(results, item);
      else _.append(results, result);
    }
    return results;
  },

  some(_: Intrinsics, items: Items, f: Visit): boolean {
    for (let i = 0, n = items.length; i < n; i++) if (f(_.itemAt(items, i), i, items)) return true;
    return false;
  },

  every(_: Intrinsics, items: Items, f: Visit): boolean {
    for (let i = 0, n = items.length; i < n; i++) if (!f(_.itemAt(items, i), i, items)) return false;
    return true;
  },

  find(_: Intrinsics, items: Items, f: Visit): unknown {
    for (let i = 0, n = items.length; i < n; i++) {
      const item = _.itemAt(items, i);
      if (f(item, i, items)) return item;
    }
    return undefined;
  },

  findIndex(_: Intrinsics, items: Items, f: Visit): number {
    for (let i = 0, n = items.length; i < n; i++) if (f(_.itemAt(items, i), i, items)) return i;
    return -1;
  },

  findLast(_: Intrinsics, items: Items, f: Visit): unknown {
    for (let i = items.length - 1; i >= 0; i--) {
      const item = _.itemAt(items, i);
      if (f(item, i, items)) return item;
    }
    return undefined;
  },
};

const WRITTEN = {
  flat(_: Intrinsics, items: Items): Items {
    const all: Items = [];
    for (let i = 0, n = items.length; i < n; i++) {
      const part = _.itemAt(items, i);
      if (_.isArray(part)) for (const item of part) _.append(all, item);
      else _.append(all, part);
    }
    return all;
  },

  indexOf(_: Intrinsics, items: Items, sought: unknown): number {
    for (let i = 0, n = items.length; i < n; i++) if (_.itemAt(items, i) === sought) return i;
    return -1;
  },

  includes(_: Intrinsics, items: Items, sought: unknown): boolean {
    // NaN, which equals nothing, is left to the plain path.
    if (typeof sought === "number") _.expect(sought <= Infinity);
    for (let i = 0, n = items.length; i < n; i++) if (_.itemAt(items, i) === sought) return true;
    return false;
  },

  toReversed(_: Intrinsics, items: Items): Items {
    const reversed: Items = [];
    for (let i = items.length - 1; i >= 0; i--) _.append(reversed, _.itemAt(items, i));
    return reversed;
  },

  reverse(_: Intrinsics, items: Items): Items {
    for (let i = 0, j = items.length - 1; i < j; i++, j--)
      [items[i], items[j]] = [_.itemAt(items, j), _.itemAt(items, i)];
    return items;
  },
};

function reduce(_: Intrinsics, items: Items, f: Combine, start: unknown, from: number): unknown {
  let total = start;
  for (let i = from, n = items.length; i < n; i++) total = f(total, _.itemAt(items, i), i, items);
  return total;
}

function appendFlat(_: Intrinsics, all: Items, more: unknown): void {
  if (_.isArray(more)) for (const item of more) _.append(all, item);
  else _.append(all, more);
}

function join(_: Intrinsics, items: Items, separator: string): string {
  let text = "";
  for (let i = 0, n = items.length; i < n; i++) {
    const item = _.itemAt(items, i);
    if (i > 0) text += separator;
    if (item !== null && item !== undefined) text += _.toText(item);
  }
  return text;
}

function generate(_: Intrinsics, length: number, f: (item: undefined, index: number) => unknown): Items {
  _.expect(length >>> 0 === length);
  const items: Items = [];
  for (let i = 0; i < length; i++) _.append(items, f(undefined, i));
  return items;
}

function fill(_: Intrinsics, items: Items, length: number, item: unknown): void {
  for (let i = 0; i < length; i++) items[i] = item;
}

function mapped(_: Intrinsics, items: Items, f: (item: unknown, index: number) => unknown): Items {
  const results: Items = [];
  for (let i = 0; i < items.length; i++) _.append(results, f(_.itemAt(items, i), i));
  return results;
}

/** An index that counts from the end if it is negative, brought within the array. */
function clamped(c: Context, index: Value, length: Value): Value {
  const [at, count] = [integerIn(c, index), numberIn(c, length)];
  if (typeof at === "number" && isNumberConstant(length))
    return constant(at < 0 ? Math.max(length.value + at, 0) : Math.min(at, length.value));
  return numberOf(c, `${at} < 0 ? (${count} + ${at} < 0 ? 0 : ${count} + ${at}) : ${at} < ${count} ? ${at} : ${count}`);
}

export function slice(c: Context, items: Value, from?: Value, to?: Value): Value {
  const length = countOf(c, items);
  const bounds = [
    isVoid(from) ? constant(0) : clamped(c, from as Value, length),
    isVoid(to) ? length : clamped(c, to as Value, length),
  ];
  return c.call(constant(INTRINSICS.range), VOID, [items, ...bounds]);
}

const OTHERS: Record<string, Builtin> = {
  slice,

  concat(c, items, ...more) {
    const [all, { site }] = [slice(c, items), c];
    for (const [i, part] of more.entries()) {
      c.site = `${site}+${i}`;
      c.inline(appendFlat, all, part);
    }
    return all;
  },

  reduce: (c, items, f, start) =>
    isFunction(f)
      ? c.inline(reduce, items, f, start ?? readItem(c, items, constant(0), true), constant(start ? 0 : 1))
      : undefined,

  join(c, items, separator) {
    const between = isVoid(separator) ? constant(",") : separator;
    if (!isStringConstant(between)) return undefined;
    if (items.kind !== "list" || items.item.kind !== "text") return c.inline(join, items, between);
    return joinViews(c, items.base, items.count, textIn(c, between));
  },

  at(c, items, index) {
    if (isVoid(index)) return undefined;
    const [at, length] = [integerIn(c, index), countOf(c, items)];
    if (typeof at === "number" && (at >= 0 || isNumberConstant(length)))
      return readItem(c, items, constant(at < 0 ? (length as { value: number }).value + at : at));
    return readItem(c, items, numberOf(c, `${at} < 0 ? ${numberIn(c, length)} + ${at} : ${at}`));
  },

  push(c, items, ...more) {
    for (const item of more) writeItem(c, items, undefined, item);
    return countOf(c, items);
  },

  pop(c, items) {
    const array = changeable(items);
    if (array.kind === "tuple" && !c.flow.isStatic(array.identity.born)) becomeList(c, array);
    noteChange(c, array.identity);
    if (array.kind === "tuple") return array.cells.length > 0 ? c.read(array.cells.pop() as Cell) : VOID;
    const last = readItem(c, array, numberOf(c, `${array.count} - 1`));
    c.code.set(array.count, `${array.count} > 0 ? ${array.count} - 1 : 0`);
    return last;
  },

  shift(c, items) {
    const array = changeable(items);
    const list = array.kind === "tuple" ? becomeList(c, array) : array;
    const { base, count, capacity } = list;
    noteChange(c, list.identity);
    const first = readItem(c, list, constant(0));
    c.flow.branch(`${count} > 0`, () => {
      c.code.set(base, `${base} + ${rowWidth(list.item)}`);
      c.code.set(count, `${count} - 1`);
      c.code.set(capacity, `${capacity} > 0 ? ${capacity} - 1 : 0`);
    });
    return first;
  },
};

/** A match counts as the array of its groups. */
export const onArray =
  (write: Builtin): Builtin =>
  (c, self, ...args) => {
    const known = narrow(c, self);
    return write(c, known.kind === "match" ? iterable(c, known) : arrayIn(c, known), ...args);
  };

/** Without a function it throws, even for an empty array. */
const visiting =
  (write: Builtin): Builtin =>
  (c, items, ...args) =>
    isFunction(args[0]) ? write(c, items, ...args) : undefined;

const WRITERS: [string, Builtin][] = [
  ...Object.entries(VISITING).map(([name, f]): [string, Builtin] => [name, visiting(written(f))]),
  ...Object.entries(WRITTEN).map(([name, f]): [string, Builtin] => [name, written(f)]),
  ...Object.entries(OTHERS),
];

function newArray(c: Context, _self: Value, ...args: Value[]): Value | undefined {
  if (args.length !== 1) return arrayOf(c, args);
  const length = narrow(c, args[0]);
  if (!isNumeric(length)) return undefined;
  const number = numberIn(c, length);
  c.flow.guard(`${number} >>> 0 === ${number}`);
  return { kind: "unfilled", length, items: arrayOf(c, []) };
}

export const ARRAY_CONSTRUCTORS: Entries = methods(globalThis, { Array: newArray });

export const ARRAY_METHODS: Entries = [
  ...ARRAY_CONSTRUCTORS,

  ...methods(Array.prototype, {
    ...Object.fromEntries(WRITERS.map(([name, write]) => [name, onArray(write)])),

    fill(c, self, item, ...bounds) {
      if (self.kind !== "unfilled" || !item || bounds.length > 0) return undefined;
      c.inline(fill, self, self.length, item);
      return narrow(c, self);
    },
  }),

  ...methods(Array, {
    isArray: writeIsArray,
    of: (c, _self, ...items) => arrayOf(c, items),

    from(c, _self, source, f, ...more) {
      if (!source || more.length > 0 || !(isVoid(f) || isFunction(f))) return undefined;
      if (
        source.kind === "object" &&
        [...source.cells.keys()].join() === "length" &&
        source.prototype === Object.prototype
      )
        return f && c.inline(generate, getMember(c, source, constant("length")), f);
      const items = iterable(c, source);
      return isVoid(f) ? slice(c, items) : c.inline(mapped, items, f);
    },
  }),
];

function pushAll(_: Intrinsics, items: Items, more: Items): number {
  _.expect(more.length < 50_000);
  for (let i = 0, n = more.length; i < n; i++) _.append(items, _.itemAt(more, i));
  return items.length;
}

export const ARRAY_SPREADS: Entries = methods(Array.prototype, { push: onArray(written(pushAll)) });
