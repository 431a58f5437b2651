import { JobError } from "../../messages/errors.js";
import { preview } from "../../values/text.js";

/** Refuses an option that is set but not valid. `expected` completes "must be". */
export function checkOption<T>(
  name: string,
  value: T | undefined,
  expected: string,
  isValid: (value: T) => boolean,
): void {
  if (value !== undefined && !isValid(value)) {
    throw new JobError(`The option ${name} is ${preview(value)}`, { fix: `it must be ${expected}` });
  }
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  checkOption(name, value, `one of ${choices.map(preview).join(", ")}`, (given) => choices.includes(given));
}

export function checkFlags<Options>(options: Options, names: readonly (keyof Options & string)[]): void {
  for (const name of names) checkChoice(name, options[name], [true, false]);
}

export function checkNames(name: string, value: unknown): void {
  checkOption(
    name,
    value,
    "an array of different names",
    (names) =>
      Array.isArray(names) && names.every((item) => typeof item === "string") && new Set(names).size === names.length,
  );
}

export function checkCount(name: string, value: number | undefined, least: number): void {
  checkOption(name, value, `a whole number from ${least} up`, (count) => Number.isSafeInteger(count) && count >= least);
}

/** What a writer's `extension` option adds to a part's name. */
export function extensionSuffix(extension: string | undefined): string {
  checkOption("extension", extension, 'like ".csv"', (text) => /^(\.?[a-z0-9]+)?(\.[a-z0-9]+)*$/i.test(text));
  return extension ? extension.replace(/^\.?/, ".") : "";
}
