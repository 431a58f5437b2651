// From the text of a function or a class to the intermediate form.
import { type AnyNode, type Class, type ObjectExpression, type Property, parseExpressionAt } from "acorn";
import { childrenOf } from "../../loader/children.js";
import { bind, keyOf, namesIn } from "./bindings.js";
import { condition, EXPRESSIONS } from "./expressions.js";
import { INTRINSICS } from "./intrinsics.js";
import {
  block,
  type ClassBody,
  callOf,
  declare,
  type Lambda,
  literal,
  local,
  type Node,
  node,
  refusal,
  sequence,
  variable,
} from "./ir.js";
import { type FunctionSyntax, hasFunction, type Lowering, type Rules, Scope } from "./lowering.js";
import { STATEMENTS, statements } from "./statements.js";

const RULES: Rules = { ...EXPRESSIONS, ...STATEMENTS };
const MOST_KEPT = 2000;
const WHAT_IT_IS: Partial<Record<AnyNode["type"], string>> = {
  ForInStatement: "it has a for...in loop",
  Super: "it uses super",
  TaggedTemplateExpression: "it has a tagged template",
};

/** The names that `var` declares in a function, outside the functions within it. */
function varsIn(syntax: AnyNode): string[] {
  if ("params" in syntax) return [];
  const own = syntax.type === "VariableDeclaration" && syntax.kind === "var" ? syntax.declarations : [];
  return [...own.flatMap(({ id }) => namesIn(id)), ...childrenOf(syntax).flatMap(varsIn)];
}

function lowerBody(syntax: FunctionSyntax, at: Lowering): Node {
  const { body } = syntax;
  if (syntax.async) return refusal("it is async");
  if (body.type !== "BlockStatement") return at.lower(body);
  if (syntax.params.some(hasFunction) && varsIn(body).length > 0)
    return refusal("it has both a var and a function among its defaults");
  const vars = varsIn(body).filter((name) => !at.scope.has(name));
  const scope = new Scope(at.scope);
  const hoisted = vars.map((name) => declare(scope.add(name), literal(undefined)));
  const all = sequence(...hoisted, statements(body.body, { ...at, scope }));
  return at.yields ? sequence(declare(at.yields, node({ op: "array", items: [] })), all, local(at.yields)) : all;
}

function lambda(this: Lowering, syntax: FunctionSyntax): Lambda {
  const scope = new Scope(new Scope(this.scope));
  // Never declared, so a function that calls itself is refused.
  if (syntax.id && syntax.type === "FunctionExpression") scope.parent?.add(syntax.id.name);
  for (const name of syntax.params.flatMap(namesIn)) scope.add(name);
  const yields = syntax.generator ? variable("yielded") : undefined;
  const at = { ...this, scope, targets: [], names: [], returns: {}, yields };
  const given = syntax.params.map(() => variable("argument"));
  const bindings = syntax.params.map((pattern, i) =>
    bind(pattern.type === "RestElement" ? pattern.argument : pattern, local(given[i]), true, at),
  );
  const rest = syntax.params.at(-1)?.type === "RestElement" ? given.pop() : undefined;
  return {
    parameters: given,
    rest,
    isArrow: syntax.type === "ArrowFunctionExpression",
    isGenerator: syntax.generator,
    body: block(at.returns, sequence(...bindings, lowerBody(syntax, at))),
  };
}

/** `shift` is how much text was put before the source to parse it. */
function loweringOf(source: string, shift = 0): Lowering {
  return {
    scope: new Scope(),
    targets: [],
    names: [],
    returns: {},
    lambda,
    condition(syntax) {
      return condition(syntax, this);
    },
    lower(syntax) {
      const rule = RULES[syntax.type] as ((syntax: AnyNode, at: Lowering) => Node) | undefined;
      const lowered =
        rule?.(syntax, this) ?? refusal(WHAT_IT_IS[syntax.type] ?? "the compiler does not know this syntax");
      lowered.place ??= { source, start: syntax.start - shift, end: syntax.end - shift };
      return lowered;
    },
  };
}

function parse(text: string): AnyNode | undefined {
  try {
    const syntax = parseExpressionAt(text, 0, {
      ecmaVersion: "latest",
      sourceType: "module",
      checkPrivateFields: false,
    });
    return syntax.end === text.length ? syntax : undefined;
  } catch {
    return undefined;
  }
}

function kept<T>(make: (source: string) => T): (source: string) => T {
  const known = new Map<string, T>();
  return (source) => {
    if (known.size >= MOST_KEPT) known.clear();
    if (!known.has(source)) known.set(source, make(source));
    return known.get(source) as T;
  };
}

/** Nothing if the text is not that of a function or a method. */
export const lowerFunction: (source: string) => Lambda | undefined = kept((source) => {
  const alone = parse(source);
  if (alone && "params" in alone) return loweringOf(source).lambda(alone);
  const [method] = (parse(`{${source}}`) as ObjectExpression | undefined)?.properties ?? [];
  return method && loweringOf(source, 1).lambda((method as Property).value as FunctionSyntax);
});

/** Nothing if the text is not that of a class. */
export const lowerClass: (source: string) => ClassBody | undefined = kept((source) => {
  const syntax = parse(source) as Class | undefined;
  if (syntax?.type !== "ClassExpression") return undefined;
  const at = loweringOf(source);
  const members = syntax.body.body.filter((member) => member.type !== "StaticBlock").filter((member) => !member.static);
  const fields = members.flatMap((member) => {
    if (member.key.type === "PrivateIdentifier") return refusal("it makes an instance with #private members");
    if (member.type !== "PropertyDefinition") return [];
    if (member.computed) return refusal("it makes an instance with a computed field");
    const value = member.value ? at.lower(member.value) : literal(undefined);
    return callOf(INTRINSICS.define, node({ op: "this" }), keyOf(member, at), value);
  });
  const construct = members.find((member) => member.type === "MethodDefinition" && member.kind === "constructor");
  return {
    name: syntax.id?.name,
    isDerived: Boolean(syntax.superClass),
    fields: { parameters: [], isArrow: false, isGenerator: false, body: sequence(...fields) },
    construct: construct && at.lambda(construct.value as FunctionSyntax),
  };
});
