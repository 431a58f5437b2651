import { UsageError } from "../../../messages/errors.js";
import type { Parameters } from "./client.js";

const KEY = "fs.permissions.umask-mode";
const SHIFTS: Record<string, number[]> = { u: [6], g: [3], o: [0], a: [6, 3, 0] };

/** Hadoop's umask: octal, or what it allows, as in `u=rwx,g=rx,o=`. */
export function umaskOf(setting: (key: string) => string | undefined): number {
  const text = setting(KEY)?.trim() || "022";
  if (/^\+?[01]?[0-7]{1,3}$/.test(text)) return Number.parseInt(text, 8) & 0o777;
  let allowed = 0;
  for (const clause of text.split(",")) {
    const [, who, operator, rights] = /^\s*([ugoa]*)([+=-])([rwx]*)\s*$/.exec(clause) ?? [];
    if (!operator) throw new UsageError(`${KEY} cannot be ${text}`, { fix: "write it as 027 or u=rwx,g=rx,o=" });
    const bits = [..."xwr"].reduce((total, right, i) => total | (rights.includes(right) ? 1 << i : 0), 0);
    for (const shift of [...(who || "a")].flatMap((letter) => SHIFTS[letter])) {
      if (operator === "=") allowed &= ~(7 << shift);
      allowed = operator === "-" ? allowed & ~(bits << shift) : allowed | (bits << shift);
    }
  }
  return 0o777 & ~allowed;
}

/** The server applies no umask. Under a default ACL it takes the unmasked mode. */
export function permissionsOfNew(mode: number, umask: number): Parameters {
  return { permission: (mode & ~umask).toString(8), unmaskedpermission: mode.toString(8) };
}
