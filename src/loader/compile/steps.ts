// Puts notes around whatever in the driver's copy of a file may call or change a package: see `packages/notes.ts`.
import type {
  AnyNode,
  CallExpression,
  MemberExpression,
  NewExpression,
  TaggedTemplateExpression,
  VariableDeclarator,
} from "acorn";
import type { Action } from "../../packages/journal.js";
import type { StepPlace } from "../../packages/notes.js";
import { isDataGlobal, mayBeForeign } from "./foreign.js";
import { isMocking } from "./traits.js";
import type { Tree } from "./tree.js";

const NOTES = "$rdd().notes";
/** What the driver's copy edits for other reasons cannot also stand as it was written. */
const NOT_REPEATABLE = /\n|=>|\b(function|class|import)\b|\.bind\(|\) *\{/;

const isSimple = ({ type }: AnyNode): boolean => type === "Identifier" || type === "ThisExpression";

const CALLS_LATER = /^(then|finally|setTimeout|setImmediate|queueMicrotask|nextTick)$/;

/** `a` or `a.b.c`. */
function isPath(node: AnyNode): boolean {
  return (
    isSimple(node) || (node.type === "MemberExpression" && !node.computed && !node.optional && isPath(node.object))
  );
}

/** The properties that a pattern assigns to. */
function membersIn(pattern: AnyNode): MemberExpression[] {
  const parts =
    pattern.type === "ArrayPattern" ? pattern.elements : pattern.type === "ObjectPattern" ? pattern.properties : [];
  return parts.flatMap((part) => {
    const value = part?.type === "Property" ? part.value : part?.type === "RestElement" ? part.argument : part;
    const target = value?.type === "AssignmentPattern" ? value.left : value;
    return !target ? [] : target.type === "MemberExpression" ? [target] : membersIn(target);
  });
}

export class StepFinder {
  readonly places: StepPlace[] = [];
  /** The globals that the file names, and that may make something. */
  readonly globals = new Set<string>();
  readonly #tree: Tree;
  #group: number | undefined;

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  visit(node: AnyNode, path: readonly AnyNode[]): void {
    if (node.type === "CallExpression" || node.type === "NewExpression") this.#call(node, path);
    else if (node.type === "MemberExpression") this.#read(node, path);
    else if (node.type === "TaggedTemplateExpression") this.#template(node, path);
    else if (node.type === "VariableDeclarator") this.#destructuring(node);
    else if (node.type === "AssignmentExpression") this.#change(node, node.left, path);
    else if (node.type === "UpdateExpression" || (node.type === "UnaryExpression" && node.operator === "delete"))
      this.#change(node, node.argument, path);
    else if (node.type === "Identifier" && this.#tree.referenceOf(node)?.resolved === null && !isDataGlobal(node.name))
      this.globals.add(node.name);
  }

  #text({ start, end }: AnyNode): string {
    return this.#tree.code.slice(start, end);
  }

  /** The source of a key that can be evaluated again. */
  #keyOf({ property, computed, object }: MemberExpression): string | undefined {
    if (object.type === "Super") return undefined;
    if (!computed) return property.type === "Identifier" ? JSON.stringify(property.name) : undefined;
    return property.type === "Identifier" || property.type === "Literal" ? this.#text(property) : undefined;
  }

  /** Opens a place. Once its group is cold, an expression without functions runs as it was written. */
  #place(node: AnyNode, action: Action, isUsed: boolean, method?: StepPlace["method"]): number {
    const number = this.places.length;
    const text = this.#text(node);
    if (this.#group === undefined && node.type !== "VariableDeclarator" && !NOT_REPEATABLE.test(text)) {
      this.#group = number;
      this.#tree.wrap(node, `(${NOTES}.cold[${number}] ? ${text} : `, ")", "driver");
      this.#tree.afterChildren(() => {
        this.#group = undefined;
      });
    }
    this.places.push({ start: node.start, action, isUsed, group: this.#group ?? number, method });
    return number;
  }

  /** The source that gives the value of `receiver` once more. Call it after wrapping what holds the receiver. */
  #again(receiver: AnyNode, place: number): string {
    if (isSimple(receiver)) return this.#text(receiver);
    this.#tree.wrap(receiver, `(${NOTES}.on(${place}, (`, ")))", "driver");
    return `${NOTES}.last(${place})`;
  }

  #call(node: CallExpression | NewExpression, path: readonly AnyNode[]): void {
    const tree = this.#tree;
    const { callee } = node;
    if (isMocking(node)) return;
    const member = callee.type === "MemberExpression" ? callee : undefined;
    const subject = member?.object ?? callee;
    const key = member ? this.#keyOf(member) : "undefined";
    const open = tree.code.indexOf("(", callee.end);
    if (key === undefined || key === '"bind"' || callee.type === "ChainExpression" || open < 0 || open >= node.end)
      return;
    const isReflection = /^(Object\.(assign|defineProp)|Reflect\.)/.test(this.#text(callee));
    const [first] = node.arguments;
    const isLending = first !== undefined && isPath(first) && mayBeForeign(first, tree);
    if (isLending && CALLS_LATER.test(this.#text(member?.property ?? callee)) && !isUsed(node, path)) {
      tree.wrap(first, `${NOTES}.lent(${this.#place(first, "call", false)}, `, ")", "driver");
      return;
    }
    if (!isReflection && !(isLending && key === '"forEach"') && !mayBeForeign(subject, tree)) return;
    if (isOptional(node) && !(isSimple(subject) && path.at(-1)?.type === "ChainExpression")) return;
    const isNamed = member && !member.computed && !isSimple(subject);
    const method: StepPlace["method"] = isNamed ? [JSON.parse(key), this.#describe(callee)] : undefined;
    const place = this.#place(node, node.type === "NewExpression" ? "new" : "call", isUsed(node, path), method);
    tree.wrap(node, `(${NOTES}.end(${place}, `, "))", "driver");
    const before = `...${NOTES}.begin(${place}, ${this.#again(subject, place)}, ${key}, [`;
    tree.wrap({ start: open + 1, end: node.end - 1 }, before, "])", "driver");
  }

  #template(node: TaggedTemplateExpression, path: readonly AnyNode[]): void {
    if (isUsed(node, path) || !isPath(node.tag) || !mayBeForeign(node.tag, this.#tree)) return;
    const place = this.#place(node, "call", false);
    this.#tree.wrap(node, `(${NOTES}.lent(${place}, ${this.#text(node.tag)}), `, ")", "driver");
  }

  /** An expression as V8's messages show it. */
  #describe(node: AnyNode): string {
    if (isSimple(node)) return this.#text(node);
    if (node.type === "CallExpression") return `${this.#describe(node.callee)}(...)`;
    if (node.type !== "MemberExpression") return "(intermediate value)";
    const { object, property, computed } = node;
    return this.#describe(object) + (computed ? `[${this.#text(property)}]` : `.${this.#text(property)}`);
  }

  /** `root.a.b`, where the value is kept or called on. */
  #read(node: MemberExpression, path: readonly AnyNode[]): void {
    if (!isKept(node, path) || isOptional(node) || this.#keyOf(node) === '"length"') return;
    const keys: string[] = [];
    let root: AnyNode = node;
    for (; root.type === "MemberExpression"; root = root.object) {
      const key = this.#keyOf(root);
      if (key === undefined) return;
      keys.unshift(key);
    }
    if (root.type === "ThisExpression" || !mayBeForeign(root, this.#tree)) return;
    const place = this.#place(node, "read", true);
    let again = "";
    this.#tree.wrap(node, `(${NOTES}.read(${place}, [${keys}], `, () => `, ${again}))`, "driver");
    again = this.#again(root, place);
  }

  #destructuring(node: VariableDeclarator): void {
    const { id, init } = node;
    if (id.type !== "ObjectPattern" || !init || !mayBeForeign(init, this.#tree)) return;
    const parts = id.properties.flatMap((part) =>
      part.type === "Property" && !part.computed && part.key.type === "Identifier" && part.value.type === "Identifier"
        ? [`["${part.key.name}", ${part.value.name}]`]
        : [],
    );
    if (parts.length === 0) return;
    const place = this.#place(node, "read", true);
    let again = "";
    this.#tree.wrap(node, "", () => `, {} = ${NOTES}.took(${place}, ${again}, [${parts}])`, "driver");
    again = this.#again(init, place);
  }

  #change(node: AnyNode, target: AnyNode, path: readonly AnyNode[]): void {
    const tree = this.#tree;
    for (const member of membersIn(target)) {
      const key = this.#keyOf(member);
      if (key === undefined || !mayBeForeign(member.object, tree)) continue;
      const place = this.#place(node, "set", false);
      tree.wrap(member.object, `${NOTES}.target(${place}, ${key}, (`, "))", "driver");
    }
    if (target.type !== "MemberExpression") return;
    const key = this.#keyOf(target);
    if (key === undefined || !mayBeForeign(target.object, tree)) return;
    const place = this.#place(node, node.type === "UnaryExpression" ? "delete" : "set", isUsed(node, path));
    if (node.type === "AssignmentExpression" && node.operator === "=") {
      tree.wrap(node, `(${NOTES}.end(${place}, `, "))", "driver");
      tree.wrap(
        node.right,
        `${NOTES}.assign(${place}, ${this.#again(target.object, place)}, ${key}, (`,
        "))",
        "driver",
      );
      return;
    }
    let again = "";
    tree.wrap(node, `(${NOTES}.changed(${place}, ${key}, `, () => `, ${again}))`, "driver");
    again = this.#again(target.object, place);
  }
}

/** Whether a `?.` before it may skip it. */
function isOptional(node: AnyNode): boolean {
  if (node.type === "CallExpression") return node.optional || isOptional(node.callee);
  return node.type === "MemberExpression" && (node.optional || isOptional(node.object));
}

function isUsed(node: AnyNode, path: readonly AnyNode[]): boolean {
  const parent = path[path.length - 1];
  if (parent.type === "ExpressionStatement") return false;
  if (parent.type === "UnaryExpression") return parent.operator !== "void";
  const passesOn =
    /^(Await|Chain|Sequence)Expression$/.test(parent.type) ||
    (parent.type === "LogicalExpression" && parent.right === node) ||
    (parent.type === "ConditionalExpression" && parent.test !== node);
  return !passesOn || isUsed(parent, path.slice(0, -1));
}

function isKept(node: AnyNode, path: readonly AnyNode[]): boolean {
  const [outer, parent] = path.slice(-2);
  if (parent.type === "MemberExpression") {
    const isActedOn = ["callee", "left"].some((role) => Reflect.get(outer, role) === parent);
    return parent.object === node && isActedOn && /^(Call|New|Assignment)Expression$/.test(outer.type);
  }
  if (parent.type === "CallExpression" || parent.type === "NewExpression") return parent.callee !== node;
  if (parent.type === "AssignmentExpression") return parent.right === node;
  if (parent.type === "Property") return parent.value === node && outer.type === "ObjectExpression";
  return /^(VariableDeclarator|PropertyDefinition|ArrayExpression|ReturnStatement|ExportDefaultDeclaration)$/.test(
    parent.type,
  );
}
