// `valueHash` and `jvmHash`, as code. What is not a text, a number or a tuple of them is left to those functions.
import { fieldHash, jvmHash, TUPLE_SEEDS } from "../../values/jvm-hash.js";
import { murmurFinish, murmurMix } from "../../values/murmur.js";
import { mix, valueHash } from "../../values/value-hash.js";
import type { Context } from "../infer/context.js";
import { materialise } from "../infer/materialise.js";
import type { Value } from "../infer/values.js";

function ofOther(c: Context, key: Value, hash: (value: unknown) => number): string {
  const code = materialise(c, key);
  const call = `${c.links.bind(hash, "hash")}(${code})`;
  return c.code.define(key.kind === "number" ? `(${code} | 0) === ${code} ? ${code} | 0 : ${call}` : call, "hash");
}

export function orderHash(c: Context, key: Value): string {
  if (key.kind === "text") return c.code.define(`fnvHash(${key.start}, ${key.end})`, "hash");
  if (key.kind !== "tuple") return ofOther(c, key, valueHash);
  const step = (hash: string, cell: (typeof key.cells)[number]): string =>
    c.code.define(`${c.links.bind(mix, "mix")}(${hash}, ${orderHash(c, c.read(cell))})`, "hash");
  return key.cells.reduce(step, `(${mix(0, key.cells.length)})`);
}

export function placementHash(c: Context, key: Value, ofPrimitive: (value: unknown) => number = jvmHash): string {
  if (key.kind === "text") return c.code.define(`javaHash(${key.start}, ${key.end})`, "hash");
  const { length } = key.kind === "tuple" ? key.cells : [];
  if (key.kind !== "tuple" || length < 2 || length >= TUPLE_SEEDS.length) return ofOther(c, key, ofPrimitive);
  const step = (hash: string, cell: (typeof key.cells)[number]): string =>
    c.code.define(`${c.links.bind(murmurMix, "mix")}(${hash}, ${placementHash(c, c.read(cell), fieldHash)})`, "hash");
  return c.code.define(
    `${c.links.bind(murmurFinish, "finish")}(${key.cells.reduce(step, `(${TUPLE_SEEDS[length]})`)}, ${length})`,
    "hash",
  );
}
