import { hasHoles, type Key, namesOf } from "./properties.js";

/** How to take one of JavaScript's own classes apart, and to put it together again. */
export interface Builtin {
  readonly name: string;
  readonly prototype: object;
  /** Its content, apart from its properties. */
  parts(value: never): unknown[];
  /** The arguments of its constructor. They are never objects that could lead back to the value. */
  seed(parts: unknown[]): unknown[];
  /** Makes the whole value from its parts, in place of the constructor. */
  revive?(parts: unknown[]): object;
  /** Adds the content that `seed` left out. */
  fill?(value: never, parts: unknown[]): void;
  /** Whether its index keys are content rather than properties. */
  readonly isIndexed?: boolean;
  /** Its own keys, less those that `parts` stands for. */
  ownKeys?(value: never): Key[];
}

type TypedArrayClass = { name: string; prototype: object };

const bytesOf = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
/** Copies the bytes. What a damaged file holds in their place is never taken for a length. */
const ownBuffer = (parts: unknown[]): unknown[] => [Uint8Array.prototype.slice.call(parts[0]).buffer];
const asIs = (parts: unknown[]): unknown[] => parts;
const nothing = (): unknown[] => [];

function typedArray({ name, prototype }: TypedArrayClass): Builtin {
  return {
    name,
    prototype,
    parts: (view: ArrayBufferView) => [bytesOf(view)],
    seed: ownBuffer,
    isIndexed: true,
    ownKeys: name === "DataView" ? Reflect.ownKeys : namesOf,
  };
}

function error({ name, prototype }: ErrorConstructor): Builtin {
  return {
    name,
    prototype,
    parts: (value: Error) => [value.message, value.stack, ...("cause" in value ? [value.cause] : [])],
    seed: (parts) => [parts[0]],
    ownKeys: (value: Error) =>
      Reflect.ownKeys(value).filter(
        (key) => !/^(message|stack|cause)$/.test(String(key)) || Object.prototype.propertyIsEnumerable.call(value, key),
      ),
    fill(value: Error, parts) {
      value.stack = parts[1] as string;
      if (parts.length > 2)
        Object.defineProperty(value, "cause", { value: parts[2], writable: true, configurable: true });
    },
  };
}

function textual({ name, prototype }: TypedArrayClass): Builtin {
  return { name, prototype, parts: (value: object) => [value.toString()], seed: asIs };
}

/** The static methods by which a class may read what its `toJSON` gives. */
export const TEXT_READERS: readonly string[] = ["from", "fromJSON", "parse"];

/** For a package's class that hides its state, and has no other way in. Its `name` is that of the reader. */
export function readFromText(prototype: object, reader: string): Builtin {
  const type = prototype.constructor;
  return {
    name: reader,
    prototype,
    parts: (value: { toJSON(): string }) => [value.toJSON()],
    seed: asIs,
    revive: ([text]) => Reflect.get(type, reader).call(type, text),
    ownKeys: () => [],
  };
}

export const BUILTINS: readonly Builtin[] = [
  {
    name: "Array",
    prototype: Array.prototype,
    // One with holes is all properties, so that its size is that of what it holds.
    parts: (array: unknown[]) => (hasHoles(array) ? [] : Array.from(array)),
    ownKeys: (array: unknown[]) => (hasHoles(array) ? Reflect.ownKeys(array) : namesOf(array)),
    seed: nothing,
    fill(array: unknown[], parts) {
      for (let i = 0; i < parts.length; i++) array[i] = parts[i];
    },
    isIndexed: true,
  },
  { name: "Date", prototype: Date.prototype, parts: (date: Date) => [date.getTime()], seed: asIs },
  {
    name: "RegExp",
    prototype: RegExp.prototype,
    parts: (regex: RegExp) => [regex.source, regex.flags],
    seed: asIs,
    ownKeys: (regex: RegExp) => Reflect.ownKeys(regex).filter((key) => key !== "lastIndex" || regex.lastIndex !== 0),
  },
  {
    name: "Map",
    prototype: Map.prototype,
    parts(map: Map<unknown, unknown>) {
      const parts: unknown[] = [];
      Map.prototype.forEach.call(map, (value, key) => parts.push(key, value));
      return parts;
    },
    seed: nothing,
    fill(map: Map<unknown, unknown>, parts) {
      for (let i = 0; i < parts.length; i += 2) Map.prototype.set.call(map, parts[i], parts[i + 1]);
    },
  },
  {
    name: "Set",
    prototype: Set.prototype,
    parts: (set: Set<unknown>) => Array.from(Set.prototype.values.call(set)),
    seed: nothing,
    fill(set: Set<unknown>, parts) {
      for (const part of parts) Set.prototype.add.call(set, part);
    },
  },
  {
    name: "ArrayBuffer",
    prototype: ArrayBuffer.prototype,
    parts: (buffer: ArrayBuffer) => [new Uint8Array(buffer)],
    seed: (parts) => [Reflect.get(Uint8Array.prototype, "length", parts[0])],
    fill: (buffer: ArrayBuffer, parts) => new Uint8Array(buffer).set(parts[0] as Uint8Array),
  },
  ...[Uint8Array, Uint8ClampedArray, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array].map(typedArray),
  ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array, DataView].map(typedArray),
  ...[Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError].map(error),
  ...[URL, URLSearchParams].map(textual),
];
