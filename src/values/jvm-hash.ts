import { murmurFinish, murmurMix } from "./murmur.js";
import { deeper } from "./value-error.js";
import { valueHash } from "./value-hash.js";

const bits = new DataView(new ArrayBuffer(8));
const LARGEST_TUPLE = 22;
export const TUPLE_SEEDS = Array.from({ length: LARGEST_TUPLE + 1 }, (_, n) =>
  murmurMix(0xcafebabe | 0, stringHashCode(`Tuple${n}`)),
);

/** The `hashCode` that the key would have on the JVM, which decides its partition. */
export function jvmHash(key: unknown, depth = 0): number {
  switch (typeof key) {
    case "string":
      return stringHashCode(key);
    case "number":
      if ((key | 0) === key) return key | 0;
      return Number.isSafeInteger(key) ? integerHashCode(key) : doubleHashCode(key);
    case "boolean":
      return key ? 1231 : 1237;
    case "bigint":
      return Number(BigInt.asIntN(32, key ^ (key >> 32n)));
    default:
      if (key === null || key === undefined) return 0;
      if (Array.isArray(key) && key.length >= 2 && key.length <= LARGEST_TUPLE)
        return tupleHashCode(key, deeper(depth));
      return valueHash(key, depth);
  }
}

/** The partition that Spark's `HashPartitioner` gives a key. */
export function hashPartition(key: unknown, count: number): number {
  // Unless V8 sees that both are integers, it divides them as doubles, which is many times slower.
  const remainder = ((jvmHash(key) | 0) % (count | 0)) | 0;
  return remainder < 0 ? remainder + count : remainder;
}

function stringHashCode(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return hash;
}

/** `Long.hashCode` of a whole number within 64 bits. */
function integerHashCode(value: number): number {
  return Math.floor(value / 2 ** 32) ^ value;
}

function doubleHashCode(value: number): number {
  if (Number.isNaN(value)) return 0x7ff80000;
  bits.setFloat64(0, value);
  return bits.getInt32(0) ^ bits.getInt32(4);
}

function tupleHashCode(fields: unknown[], depth: number): number {
  let hash = TUPLE_SEEDS[fields.length];
  for (let i = 0; i < fields.length; i++) hash = murmurMix(hash, fieldHash(fields.at(i), depth));
  return murmurFinish(hash, fields.length);
}

/** Scala's `##`: a number hashes as the first of Int, Long, Float and Double that holds it. */
export function fieldHash(field: unknown, depth = 0): number {
  if (typeof field === "bigint" && BigInt.asIntN(32, field) === field) return Number(field);
  if (typeof field !== "number" || (field | 0) === field) return jvmHash(field, depth);
  // The JVM's cast saturates, so 2^63 passes for Long.MaxValue.
  if (field === 2 ** 63) return 1 << 31;
  if (Number.isInteger(field) && Math.abs(field) <= 2 ** 63) return integerHashCode(field);
  if (Math.fround(field) !== field) return doubleHashCode(field);
  bits.setFloat32(0, field);
  return bits.getInt32(0);
}
