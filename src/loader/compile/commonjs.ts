// CommonJS becomes an ES module that declares `require` and the others, so that callbacks capture them like any variable.

import type { AnyNode } from "acorn";
import { COMMONJS_KEY } from "../module-info.js";
import { isProvided } from "../resolve.js";
import type { Dialect, PlainCode } from "./strip-types.js";
import { Tree } from "./tree.js";

const VARIABLES: Record<string, string> = {
  __filename: "import.meta.filename",
  __dirname: "import.meta.dirname",
  require: "$rddCommonJs.require",
  module: "$rddCommonJs.module",
  exports: "$rddCommonJs.module.exports",
};
const MENTION = new RegExp(`\\b(${Object.keys(VARIABLES).join("|")})\\b`);

export function commonJsVariablesIn(tree: Tree): string[] {
  return tree.globals().filter((name) => Object.hasOwn(VARIABLES, name));
}

/** As Node wraps it, for the sake of `return` and `this` at its top level. */
export function wrapScript(code: string): string {
  return `(function () {\n${code}\n}).call(exports);`;
}

function keyOf(node: AnyNode): string | undefined {
  const key = node.type === "MemberExpression" ? node.property : node.type === "Property" ? node.key : undefined;
  if (key?.type === "Literal") return String(key.value);
  return key?.type === "Identifier" && "computed" in node && !node.computed ? key.name : undefined;
}

/** The names that a file is seen to put in its `exports`. Nothing if it does not export that way. */
export function exportedByAssignment(tree: Tree): string[] | undefined {
  // oxc leaves `export {}` where only types were exported.
  const isExport = (node: AnyNode): boolean =>
    node.type.startsWith("Export") && tree.code.slice(node.start, node.end) !== "export {};";
  if (tree.program.body.some(isExport)) return undefined;
  const isExports = (node: AnyNode): boolean =>
    tree.isGlobal(node, "exports") ||
    (node.type === "MemberExpression" && tree.isGlobal(node.object, "module") && keyOf(node) === "exports");
  let names: (string | undefined)[] | undefined;
  tree.walk([
    (node, path) => {
      if (!isExports(node)) return;
      const [user, parent] = path.slice(-2);
      if (parent.type !== "UnaryExpression") names ??= [];
      if (parent.type === "MemberExpression" && user.type === "AssignmentExpression" && user.left === parent)
        names?.push(keyOf(parent));
      if (parent.type === "AssignmentExpression" && parent.right.type === "ObjectExpression")
        names?.push(...parent.right.properties.map(keyOf));
    },
  ]);
  return names && [...new Set(names)].filter((name): name is string => name !== undefined && name !== "default");
}

/** What belongs to rddjs and Node travels by name only if some file imports it. */
function importsForRequires(code: string): string[] {
  const required = Array.from(code.matchAll(/\brequire\("([\w:/]+)"\)/g), ([, specifier]) => specifier);
  return [...new Set(required)].filter(isProvided).map((name) => `import "${name}";`);
}

/** Sloppy mode makes a global of a name that is assigned without a declaration. Strict mode needs it to exist. */
function implicitGlobals(tree: Tree): string[] {
  const names = new Set<string>();
  tree.walk([
    (node) => {
      const reference = node.type === "Identifier" ? tree.referenceOf(node) : undefined;
      if (reference?.isWrite() && !reference.resolved) names.add(reference.identifier.name);
    },
  ]);
  return [...names]
    .filter((name) => !Object.hasOwn(VARIABLES, name))
    .map((name) => `if (!("${name}" in globalThis)) globalThis.${name} = undefined;`);
}

export function withCommonJs(plain: PlainCode, { commonJs }: Dialect): PlainCode {
  const isScript = commonJs === "script";
  if (!isScript && !(commonJs && MENTION.test(plain.code))) return plain;
  const body = plain.code.replace(/^#!/, "//");
  const tree = new Tree(isScript ? wrapScript(body) : body);
  const used = commonJsVariablesIn(tree);
  if (used.length === 0) return plain;
  const exported = exportedByAssignment(tree);
  // A module that asks `typeof` of each is written to run without them, and may then mean something else.
  if (!isScript && !exported && used.every((name) => new RegExp(`\\btypeof ${name}\\b(?![.(])`).test(body)))
    return plain;
  const head = [
    ...importsForRequires(body),
    `var $rddCommonJs = globalThis["${COMMONJS_KEY}"](import.meta.filename, ${exported !== undefined});`,
    `var ${used.map((name) => `${name} = ${VARIABLES[name]}`).join(", ")};`,
    ...(isScript && !/^\s*"use strict";/m.test(body) ? implicitGlobals(tree) : []),
  ];
  const tail = exported?.map((name, i) => {
    const key = JSON.stringify(name);
    return `var $rddExport${i} = $rddCommonJs.module.exports?.[${key}]; export { $rddExport${i} as ${key} };`;
  });
  return {
    code: `${head.join(" ")}\n${tree.code}\n${tail ? `export default $rddCommonJs.module.exports; ${tail.join(" ")}` : ""}`,
    mappings: (isScript ? ";;" : ";") + plain.mappings,
  };
}
