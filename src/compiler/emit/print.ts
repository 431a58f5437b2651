import type { Code, Statement } from "./code.js";
import { selectWithoutBranches } from "./select.js";

const namesIn = (text: string): string[] => text.match(/[A-Za-z_]\w*/g) ?? [];

/** The variables that an effect depends on. */
function liveNames(statements: readonly Statement[]): Set<string> {
  const live = new Set<string>();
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

/** For each variable that is only another name for one that never changes, that one. */
function aliasesIn(statements: readonly Statement[]): Map<string, string> {
  const values = new Map<string, string>();
  const changed = new Set<string>();
  const visit = (statement: Statement): void => {
    if (statement.kind === "nest")
      for (const inner of [...statement.body, ...(statement.otherwise ?? [])]) visit(inner);
    else if (statement.kind === "do")
      for (const [name] of statement.text.matchAll(/\w+(?= = |\+\+)/g)) changed.add(name);
    else if (statement.isNew) values.set(statement.name, statement.value);
    else changed.add(statement.name);
  };
  for (const statement of statements) visit(statement);
  const aliases = new Map<string, string>();
  for (const [name, value] of values)
    if (values.has(value) && !changed.has(name) && !changed.has(value)) aliases.set(name, aliases.get(value) ?? value);
  return aliases;
}

/** The statements as source text, less those whose results nothing needs. */
export function print({ statements, tossUps }: Code, margin: string): string {
  selectWithoutBranches(statements, tossUps);
  const live = liveNames(statements);
  const aliases = aliasesIn(statements);
  const lines = (list: readonly Statement[], indent: string): string[] =>
    list.flatMap((statement) => {
      if (statement.kind === "do") return indent + statement.text;
      if (statement.kind === "set") {
        const { name, value, isNew } = statement;
        return live.has(name) && !aliases.has(name) ? `${indent}${isNew ? "var " : ""}${name} = ${value};` : [];
      }
      const { head, tail = "", isInert } = statement;
      if (!head && !tail) return lines(statement.body, indent);
      const [body, otherwise] = [statement.body, statement.otherwise ?? []].map((part) => lines(part, `${indent}  `));
      if (isInert && body.length + otherwise.length === 0) return [];
      if (isInert && body.length === 1 && otherwise.length === 0 && /^ *(continue|break \w+);$/.test(body[0]))
        return `${indent}${head} ${body[0].trim()}`;
      const rest = otherwise.length > 0 ? [`${indent}} else {`, ...otherwise] : [];
      return [`${indent}${head} {`, ...body, ...rest, `${indent}}${tail}`];
    });
  // A property's name is in quotes, and stays as it is.
  return lines(statements, margin)
    .join("\n")
    .replace(/"(?:\\.|[^"\\])*"|\w+_\d+/g, (word) => aliases.get(word) ?? word);
}
