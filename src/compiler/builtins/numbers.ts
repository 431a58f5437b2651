import { type Builtin, booleanOf, type Context, numberOf, reserve } from "../infer/context.js";
import { itemOf, materialise } from "../infer/materialise.js";
import { narrow, numberIn } from "../infer/narrow.js";
import { toNumber, truthOf } from "../infer/operators.js";
import { identityAt, loadParts, storeParts } from "../infer/parts.js";
import { stringIn } from "../infer/text.js";
import { NUMBER } from "../infer/types.js";
import { constant, isNumberConstant, isPrimitive, isVoid, type Text, type Value, VOID } from "../infer/values.js";
import type { Intrinsics } from "../lower/intrinsics.js";
import { writeToText } from "./intrinsics.js";
import { nativeParser } from "./natives.js";
import { type Entries, each, isNative, methods } from "./table.js";

const MATH =
  "abs acos asin atan atan2 cbrt ceil clz32 cos cosh exp expm1 floor fround hypot imul log log10 log1p log2 max min pow round sign sin sinh sqrt tan tanh trunc";

function math(name: string): Builtin {
  return (c, _self, ...args) => {
    const numbers = args
      .slice(0, /^(max|min|hypot)$/.test(name) ? Infinity : Reflect.get(Math, name).length)
      .map((arg) => toNumber(c, arg));
    if (numbers.every(isNumberConstant)) return constant(Reflect.get(Math, name)(...numbers.map(({ value }) => value)));
    return numberOf(c, `Math.${name}(${numbers.map((number) => numberIn(c, number)).join(", ")})`);
  };
}

/** A plain decimal is read from its bytes, and any other text by `parse` itself. */
function parsed(c: Context, text: Text, parse: unknown, isPlain: (number: string) => string, radix = ""): Value {
  const code = c.code.define(`+parseDecimal(${text.start}, ${text.end})`, "n");
  c.flow.branch(`!(${isPlain(code)})`, () =>
    c.code.set(code, `${c.links.bind(parse, "parse")}(${stringIn(c, text)}${radix})`),
  );
  return { kind: "number", code };
}

const DECIMAL_PARSERS = new Set<unknown>(
  [Number, parseFloat].filter((f, i) => isNative(f, ["Number", "parseFloat"][i])),
);

/** `texts.map(Number)`, with one call of a kernel for all that are plain decimals. */
function parsedAll(c: Context, self: Value, f: Value | undefined, ...more: Value[]): Value | undefined {
  const texts =
    f?.kind === "constant" && DECIMAL_PARSERS.has(f.value) && more.length === 0 ? narrow(c, self) : undefined;
  if (!f || texts?.kind !== "list" || texts.item.kind !== "text") return undefined;
  const { site } = c;
  const base = reserve(c, `8 * ${texts.count}`);
  const isAnyOther = c.code.perform(`parseDecimals(${texts.base}, ${texts.count}, ${base})`, "isAnyOther");
  const mend = (i: string): void => {
    const row = c.code.define(`${base} + 8 * ${i}`, "row");
    const [number] = loadParts(c, NUMBER, row);
    c.flow.branch(`${number} !== ${number}`, () =>
      storeParts(c, NUMBER, row, [numberIn(c, c.call(f, VOID, [itemOf(c, texts, i)]))]),
    );
  };
  c.flow.branch(`${isAnyOther} !== 0`, () => c.flow.repeat(texts.count, mend));
  return c.list(identityAt(c, site), NUMBER, base, texts.count);
}

export const NUMBER_FUNCTIONS: Entries = [
  ...methods(Array.prototype, { map: parsedAll }),
  ...methods(Math, each(MATH, math)),

  ...methods(
    Number,
    each(
      "isNaN isFinite isInteger isSafeInteger",
      (name) =>
        (c, _self, value = constant(undefined)) =>
          isPrimitive(value) || value.kind === "real"
            ? booleanOf(c, `Number.${name}(${materialise(c, value)})`)
            : undefined,
    ),
  ),

  ...methods(globalThis, {
    Number: (c, _self, value = constant(0)) => toNumber(c, value),
    Boolean: (c, _self, value = constant(false)) => booleanOf(c, truthOf(value)),
    String: (c, self, value = constant("")) => writeToText(c, self, value),

    ...each(
      "isNaN isFinite",
      (name) => (c, _self, value) => value && booleanOf(c, `${name}(${numberIn(c, toNumber(c, value))})`),
    ),

    parseFloat(c, self, value) {
      const text = value && narrow(c, value);
      if (text?.kind === "text") return parsed(c, text, parseFloat, (number) => `${number} === ${number}`);
      return value && nativeParser(parseFloat)(c, self, value);
    },

    parseInt(c, self, value, radix = constant(undefined)) {
      const text = value && narrow(c, value);
      const isDecimal = isVoid(radix) || (isNumberConstant(radix) && radix.value === 10);
      if (text?.kind !== "text" || !isDecimal) return value && nativeParser(parseInt)(c, self, value, radix);
      // Without a digit before the point, as in ".0", it finds no number.
      const isPlain = (number: string): string =>
        `Number.isInteger(${number}) && (${number} !== 0 || (${text.end} - ${text.start} === 1))`;
      return parsed(c, text, parseInt, isPlain, isVoid(radix) ? "" : ", 10");
    },
  }),
];

function extreme(_: Intrinsics, items: number[], start: number, pick: (a: number, b: number) => number): number {
  // A call can take only so many arguments.
  _.expect(items.length < 50_000);
  let best = start;
  for (let i = 0; i < items.length; i++) best = pick(best, _.itemAt(items, i));
  return best;
}

export const NUMBER_SPREADS: Entries = methods(Math, {
  max: (c, _self, items) => c.inline(extreme, items, constant(-Infinity), constant(Math.max)),
  min: (c, _self, items) => c.inline(extreme, items, constant(Infinity), constant(Math.min)),
});
