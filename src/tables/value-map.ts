import { KeyIndex } from "./key-index.js";

/** The first object seen for each distinct key. Built on demand, so that a map that has travelled builds its own. */
class FirstKeys {
  readonly #index = new KeyIndex();
  readonly #keys: unknown[] = [];

  add(key: unknown): unknown {
    const number = this.#index.intern(key);
    if (number === this.#keys.length) this.#keys.push(key);
    return this.#keys[number];
  }

  find(key: unknown): unknown {
    return this.#keys[this.#index.find(key)] ?? key;
  }
}

const firstKeys = new WeakMap<object, FirstKeys>();

function canonical<K>(map: Map<K, unknown>, key: K, isWriting: boolean): K {
  if (typeof key !== "object" || key === null) return key;
  let keys = firstKeys.get(map);
  if (!keys) {
    keys = new FirstKeys();
    firstKeys.set(map, keys);
    for (const known of map.keys()) if (typeof known === "object") keys.add(known);
  }
  return (isWriting ? keys.add(key) : keys.find(key)) as K;
}

/** A `Map` that compares its keys by value, so that `get(["a", 1])` finds a tuple. */
export class ValueMap<K, V> extends Map<K, V> {
  override get(key: K): V | undefined {
    return super.get(canonical(this, key, false));
  }

  override has(key: K): boolean {
    return super.has(canonical(this, key, false));
  }

  override set(key: K, value: V): this {
    return super.set(canonical(this, key, true), value);
  }

  override delete(key: K): boolean {
    return super.delete(canonical(this, key, false));
  }
}

// It prints as the Map that it is.
Object.defineProperty(ValueMap, "name", { value: "Map" });
