import { createRequire } from "node:module";
import { type AnyNode, type CallExpression, type Identifier, type Program, parse } from "acorn";
import type { Reference, ScopeManager } from "eslint-scope";
import { childrenOf } from "../children.js";
import type { WorkerEdit } from "../module-info.js";

// Its ES module build imports CommonJS, and Node's scan of that takes longer than compiling a job.
const { analyze }: typeof import("eslint-scope") = createRequire(import.meta.url)("eslint-scope");

/** The driver's copy takes the edits marked `driver`, and the workers' copy the others. */
export interface TreeEdit extends Omit<WorkerEdit, "when"> {
  readonly when: WorkerEdit["when"] | "driver";
}

/** Looks at each node on the way down. `path` holds its ancestors, the parent last. */
export type Visitor = (node: AnyNode, path: readonly AnyNode[]) => void;

/** A parsed file with its scopes, and the edits that its visitors ask for. */
export class Tree {
  readonly program: Program;
  readonly edits: TreeEdit[] = [];
  readonly #references = new Map<unknown, Reference>();
  readonly #scopes: ScopeManager;
  #onLeave: (() => void)[] = [];
  #parents: Map<AnyNode, AnyNode> | undefined;

  constructor(readonly code: string) {
    this.program = parse(code, { ecmaVersion: "latest", sourceType: "module", ranges: true });
    const options = { ecmaVersion: 2025, sourceType: "module", ignoreEval: true, fallback: "iteration" } as const;
    this.#scopes = analyze(this.program as never, options);
    for (const scope of this.#scopes.scopes) {
      for (const reference of scope.references) this.#references.set(reference.identifier, reference);
    }
  }

  /** Nothing if the identifier is a declaration or a property's name. */
  referenceOf(node: Identifier): Reference | undefined {
    return this.#references.get(node);
  }

  /** Whether anything is assigned to the name of a function declaration. */
  isAssigned(declaration: AnyNode): boolean {
    const [variable] = this.#scopes.getDeclaredVariables(declaration as never);
    return variable.references.some((reference) => reference.isWrite());
  }

  /** Where a function names one of its parameters. */
  usesOf(declaration: AnyNode, name: string): Identifier[] {
    const variable = this.#scopes.getDeclaredVariables(declaration as never).findLast((known) => known.name === name);
    return variable?.references.map(({ identifier }) => identifier as Identifier) ?? [];
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    if (!this.#parents) {
      const parents = new Map<AnyNode, AnyNode>([[this.program, this.program]]);
      for (const parent of parents.keys()) for (const child of childrenOf(parent)) parents.set(child, parent);
      this.#parents = parents;
    }
    return this.#parents.get(node);
  }

  /** The names that no declaration in the file explains. */
  globals(): string[] {
    const unresolved = [...this.#references.values()].filter(({ resolved }) => !resolved);
    return [...new Set(unresolved.map(({ identifier }) => identifier.name))];
  }

  isGlobal(node: AnyNode | undefined, name: string): boolean {
    return node?.type === "Identifier" && node.name === name && !this.referenceOf(node)?.resolved;
  }

  replace(start: number, end: number, text: string, when: TreeEdit["when"]): void {
    this.edits.push({ start, end, text, when });
  }

  insert(position: number, text: string, when: TreeEdit["when"]): void {
    this.replace(position, position, text, when);
  }

  /** Runs once the present node's children have been visited; the last one asked for runs first. */
  afterChildren(action: () => void): void {
    this.#onLeave.push(action);
  }

  /** Puts text around a range. What follows it is worked out after the children, and lands outside their edits. */
  wrap(
    range: { start: number; end: number },
    before: string,
    after: string | (() => string),
    when: TreeEdit["when"],
  ): void {
    this.insert(range.start, before, when);
    this.afterChildren(() => this.insert(range.end, typeof after === "string" ? after : after(), when));
  }

  /** Whether the node is a plain `object.method(...)`: not on `super`, and not in an optional chain. */
  isMethodCall(node: AnyNode, path: readonly AnyNode[], method: string): node is CallExpression {
    if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return false;
    const { object, property, computed } = node.callee;
    if (computed || object.type === "Super" || !this.code.startsWith(`.${method}(`, property.start - 1)) return false;
    return !path.some((ancestor) => ancestor.type === "ChainExpression" && ancestor.start === node.start);
  }

  /** Turns `object.method(...)` into `target(object, ...)`. */
  redirectCall(call: CallExpression, target: string, when: TreeEdit["when"]): void {
    const { property } = call.callee as { property: AnyNode };
    this.insert(call.start, `${target}(`, when);
    this.replace(property.start - 1, property.end + 1, ", ", when);
  }

  walk(visitors: readonly Visitor[]): void {
    const path: AnyNode[] = [];
    const visit = (node: AnyNode): void => {
      const onLeave: (() => void)[] = [];
      this.#onLeave = onLeave;
      for (const visitor of visitors) visitor(node, path);
      path.push(node);
      for (const child of childrenOf(node)) visit(child);
      path.pop();
      for (const action of onLeave.reverse()) action();
    };
    visit(this.program);
  }
}

export function isFunction(node: AnyNode): node is Extract<AnyNode, { params: unknown }> {
  return /^(ArrowFunctionExpression|FunctionExpression|FunctionDeclaration)$/.test(node.type);
}

export function isClass(node: AnyNode): node is Extract<AnyNode, { type: "ClassDeclaration" | "ClassExpression" }> {
  return node.type === "ClassDeclaration" || node.type === "ClassExpression";
}

export function contains(outer: { start: number; end: number }, inner: { start: number; end: number }): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}
