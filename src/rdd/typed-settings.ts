// Reading a setting's text as the type that a job asks for.

import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import { parseBytes } from "../messages/units.js";
import { parseFlag } from "../settings/settings.js";
import { checkMethods } from "../signatures/check.js";

const MILLISECONDS: Record<string, number> = { us: 1e-3, ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 };

function refuse(key: string, text: string | undefined, expects: string): never {
  const site = callSite();
  if (text === undefined)
    throw new JobError(`The setting ${key} is not set`, { site, fix: "set it, or pass a fallback" });
  throw new JobError(`The setting ${key} cannot be "${text}"`, { site, fix: `give ${expects}` });
}

/** What `SparkConf` and Hadoop's configuration have in common. Each getter throws on a text that is not of its type. */
export abstract class TypedSettings {
  abstract get(key: string): string | undefined;

  getInt(key: string, fallback?: number): number {
    const parse = (text: string): number | undefined =>
      /^[+-]?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
    return read(this, key, fallback, parse, "a whole number up to 2^53");
  }

  getLong(key: string, fallback?: number): number {
    return this.getInt(key, fallback);
  }

  getDouble(key: string, fallback?: number): number {
    const parse = (text: string): number | undefined =>
      text && !Number.isNaN(Number(text)) ? Number(text) : undefined;
    return read(this, key, fallback, parse, "a number");
  }

  getBoolean(key: string, fallback?: boolean): boolean {
    return read(this, key, fallback, parseFlag, "true or false");
  }
}

function read<T>(
  settings: TypedSettings,
  key: string,
  fallback: T | undefined,
  parse: (text: string) => T | undefined,
  expects: string,
): T {
  const text = settings.get(key);
  return (text === undefined ? fallback : parse(text.trim())) ?? refuse(key, text, expects);
}

/** A size in whole `unit`s, which are also those of a bare number. */
export function sizeIn(unit: string, key: string, given: string | number | undefined): number {
  const text = given?.toString().trim();
  const bytes = text && parseBytes(/\d$/.test(text) ? text + unit : text);
  if (typeof bytes !== "number") return refuse(key, text, "a size such as 512k or 2g");
  return Math.floor(bytes / (parseBytes(`1${unit}`) as number));
}

/** A time in whole `unit`s, which are also those of a bare number. */
export function timeIn(unit: string, key: string, given: string | number | undefined): number {
  const text = given?.toString().trim();
  const [, amount, suffix = unit] = /^(-?\d+)(us|ms|s|min|m|h|d)?$/.exec(text?.toLowerCase() ?? "") ?? [];
  if (amount === undefined) return refuse(key, text, "a time such as 200ms, 30s or 5min");
  return Math.trunc((Number(amount) * MILLISECONDS[suffix]) / MILLISECONDS[unit]);
}

checkMethods("TypedSettings", TypedSettings.prototype);
