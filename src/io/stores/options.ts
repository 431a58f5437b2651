import { JobError } from "../../messages/errors.js";

/** Refuses an option unless it is left out, or lists at least one name. */
export function checkNameList(option: string, list: unknown): void {
  const isList = Array.isArray(list) && list.length > 0 && list.every((name) => typeof name === "string");
  if (list === undefined || isList) return;
  throw new JobError(`The ${option} option must be an array of one or more names`, {
    fix: 'write it as ["a", "b"], or leave it out',
  });
}
