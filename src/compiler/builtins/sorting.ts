// `sort` and `toSorted`.
import type { Statement } from "../emit/code.js";
import { becomeList, changeable } from "../infer/arrays.js";
import { type Builtin, type Context, reserve } from "../infer/context.js";
import { noteChange } from "../infer/identity.js";
import { assemble, loadParts, partOffsets, rowWidth } from "../infer/parts.js";
import { isFunction, isVoid, type List, type Value, VOID } from "../infer/values.js";
import type { Intrinsics } from "../lower/intrinsics.js";
import { onArray, slice } from "./arrays.js";
import { type Entries, methods } from "./table.js";

/** What V8 does with a short array, step for step, so that even a comparator which contradicts itself gives the same. */
function insertionSort<T>(_: Intrinsics, array: T[], compare: (a: T, b: T) => number): void {
  const n = array.length;
  _.expect(n < 64);
  const items = _.range(array, 0, n);
  if (n < 2) return;
  const isFalling = compare(_.itemAt(items, 1), _.itemAt(items, 0)) < 0;
  let run = 2;
  while (run < n && compare(_.itemAt(items, run), _.itemAt(items, run - 1)) < 0 === isFalling) run++;
  if (isFalling)
    for (let i = 0, j = run - 1; i < j; i++, j--) [items[i], items[j]] = [_.itemAt(items, j), _.itemAt(items, i)];
  for (; run < n; run++) {
    const pivot = _.itemAt(items, run);
    let left = 0;
    for (let right = run; left < right; ) {
      const middle = left + ((right - left) >> 1);
      if (compare(pivot, _.itemAt(items, middle)) < 0) right = middle;
      else left = middle + 1;
    }
    for (let i = run; i > left; i--) items[i] = _.itemAt(items, i - 1);
    items[left] = pivot;
  }
  for (let i = 0; i < n; i++) array[i] = _.itemAt(items, i);
}

interface Key {
  readonly offset: number;
  readonly isText: boolean;
  readonly ascends: boolean;
}

/** The field by which a comparator orders, if all that it does is to subtract that field of one from the other's. */
function keyOf(c: Context, { item }: List, compare: Value): Key | undefined {
  if (isVoid(compare)) return item.kind === "text" ? { offset: 0, isText: true, ascends: true } : undefined;
  const trial: Statement[] = [];
  let key: Key | undefined;
  const write = (): void => {
    const [a, b] = [loadParts(c, item, "0"), loadParts(c, item, "0")];
    const result = c.call(
      compare,
      VOID,
      [a, b].map((parts, i) => assemble(c, item, parts, `${c.site}<${i}`, { isCopy: true })),
    );
    const difference = result.kind === "number" ? c.code.definitionOf(result.code) : undefined;
    for (const [i, offset] of partOffsets(item).entries()) {
      const ascends = difference === `${a[i]} - ${b[i]}`;
      if (ascends || difference === `${b[i]} - ${a[i]}`) key = { offset, isText: false, ascends };
    }
  };
  // As a loop, so that nothing which it does is taken for done.
  c.code.into(trial, () => c.flow.loop("", write));
  return isInert(trial) ? key : undefined;
}

/** Whether statements only define variables. */
const isInert = (statements: readonly Statement[]): boolean =>
  statements.every((one) => (one.kind === "nest" ? !one.head && isInert(one.body) : one.kind === "set" && one.isNew));

function sortByKernel(c: Context, list: List, { offset, isText, ascends }: Key): void {
  const { base, count, capacity } = list;
  const width = rowWidth(list.item);
  noteChange(c, list.identity);
  // The difference of two infinities, like any with NaN, calls them equal to everything.
  if (!isText)
    c.flow.repeat(count, (i) =>
      c.flow.guard(`Number.isFinite(memory.getFloat64(${base} + ${i} * ${width} + ${offset}, true))`),
    );
  c.flow.branch(`${count} > 1`, () => {
    const sorted = reserve(c, `${count} * ${width}`);
    c.flow.guard(`top + 32 * ${count} + 4 <= limit`);
    const [spare, field] = [`top + 16 * ${count}`, `top + 32 * ${count}`];
    c.code.do(`memory.setInt32(${field}, ${2 * offset + Number(isText)}, true);`);
    c.code.do(`listRows(top, ${base}, ${count}, ${width});`);
    c.code.do(`sortRows(top, ${count}, ${spare}, ${field}, ${field}, ${Number(ascends)});`);
    c.code.do(`gather(top, ${count}, ${width}, ${sorted}, -1);`);
    c.code.set(base, sorted);
    c.code.set(capacity, count);
  });
}

const sort: Builtin = (c, items, compare = VOID) => {
  if (!isVoid(compare) && !isFunction(compare)) return undefined;
  const array = changeable(items);
  const list = array.kind === "tuple" ? becomeList(c, array) : array;
  // These go last, unseen by the comparator.
  if (/^(optional|undefined)$/.test(list.item.kind)) return undefined;
  const key = keyOf(c, list, compare);
  if (key) sortByKernel(c, list, key);
  else if (isVoid(compare)) return undefined;
  else c.inline(insertionSort, list, compare);
  return list;
};

export const SORTS: Entries = methods(Array.prototype, {
  sort: onArray(sort),
  toSorted: onArray((c, items, compare) => sort(c, slice(c, items), compare)),
});
