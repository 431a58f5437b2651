// Detects how a file is written, from a sample of its first records.
import { InputError } from "../../../messages/errors.js";
import { preview } from "../../../values/text.js";
import { BadRecord } from "../text/bad-record.js";
import type { CsvOptions } from "./options.js";
import { CsvParser, type Dialect, isBlank } from "./parser.js";

export const SEPARATORS: readonly string[] = [",", ";", "\t", "|"];
const LONGEST_FIELD = 16 << 20;
export const MAX_COLUMNS = 1_000_000;

export interface SampledRecord {
  readonly fields: string[];
  readonly hasQuotes: boolean;
  readonly isMalformed: boolean;
  /** Whether it has values past `maxColumns`. `fields` lacks those. */
  readonly isTooWide: boolean;
  /** Whether an empty row comes just before it. */
  readonly followsGap: boolean;
  /** Its range in the sampled text. */
  readonly start: number;
  readonly end: number;
}

export interface Sample {
  readonly dialect: Dialect;
  /** Without empty rows. */
  readonly records: SampledRecord[];
  /** The limit that a record of it passes, be that record whole or not. */
  readonly excess: "length" | "width" | undefined;
}

/** The fields up to the last that holds something. */
export const filledWidth = (fields: readonly string[]): number => fields.findLastIndex((field) => !isBlank(field)) + 1;

export function sampleWith(text: string, dialect: Dialect, { maxColumns = MAX_COLUMNS }: CsvOptions): Sample {
  const records: SampledRecord[] = [];
  let followsGap = false;
  let excess: Sample["excess"];
  const parser: CsvParser = new CsvParser(dialect, maxColumns, (all, count) => {
    const { hasQuotes, isMalformed, hasSurplus: isTooWide, startIndex: start, nextIndex: end } = parser;
    const fields = all.slice(0, count);
    const isEmpty = !hasQuotes && !isTooWide && fields.every(isBlank);
    if (!isEmpty) records.push({ fields, hasQuotes, isMalformed, isTooWide, followsGap, start, end });
    if (isTooWide) excess = "width";
    followsGap = isEmpty;
  });
  try {
    parser.push(text, 0);
  } catch (error) {
    // The split that owns a bad record reports it, with its line.
    if (!(error instanceof BadRecord)) throw error;
    excess = "length";
  }
  return { dialect, records, excess: parser.hasSurplus ? "width" : excess };
}

const faultsOf = ({ records }: Sample): number => records.filter(({ isMalformed }) => isMalformed).length;

const reachOf = ({ records }: Sample): number => records.at(-1)?.end ?? 0;

/** Spark's backslashes are assumed only where RFC 4180 cannot read the sample and they can. */
function sampleWithEscape(text: string, dialect: Dialect, options: CsvOptions): Sample {
  const usual = sampleWith(text, dialect, options);
  if (options.escape !== undefined || faultsOf(usual) === 0) return usual;
  const sparks = sampleWith(text, { ...dialect, hasBackslashes: true }, options);
  return faultsOf(sparks) === 0 && reachOf(sparks) >= reachOf(usual) ? sparks : usual;
}

function misfitsOf({ records }: Sample): number {
  const width = usualWidth(records);
  return records.filter(({ fields, isMalformed }) => isMalformed || fields.length !== width).length;
}

/** A quote behind spaces opens a field with `trim`, unless that breaks rows. Without it, only if that mends them all. */
function sampleWithSeparator(text: string, separator: string, options: CsvOptions): Sample {
  const { quote = '"', comment = "", longestField = LONGEST_FIELD, trim } = options;
  const dialect = { separator, quote, comment, longestField, hasBackslashes: options.escape === "\\" };
  const sample = (hasSpacedQuotes: boolean): Sample => sampleWithEscape(text, { ...dialect, hasSpacedQuotes }, options);
  if (trim === false || !(text.includes(` ${quote}`) || text.includes(`\t${quote}`))) return sample(trim === true);
  const usual = sample(false);
  const before = misfitsOf(usual);
  if (!trim && (before === 0 || options.padShortRows || options.skipBadRecords)) return usual;
  const spaced = sample(true);
  const after = misfitsOf(spaced) + Number(reachOf(spaced) < reachOf(usual));
  return after <= (trim ? before : 0) ? spaced : usual;
}

/** The most common number of fields. Of two equally common ones, the greater. */
export function usualWidth(records: readonly SampledRecord[]): number {
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** 2 if the separator makes a perfect table, less for a poorer one, and 0 if it has no claim. */
function fitOf({ records, dialect }: Sample): number {
  const wellFormed = records.filter(({ isMalformed }) => !isMalformed);
  const width = usualWidth(wellFormed);
  const splitsFirst = records.length > 0 && records[0].fields.length > 1 && !records[0].isMalformed;
  const share = width > 1 ? wellFormed.filter(({ fields }) => fields.length === width).length / records.length : 0;
  // Below a title, decimal commas also split each row alike, but they do not split the header.
  const below = wellFormed.findIndex(({ fields }) => fields.length === width);
  const cutsQuotes =
    splitsFirst && dialect.quote !== "" && records[0].fields.some((name) => name.includes(dialect.quote));
  return share + (splitsFirst ? (below === 0 ? 1 : 0.25) : 0) - (cutsQuotes ? 0.2 : 0);
}

/** Whether the options name a decimal comma, and each comma of the text can be one. */
function hasOnlyDecimalCommas(text: string, { decimalSeparator, header }: CsvOptions): boolean {
  const needsSeparator = Array.isArray(header) && header.length > 1;
  return decimalSeparator === "," && !needsSeparator && text.includes(",") && !/(?<!\d),|,(?!\d)|,[\d.]+,/.test(text);
}

/** Reads the top of a file in each of the ways that fit it best. */
export function bestSamples(text: string, options: CsvOptions, label: string): Sample[] {
  if (options.separator !== undefined) return [sampleWithSeparator(text, options.separator, options)];
  const usable = hasOnlyDecimalCommas(text, options) ? SEPARATORS.filter((separator) => separator !== ",") : SEPARATORS;
  const byName = /\.(tsv|tab)(\.\w+)?$/i.test(label) ? "\t" : usable[0];
  const candidates = usable
    .filter((separator) => separator !== options.quote && text.includes(separator))
    .map((separator) => sampleWithSeparator(text, separator, options))
    .map((sample) => ({ sample, fit: fitOf(sample) }));
  const bestFit = Math.max(...candidates.map(({ fit }) => fit));
  const best = candidates.filter(({ fit }) => fit > 0 && fit === bestFit).map(({ sample }) => sample);
  if (best.length === 0) return [sampleWithSeparator(text, byName, options)];
  return best.length > 1 ? best.filter(({ dialect }) => dialect.separator !== options.decimalSeparator) : best;
}

export function chooseSample(best: readonly Sample[], label: string): Sample {
  // People put commas in their text, but hardly tabs.
  const chosen = best.length === 1 ? best[0] : best.find(({ dialect }) => dialect.separator === "\t");
  if (chosen) return chosen;
  const names = best.map(({ dialect }) => preview(dialect.separator));
  throw new InputError(`The separator of ${label} could be ${names.join(" or ")}`, {
    fix: `name it, as in { separator: ${names[1]} }`,
  });
}
