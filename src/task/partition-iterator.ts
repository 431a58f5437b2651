import { leave } from "../loader/guards.js";
import type { Value } from "../values/value-type.js";

/**
 * The records of a partition, read once and lazily, with JavaScript's iterator helpers on every version of Node.
 * Leaving a loop early does not close it: the rest can still be read. Nor does a callback that throws.
 */
export class PartitionIterator<T> implements IterableIterator<T> {
  readonly #source: Iterator<T>;
  #isTouched = false;

  constructor(source: Iterable<T>) {
    this.#source = source[Symbol.iterator]();
  }

  /** @internal Whether it has been asked for a record, or given a method of its own. */
  static isTouched(iterator: PartitionIterator<unknown>): boolean {
    return iterator.#isTouched || Reflect.ownKeys(iterator).length > 0;
  }

  next(): IteratorResult<T> {
    this.#isTouched = true;
    return this.#source.next();
  }

  [Symbol.iterator](): this {
    return this;
  }

  map<U extends Value>(f: (item: T, index: number) => U): PartitionIterator<U> {
    let index = 0;
    return derive(() => {
      const next = this.next();
      return next.done ? next : { done: false, value: f(next.value, index++) };
    });
  }

  filter<S extends T>(f: (item: T, index: number) => item is S): PartitionIterator<S>;
  filter(f: (item: T, index: number) => unknown): PartitionIterator<T>;
  filter(f: (item: T, index: number) => unknown): PartitionIterator<T> {
    let index = 0;
    return derive(() => {
      for (;;) {
        const next = this.next();
        if (next.done || f(next.value, index++)) return next;
      }
    });
  }

  flatMap<U extends Value>(f: (item: T, index: number) => Iterable<U>): PartitionIterator<U> {
    let index = 0;
    let items: Iterator<U> = [].values();
    return derive(() => {
      for (;;) {
        const item = items.next();
        if (!item.done) return item;
        const next = this.next();
        if (next.done) return next;
        items = f(next.value, index++)[Symbol.iterator]();
      }
    });
  }

  take(limit: number): PartitionIterator<T> {
    let left = checkedLimit(limit);
    return derive(() => {
      if (left === 0) return { done: true, value: undefined };
      const next = this.next();
      left--;
      return next;
    });
  }

  drop(limit: number): PartitionIterator<T> {
    const count = checkedLimit(limit);
    return this.filter((_item, index) => index >= count);
  }

  reduce(f: (total: T, item: T, index: number) => T): T;
  reduce<U>(f: (total: U, item: T, index: number) => U, initial: U): U;
  reduce(f: (total: never, item: T, index: number) => unknown, ...initial: unknown[]): unknown {
    const first = initial.length > 0 ? { done: false, value: initial[0] } : this.next();
    if (first.done) throw new TypeError("Reduce of an empty iterator with no initial value");
    let [total, index] = [first.value, initial.length > 0 ? 0 : 1];
    for (const item of this) total = f(total as never, item, index++);
    return total;
  }

  toArray(): T[] {
    return Array.from(this);
  }

  forEach(f: (item: T, index: number) => unknown): void {
    let index = 0;
    for (const item of this) leave(f(item, index++));
  }

  some(f: (item: T, index: number) => unknown): boolean {
    return !this.filter(f).next().done;
  }

  every(f: (item: T, index: number) => unknown): boolean {
    return !this.some((item, index) => !f(item, index));
  }

  find(f: (item: T, index: number) => unknown): T | undefined {
    return this.filter(f).next().value;
  }
}

// Newer Nodes then count it as an Iterator, and lend it any helpers that they add.
Object.setPrototypeOf(PartitionIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));

/** Not from a generator, which would end at the first error, and drop the records after it. */
function derive<U>(next: () => IteratorResult<U>): PartitionIterator<U> {
  return new PartitionIterator({ [Symbol.iterator]: () => ({ next }) });
}

function checkedLimit(limit: number): number {
  if (!(limit > -1)) throw new RangeError(`${limit} must be positive`);
  return Math.trunc(limit);
}
