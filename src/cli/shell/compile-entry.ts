// An entry is compiled as a module in which the earlier names seem to be declared, so that its callbacks capture them
// like any variable. Then, on the driver only, each use of those names is pointed at the real binding.
import type { AnyNode, Identifier } from "acorn";
import { compileModule, shiftMappings } from "../../loader/compile/compile.js";
import { Tree } from "../../loader/compile/tree.js";
import { applyEdits, SOURCE_MAP, sortEdits, sourceMapComment } from "../../loader/edits.js";
import type { Outline } from "./syntax.js";

/** The global that holds, for each entry, an object with the earlier names that it uses. */
export const OUTER_KEY = "rddjs.shell";

export interface Binding {
  get(): unknown;
  /** A constant has none. */
  set?(value: unknown): void;
}

/** What a compiled entry exports. */
export interface EntryModule {
  readonly $rddDeclared: [name: string, get: Binding["get"], set: Binding["set"]][];
  readonly $rddResult: unknown;
}

export interface Entry extends Pick<Outline, "declared" | "endsInExpression"> {
  readonly number: number;
  readonly source: string;
  readonly url: string;
  /** The earlier names that it uses, and whether each can be assigned to. */
  readonly outer: Map<string, boolean>;
}

/**
 * Exports what the entry declares. The block that never runs tells the compiler what other entries may do: read any
 * earlier name, so that a task's change to it is warned of, and assign to a `let`, so that its users share one cell.
 */
function epilogue({ declared, outer }: Entry): string {
  const bindings = Array.from(
    declared,
    ([name, isMutable]) => `["${name}", () => ${name}, ${isMutable ? `($rddNew) => ${name} = $rddNew` : ""}]`,
  );
  const uses = Array.from(
    outer,
    ([name, isMutable]) => `var ${name}; ${name}; ${isMutable ? `() => ${name} = 0;` : ""}`,
  );
  return `\n;export var $rddResult; export const $rddDeclared = [${bindings}]; if (false) { ${uses.join(" ")} }`;
}

function redirect(tree: Tree, node: Identifier, path: readonly AnyNode[]): void {
  const parent = path[path.length - 1];
  const isCalled =
    (parent.type === "CallExpression" && parent.callee === node) || parent.type === "TaggedTemplateExpression";
  const isShorthand = path
    .slice(-2)
    .some((outer) => outer.type === "Property" && outer.shorthand && outer.start === node.start);
  const member = `$rddOuter.${node.name}`;
  // Called as a member, a function would get a `this`.
  const text = isShorthand ? `${node.name}: ${member}` : isCalled ? `(0, ${member})` : member;
  if (!tree.edits.some(({ start, end }) => start === node.start && end === node.end))
    tree.replace(node.start, node.end, text, "driver");
}

export function compileEntry(entry: Entry): string {
  const compiled = compileModule(entry.source + epilogue(entry), entry.url);
  const mapStart = compiled.lastIndexOf(SOURCE_MAP);
  const code = compiled.slice(0, mapStart);
  const map = JSON.parse(Buffer.from(compiled.slice(mapStart + SOURCE_MAP.length), "base64").toString());
  const tree = new Tree(code);
  const { body } = tree.program;
  tree.insert(0, `const $rddOuter = globalThis["${OUTER_KEY}"][${entry.number}];`, "driver");
  const end = body.findIndex(({ start }) => /^(export )?var \$rddResult/.test(code.slice(start, start + 30)));
  const last = body.slice(0, end).findLast(({ type }) => type !== "EmptyStatement");
  if (entry.endsInExpression && last?.type === "ExpressionStatement") {
    tree.insert(last.start, "$rddResult = (0, ", "driver");
    tree.insert(last.end - 1, ")", "driver");
  }
  tree.walk([
    (node, path) => {
      if (node.type !== "Identifier" || !entry.outer.has(node.name)) return;
      if (tree.referenceOf(node)?.resolved?.scope.type === "module") redirect(tree, node, path);
    },
  ]);
  const edits = sortEdits(tree.edits);
  const mappings = shiftMappings({ code, mappings: map.mappings }, edits);
  return applyEdits(code, 0, code.length, edits) + sourceMapComment({ ...map, mappings });
}
