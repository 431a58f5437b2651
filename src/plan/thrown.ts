import { RddError } from "../messages/errors.js";
import { preview } from "../values/text.js";
import { ValueError } from "../values/value-error.js";
import type { Thrown } from "./outcome.js";

const DEEPEST_CAUSE = 5;

/** Anything that was thrown, as plain data. */
export function describeThrown(error: unknown, depth = 0): Thrown {
  if (typeof error !== "object" || error === null || !("message" in error && "stack" in error)) {
    return { name: "", message: typeof error === "string" ? error : preview(error) };
  }
  const { name, message, stack, cause } = error as Error;
  const isPrimitive = (value: unknown): boolean => /^(string|number|boolean|bigint)$/.test(typeof value);
  const isOurs = error instanceof RddError || error instanceof ValueError;
  return {
    name: String(name === "Error" ? (error.constructor?.name ?? name) || name : name),
    message: String(message),
    stack: String(stack),
    properties: Object.fromEntries(Object.entries(error).filter(([, value]) => isPrimitive(value))),
    cause: cause === undefined || depth >= DEEPEST_CAUSE ? undefined : describeThrown(cause, depth + 1),
    explained: isOurs ? { summary: error.summary, fix: error.fix, site: (error as Partial<RddError>).site } : undefined,
  };
}
