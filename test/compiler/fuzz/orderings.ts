// Comparators of one key or several.
import { reachable } from "./types.js";

/** `A` and `B` are the two keys. These order all values, even those that belie their type. */
const TOTAL = {
  number: ["(A | 0) - (B | 0)", "((A | 0) % 3) - ((B | 0) % 3)", "Math.sign((A | 0) - (B | 0)) / 2"],
  string: [
    "String(A).length - String(B).length",
    "(String(A) < String(B) ? -1 : String(A) > String(B) ? 1 : 0)",
    "String(A).localeCompare(String(B))",
  ],
  boolean: ["+!A - +!B"],
};

/** These contradict themselves on NaN or on ties. */
const PARTIAL = {
  number: ["A - B", "A - B", "A - B", "(A < B ? -1 : 1)", "(A > B)"],
  string: ["(A < B ? -1 : A > B ? 1 : 0)", "A.localeCompare(B)", "A.length - B.length"],
};

/** An operator's result is unspecified under one that contradicts itself. An array's sort must still be V8's. */
export function comparator({ random }, type, { mayContradict = false } = {}) {
  const keys = reachable({ code: "", type }).filter((key) => key.type.isPrimitive);
  if (keys.length === 0) return "(p, q) => String(p).length - String(q).length";
  const terms = random.several(1, 3, () => {
    const { code, type: key } = random.pick(keys);
    const [a, b] = random.chance(0.6) ? "pq" : "qp";
    const template = random.pick((mayContradict && random.chance(0.7) && PARTIAL[key.kind]) || TOTAL[key.kind]);
    return template.replace(/\b[AB]\b/g, (letter) => (letter === "A" ? a : b) + code);
  });
  if (random.chance(0.7)) return `(p, q) => ${terms.join(" || ")}`;
  const tests = terms.map((term) => `order = ${term}; if (order !== 0) return order;`);
  return `(p, q) => { let order; ${tests.join(" ")} return 0; }`;
}
