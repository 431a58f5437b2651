import type { AnyFunction } from "../../values/encoding/format.js";
import type { Builtin } from "../infer/context.js";
import { sourceOf } from "../infer/user-code.js";

export type Entries = [f: unknown, write: Builtin][];

export function isNative(f: unknown, name: string): boolean {
  return typeof f === "function" && f.name === name && sourceOf(f).endsWith("{ [native code] }");
}

/** Built-ins are known by identity, so one that the job has replaced is left out, and is compiled as the job's own. */
export function methods(holder: object, writers: Record<string, Builtin>): Entries {
  return Object.entries(writers).flatMap(([name, write]): Entries => {
    const { value, get } = Object.getOwnPropertyDescriptor(holder, name) ?? {};
    return isNative(value, name) || isNative(get, `get ${name}`) ? [[value ?? get, write]] : [];
  });
}

/** One writer for each of some names. */
export function each(names: string, writerOf: (name: string) => Builtin): Record<string, Builtin> {
  return Object.fromEntries(names.split(" ").map((name) => [name, writerOf(name)]));
}

/**
 * A method that is written in JavaScript, and compiled as the user's helpers are. Its parameters are the intrinsics,
 * the receiver and the arguments. It must call nothing else, since the job may have replaced that.
 */
export function written(f: AnyFunction): Builtin {
  return (c, self, ...args) => (args.length + 2 > f.length ? undefined : c.inline(f, self, ...args));
}
