import type { Function as AnyFunction, AnyNode, Class, ObjectExpression } from "acorn";
import { methodMarker, type Read, type Unit } from "../module-info.js";
import { CaptureFinder, type OpenUnit } from "./captures.js";
import { EVALUATOR, guardConstruction, privateNamesOf, switchOffStatics } from "./classes.js";
import { isMocking } from "./traits.js";
import { isClass, isFunction, type Tree } from "./tree.js";

type FunctionNode = Extract<AnyNode, { params: unknown }>;

/**
 * Finds the functions and classes of a file. Each stays where it is; the driver's copy of the file also tells the
 * registry its number, with a lazy reader of its free variables.
 */
export class UnitFinder {
  readonly units: Unit[] = [];
  readonly #tree: Tree;
  readonly #open: OpenUnit[] = [];
  readonly #captures: CaptureFinder;
  /** For each block or object literal, the arguments that register its declarations or methods. */
  readonly #registrations = new Map<AnyNode, string[]>();

  constructor(tree: Tree) {
    this.#tree = tree;
    this.#captures = new CaptureFinder(tree, this.#open);
  }

  get reads(): Read[][] {
    return this.#captures.reads;
  }

  visit(node: AnyNode, path: readonly AnyNode[]): void {
    const parent = path[path.length - 1];
    if (isClass(node)) this.#class(node, parent);
    else if (node.type === "FunctionDeclaration") this.#declaration(node, path);
    else if (isFunction(node) && parent.type !== "MethodDefinition") {
      if (isMethod(parent)) this.#method(node, parent, path[path.length - 2]);
      else this.#expression(node, parent);
    } else if (node.type === "ObjectExpression") this.#object(node);
    else if (node.type === "ImportExpression" && !isMocking(parent)) {
      this.#tree.replace(node.start, node.start + "import".length, "$rdd().import", "always");
      this.#tree.replace(node.start, node.start + "import".length, "$rdd().import", "driver");
    } else if (this.#tree.isMethodCall(node, path, "bind")) this.#tree.redirectCall(node, "$rdd().bind", "driver");
    else this.#hoist(node);
    this.#captures.visit(node, path);
  }

  /** Opens a unit until its node has been walked. Gives its number, and the source of its number and reader. */
  #enter(node: AnyNode, description: Pick<Unit, "kind" | "name" | "prefix">): [OpenUnit, number, () => string] {
    const tree = this.#tree;
    const unit: Unit = {
      ...description,
      start: node.start,
      end: node.end,
      captures: [],
      edits: [tree.edits.length, 0],
    };
    const open: OpenUnit = { unit, node, accessors: new Map(), spent: [] };
    const number = this.units.push(unit) - 1;
    this.#open.push(open);
    tree.afterChildren(() => {
      unit.edits[1] = tree.edits.length;
      this.#open.pop();
    });
    return [open, number, () => `${number}, () => [${Array.from(open.accessors.values(), (source) => source())}]`];
  }

  #expression(node: FunctionNode, parent: AnyNode): void {
    const name = node.id?.name ?? inferredName(node, parent);
    const [{ unit }, , registration] = this.#enter(node, { kind: "function", name });
    if (/^(Call|New)Expression$/.test(parent.type)) unit.isArgument = true;
    // As an argument the function would lose the name that its place gives it.
    const key = !node.id && name ? JSON.stringify(name) : undefined;
    const [before, after] = key ? [`{ [${key}]: `, ` }[${key}]`] : ["", ""];
    this.#tree.wrap(node, `($rdd().function(${before}`, () => `${after}, ${registration()}))`, "driver");
  }

  #declaration(node: FunctionNode, path: readonly AnyNode[]): void {
    const name = node.id?.name ?? "$rddDefault";
    if (!node.id) this.#tree.insert(this.#tree.code.indexOf("(", node.start), ` ${name}`, "driver");
    const [, number, registration] = this.#enter(node, { kind: "function", name: node.id?.name ?? "default" });
    // Lifted out it is an expression, in which its own name would hide a variable that was assigned to.
    if (node.id && this.#tree.isAssigned(node)) this.#tree.replace(node.id.start, node.id.end, "", number);
    const block = path.findLast((ancestor) => this.#registrations.has(ancestor)) as AnyNode;
    this.#tree.afterChildren(() => this.#registrations.get(block)?.push(`${name}, ${registration()}`));
  }

  /** Declarations are hoisted, so they are registered before the first statement of their block. */
  #hoist(node: AnyNode): void {
    const isBlock = node.type === "Program" || node.type === "BlockStatement" || node.type === "StaticBlock";
    const [first] = node.type === "SwitchCase" ? node.consequent : isBlock ? node.body : [];
    if (!first) return;
    const registrations: string[] = [];
    const edit = { start: first.start, end: first.start, text: "", when: "driver" as const };
    this.#registrations.set(node, registrations);
    this.#tree.edits.push(edit);
    this.#tree.afterChildren(() => {
      edit.text =
        (node.type === "Program" ? "$rdd();" : "") + registrations.map((args) => `$rdd().function(${args});`).join("");
    });
  }

  #object(node: ObjectExpression): void {
    if (!node.properties.some(isMethod)) return;
    const registrations: string[] = [];
    this.#registrations.set(node, registrations);
    this.#tree.wrap(node, "($rdd().methods(", () => `, [${registrations.map((args) => `[${args}]`)}]))`, "driver");
  }

  #method(node: FunctionNode, property: AnyNode, object: AnyNode): void {
    const prefix = `${node.async ? "async " : ""}function${node.generator ? "*" : ""} `;
    const [, number, registration] = this.#enter(node, { kind: "method", name: inferredName(node, property), prefix });
    this.#tree.insert((node as AnyFunction).body.start + 1, `"${methodMarker(number)}";`, "driver");
    this.#tree.afterChildren(() => this.#registrations.get(object)?.push(registration()));
  }

  #class(node: Class & AnyNode, parent: AnyNode): void {
    const tree = this.#tree;
    const [open, number, registration] = this.#enter(node, {
      kind: "class",
      name: node.id?.name ?? inferredName(node, parent),
    });
    const privates = privateNamesOf(node);
    open.unit.privates = privates;
    open.spent.push(...switchOffStatics(tree, node, number));
    if (privates?.brandsInstances) for (const when of ["driver", number] as const) guardConstruction(tree, node, when);
    const top = node.body.start + 1;
    if (privates) tree.insert(top, `static { $rdd().opened(this, ${EVALUATOR}); }`, number);
    tree.afterChildren(() => {
      tree.insert(top, `static { $rdd().class(this, ${registration()}, ${privates && EVALUATOR}); }`, "driver");
    });
  }
}

function isMethod(node: AnyNode): boolean {
  return node.type === "Property" && (node.method || node.kind !== "init");
}

function inferredName(node: AnyNode, parent: AnyNode): string {
  if (parent.type === "ExportDefaultDeclaration") return "default";
  let target: AnyNode | undefined;
  if (parent.type === "VariableDeclarator") target = parent.id;
  else if (parent.type === "AssignmentExpression" || parent.type === "AssignmentPattern") target = parent.left;
  else if ("computed" in parent && "key" in parent && !parent.computed && parent.value === node) target = parent.key;
  return target?.type === "Identifier" ? target.name : target?.type === "Literal" ? String(target.value) : "";
}
