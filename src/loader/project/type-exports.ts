import { stripTypes } from "../compile/strip-types.js";
import { Tree } from "../compile/tree.js";
import { readSource } from "../source.js";
import { findOwn } from "./find-file.js";
import { dialectOf } from "./module-kind.js";

type Meaning = "value" | "type" | undefined;

const trees = new Map<string, Tree>();

function treeOf(path: string, source: string): Tree {
  if (!trees.has(path)) trees.set(path, new Tree(stripTypes(source, path, dialectOf(path)).code));
  return trees.get(path) as Tree;
}

/** Whatever cannot be known counts as a value, which leaves the import as it is written. */
function meaningIn(path: string | undefined, name: string, seen: Set<string>): Meaning {
  if (!path || !/\.([cm]?ts|tsx)$/.test(path)) return "value";
  if (seen.has(path)) return undefined;
  seen.add(path);
  const source = readSource(path);
  const word = `(?<![\\w$])${name.replaceAll("$", "\\$")}(?![\\w$])`;
  if (new RegExp(`^export (const|let|var|(async )?function|(abstract )?class|enum) ${word}`, "m").test(source))
    return "value";
  const tree = treeOf(path, source);
  const meanings: Meaning[] = [new RegExp(word).test(source) ? "type" : undefined];
  for (const node of tree.program.body) {
    if (node.type === "ExportAllDeclaration" && !node.exported) {
      meanings.push(meaningIn(findOwn(String(node.source.value), path), name, seen));
    } else if (node.type.startsWith("Export")) {
      const declared = node.type === "ExportNamedDeclaration" ? node.declaration : undefined;
      const heads = declared
        ? declared.type === "VariableDeclaration"
          ? declared.declarations.map(({ id }) => id)
          : [declared.id]
        : [node];
      const isDefault = node.type === "ExportDefaultDeclaration";
      const text = isDefault ? "default" : heads.map(({ start, end }) => tree.code.slice(start, end)).join();
      if (new RegExp(word).test(text)) return "value";
    }
  }
  return meanings.includes("value") ? "value" : meanings.find(Boolean);
}

/** Whether a TypeScript file has this name, but exports no value by it. */
export function exportsOnlyType(path: string, name: string): boolean {
  try {
    return /^[\w$]+$/.test(name) && meaningIn(path, name, new Set()) === "type";
  } catch {
    // A fault in that file is reported when it is loaded.
    return false;
  }
}
