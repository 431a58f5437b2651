// Input files: delimited fields, words or log lines, either nearly clean or full of oddities.

import { ODD_NUMBERS, ODD_WORDS } from "../../awkward.js";
import { makeStamp } from "./stamps.js";
import { NUMBER, STRING } from "./types.js";

export const WORDS = ["a", "the", "The", "spark", "Spark", "rdd", "ERROR", "INFO", "GET", "x1", "b-2", "banana", "ab"];

/** Cut short, stray, overlong, a surrogate, and past U+10FFFF. */
const INVALID_UTF8 = ["ff", "80", "c3", "e4b8", "f09f98", "c080", "eda080", "f4908080"];
/** Stands for invalid bytes until the text is encoded. */
const INVALID = "\x01";
const LONG_WORD = "internationalisation_of_the_counterrevolutionaries_and_their_telegrams";

function wordMaker(random, oddity, variety) {
  const withPrefix = () => LONG_WORD.slice(0, random.between(0, 69)) + random.pick(["", "a", "b"]);
  const numbered = () => random.pick(["w", "Key", "user_00000"]) + random.between(0, variety).toString(36);
  const common = random.several(3, 30, () => (random.chance(0.7) ? random.pick(WORDS) : withPrefix()));
  return () =>
    random.oneOf([
      [oddity, () => random.pick(ODD_WORDS) + (random.chance(0.3) ? random.pick(ODD_WORDS) : "")],
      [oddity / 4, () => withPrefix() + random.pick(ODD_WORDS)],
      [oddity / 15, () => random.pick(["", "a"]) + INVALID + random.pick(["", "z"])],
      [0.6, () => random.pick(common)],
      [0.3, numbered],
      [0.1, withPrefix],
    ]);
}

function numberMaker(random, oddity) {
  const digits = () => random.several(16, 25, () => random.between(0, 9)).join("");
  const usual = random.pick([
    () => String(random.between(0, 9)),
    () => String(random.between(-500, 5000)),
    () => (random.fraction() * 200 - 50).toFixed(random.between(0, 6)),
    () => String(random.between(0, 2 ** 33)),
  ]);
  return () =>
    random.oneOf([
      [1, usual],
      [oddity, () => random.pick(ODD_NUMBERS)],
      [oddity / 4, () => digits().replace(new RegExp(`^.{${random.between(0, 30)}}`), "$&.")],
    ]);
}

/** `columns` says what a field usually holds. Lines of words have none. */
function formatOf(random, word, number, stamp) {
  const fields = () => {
    const columns = [STRING, NUMBER, ...random.several(0, 3, () => random.pick([STRING, NUMBER]))];
    const separator = random.pick([",", ",", "\t", ";", "|", " ", "::", ", ", "，"]);
    return { separator, columns, row: () => columns.map((type) => (type === NUMBER ? number() : word())) };
  };
  const words = () => ({ separator: " ", row: () => random.several(1, 8, word) });
  const log = () => ({
    separator: " ",
    hasStamps: true,
    columns: [STRING, STRING, STRING, NUMBER, NUMBER],
    row: () => [
      stamp(),
      random.pick(["INFO", "INFO", "ERROR", "GET"]),
      `/${word()}?id=${number()}`,
      random.pick(["200", "200", "404", "500"]),
      number(),
    ],
  });
  return random.pick([fields, fields, words, log])();
}

/** A first chunk that is not ASCII, and then chunks that are: what is kept from the one meets the others. */
function turningAscii(random, lines) {
  const ascii = lines.map((line) => line.replace(/[^ -~\t]/g, ""));
  const head = lines.slice(0, 20).map((line) => line.replace(/[a-z]/g, () => random.pick(["中", "é", "a"])));
  const size = ascii.join("\n").length + 1;
  const repeats = Math.min(Math.ceil(70_000 / size), Math.floor(8000 / lines.length));
  return [...head, ...Array.from({ length: repeats }, () => ascii).flat()];
}

function encode(random, text) {
  const [first, ...rest] = text.split(INVALID).map((piece) => Buffer.from(piece));
  return Buffer.concat([first, ...rest.flatMap((piece) => [Buffer.from(random.pick(INVALID_UTF8), "hex"), piece])]);
}

export function makeInput(random) {
  const isClean = random.chance(0.5);
  const oddity = random.pick(isClean ? [0, 0.001, 0.004] : [0.03, 0.1, 0.5]);
  const count = random.chance(0.06) ? random.between(2000, 5000) : random.between(20, 300);
  const word = wordMaker(random, oddity, random.pick([5, count, count * 10]));
  const stamp = () => makeStamp(random, oddity / 2);
  const { row, ...format } = formatOf(random, word, numberMaker(random, oddity), stamp);
  const ragged = () => [...row(), "", word()].slice(0, random.between(0, 7));
  const line = () => (random.chance(oddity / 4) ? ragged() : row()).join(format.separator);
  const made = Array.from({ length: count }, line);
  const turnsAscii = count >= 2000 && random.chance(0.4);
  const lines = turnsAscii ? turningAscii(random, made) : made;

  const usualEnd = random.chance(0.12) ? "\r\n" : "\n";
  const end = () => (random.chance(oddity / 4) ? random.pick(["\r", "\r\n", "\n", "\n\n"]) : usualEnd);
  const mark = random.chance(isClean ? 0.02 : 0.15) ? "\ufeff" : "";
  const text = mark + lines.map((line) => line + end()).join("");
  return {
    ...format,
    turnsAscii,
    lines,
    bytes: encode(random, random.chance(0.25) ? text.replace(/\r?\n$/, "") : text),
  };
}
