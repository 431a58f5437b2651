import type { Statement } from "./code.js";

const namesIn = (text: string): string[] => text.match(/[A-Za-z_]\w*/g) ?? [];

/** The variables that an effect depends on. */
function liveNames(statements: readonly Statement[], roots: string): Set<string> {
  const live = new Set(namesIn(roots));
  const sets: { name: string; uses: string }[] = [];
  const visit = (list: readonly Statement[], conditions: string): void => {
    for (const statement of list) {
      if (statement.kind === "set") sets.push({ name: statement.name, uses: `${statement.value} ${conditions}` });
      else if (statement.kind === "do") for (const name of namesIn(`${statement.text} ${conditions}`)) live.add(name);
      else {
        const { head, body, otherwise = [], tail = "", isInert } = statement;
        if (!isInert) for (const name of namesIn(`${head} ${tail} ${conditions}`)) live.add(name);
        visit([...body, ...otherwise], isInert ? `${conditions} ${head}` : "");
      }
    }
  };
  visit(statements, "");
  const uses = new Map<string, string>();
  for (const set of sets) uses.set(set.name, `${uses.get(set.name) ?? ""} ${set.uses}`);
  for (const name of live) for (const used of namesIn(uses.get(name) ?? "")) live.add(used);
  return live;
}

/** The statements as source text, less those whose results nothing needs. `after` is code that may read them. */
export function print(statements: readonly Statement[], after = ""): string {
  const live = liveNames(statements, after);
  const lines = (list: readonly Statement[], indent: string): string[] =>
    list.flatMap((statement) => {
      if (statement.kind === "do") return indent + statement.text;
      if (statement.kind === "set") {
        const { name, value, isNew } = statement;
        return live.has(name) ? `${indent}${isNew ? "var " : ""}${name} = ${value};` : [];
      }
      const { head, tail = "", isInert } = statement;
      if (!head && !tail) return lines(statement.body, indent);
      const [body, otherwise] = [statement.body, statement.otherwise ?? []].map((part) => lines(part, `${indent}  `));
      if (isInert && body.length + otherwise.length === 0) return [];
      const rest = otherwise.length > 0 ? [`${indent}} else {`, ...otherwise] : [];
      return [`${indent}${head} {`, ...body, ...rest, `${indent}}${tail}`];
    });
  return lines(statements, "  ").join("\n");
}
