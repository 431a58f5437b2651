// The layout of the used parts of JSON values, learnt from examples.
import type { FieldUse } from "../../io/formats/rows/field-use.js";
import { type Conversion, converted, type Layout, widthOf } from "../../values/encoding/layout.js";
import { ownValue } from "../../values/properties.js";
import { MOST_FIELDS } from "../infer/types.js";
import { hasLoneSurrogate } from "../infer/values.js";

const DEEPEST = 8;
const MOST_ITEMS = 32;
/** The zeros that stand in for a missing row end there. */
const WIDEST = 1024;

/** `other` has no layout, and is parsed from its own text. */
type Kind = "number" | "string" | "boolean" | "list" | "object" | "other";

export class JsonShape {
  #kind: Kind | undefined;
  #mayBeNull = false;
  #mayBeMissing = false;
  #item: JsonShape | undefined;
  #fields = new Map<string, JsonShape>();
  /** The keys that have come just before each key of a whole object. */
  readonly #earlier = new Map<string, Set<string>>();
  #objects = 0;

  constructor(
    readonly use: FieldUse,
    readonly depth = 0,
  ) {}

  /** `undefined` is a field that is missing. */
  learn(value: unknown): void {
    if (value === undefined) this.#mayBeMissing = true;
    else if (value === null) this.#mayBeNull = true;
    else {
      const kind = this.#kindOf(value);
      this.#kind = this.#kind === undefined || this.#kind === kind ? kind : "other";
      if (this.#kind === "object") this.#learnObject(value);
      if (this.#kind !== "list") return;
      this.#item ??= new JsonShape(this.use.items, this.depth + 1);
      for (const item of (value as unknown[]).slice(0, MOST_ITEMS)) this.#item.learn(item);
    }
  }

  /** What has no layout of its own is a text, which `parse` converts. */
  layout(parse: Conversion): Layout {
    let layout = this.#present(parse);
    if (this.#mayBeNull) layout = layout ? { kind: "optional", item: layout, absent: null } : { kind: "null" };
    if (this.#mayBeMissing && layout) return { kind: "optional", item: layout, absent: undefined };
    return layout ?? { kind: this.#mayBeMissing ? "undefined" : "text" };
  }

  #kindOf(value: unknown): Kind {
    const type = typeof value;
    if (type === "number" || type === "string" || type === "boolean") return type;
    if (type !== "object" || this.depth >= DEEPEST) return "other";
    return Array.isArray(value) ? "list" : "object";
  }

  #learnObject(object: object): void {
    const keys = this.use.needsAllFields ? Object.keys(object) : this.use.names;
    for (const [i, key] of keys.entries()) {
      if (this.#fields.size > MOST_FIELDS) break;
      if (!this.#fields.has(key)) {
        const field = new JsonShape(this.use.of(key) as FieldUse, this.depth + 1);
        if (this.#objects > 0) field.learn(undefined);
        this.#fields.set(key, field);
        this.#earlier.set(key, new Set());
      }
      if (i > 0) this.#earlier.get(key)?.add(keys[i - 1]);
    }
    this.#objects++;
    const isOdd = (key: string): boolean => key in Object.prototype || hasLoneSurrogate(key);
    if (this.#fields.size > MOST_FIELDS || keys.some(isOdd)) this.#kind = "other";
    else for (const [key, field] of this.#fields) field.learn(ownValue(object, key));
  }

  /** An order that the keys of every object have kept, if there is one. */
  #orderedKeys(): string[] | undefined {
    const [placed, open] = [new Set<string>(), new Set<string>()];
    const place = (key: string): boolean => {
      if (placed.has(key) || open.has(key)) return placed.has(key);
      open.add(key);
      return [...(this.#earlier.get(key) ?? [])].every(place) && placed.add(key).has(key);
    };
    return [...this.#fields.keys()].every(place) ? [...placed] : undefined;
  }

  #present(parse: Conversion): Layout | undefined {
    const kind = this.#kind;
    if (kind === "number" || kind === "boolean") return { kind };
    if (kind === "string" || kind === undefined) return kind && { kind: "text" };
    if (kind === "list") return { kind, item: (this.#item as JsonShape).layout(parse) };
    const keys = kind === "object" ? this.#orderedKeys() : undefined;
    if (keys) {
      const fields = keys.map((key) => this.#fields.get(key) as JsonShape);
      const isSparse = fields.some((field) => field.#mayBeMissing);
      const items = fields.map((field) => field.layout(parse));
      const object: Layout = {
        kind: "object",
        prototype: Object.prototype,
        keys,
        items,
        ...(isSparse && { isSparse }),
      };
      if (widthOf(object) < WIDEST - 2) return object;
    }
    return converted({ kind: "text" }, parse);
  }
}
