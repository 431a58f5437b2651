// Finds the fields that callbacks can read, on any path. It needs no types, and so holds for code that is not compiled.
import { FieldUse } from "../../io/formats/rows/field-use.js";
import type { AnyFunction } from "../../values/encoding/format.js";
import { isIndex } from "../../values/properties.js";
import { unitOf, userFunction } from "../infer/user-code.js";
import { INTRINSICS } from "../lower/intrinsics.js";
import type { Lambda, Node, Variable } from "../lower/ir.js";
import { Refusal, refuse } from "../refusal.js";
import {
  arrayOf,
  constantOf,
  either,
  type Frame,
  fieldName,
  known,
  type Literal,
  type Origin,
  OTHER,
  type Trace,
} from "./traces.js";
import { isWalk, walkOf } from "./walks.js";

const DEEPEST_FIELD = 8;
const DEEPEST_CALL = 12;
const MOST_STEPS = 50_000;
/** These can reach a variable without naming it. */
const UNTRACEABLE = new Set(["arguments", "eval"]);

/** Whether its methods are the language's own. A field that is no array counts as whole anyway. */
function isArrayIfAny(origin: Origin): boolean {
  if (origin.kind === "field") return !origin.use.isWhole;
  return origin.kind === "items" || (origin.kind === "literal" && origin.isArray);
}

export class Tracer {
  /** The use of what `JSON.parse` gives, by the site of its call. */
  readonly parsed = new Map<string, FieldUse>();
  /** The fields that are assigned to a variable after its declaration, by its site. */
  readonly #assigned = new Map<string, Map<FieldUse, Origin>>();
  #escaped = new Set<Origin>();
  #hasLearnt = false;
  #depth = 0;
  #steps = 0;

  /** Runs `trace` until each variable is known with all that is ever assigned to it. */
  settle(trace: () => void): void {
    do {
      this.#hasLearnt = false;
      this.#escaped = new Set();
      trace();
    } while (this.#hasLearnt);
  }

  /** Says that code which is not traced may see these values. Gives what such code may make of them. */
  escape(...traces: Trace[]): Trace {
    for (const origin of traces.flat()) {
      if (this.#escaped.has(origin)) continue;
      this.#escaped.add(origin);
      try {
        this.#giveUp(origin);
      } catch (thrown) {
        // Its refusal must also reach the function that made it.
        this.#escaped.delete(origin);
        throw thrown;
      }
    }
    return OTHER;
  }

  #giveUp(origin: Origin): void {
    if (origin.kind === "field") {
      this.#hasLearnt ||= !origin.use.isWhole;
      origin.use.isWhole = true;
    } else if (origin.kind === "literal") this.escape(origin.base, ...origin.fields.values());
    else if (origin.kind === "items") this.escape(origin.item);
    else if (origin.kind === "closure")
      this.escape(this.#invoke(origin.lambda, [], { ...origin.outer, site: `${origin.outer.site}!` }, origin.outer));
  }

  get(object: Trace, key: Trace): Trace {
    const name = fieldName(key);
    if (name === undefined) return this.escape(object, key);
    return either(...object.map((origin) => this.#field(origin, name)));
  }

  /** Any item of an iterable. */
  itemOf(items: Trace): Trace {
    const each = items.map((origin) => {
      if (origin.kind === "items") return origin.item;
      if (origin.kind === "field" && origin.depth < DEEPEST_FIELD)
        return [{ kind: "field", use: origin.use.addItems(), depth: origin.depth + 1 } as const];
      return origin.kind === "literal" && origin.isArray ? either(...origin.fields.values()) : this.escape([origin]);
    });
    return either(...each, items.some(({ kind }) => kind === "literal") ? OTHER : []);
  }

  call(callee: Trace, args: Trace[], site: string): Trace {
    const [only] = callee;
    if (callee.length === 1 && only.kind === "closure")
      return this.#invoke(only.lambda, args, { ...only.outer, site }, only.outer);
    const f = constantOf(callee)?.value;
    if (f === JSON.parse && args.length === 1) {
      this.escape(...args);
      if (!this.parsed.has(site)) this.parsed.set(site, new FieldUse());
      return [{ kind: "field", use: this.parsed.get(site) as FieldUse, depth: 0 }];
    }
    const user = typeof f === "function" ? userFunction(f as AnyFunction, undefined) : undefined;
    if (!user) return this.#intrinsic(f, args) ?? this.escape(callee, ...args);
    return this.#enter(user.lambda, args, { site, unit: user.unit });
  }

  /** What a constructor stores in its instance escapes. */
  #construct(callee: Trace, args: Trace[], site: string): Trace {
    const unit = unitOf(constantOf(callee)?.value);
    if (!unit?.body?.construct) return this.escape(callee, ...args);
    return this.escape(this.#enter(unit.body.construct, args, { site: `${site}!`, unit }));
  }

  /** Calls a function that travelled on its own, and so sees no variable of its caller. */
  #enter(lambda: Lambda, args: Trace[], { site, unit }: Pick<Frame, "site" | "unit">): Trace {
    try {
      return this.#invoke(lambda, args, { site, unit });
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      for (const [at, use] of this.parsed) use.isWhole ||= at.startsWith(site);
      return this.escape(...args);
    }
  }

  #field(origin: Origin, name: string): Trace {
    switch (origin.kind) {
      case "field":
        if (origin.depth >= DEEPEST_FIELD) return this.escape([origin]);
        return [{ kind: "field", use: origin.use.add(name), depth: origin.depth + 1 }];
      case "literal":
        if (origin.isArray && !isIndex(name) && name !== "length" && !isWalk(name)) return this.escape([origin]);
        // It may have been assigned to since.
        return either(OTHER, origin.fields.get(name) ?? this.get(origin.base, known(name)));
      case "items":
        return name === "length" || isWalk(name)
          ? OTHER
          : isIndex(name)
            ? either(OTHER, origin.item)
            : this.escape([origin]);
      case "constant":
        return origin.value === JSON && name === "parse" ? known(JSON.parse) : OTHER;
      default:
        return this.escape([origin]);
    }
  }

  #intrinsic(f: unknown, [first, ...others]: Trace[]): Trace | undefined {
    const literal = first?.[0] as Literal;
    switch (f) {
      case INTRINSICS.present:
        return first;
      case INTRINSICS.expect:
        return OTHER;
      case INTRINSICS.iterable:
        return first.every((origin) => origin.kind === "literal" && origin.isArray)
          ? first
          : [{ kind: "items", item: this.itemOf(first) }];
      case INTRINSICS.itemAt:
        return this.itemOf(first);
      case INTRINSICS.define: {
        const name = fieldName(others[0]);
        if (name === undefined || this.#escaped.has(literal)) return undefined;
        literal.fields.set(name, others[1]);
        return OTHER;
      }
      case INTRINSICS.copyFields:
        if (others.length > 1 || literal.fields.size + literal.base.length > 0 || this.#escaped.has(literal))
          return undefined;
        literal.base = others[0];
        return OTHER;
      default:
        return undefined;
    }
  }

  #invoke(lambda: Lambda, args: Trace[], { site, unit }: Pick<Frame, "site" | "unit">, outer?: Frame): Trace {
    if (this.#depth >= DEEPEST_CALL) refuse("it calls itself");
    const variables = new Map(lambda.parameters.map((parameter, i) => [parameter, args[i] ?? OTHER]));
    if (lambda.rest) variables.set(lambda.rest, this.escape(...args.slice(lambda.parameters.length)));
    this.#depth++;
    try {
      return this.#evaluate(lambda.body, { site, unit, variables, results: new Map(), outer });
    } finally {
      this.#depth--;
    }
  }

  #frameOf(variable: Variable, at: Frame | undefined): Frame {
    if (!at) return refuse("it uses a variable before its declaration");
    return at.variables.has(variable) ? at : this.#frameOf(variable, at.outer);
  }

  #read(variable: Variable, at: Frame): Trace {
    const { site, variables } = this.#frameOf(variable, at);
    const later = this.#assigned.get(`${site} ${variable.id}`);
    const first = variables.get(variable) as Trace;
    return later ? either(first, OTHER, [...later.values()]) : first;
  }

  #assign(variable: Variable, value: Trace, at: Frame): Trace {
    const key = `${this.#frameOf(variable, at).site} ${variable.id}`;
    const before = this.#assigned.get(key);
    const fields = new Map(before);
    for (const origin of value) {
      if (origin.kind === "field") fields.set(origin.use, origin);
      else this.escape([origin]);
    }
    this.#hasLearnt ||= fields.size !== before?.size;
    this.#assigned.set(key, fields);
    return value;
  }

  #evaluate(node: Node, at: Frame): Trace {
    if (++this.#steps > MOST_STEPS) refuse("it is too large");
    const value = (part: Node): Trace => this.#evaluate(part, at);
    switch (node.op) {
      case "literal":
        return known(node.value);
      case "local":
        return this.#read(node.variable, at);
      case "free":
        if (UNTRACEABLE.has(node.name)) return refuse(`it uses ${node.name}`);
        return node.name in at.unit.captures
          ? known(at.unit.captures[node.name])
          : node.name === "JSON"
            ? known(JSON)
            : OTHER;
      case "this":
        return OTHER;
      case "declare":
        at.variables.set(node.variable, value(node.value));
        return OTHER;
      case "assign":
        return this.#assign(node.variable, value(node.value), at);
      case "get":
        return this.get(value(node.object), value(node.key));
      case "put": {
        const [object, key] = [value(node.object), value(node.key)];
        // What takes a field's place may have methods of its own, or be one that is given the object.
        this.escape(this.get(object, key), isWalk(fieldName(key) ?? "") ? object : []);
        return this.escape(value(node.value));
      }
      case "call": {
        const callee = value(node.callee);
        const self = node.self ? value(node.self) : [];
        const args = node.args.map((arg) => value(arg.value));
        const site = `${at.site}/${node.id}`;
        if (node.args.some(({ isSpread }) => isSpread)) return this.escape(callee, self, ...args);
        const walk = self.length > 0 && self.every(isArrayIfAny) ? walkOf(node.callee) : undefined;
        if (walk) return walk(this, self, args, `${site}!`);
        this.escape(self);
        return this.call(callee, args, site);
      }
      case "new": {
        const [callee, args] = [value(node.callee), node.args.map((arg) => value(arg.value))];
        const isSpread = node.args.some((arg) => arg.isSpread);
        return isSpread ? this.escape(callee, ...args) : this.#construct(callee, args, `${at.site}/${node.id}`);
      }
      case "unary": {
        const operand = value(node.operand);
        return node.operator === "!" || node.operator === "typeof" ? OTHER : this.escape(operand);
      }
      case "binary": {
        const [left, right] = [value(node.left), value(node.right)];
        if (node.operator === "in") {
          this.get(right, left);
          return OTHER;
        }
        const isIdentity = /^[=!]==$/.test(node.operator);
        const isNullTest = /^[=!]=$/.test(node.operator) && constantOf(right)?.value === null;
        return isIdentity || isNullTest ? OTHER : this.escape(left, right);
      }
      case "array":
        return arrayOf(node.items.map(value));
      case "object":
        return [{ kind: "literal", isArray: false, fields: new Map(), base: [] }];
      case "function":
        return [{ kind: "closure", lambda: node.lambda, outer: at }];
      case "sequence":
        return node.nodes.map(value).at(-1) ?? OTHER;
      case "choose":
        value(node.test);
        return either(value(node.yes), value(node.no));
      case "block": {
        at.results.set(node.label, []);
        const last = value(node.body);
        return either(last, at.results.get(node.label) as Trace);
      }
      case "exit": {
        const result = value(node.value);
        at.results.set(node.label, either(result, at.results.get(node.label) as Trace));
        return [];
      }
      case "loop":
        value(node.test);
        value(node.body);
        return OTHER;
      case "throw":
        return this.escape(value(node.value));
      case "try":
        return either(value(node.body), value(node.handler));
      case "super":
      case "refuse":
        return refuse("it has syntax that is not traced");
    }
  }
}
