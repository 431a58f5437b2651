// Adds up the times of `--profile`, for the terminal, the reports and the page alike.
import { formatSite, type Site } from "../messages/errors.js";
import { Chore } from "../plan/gauge.js";
import type { RunEvent, TimeInfo } from "../scheduler/events.js";

export interface ProfileRow {
  /** An operation, or a chore such as reading. */
  readonly name: string;
  /** Set for a callback: the line of its operation. */
  readonly site?: string;
  /** Set for a callback that is written elsewhere: its name and its line. */
  readonly function?: string;
  readonly compiled?: boolean;
  readonly ms: number;
  readonly percent: number;
}

const CHORES: Record<Chore, string> = {
  [Chore.Reading]: "reading",
  [Chore.Shuffling]: "shuffling",
  [Chore.Caching]: "caching",
  [Chore.Writing]: "writing",
  [Chore.Piping]: "piping",
  [Chore.Compiling]: "compiling",
  [Chore.Other]: "other",
};
const ALWAYS_SHOWN = [Chore.Reading, Chore.Shuffling, Chore.Writing];

interface Total {
  readonly info: TimeInfo;
  ms: number;
  /** Its time in tasks that compiled it, less that in the others. */
  compiledMs: number;
  wasCompiled: boolean;
}

const placeOf = (site: Site | undefined): string => `${formatSite(site)}:${site?.column}`;

function describe({ info, compiledMs, wasCompiled }: Total): Omit<ProfileRow, "ms" | "percent"> {
  if ("chore" in info) return { name: CHORES[info.chore] };
  const { label, definition, name } = info;
  const site = formatSite(label.site);
  const isElsewhere = definition && formatSite(definition) !== site;
  const written = isElsewhere ? [name, formatSite(definition)].filter(Boolean).join(" at ") : undefined;
  return { name: label.operation, site, function: written, compiled: wasCompiled && compiledMs >= 0 };
}

export class Profile {
  readonly #totals = new Map<string, Total>();

  hear(event: RunEvent): void {
    if (event.type !== "times") return;
    for (const chore of ALWAYS_SHOWN) this.#add({ chore, ms: 0 });
    for (const info of event.times) this.#add(info);
  }

  /** The longest first. A line that runs in many stages, as in a loop, is one row. */
  get rows(): ProfileRow[] {
    const totals = [...this.#totals.values()].sort((a, b) => b.ms - a.ms);
    const all = totals.reduce((sum, { ms }) => sum + ms, 0) || 1;
    return totals.map((total) => ({
      ...describe(total),
      ms: Math.round(total.ms),
      percent: Math.round((1000 * total.ms) / all) / 10,
    }));
  }

  #add(info: TimeInfo): void {
    const isChore = "chore" in info;
    const key = isChore
      ? CHORES[info.chore]
      : [info.label.operation, ...[info.label.site, info.definition].map(placeOf)].join();
    const total = this.#totals.get(key) ?? { info, ms: 0, compiledMs: 0, wasCompiled: false };
    this.#totals.set(key, total);
    total.ms += info.ms;
    if (isChore) return;
    total.compiledMs += info.isCompiled ? info.ms : -info.ms;
    total.wasCompiled ||= info.isCompiled === true;
  }
}
