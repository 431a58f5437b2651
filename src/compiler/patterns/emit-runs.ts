import type { CharacterSet } from "./character-set.js";
import { allows, consume, retreat, skip } from "./emit-characters.js";
import { FAIL, jump, type Machine } from "./machine.js";
import { excludes, firstBytes, type Outlook } from "./outlook.js";
import type { Repeat } from "./terms.js";

function consumeUpTo(machine: Machine, set: CharacterSet, times: number, otherwise: string): string {
  if (times === 0) return "";
  if (times === 1 && otherwise === FAIL) return consume(machine, set, FAIL);
  return `for (count = 0; count < ${times}; count++) { ${consume(machine, set, otherwise)} }`;
}

/** One entry on the stack stands for all the shorter runs. */
function givingBack(machine: Machine, longest: string, next: Outlook): string {
  const after = machine.label();
  const save = machine.save(
    ["low", "p"],
    (again) => `do { ${retreat(machine.isUnicode)} } while (p > low && !${allows(machine, next)});
      if (p > low) ${again} ${jump(after)}`,
  );
  return `low = p; ${longest} if (p > low) ${save} case ${after}:`;
}

function takingMore(machine: Machine, set: CharacterSet, next: Outlook): string {
  const again = machine.label();
  const stops = firstBytes(next);
  const steps = set.steps.map((step, byte) => (stops[byte] ? 0 : step));
  const save = machine.save(["p"], `${consume(machine, set, FAIL)} ${jump(again)}`);
  return `case ${again}: ${skip(machine, steps, set)} ${save}`;
}

/**
 * A repeat of one character, or undefined if it needs the general loop.
 * `atLongest` runs where a greedy run first stops.
 */
export function emitRun(
  machine: Machine,
  { min, max, isGreedy }: Repeat,
  set: CharacterSet,
  next: Outlook,
  atLongest: string,
): string | undefined {
  const owed = consumeUpTo(machine, set, min, FAIL);
  if (min === max || (!isGreedy && next.cannotFail)) return owed;
  const rest = max === Infinity ? skip(machine, set.steps, set) : consumeUpTo(machine, set, max - min, "break;");
  // If what follows cannot begin with a member, only the longest run can lead to a match.
  if (next.cannotFail || excludes(next, set)) return owed + rest + atLongest;
  if (isGreedy) return owed + givingBack(machine, rest + atLongest, next);
  return max === Infinity ? owed + takingMore(machine, set, next) : undefined;
}
