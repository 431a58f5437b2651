import { type Anatomy, anatomyOf, classKinds } from "./anatomy.js";
import { define, flatten, isPlainArray, setOwn } from "./properties.js";
import { deeper, ValueError } from "./value-error.js";
import { bufferOf, extentOf, isMemory, type Memory, sharedBuffers } from "./views.js";

/** A deep copy, class instances included. Each use of a zero value starts from one. */
export function copy<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  const copier = new Copier();
  const result = copier.copy(value, 0);
  const shared = copier.memories && sharedBuffers(copier.memories);
  if (!shared?.size) return result as T;
  return new Copier(new Map(Array.from(shared, (buffer) => [buffer, buffer.slice(0)]))).copy(value, 0) as T;
}

function cannotCopy(name: string): ValueError {
  return new ValueError(
    `A zero value holds an instance of ${name}, which keeps state that no property shows, and cannot be copied for each use`,
    "make it in a callback, with combineByKey or mapPartitions",
  );
}

class Copier {
  memories: Memory[] | undefined;
  /** The unusual objects that are being copied. Their hidden fields may lead back to them. */
  #open: Map<object, object> | undefined;

  /** `buffers` holds the copy of each buffer that several views share. */
  constructor(readonly buffers?: Map<ArrayBufferLike, ArrayBufferLike>) {}

  copy(value: unknown, depth: number): unknown {
    if (typeof value !== "object" || value === null) return value;
    const inner = deeper(depth);
    if (isPlainArray(value)) return this.#each(value, inner);
    const open = this.#open?.get(value);
    if (open) return open;
    const anatomy = anatomyOf(value);
    if (anatomy.userClass && !anatomy.reader) {
      if (depth > 0 && classKinds.isHeld(value)) return value;
      if (classKinds.hidesState(value)) throw cannotCopy(anatomy.userClass.name);
    }
    const result = this.#withContent(value, anatomy, inner);
    if (anatomy.isUsual(value)) {
      for (const key of anatomy.keys(value)) setOwn(result, key, this.copy(Reflect.get(value, key), inner));
      return result;
    }
    this.#open ??= new Map();
    this.#open.set(value, result);
    for (const [key, traits, first, second] of anatomy.properties(value).map(flatten))
      define(result, [key, traits, this.copy(first, inner), second]);
    this.#open.delete(value);
    return result;
  }

  #each(items: unknown[], depth: number): unknown[] {
    return items.map((item) => this.copy(item, depth));
  }

  #withContent(value: object, anatomy: Anatomy, depth: number): object {
    if (anatomy.isSimple) return anatomy.blank([]);
    const isBytes = isMemory(value);
    if (isBytes) {
      this.memories ??= [];
      this.memories.push(value);
      const buffer = this.buffers?.get(bufferOf(value));
      if (buffer) return ArrayBuffer.isView(value) ? anatomy.viewOf(buffer, extentOf(value)) : buffer;
    }
    const parts = anatomy.builtin?.fill && !isBytes ? this.#each(anatomy.parts(value), depth) : anatomy.parts(value);
    const result = anatomy.blank(parts);
    anatomy.fill(result, parts, this.#each(anatomy.privates(value), depth));
    return result;
  }
}
