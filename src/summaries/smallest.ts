import { detach } from "../values/detach.js";
import type { Comparator } from "../values/order.js";

/** Keeps the `count` smallest of the items that it is offered. Of equal ones it keeps the first. */
export class Smallest<T> {
  #items: [T][] = [];
  /** The largest of `count` kept items, once there are that many. */
  bar: [T] | undefined;

  constructor(
    readonly count: number,
    readonly compare: Comparator<T>,
  ) {}

  offer(item: T): void {
    if (this.bar && this.compare(item, this.bar[0]) >= 0) return;
    if (this.#items.push([detach(item)]) >= 2 * this.count) this.#trim();
  }

  /** In order. */
  items(): T[] {
    this.#trim();
    return this.#items.map(([item]) => item);
  }

  // Items are boxed because `sort` puts `undefined` last without asking.
  #trim(): void {
    this.#items = this.#items.sort((a, b) => this.compare(a[0], b[0])).slice(0, this.count);
    this.bar = this.#items[this.count - 1];
  }
}
