// Writes expressions of a given type over the variables at hand.
import { capture, NEEDS_RUN } from "./captures.js";
import { classOf } from "./classes.js";
import { arrow, helperCall } from "./functions.js";
import { LITERALS } from "./literals.js";
import { CONVERSIONS, ROWS, ROWS_OF_ANY_TYPE, UNSOUND_ROWS } from "./rows.js";
import { BOOLEAN, listOf, NUMBER, nullable, objectOf, reachable, STRING, tupleOf } from "./types.js";

const HOLE = /@\(([\w,]+):(\w+)\)|@=(\w+)|@(\w+)/g;

/** Whether a template could be torn apart by an operator or a dot beside it. */
function isLoose(template) {
  const outer = template.replace(/\([^()]*\)|\[[^[\]]*\]|`[^`]*`/g, "_");
  return outer === template ? /^[-+~!]| /.test(template) : isLoose(outer);
}

export class Scope {
  /** Each has `code` and a `type`, and perhaps `isMutable`. */
  variables = [];
  /** How much deeper expressions may nest. */
  depth = 2;
  /** How much deeper loops may nest, which bounds the time that a record takes. */
  loopsLeft = 2;
  /** Code at the module's top level cannot see `run`'s variables. */
  isTopLevel = false;

  constructor(program) {
    this.program = program;
    this.random = program.random;
  }

  with(changes) {
    return Object.assign(new Scope(this.program), this, changes);
  }

  plus(...variables) {
    return this.with({ variables: [...this.variables, ...variables] });
  }

  deeper() {
    return this.with({ depth: this.depth - 1 });
  }

  constant(stem, code) {
    if (!this.isTopLevel && this.random.chance(0.4)) return this.program.local(stem, code);
    const name = this.program.name(stem);
    this.program.topLevel.push(`${this.random.chance(0.1) ? "let" : "const"} ${name} = ${code};`);
    return name;
  }

  primitiveType() {
    return this.random.pick([STRING, STRING, STRING, NUMBER, NUMBER, NUMBER, BOOLEAN]);
  }

  anyType(nesting = 2) {
    if (nesting <= 0) return this.primitiveType();
    const inner = () => this.anyType(this.random.chance(0.3) ? nesting - 1 : 0);
    return this.random.oneOf([
      [8, () => this.primitiveType()],
      [3, () => tupleOf(...this.random.several(2, 3, inner))],
      [3, () => objectOf(...this.random.several(1, 4, inner))],
      [2, () => listOf(inner())],
      [1, () => nullable(inner())],
      [nesting > 1 && 1.5, () => classOf(this, this.random.several(1, 3, inner))],
    ]);
  }

  atHand() {
    return this.variables.flatMap(reachable);
  }

  /** Fills the holes that rows.ts describes. */
  fill(template, T?) {
    const bound = { s: STRING, n: NUMBER, b: BOOLEAN, T };
    const typeOf = (letters) => {
      if (letters.length > 1) return (letters[0] === "L" ? listOf : nullable)(typeOf(letters.slice(1)));
      bound[letters] ??= letters === "P" ? this.primitiveType() : this.#likelyType();
      return bound[letters];
    };
    return template.replace(HOLE, (hole, parameters, result, captured, name, at) => {
      if (captured) return capture(this, captured);
      if (parameters) {
        const inner = this.with({ loopsLeft: this.loopsLeft - 1 });
        return `(${arrow(inner, parameters.split(",").map(typeOf), typeOf(result))})`;
      }
      const code = name in LITERALS ? LITERALS[name](this.program) : this.of(typeOf(name));
      return /^\d/.test(code) && template[at + hole.length] === "." ? `(${code})` : code;
    });
  }

  /** An expression that needs no brackets around it, unless it is a number before a dot. */
  of(type) {
    if (this.depth <= 0) return this.#leaf(type);
    const inner = this.deeper();
    const fromRows = (rows, T) => {
      const row = this.random.pick(rows.filter((candidate) => this.#allows(candidate)));
      return isLoose(row) ? `(${inner.fill(row, T)})` : inner.fill(row, T);
    };
    const ownRows = type.name !== type.kind && ROWS[type.name];
    return this.random.oneOf([
      [3, () => this.#leaf(type)],
      [type.kind in ROWS && 8, () => fromRows(ROWS[type.kind], type.item)],
      [ownRows ? 10 : 0, () => fromRows(ownRows)],
      [type.parts ? 14 : 0, () => type.build(type.parts.map((part) => this.of(part.type)))],
      [type.kind === "object" && 3, () => inner.#spread(type)],
      [1.2, () => fromRows(ROWS_OF_ANY_TYPE, type)],
      [type.isPrimitive ? 0.12 : 0.02, () => fromRows(UNSOUND_ROWS, type)],
      [0.7, () => helperCall(inner, type)],
    ]);
  }

  literal(type) {
    if (type.isPrimitive) return LITERALS[type.kind](this.program);
    if (type.parts) return type.build(type.parts.map((part) => this.literal(part.type)));
    if (type.kind === "list") return `[${this.random.several(0, 3, () => this.literal(type.item)).join(", ")}]`;
    return this.random.chance(0.5) ? this.fill("@nothing") : this.literal(type.item);
  }

  #allows(row) {
    return !(this.isTopLevel && NEEDS_RUN.test(row)) && !(this.loopsLeft <= 0 && row.includes("@("));
  }

  #likelyType() {
    const types = this.atHand().map(({ type }) => type.item ?? type);
    return types.length > 0 && this.random.chance(0.7) ? this.random.pick(types) : this.anyType(1);
  }

  #spread(type) {
    const { field, type: fieldType } = this.random.pick(type.parts);
    const [rest, changed] = [`...${this.of(type)}`, `${field}: ${this.of(fieldType)}`];
    return this.random.chance(0.8) ? `({ ${rest}, ${changed} })` : `({ ${changed}, ${rest} })`;
  }

  #leaf(type) {
    const atHand = this.atHand();
    const exact = atHand.filter((value) => value.type.name === type.name);
    const converted = atHand.flatMap(({ code, type: { kind, item } }) => [
      ...(CONVERSIONS[kind]?.[type.name] ?? []).map((template) => template.replaceAll("$", code)),
      ...(item?.name === type.name ? [`(${code}${kind === "list" ? "[@index]" : ""} ?? @T)`] : []),
    ]);
    const alone = this.with({ variables: [] });
    return this.random.oneOf([
      [exact.length > 0 && 20, () => this.random.pick(exact).code],
      [converted.length > 0 && (exact.length > 0 ? 2 : 12), () => alone.fill(this.random.pick(converted), type)],
      [type.parts ? 6 : 0, () => type.build(type.parts.map((part) => this.#leaf(part.type)))],
      [type.kind === "list" && 3, () => `[${this.random.several(1, 3, () => this.#leaf(type.item)).join(", ")}]`],
      [type.kind === "nullable" && 6, () => `(${this.#leaf(BOOLEAN)} ? ${this.#leaf(type.item)} : null)`],
      [type.isPrimitive ? 1 : 0.2, () => this.literal(type)],
      [type.isPrimitive ? 0.7 : 0.2, () => this.constant("fixed", this.literal(type))],
    ]);
  }
}
