import type { AnyNode } from "acorn";
import { childrenOf } from "../../loader/children.js";
import { type Label, type Lambda, type Node, type Variable, variable } from "./ir.js";

/** Where `break` and `continue` lead. */
export interface Target {
  readonly names: readonly string[];
  readonly end: Label;
  /** Only a loop has one. */
  readonly next?: Label;
  /** Whether a `break` without a name means it. */
  readonly isBreakable: boolean;
}

/** What the parts of one function's lowering share. */
export interface Lowering {
  readonly scope: Scope;
  readonly targets: readonly Target[];
  /** The labels on the statement that is being lowered. */
  readonly names: readonly string[];
  readonly returns: Label;
  /** The array that a generator's items go to. */
  readonly yields?: Variable;
  /** Where an optional chain leads when it is cut short. */
  readonly chain?: Label;
  /** Lowers an expression or a statement. */
  lower(this: Lowering, syntax: AnyNode): Node;
  /** Lowers an expression of which only the truth matters. */
  condition(this: Lowering, syntax: AnyNode): Node;
  lambda(this: Lowering, syntax: FunctionSyntax): Lambda;
}

export type FunctionSyntax = Extract<AnyNode, { params: unknown }>;
export type Rules = {
  [Type in AnyNode["type"]]?: (syntax: Extract<AnyNode, { type: Type }>, at: Lowering) => Node;
};

export class Scope {
  readonly #variables = new Map<string, Variable>();
  readonly #constants = new Set<Variable>();

  constructor(readonly parent?: Scope) {}

  add(name: string, isConstant = false): Variable {
    const added = this.#variables.get(name) ?? variable(name);
    this.#variables.set(name, added);
    if (isConstant) this.#constants.add(added);
    return added;
  }

  has(name: string): boolean {
    return this.#variables.has(name);
  }

  find(name: string): Variable | undefined {
    return this.#variables.get(name) ?? this.parent?.find(name);
  }

  isConstant(found: Variable): boolean {
    return this.#constants.has(found) || this.parent?.isConstant(found) === true;
  }
}

export const inNewScope = (at: Lowering): Lowering => ({ ...at, scope: new Scope(at.scope) });

export const hasFunction = (syntax: AnyNode): boolean => "params" in syntax || childrenOf(syntax).some(hasFunction);

export function mentions(syntax: AnyNode, names: readonly string[]): boolean {
  if (syntax.type === "Identifier") return names.includes(syntax.name);
  const parts = syntax.type === "MemberExpression" && !syntax.computed ? [syntax.object] : childrenOf(syntax);
  return parts.some((part) => mentions(part, names));
}
