import { block } from "./program.js";
import { objectOf, STRING } from "./types.js";

/** Declares a class with fields of these types, and gives the type of its instances. */
export function classOf(outer, fieldTypes) {
  const { program, random } = outer;
  const name = program.name("Shape");
  const { parts } = objectOf(...fieldTypes);
  const fields = parts.map((part) => part.field);
  const variables = parts.map(({ access, type }) => ({ code: `this${access}`, type }));
  const scope = outer.with({ variables, depth: 1, loopsLeft: 1, isTopLevel: true });
  const assign = (field) => `this.${field} = ${field};`;
  const members = [];
  const computed = [];

  const addComputed = (head, access, inner = scope) => {
    const type = scope.primitiveType();
    members.push(`${head} { return ${inner.of(type)}; }`);
    computed.push({ access, type });
  };

  const base = random.chance(0.25) && program.name("Base");
  if (base) {
    const baseMembers = [`constructor(id) { ${assign("id")} }`, "label() { return 'is ' + typeof this.id; }"];
    program.topLevel.push(`class ${base} ${block(baseMembers)}`);
    if (random.chance(0.5)) members.push(`label() { return super.label() + ${scope.of(STRING)}; }`);
    computed.push({ access: ".label()", type: STRING });
  }

  const setUp = [base ? "super(id);" : assign("id"), ...fields.slice(1).map(assign)];
  if (random.chance(0.2)) {
    const type = scope.primitiveType();
    // The comparison calls `reveal`, since it cannot see a private field.
    members.push("#hidden;", "reveal() { return this.#hidden; }");
    setUp.push(`this.#hidden = ${scope.of(type)};`);
    computed.push({ access: ".reveal()", type });
  }
  if (random.chance(0.15)) {
    const { access, type } = random.pick(parts);
    setUp.push(scope.fill("if (@b) return;"), `this${access} = ${scope.of(type)};`);
  }
  const hasParameterProperties = setUp.length === fields.length && !base && random.chance(0.5);
  members.push(
    hasParameterProperties
      ? `constructor(${fields.map((field) => `public ${field}`).join(", ")}) {}`
      : `constructor(${fields.join(", ")}) ${block(setUp)}`,
  );

  if (random.chance(0.25)) members.push(scope.fill("unit = @number;"));
  if (random.chance(0.5)) addComputed("get derived()", ".derived");
  if (random.chance(0.5)) {
    const type = scope.primitiveType();
    members.push(`static usual = ${scope.literal(type)};`);
    addComputed(`mixed(other = ${name}.usual)`, ".mixed()", scope.plus({ code: "other", type }));
  }
  if (random.chance(0.4)) members.push(`toString() { return ${scope.of(STRING)}; }`);
  const hasFactory = random.chance(0.3);
  if (hasFactory) members.push(`static of(${fields.join(", ")}) { return new ${name}(${fields.join(", ")}); }`);

  program.topLevel.push(`class ${name}${base ? ` extends ${base}` : ""} ${block(members)}`);
  const maker = hasFactory ? `${name}.of` : `new ${name}`;
  return { kind: "instance", name, parts, computed, build: (codes) => `${maker}(${codes.join(", ")})` };
}
