// Facts about single expressions that let a task do less, or tell the packer of more.
import type { AnyNode, Identifier } from "acorn";
import type { Tree } from "./tree.js";

const QUESTIONS = /^(has|includes|indexOf|lastIndexOf)$/;
const LOOKUPS = /^(get|at)$/;
const LONGEST_CHAIN = 10;
/** More than any captured table is deep. JSON has no Infinity. */
export const ANY_DEPTH = 1000;

function isNumber(node: AnyNode, tree: Tree, depth = 0): boolean {
  if (node.type === "Literal") return typeof node.value === "number";
  if (node.type === "UpdateExpression" || (node.type === "UnaryExpression" && /^[-+~]$/.test(node.operator)))
    return true;
  if (node.type === "BinaryExpression")
    return node.operator !== "+" || (isNumber(node.left, tree, depth) && isNumber(node.right, tree, depth));
  if (node.type === "MemberExpression") return !node.computed && (node.property as Identifier).name === "length";
  if (node.type === "CallExpression")
    return node.callee.type === "MemberExpression" && tree.isGlobal(node.callee.object, "Math");
  const variable = node.type === "Identifier" && depth < 3 ? tree.referenceOf(node)?.resolved : undefined;
  if (variable?.defs[0]?.type !== "Variable" || !variable.defs[0].node.init) return false;
  return variable.references.every(({ writeExpr }) => !writeExpr || isNumber(writeExpr as AnyNode, tree, depth + 1));
}

/** Whether it can give a value a part that `Object.keys` does not list, or an array a named property. */
export function makesOddParts(node: AnyNode, tree: Tree): boolean {
  if (node.type === "Property") return node.kind !== "init";
  if (node.type === "Identifier") return tree.isGlobal(node, "Symbol") || tree.isGlobal(node, "Reflect");
  if (node.type === "MemberExpression")
    return tree.isGlobal(node.object, "Object") && /^(assign|create|define)/.test((node.property as Identifier).name);
  if (node.type !== "AssignmentExpression" || node.left.type !== "MemberExpression") return false;
  // Arithmetic on a property that is not there yet is a slip, not a way to add one.
  if (!/^(\?\?|\|\|)?=$/.test(node.operator) || node.left.object.type === "ThisExpression") return false;
  return !node.left.computed || !isNumber(node.left.property, tree);
}

/** The literal that `import(...)` or `require(...)` is given. */
export function specifierOf(node: AnyNode): string | undefined {
  const isRequire = node.type === "CallExpression" && (node.callee as Identifier).name === "require";
  const source = isRequire ? node.arguments[0] : node.type === "ImportExpression" ? node.source : undefined;
  return source?.type === "Literal" && typeof source.value === "string" ? source.value : undefined;
}

/**
 * How many lookups deep a use of some plain data goes before anything could change what it has found. If the data is
 * no deeper than that, the use only ever holds primitives of it.
 */
export function readDepth(node: AnyNode, tree: Tree, aliases = 0): number {
  const parent = tree.parentOf(node);
  const further = (next: AnyNode): number => readDepth(next, tree, aliases);
  switch (parent?.type) {
    case "MemberExpression": {
      if (parent.object !== node) return ANY_DEPTH;
      const user = tree.parentOf(parent);
      const key = parent.computed ? "" : (parent.property as Identifier).name;
      if (user?.type === "CallExpression" && user.callee === parent)
        return QUESTIONS.test(key) ? ANY_DEPTH : LOOKUPS.test(key) ? 1 + further(user) : 0;
      return isOnlyRead(parent, tree) ? 1 + further(parent) : 0;
    }
    case "ChainExpression":
    case "LogicalExpression":
      return further(parent);
    case "ConditionalExpression":
      return parent.test === node ? ANY_DEPTH : further(parent);
    case "BinaryExpression":
      return parent.operator === "instanceof" ? 0 : ANY_DEPTH;
    case "TemplateLiteral":
      return tree.parentOf(parent)?.type === "TaggedTemplateExpression" ? 0 : ANY_DEPTH;
    case "UnaryExpression":
    case "IfStatement":
      return ANY_DEPTH;
    case "VariableDeclarator": {
      if (parent.init !== node) return 0;
      const { id } = parent;
      if (id.type !== "Identifier") return /^(Array|Object)Pattern$/.test(id.type) ? 1 : 0;
      const uses = tree.referenceOf(id)?.resolved?.references.filter((use) => use.isRead());
      if (!uses || aliases > LONGEST_CHAIN) return 0;
      return Math.min(ANY_DEPTH, ...uses.map((use) => readDepth(use.identifier as Identifier, tree, aliases + 1)));
    }
    default:
      return 0;
  }
}

function isOnlyRead(member: AnyNode, tree: Tree): boolean {
  const chained = tree.parentOf(member);
  const node = chained?.type === "ChainExpression" ? chained : member;
  const user = tree.parentOf(node) as AnyNode;
  if (user.type === "UnaryExpression") return user.operator !== "delete";
  if (user.type === "Property") return tree.parentOf(user)?.type === "ObjectExpression";
  if (/^(UpdateExpression|ArrayPattern|RestElement)$/.test(user.type)) return false;
  if (/^(BinaryExpression|LogicalExpression)$/.test(user.type)) return true;
  return !["left", "tag", "callee"].some((role) => Reflect.get(user, role) === node);
}

/** Whether it is a call such as `vi.mock`, which vitest finds by its text and moves above the imports. */
export function isMocking(node: AnyNode): boolean {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return false;
  const { object, property } = node.callee;
  const name = object.type === "Identifier" && property.type === "Identifier" ? `${object.name}.${property.name}` : "";
  return /^(vi|vitest)\.(mock|unmock|doMock|doUnmock|hoisted)$/.test(name);
}
