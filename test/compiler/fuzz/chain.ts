import { callback } from "./functions.js";
import { Scope } from "./scope.js";
import { isPair, listOf, NUMBER, nullable, partTypes, STRING, tupleOf } from "./types.js";

/** An RDD of a case: its variable, the type of its records, and about how many they are. */
export class Chain {
  constructor(program, code, type, size) {
    Object.assign(this, { program, random: program.random, type, size, name: program.local("rdd", code) });
    [this.key, this.value] = isPair(type) ? partTypes(type) : [];
  }

  /** Where a callback is written. Many records get cheap ones. */
  get scope() {
    return new Scope(this.program).with({ depth: this.random.pick([1, 2, 2, 3]), loopsLeft: this.size > 1000 ? 1 : 2 });
  }

  call(method, args, type = this.type, size = this.size) {
    const code = `${this.name}.${method}(${args.filter((argument) => argument !== undefined).join(", ")})`;
    return new Chain(this.program, code, type, size);
  }

  /** The same, for a method that keeps the keys. */
  callByKey(method, args, value = this.value, size = this.size) {
    return this.call(method, args, tupleOf(this.key, value), size);
  }

  map(type) {
    return this.call("map", [callback(this.scope, [this.type], type)], type);
  }

  /** A last argument, or none. */
  partitions() {
    return this.random.chance(0.5) ? this.random.between(1, 4) : undefined;
  }

  keyType({ ordered = false } = {}) {
    const { scope, random } = this;
    return random.oneOf([
      [8, () => STRING],
      [5, () => NUMBER],
      [1, () => scope.primitiveType()],
      [3, () => tupleOf(...random.several(2, 3, () => scope.primitiveType()))],
      [1, () => nullable(scope.primitiveType())],
      [0.3, () => listOf(scope.primitiveType())],
      [!ordered && 3, () => scope.anyType()],
    ]);
  }
}

/** Writes a key, often a coarse one, so that keys meet and sorts have ties. */
export function keyOf(type) {
  const coarse = {
    string: ["@s.slice(0, @count)", "@s.toLowerCase()"],
    number: ["(@n % @modulus)", "(Math.round(@n % 9) / 2)", "((@n % 5) * 2 ** 31)", "(Math.sign(@n % 3) * 0)"],
  }[type.kind];
  return (scope) => (coarse && scope.random.chance(0.4) ? scope.fill(scope.random.pick(coarse)) : scope.of(type));
}
