// Which of a few values is the least is a matter of chance, so the processor often guesses such a branch wrong.
import type { Code, Statement } from "./code.js";

type Assignment = Statement & { kind: "set" };

/** Nothing if the statements do more than to copy values from one variable to another. */
function copiesIn(statements: readonly Statement[]): Assignment[] | undefined {
  const copies: Assignment[] = [];
  for (const statement of statements) {
    const isCopy = statement.kind === "set" && /^[\w.]+$/.test(statement.value);
    const inner = statement.kind === "nest" && !statement.head ? copiesIn(statement.body) : undefined;
    if (!isCopy && !inner) return undefined;
    copies.push(...(inner ?? [statement as Assignment]));
  }
  return copies;
}

/** If the last statement is like `if (d < least) { least = d; at = i; }`, replaces it with one that has no branch. */
export function selectInstead(code: Code): void {
  const last = code.last;
  if (last?.kind !== "nest" || last.otherwise?.length !== 0) return;
  const [, condition] = /^if \((\w+)\)$/.exec(last.head) ?? [];
  const copies = /^\w+ [<>]=? \w+$/.test(code.definitionOf(condition) ?? "") ? copiesIn(last.body) : undefined;
  if (!copies?.every(({ isNew, isNumber }) => isNew || isNumber)) return;
  const selected = (copy: Assignment): Assignment =>
    copy.isNew ? copy : { ...copy, value: `(pair[0] = ${copy.name}, pair[1] = ${copy.value}, pair[+${condition}])` };
  Object.assign(last, { head: "", body: copies.map(selected) });
}
