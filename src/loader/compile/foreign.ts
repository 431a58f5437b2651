// Which expressions cannot give a value that a package or the platform made. They need no notes.
import type { AnyNode, Identifier } from "acorn";
import { isMocking } from "./traits.js";
import type { Tree } from "./tree.js";

/** What these make travels as data, or not at all. */
const DATA_GLOBALS = new RegExp(
  "^(Array|Object|Math|JSON|Date|Map|Set|Promise|RegExp|String|Number|Boolean|BigInt|Symbol|Function|Reflect|Atomics|" +
    "Buffer|DataView|\\w*ArrayBuffer|\\w+\\d+(Clamped)?Array|\\w*Error|URL|URLSearchParams|console|process|performance|" +
    "eval|fetch|undefined|NaN|Infinity|is(NaN|Finite)|parse(Int|Float)|(en|de)codeURI\\w*|(set|clear)(Timeout|Interval|Immediate)|" +
    "queueMicrotask|structuredClone|atob|btoa)$",
);
const OWN_MAKING =
  /^(Literal|TemplateLiteral|Super|MetaProperty|(Array|Object|Function|ArrowFunction|Binary|Unary|Update)Expression)$/;
const LONGEST_CHAIN = 20;

export const isDataGlobal = (name: string): boolean => DATA_GLOBALS.test(name);

/** The declaration of a name that is never assigned to afterwards. */
function declarationOf(node: Identifier, tree: Tree): { node: AnyNode; parent?: AnyNode } | undefined {
  const variable = tree.referenceOf(node)?.resolved;
  const [definition] = variable?.defs ?? [];
  if (!definition || definition.type === "Parameter" || definition.type === "CatchClause") return undefined;
  return variable?.references.some((use) => use.isWrite() && !use.init) ? undefined : (definition as never);
}

function initialValueOf(declaration: AnyNode | undefined): AnyNode | undefined {
  return (
    (declaration?.type === "VariableDeclarator" && declaration.id.type === "Identifier" && declaration.init) ||
    undefined
  );
}

/** The context, an RDD, or anything else that comes from rddjs. */
function isLibrary(node: AnyNode, tree: Tree, depth: number): boolean {
  if (node.type === "CallExpression" || node.type === "NewExpression") return isLibrary(node.callee, tree, depth);
  if (node.type === "MemberExpression")
    return (node.property as Identifier).name !== "value" && isLibrary(node.object, tree, depth);
  const declaration = node.type === "Identifier" && depth < LONGEST_CHAIN ? declarationOf(node, tree) : undefined;
  if (declaration?.parent?.type === "ImportDeclaration") return declaration.parent.source.value === "rddjs";
  const value = initialValueOf(declaration?.node);
  return value !== undefined && isLibrary(value, tree, depth + 1);
}

export function mayBeForeign(node: AnyNode, tree: Tree, depth = 0): boolean {
  if (OWN_MAKING.test(node.type) || isLibrary(node, tree, 0)) return false;
  if (node.type === "FunctionDeclaration" || isMocking(node.type === "AwaitExpression" ? node.argument : node))
    return false;
  if (node.type === "ClassDeclaration" || node.type === "ClassExpression")
    return Boolean(node.superClass && mayBeForeign(node.superClass, tree, depth));
  if (node.type === "NewExpression") return mayBeForeign(node.callee, tree, depth);
  if (node.type === "MemberExpression" || node.type === "CallExpression") {
    const inner = node.type === "CallExpression" ? node.callee : node;
    const holder = inner.type === "MemberExpression" ? inner.object : inner;
    const isOnGlobal = holder.type === "Identifier" && tree.isGlobal(holder, holder.name);
    // `Object.assign` and the like give back what they were given.
    return !(isOnGlobal && isDataGlobal(holder.name) && !/^(Object|Reflect)$/.test(holder.name));
  }
  if (node.type !== "Identifier") return true;
  if (tree.isGlobal(node, node.name)) return !isDataGlobal(node.name);
  const declaration = depth < LONGEST_CHAIN ? declarationOf(node, tree)?.node : undefined;
  const value = /^(Function|Class)/.test(declaration?.type ?? "") ? declaration : initialValueOf(declaration);
  return value === undefined || mayBeForeign(value, tree, depth + 1);
}
