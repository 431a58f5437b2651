// Each kind of statement gives its text, and then the variables that it declares.
import { IDIOMS } from "./idioms.js";
import { block } from "./program.js";
import { TRAPS } from "./traps.js";
import { BOOLEAN, listOf, NUMBER, nullable, objectOf, STRING } from "./types.js";

/** A name or a destructuring pattern for a value of this type. */
export function bind(scope, type) {
  const { random, program } = scope;
  const named = (ofType) => {
    const code = program.name("x");
    return { pattern: code, variables: [{ code, type: ofType }] };
  };
  const withDefault = (item) => {
    const { pattern, variables } = named(item);
    return { pattern: `${pattern} = ${scope.literal(item)}`, variables };
  };
  const prefixed = (prefix, { pattern, variables }) => ({ pattern: prefix + pattern, variables });
  const joined = (open, bindings, close) => ({
    pattern: open + bindings.map((binding) => binding.pattern).join(", ") + close,
    variables: bindings.flatMap((binding) => binding.variables),
  });
  const part = (ofType) => (ofType.isPrimitive && random.chance(0.1) ? withDefault(ofType) : bind(scope, ofType));

  if (type.kind === "tuple" && random.chance(0.65)) {
    const items = type.parts.map((each) => part(each.type));
    return joined("[", items, "]");
  }
  if (type.kind === "list" && random.chance(0.25)) {
    const second = random.pick([named(nullable(type.item)), { pattern: "", variables: [] }]);
    return joined("[", [withDefault(type.item), second, prefixed("...", named(type))], "]");
  }
  if (type.parts && type.kind !== "tuple" && random.chance(0.3)) {
    const hasRest = type.parts.length > 1 && random.chance(0.3);
    const fields = type.parts.slice(hasRest ? 1 : 0).map((each) => prefixed(`${each.field}: `, part(each.type)));
    return joined("{ ", hasRest ? [...fields, prefixed("...", named(objectOf(type.parts[0].type)))] : fields, " }");
  }
  return named(type);
}

const mutables = (scope) => scope.variables.filter((variable) => variable.isMutable);

/** Without what could double at each turn of a loop. */
const steady = (scope) =>
  scope.with({ variables: scope.variables.filter(({ isMutable, type }) => !isMutable || type === NUMBER) });

const nested = (scope, ...last) => block([...statements(scope.deeper(), last.length > 0 ? 0 : 1)[0], ...last]);

function constant(scope) {
  const type = scope.anyType(1);
  const { pattern, variables } = bind(scope, type);
  return [`const ${pattern} = ${scope.of(type)};`, ...variables];
}

function variable(scope) {
  const [code, type] = [scope.program.name("m"), scope.anyType(scope.random.pick([0, 0, 1]))];
  return [`let ${code} = ${scope.of(type)};`, { code, type, isMutable: true }];
}

const UPDATES = {
  number: [
    "$ += @n;",
    "$ += @n;",
    "$ @arithmetic= @n;",
    "$ @bitwise= @n;",
    "$++;",
    "--$;",
    "$ ||= @n;",
    "$ = $++ + $;",
  ],
  string: ["$ += @s.slice(0, 3);", "$ = $.slice(1);", "$ &&= @s;"],
  boolean: ["$ = !$;", "$ ||= @b;"],
  nullable: ["$ ??= @T;"],
};

function assignment(scope) {
  const { code, type } = scope.random.pick(mutables(scope));
  const twin = mutables(scope).find((other) => other.code !== code && other.type.name === type.name)?.code;
  if (twin && scope.random.chance(0.3)) return [`[${code}, ${twin}] = [${twin}, ${code}];`];
  const template = scope.random.pick(["$ = @T;", ...(UPDATES[type.kind] ?? [])]);
  return [steady(scope).fill(template.replaceAll("$", code), type)];
}

function branch(scope) {
  const otherwise = scope.random.chance(0.5) ? ` else ${nested(scope)}` : "";
  return [`if (${scope.of(BOOLEAN)}) ${nested(scope)}${otherwise}`];
}

function choice(scope) {
  const [subject, labels] = scope.random.pick([
    ["@n % 3", ["case 0", "case 1", "default"]],
    ["@s", ["case @string", "default", "case @string"]],
  ]);
  const arms = labels.map((label) => `${scope.fill(label)}: ${nested(scope)}${scope.random.pick(["", " break;"])}`);
  return [`switch (${scope.fill(subject)}) ${block(arms)}`];
}

function jump(scope) {
  const target = scope.random.pick(["", ...scope.labels.filter(Boolean).map((label) => ` ${label}`)]);
  return [`if (${scope.of(BOOLEAN)}) ${scope.random.pick(["break", "continue"])}${target};`];
}

/** `$` is the loop's variable. Each counts before its body, so that `continue` cannot make it endless. */
const LOOPS = [
  [NUMBER, "for (let $ = 0; $ < @count; $++) BODY"],
  [NUMBER, "for (let $ = @n & 7; $ >= 0; $ -= 2) BODY"],
  [NUMBER, "for (let $ = 0, end = Math.min(@LU.length, 9); $ < end; $++) BODY"],
  [NUMBER, "while ($++ < @count) BODY", "let $ = 0;\n"],
  [NUMBER, "do BODY while (++$ < @count);", "let $ = 0;\n"],
  [STRING, "for (const $ of @s) BODY"],
  [STRING, "for (const $ of @Ls) BODY"],
  [undefined, "for (const $ of @LT) BODY"],
  [undefined, "for (const [, $] of @LT.entries()) BODY"],
  [undefined, "@LT.forEach(($) => BODY);"],
];

/** `last` writes the statement that ends each turn. */
function loop(scope, last) {
  const { random, program } = scope;
  const [type = scope.anyType(1), template, before = ""] = random.pick(LOOPS);
  const isCall = template.includes("forEach");
  const code = program.name("i");
  const label = !isCall && random.chance(0.3) ? program.name("outer") : "";
  const [head, tail] = template.split("BODY").map((half) => steady(scope).fill(half.replaceAll("$", code), type));
  const inner = scope
    .plus({ code, type })
    .with({ loopsLeft: scope.loopsLeft - 1, labels: isCall ? [] : [...scope.labels, label] })
    .with(isCall ? { exit: () => "return;" } : {});
  return `${before.replace("$", code)}${label && `${label}: `}${head}${nested(inner, last(inner.deeper()))}${tail}`;
}

function fold(scope) {
  const total = { code: scope.program.name("m"), type: scope.primitiveType(), isMutable: true };
  const turns = loop(scope.plus(total), (inner) => assignment(inner)[0]);
  return [`let ${total.code} = ${scope.literal(total.type)};\n${turns}`, total];
}

/** Indexed loops over one array, as in code on vectors and in hashes. */
function walk(scope) {
  const [items, total, at] = ["items", "m", "i"].map((stem) => scope.program.name(stem));
  const [subject, item] = scope.random.pick([
    ["@Ln", `${items}[${at}]`],
    ["@s", `${items}.charCodeAt(${at})`],
  ]);
  const inner = scope.plus({ code: item, type: NUMBER }).with({ depth: 1, loopsLeft: 0 });
  const update = inner.fill(scope.random.pick([`+= ${item} * @n`, `= (${total} * 31 + ${item}) | 0`, "+= @n ** 2"]));
  const turns = `for (let ${at} = 0; ${at} < ${items}.length; ${at}++) ${total} ${update};`;
  return [`const ${items} = ${scope.fill(subject)};\nlet ${total} = 0;\n${turns}`, { code: total, type: NUMBER }];
}

/** The start, what each turn does, and the list that comes of it. */
const BUILDERS = [
  ["[]", "$.push(@T);", "$"],
  ["[]", "if (@b) $.push(@T, @T); else $.pop();", "$"],
  ["[]", "$.push(@T); if (@b) $.shift();", "$"],
  ["[]", "$[$.length] = @T;", "$.reverse()"],
  ["[]", "$.unshift(@T);", "$"],
  ["new Array(3).fill(@T)", "$[@n & 1] = @T;", "$"],
  ["new Array(4)", "$[@n & 3] = @T;", "$.filter(() => true)"],
  ["new Set()", "$.add(@T);", "[...$]"],
  ["new Map()", "$.set(@P, @T);", "[...$.values()]"],
  ["{}", "$['k' + @P] ??= @T;", "Object.values($)"],
];

/** The collection is out of scope until it is whole, so no loop walks what it adds to. */
function collection(scope) {
  const [growing, code, item] = [scope.program.name("growing"), scope.program.name("x"), scope.anyType(1)];
  const [start, turn, end] = scope.random.pick(BUILDERS).map((template) => template.replaceAll("$", growing));
  const turns = loop(scope, (inner) => steady(inner).fill(turn, item));
  const text = `const ${growing} = ${scope.deeper().fill(start, item)};\n${turns}\nconst ${code} = ${end};`;
  return [text, { code, type: listOf(item) }];
}

export function idiom(scope) {
  const { random, program } = scope;
  const write = random.pick(random.chance(0.55) ? IDIOMS : TRAPS);
  const [template, type] = write((...choices) => random.pick(choices), scope);
  const suffix = program.name("");
  const inner = steady(scope).with({ depth: random.pick([0, 0, 1]), loopsLeft: 0 });
  return [inner.fill(template.replace(/#(\w+)/g, `$1${suffix}`)), { code: `out${suffix}`, type }];
}

function statement(scope) {
  const mayNest = scope.depth > 0;
  const mayLoop = mayNest && scope.loopsLeft > 0;
  const kinds = [
    [4, constant],
    [2, variable],
    [mutables(scope).length > 0 && 6, assignment],
    [1.5, () => [`if (${scope.of(BOOLEAN)}) ${scope.exit(scope.deeper())}`]],
    [scope.labels.length > 0 && 4, jump],
    [mayNest && 1.5, branch],
    [mayNest && 0.7, choice],
    [mayLoop && 2, fold],
    [mayLoop && 1, walk],
    [mayLoop && 1.5, collection],
    [mayLoop && scope.loopsLeft > 1 && 1.5, idiom],
  ];
  return scope.random.oneOf(kinds, scope);
}

/** Some statements, and the scope after them. */
export function statements(outer, least = 1) {
  let scope = outer;
  const lines = outer.random.several(least, Math.max(1, outer.depth + 1), () => {
    const [text, ...declared] = statement(scope);
    // Twice, so that what follows is likely to use them.
    scope = scope.plus(...declared, ...declared);
    return text;
  });
  return [lines, scope];
}
