import fc from "fast-check";
import { expect, test } from "vitest";
import { Heap } from "../../src/compiler/kernels/heap.js";
import { jvmHash } from "../../src/values/jvm-hash.js";
import { compare } from "../../src/values/order.js";
import { valueHash } from "../../src/values/value-hash.js";
import { rounds } from "../support.js";

const heap = new Heap(16 << 20);
const { kernels, bytes, view } = heap;
const [FIRST, SECOND, OUT, SPARE] = Array.from({ length: 4 }, () => heap.allocate(1 << 20));

const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength, size: "max" });
const texts = fc.oneof(textOf("ab \0", 140), textOf("aZ \t\u00a0\u3000\ufeffé中\ue000\uffff😀İ", 40));
const holds = (...args) => fc.assert(fc.property(...args), { seed: 15, numRuns: rounds(1500) });

/** What lies behind a text must not count, so it is made to look as if it could. */
function put(text, at = FIRST) {
  const end = at + bytes.write(text, at);
  bytes.write("a 1\n".repeat(20), end);
  return [at, end];
}
const textAt = (start, end) => bytes.toString("utf8", start, end);
const wordAt = (address) => view.getInt32(address, true);
const views = (count) => Array.from({ length: count }, (_, i) => textAt(wordAt(OUT + 8 * i), wordAt(OUT + 8 * i + 4)));

test("lines end at LF, CR and CRLF, across blocks", () =>
  holds(textOf("aaé\n", 200), textOf(["a", "é", "\n", "\r", "\r\n"], 150), (plain, rest) => {
    const text = plain + rest;
    const expected = text.split(/\r\n|\r|\n/);
    if (expected.at(-1) === "") expected.pop();
    expect(views(kernels.lines(...put(text), OUT))).toEqual(expected);
  }));

test("texts are split and searched as strings are", () =>
  holds(texts, textOf("ab 中", 3), (text, needle) => {
    const [start, end] = put(text);
    const sought = put(needle, SECOND);
    const indexOf = (address) => (address < 0 ? -1 : kernels.units(start, address));
    expect(views(kernels.split(start, end, 32, OUT))).toEqual(text.split(" "));
    expect(views(kernels.splitWords(start, end, 32, OUT))).toEqual(text.split(" ").filter(Boolean));
    expect(views(kernels.characters(start, end, OUT))).toEqual([...text]);
    if (needle) expect(views(kernels.splitAt(start, end, ...sought, OUT))).toEqual(text.split(needle));
    expect(indexOf(kernels.findText(start, end, ...sought))).toBe(text.indexOf(needle));
    expect(indexOf(kernels.findLast(start, end, ...sought))).toBe(text.lastIndexOf(needle));
  }));

test("lengths, indexes, spaces, order and hashes are those of UTF-16", () =>
  holds(texts, texts, fc.nat(50), (text, tail, index) => {
    const [start, end] = put(text);
    const other = text.slice(0, index).toWellFormed() + tail;
    const cut = kernels.advance(start, end, index);
    expect(kernels.units(start, end)).toBe(text.length);
    expect(cut < 0 ? "inside a pair" : textAt(start, cut)).toBe(
      text.slice(0, index).isWellFormed() ? text.slice(0, index) : "inside a pair",
    );
    expect(textAt(kernels.trimStart(start, end), end)).toBe(text.trimStart());
    expect(textAt(start, kernels.trimEnd(start, end))).toBe(text.trimEnd());
    expect(Math.sign(kernels.compare(start, end, ...put(other, SECOND)))).toBe(compare(text, other));
    expect([kernels.fnvHash(start, end), kernels.javaHash(start, end)]).toEqual([valueHash(text), jvmHash(text)]);
  }));

test("the case of every character is changed rightly, or left to JavaScript", () => {
  const wrong = [];
  for (let point = 0; point < 0x20000; point++) {
    const character = String.fromCodePoint(point).toWellFormed();
    const end = FIRST + bytes.write(character, FIRST);
    for (const [letter, expected] of [
      [65, character.toLowerCase()],
      [97, character.toUpperCase()],
    ])
      if (kernels.changeCase(OUT, FIRST, end, letter) && textAt(OUT, OUT + end - FIRST) !== expected) wrong.push(point);
  }
  expect(wrong).toEqual([]);
  expect([kernels.changeCase(OUT, ...put("中文，Ab"), 65), kernels.changeCase(OUT, ...put("É"), 65)]).toEqual([1, 0]);
});

test("plain decimals are read and whole numbers printed exactly", () => {
  holds(fc.oneof(textOf("0123456789.", 20), textOf("019.-", 9), textOf("01.-+e x/:é", 6)), (text) => {
    const isPlain = /^-?(\d+\.?\d*|\.\d+)$/.test(text) && Number.isSafeInteger(Number(text.replace(".", "")));
    expect(kernels.parseDecimal(...put(text))).toBe(isPlain && text.replace("-", "").length <= 19 ? Number(text) : NaN);
  });
  holds(fc.oneof(fc.maxSafeInteger(), fc.integer({ min: -1001, max: 1001 })), (number) => {
    expect(textAt(OUT, kernels.printInteger(OUT, number))).toBe(String(number));
  });
});

test("texts are quoted as JSON does", () =>
  holds(fc.oneof(texts, textOf('ab"\\\b\v\f\r\n\x1f\x7f', 40)), (text) => {
    expect(textAt(OUT, kernels.quote(OUT, ...put(text)))).toBe(JSON.stringify(text));
  }));

test("a date is printed as toISOString does, and read as Date.parse does or not at all", () => {
  const dates = fc.date({
    min: new Date("0001-01-01"),
    max: new Date("9999-12-31T23:59:59.999Z"),
    noInvalidDate: true,
  });
  holds(
    dates,
    fc.nat(30),
    fc.constantFrom(..."0123459-:.TZ "),
    fc.constantFrom("Z", "+05:30", "-23:59"),
    (date, at, slip, zone) => {
      const iso = date.toISOString();
      kernels.printIsoDate(OUT, date.getTime());
      expect(textAt(OUT, OUT + 24)).toBe(iso);
      for (const text of [iso.slice(0, 10), iso.slice(0, 19) + zone, iso.slice(0, 23) + zone]) {
        expect(kernels.parseIsoDate(...put(text))).toBe(Date.parse(text));
        for (const other of [text.slice(0, at) + slip + text.slice(at + 1), text.slice(0, at)])
          expect([NaN, Date.parse(other)]).toContainEqual(kernels.parseIsoDate(...put(other)));
      }
    },
  );
});

test("a number's rank among sorted digits counts those below it, and tells of a tie", () =>
  holds(fc.array(fc.nat(40), { minLength: 1, maxLength: 40 }), fc.nat(41), (numbers, sought) => {
    numbers.sort((a, b) => a - b);
    for (const [i, number] of numbers.entries()) kernels.numberDigit(OUT + 8 * i, number);
    // What follows the digits must not count.
    kernels.numberDigit(OUT + 8 * numbers.length, -1);
    const below = numbers.filter((number) => number < sought).length;
    expect(kernels.rankOfNumber(OUT, numbers.length, sought)).toBe(numbers.includes(sought) ? ~below : below);
  }));

test("a table tells apart keys that differ only in their length or their last byte", () =>
  holds(fc.array(textOf("a\0", 36), { maxLength: 100, size: "max" }), (keys) => {
    const cells = new Map();
    kernels.clear(SPARE, 8);
    for (const [i, key] of keys.entries()) {
      const [start, end] = put(key, FIRST + 128 * i);
      const found = kernels.lookUp(SPARE, 8, start, end);
      expect(found < 0 ? undefined : found).toBe(cells.get(key));
      if (found < 0) kernels.claim(~found, cells.set(key, SECOND + 16 * i).get(key), start, end);
      view.setInt32(OUT + 12 * i, start, true);
      view.setInt32(OUT + 12 * i + 4, end, true);
    }
    kernels.clear(SPARE + 4096, 9);
    kernels.rehash(SPARE, 8, SPARE + 4096, 9);
    kernels.lookUpAll(SPARE + 2048, SPARE + 4096, 9, OUT, 12, keys.length);
    expect(keys.map((_, i) => wordAt(OUT + 12 * i + 8))).toEqual(keys.map((key) => cells.get(key)));
  }));

test("rows are sorted stably in their natural order, either way", () => {
  const numbers = fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, NaN, -Infinity));
  const prefixed = fc
    .tuple(fc.constantFrom("", "sixteen letters "), textOf("a\0\ue000😀", 4))
    .map((parts) => parts.join(""));
  const rows = fc.array(fc.tuple(prefixed, numbers), { minLength: 1, maxLength: 300, size: "max" });
  const check = (keys, ascends) => {
    for (const [i, [text, number]] of keys.entries()) {
      for (const [word, address] of put(text, SECOND + 128 * i).entries())
        view.setInt32(FIRST + 16 * i + 4 * word, address, true);
      view.setFloat64(FIRST + 16 * i + 8, number, true);
    }
    const fields = kernels.listRows(OUT, FIRST, keys.length, 16);
    view.setInt32(fields, 1, true);
    view.setInt32(fields + 4, 16, true);
    kernels.sortRows(OUT, keys.length, SPARE, fields, fields + 4, Number(ascends));
    const expected = [...keys.keys()].sort((a, b) => (ascends ? 1 : -1) * compare(keys[a], keys[b]));
    expect(keys.map((_, i) => (wordAt(OUT + 16 * i + 8) - FIRST) / 16)).toEqual(expected);
  };
  fc.assert(fc.property(rows, fc.boolean(), check), { seed: 15, numRuns: rounds(100) });
});

test("the heap never hands out a byte twice, and has all of them again once they are freed", () => {
  const { room } = heap;
  holds(fc.array(fc.tuple(fc.nat(5000), fc.option(fc.nat()))), (steps) => {
    const live = [];
    for (const [size, freed] of steps) {
      const start = heap.allocate(size);
      expect(live.filter((block) => block.start < start + size && start < block.start + block.size)).toEqual([]);
      live.push({ start, size });
      if (freed !== null) heap.free(live.splice(freed % live.length, 1)[0].start);
    }
    for (const { start } of live) heap.free(start);
    expect(heap.room).toBe(room);
  });
});
