// Arrows, named helpers and generators.
import { block } from "./program.js";
import { bind, statements } from "./statements.js";
import { NUMBER } from "./types.js";

/** `result` is the type to return, or writes the returned expression from a scope. */
function bodyOf(scope, result) {
  const value = typeof result === "function" ? result : (inner) => inner.of(result);
  const [lines, inner] = statements(scope.with({ exit: (at) => `return ${value(at)};` }));
  return block([...lines, `return ${value(inner)};`]);
}

/** An inner function must not assign to its parent's variables, or leave its parent's loops. */
function enter(scope, types) {
  const bindings = types.map((type) => bind(scope, type));
  const outer = scope.variables.map(({ code, type }) => ({ code, type }));
  const variables = [...outer, ...bindings.flatMap((binding) => binding.variables)];
  return [bindings.map((binding) => binding.pattern).join(", "), scope.with({ variables, labels: [] })];
}

export function arrow(scope, types, result) {
  const [parameters, inner] = enter(scope, types);
  if (scope.depth > 0 && scope.random.chance(0.3)) return `(${parameters}) => ${bodyOf(inner, result)}`;
  return `(${parameters}) => ${typeof result === "function" ? result(inner) : inner.of(result)}`;
}

const atTopLevel = (scope) => scope.with({ variables: [], isTopLevel: true });

function declare(scope, parameters, body) {
  const name = scope.program.name("helper");
  scope.program.topLevel.push(`function ${name}(${parameters}) ${body.replaceAll("@self", name)}`);
  return name;
}

function namedFunction(scope, types, result) {
  const [parameters, inner] = enter(atTopLevel(scope), types);
  return declare(scope, parameters, bodyOf(inner, result));
}

/** A function that another one made, over its argument. */
function closure(scope, types, result) {
  const type = scope.primitiveType();
  const made = arrow(atTopLevel(scope).plus({ code: "setting", type }), types, result);
  return `${declare(scope, "setting", block([`return ${made};`]))}(${scope.literal(type)})`;
}

/** What an operator is given. */
export function callback(scope, types, result) {
  return scope.random.oneOf([
    [16, () => arrow(scope, types, result)],
    [2, () => namedFunction(scope, types, result)],
    [1, () => scope.constant("step", arrow(atTopLevel(scope), types, result))],
    [1, () => closure(scope, types, result)],
  ]);
}

export function helperCall(scope, result) {
  const { random } = scope;
  const types = random.several(1, 2, () => scope.anyType(1));
  const args = types.map((type) => scope.of(type)).join(", ");
  const withExtra = (code, type) => enter(atTopLevel(scope).plus({ code, type }), types);

  const withDefault = () => {
    const type = scope.primitiveType();
    const [parameters, inner] = withExtra("option", type);
    const name = declare(scope, `${parameters}, option = ${scope.literal(type)}`, bodyOf(inner, result));
    return `${name}(${args}${random.chance(0.5) ? scope.fill(", @OT", type) : ""})`;
  };
  const recursive = () => {
    const [parameters, inner] = withExtra("level", NUMBER);
    const again = `@self(level - 1, ${types.map((type) => inner.with({ depth: 0 }).of(type)).join(", ")})`;
    const step = result.isPrimitive ? `${again} ${result.kind === "boolean" ? "!==" : "+"} ${inner.of(result)}` : again;
    const body = block([`if (level <= 0) return ${inner.of(result)};`, `return ${step};`]);
    return `${declare(scope, `level, ${parameters}`, body)}(${scope.fill("@n & 3")}, ${args})`;
  };
  return random.oneOf([
    [3, () => `${namedFunction(scope, types, result)}(${args})`],
    [1, () => `${closure(scope, types, result)}(${args})`],
    [1, withDefault],
    [1, recursive],
  ]);
}

export function generator(scope, type, item) {
  const [parameter, entered] = enter(scope, [type]);
  const [lines, inner] = statements(entered.with({ exit: (at) => `yield ${at.of(item)};` }));
  const last = scope.random.pick(["yield @T;", "yield* @LT.slice(0, 4);", "if (@b) return;\nyield @T;"]);
  return `function* (${parameter}) ${block([...lines, inner.fill(last, item)])}`;
}
