// A file holds only the names of classes, never code.
import { InputError } from "../../../messages/errors.js";
import { StatCounter } from "../../../summaries/stat-counter.js";
import { ValueMap } from "../../../tables/value-map.js";
import type { AnyFunction, TypeTable } from "../../../values/encoding/format.js";
import { preview } from "../../../values/text.js";
import { ValueError } from "../../../values/value-error.js";

/** Ours, which a job holds without ever naming them. */
const OWN_CLASSES: readonly AnyFunction[] = [ValueMap, StatCounter, Object];

const isClass = (type: AnyFunction): boolean => /^class\b/.test(Function.prototype.toString.call(type));

/** Names the classes that `run` would let into a shuffle, and adds each name to `used`. */
export function writtenNames(run: TypeTable, used: Set<string>): TypeTable {
  return {
    resolve: run.resolve,
    warn: run.warn,
    keyOf(type, instance) {
      run.keyOf(type, instance);
      if (typeof type !== "function") {
        if (instance && Object.getPrototypeOf(type) === Object.prototype && !Object.hasOwn(instance, "constructor")) {
          run.warn("In an object file a record loses what it inherits from an object that is no class's prototype.");
          return Object.name;
        }
        throw new ValueError(
          `An object file cannot hold ${typeof type === "symbol" ? String(type) : "an object without a named class"}`,
          "keep only data, and instances of named classes, in the records; a symbol must come from Symbol.for",
        );
      }
      const hasMethods = Object.getOwnPropertyNames(type.prototype ?? {}).length > 1;
      if (!type.name || !(isClass(type) || hasMethods)) {
        throw new ValueError(
          `An object file cannot hold ${isClass(type) ? "a class without a name" : `the function ${type.name}`.trim()}`,
          "keep only data, and instances of named classes, in the records",
        );
      }
      used.add(type.name);
      return type.name;
    },
  };
}

/** The one class that a file's name stands for. A name leads nowhere else, so no file can reach other code. */
export function classNamed(name: string, classes: readonly AnyFunction[], label: string): AnyFunction {
  const [given, own] = [classes, OWN_CLASSES].map((list) => list.filter((type) => type.name === name));
  if (given.length === 1 || (given.length === 0 && own.length === 1)) return given[0] ?? own[0];
  const problem = given.length === 0 ? "which this job does not have" : "and this job has several of that name";
  throw new InputError(`${label} holds instances of the class ${preview(name)}, ${problem}`, {
    fix: "define or import that class before reading, or pass it in the classes option",
  });
}
