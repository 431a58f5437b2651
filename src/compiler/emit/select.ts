// Which of a few values is the least is a matter of chance, so the processor often guesses such a branch wrong.
import type { Statement } from "./code.js";

type Assignment = Statement & { kind: "set" };
type Nest = Statement & { kind: "nest" };

function flattened(statements: readonly Statement[], enters: (nest: Nest) => boolean): Statement[] {
  return statements.flatMap((one) =>
    one.kind === "nest" && enters(one) ? [one, ...flattened([...one.body, ...(one.otherwise ?? [])], enters)] : one,
  );
}

/** Nothing unless all that a branch does is to copy numbers. */
function copiesIn({ body, otherwise = [] }: Nest): Assignment[] | undefined {
  const all = flattened(body, ({ head }) => !head).filter((one) => one.kind !== "nest" || one.head);
  const isCopy = (one: Statement): one is Assignment =>
    one.kind === "set" && /^[\w.]+$/.test(one.value) && (one.isNew || one.isNumber === true);
  return otherwise.length === 0 && all.every(isCopy) ? all : undefined;
}

/**
 * Takes the branch out of each `if (d < least) { least = d; at = 3; }` that is marked as a toss-up. An index is chosen by
 * its bits, and one other number through memory; more would be slower than the branch.
 */
export function selectWithoutBranches(statements: readonly Statement[], tossUps: readonly Nest[]): void {
  if (tossUps.length === 0) return;
  const sets = flattened(statements, () => true).filter((one) => one.kind === "set");
  const notIndexes = new Set(sets.filter(({ value }) => !/^(\d{1,9}|\(-1\))$/.test(value)).map(({ name }) => name));
  for (const nest of tossUps) {
    const copies = copiesIn(nest);
    if (copies?.filter(({ name, isNew }) => !isNew && notIndexes.has(name)).length !== 1) continue;
    const taken = `(${nest.head.slice("if (".length, -1)} | 0)`;
    const chosen = ({ name, value }: Assignment): string =>
      notIndexes.has(name)
        ? `(pair[0] = ${name}, pair[1] = ${value}, pair[${taken}])`
        : `${name} ^ ((${name} ^ ${value}) & (0 - ${taken}))`;
    Object.assign(nest, {
      head: "",
      body: copies.map((copy) => (copy.isNew ? copy : { ...copy, value: chosen(copy) })),
    });
  }
}
