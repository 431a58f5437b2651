import { types } from "node:util";
import { type Capture, PSEUDO, type Unit } from "../loader/module-info.js";
import { type Origin, Stamp } from "../loader/origin.js";
import { errorMessage, formatSite, JobError } from "../messages/errors.js";
import { ownValue } from "../values/properties.js";
import { DRIVER_ONLY, type FunctionEntry, type Slot, type Watched } from "./bundle.js";
import type { Graph } from "./graph.js";
import { lostChange, warningOfChange } from "./lost-changes.js";
import type { Root, Trail } from "./trail.js";
import { workerCode } from "./worker-code.js";

type UnitOrigin = Extract<Origin, { kind: "unit" }>;

/** Stands in a shared variable while a bundle is packed: whoever reads the same variable finds the same cell. */
class Cell {
  constructor(
    readonly value: unknown,
    readonly slot: Slot,
  ) {}
}

interface Closure {
  readonly origin: UnitOrigin;
  readonly entry: FunctionEntry;
  readonly root: Root;
  readonly unset: Capture[];
  readonly read: { capture: Capture; get: () => unknown; value: unknown; slot: Slot }[];
}

/** Reads the free variables of the functions in one bundle. */
export class CaptureCollector {
  readonly #graph: Graph;
  readonly #closures: Closure[] = [];
  readonly #bound: Watched[] = [];
  readonly #restorers: (() => void)[] = [];

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  collect(origin: UnitOrigin, entry: FunctionEntry, trail: Trail, isCallback: boolean): void {
    const unit = origin.file.info.units[origin.unit];
    const closure: Closure = { origin, entry, root: trail.root, unset: [], read: [] };
    this.#closures.push(closure);
    origin.read().forEach(([get, set], i) => {
      const capture = unit.captures[i];
      let found: unknown;
      try {
        found = get();
      } catch (error) {
        // At the prompt a name may not be declared at all. Left out, it is as undefined in the task.
        if (errorMessage(error) !== `${capture.name} is not defined`) closure.unset.push(capture);
        return;
      }
      const value = found instanceof Cell ? found.value : found;
      if (isCallback && capture.name !== PSEUDO.self) refuseDriverOnly(capture.name, value, trail);
      const inner = { root: trail.root, parent: trail, variable: capture.name };
      const slot =
        capture.name === PSEUDO.meta
          ? this.#graph.add({ kind: "meta", fields: value as { url: string } })
          : this.#graph.slotOf(value, inner, capture.readDepth);
      if (set && !(found instanceof Cell)) {
        set(new Cell(value, this.#graph.add({ kind: "cell", value: slot })));
        this.#restorers.push(() => set(value));
      }
      closure.read.push({ capture, get, value, slot });
    });
  }

  /** `foreach(list.push.bind(list))` can only be meant to change the driver's object. */
  noteBound(entry: number, { operation, site }: Root): void {
    const subject = `The bound function of ${operation} at ${formatSite(site)} changes its object`;
    if (operation.startsWith("foreach")) this.#bound.push({ entry, warning: lostChange(subject, "the driver") });
  }

  /** Gives each function its code. It comes last, since an import may turn out to be another file's cell. */
  finish(): string[] {
    const code = new Map<string, number>();
    for (const { origin, entry, unset, read } of this.#closures) {
      const [plain, cells]: Capture[][] = [[], []];
      const cellSlots: Slot[] = [];
      for (const { capture, get, slot } of read) {
        const current = capture.uses && get();
        if (capture.change) entry.changes = [...(entry.changes ?? []), current instanceof Cell ? current.slot : slot];
        if (capture.name === PSEUDO.self) entry.self = slot;
        else if (capture.name === PSEUDO.args) entry.args = slot;
        else if (capture.name === PSEUDO.owner) entry.owner = slot;
        else if (current instanceof Cell) {
          cells.push(capture);
          cellSlots.push(current.slot);
        } else {
          plain.push(capture);
          entry.captures.push(slot);
        }
      }
      entry.captures.push(...cellSlots);
      const text = workerCode(origin.file, origin.unit, { plain, cells, unset });
      entry.code = code.get(text) ?? code.size;
      code.set(text, entry.code);
    }
    return [...code.keys()];
  }

  /** Whether any of the functions may make a value with odd parts. */
  areOdd(): boolean {
    return this.#closures.some(({ origin: { file, unit } }) => {
      const { start, end } = file.info.units[unit];
      return file.info.oddities.some((position) => start <= position && position < end);
    });
  }

  /** The text of all the functions. */
  text(): string {
    const units = new Map(this.#closures.map(({ origin: { file, unit } }) => [file.info.units[unit], file]));
    return Array.from(units, ([{ start, end }, file]) => file.info.code.slice(start, end)).join("\n");
  }

  /** Puts the user's variables back. */
  restore(): void {
    for (const restore of this.#restorers) restore();
  }

  /** A warning for each variable that tasks assign to and the driver reads, and the objects that tasks must watch. */
  lostChanges(readOnly: ReadonlySet<number>): { assigned: string[]; watched: Watched[] } {
    const unitOf = ({ origin }: Closure): Unit => origin.file.info.units[origin.unit];
    const assigned: string[] = [];
    const watched = new Map<number, Watched>();
    for (const closure of this.#closures) {
      const { file } = closure.origin;
      const travels = (position: number): boolean =>
        this.#closures.some(
          (other) => other.origin.file === file && unitOf(other).start <= position && position < unitOf(other).end,
        );
      for (const { capture, value, slot } of closure.read) {
        if (capture.isAssignedByHooks && closure.root.isFormat) continue;
        const isHolder = typeof value === "object" || capture.change === "mutates";
        const entry = isHolder && Array.isArray(slot) && !readOnly.has(slot[0]) ? slot[0] : undefined;
        if (capture.change !== "assigns" && (entry === undefined || watched.has(entry))) continue;
        const warning = warningOfChange({ file, unit: unitOf(closure), capture, site: closure.root.site }, travels);
        if (warning && capture.change === "assigns") assigned.push(warning);
        else if (warning && entry !== undefined) watched.set(entry, { entry, warning });
      }
    }
    return { assigned, watched: [...watched.values(), ...this.#bound] };
  }
}

/** Says so if a function is a field of the very object that it closes over, which a copy of that object cannot follow. */
export function closureWarning(target: object, what: "record" | "zero value"): string | undefined {
  const origin = Stamp.originOf(target);
  const read = ([get]: [() => unknown, unknown?]): unknown => {
    try {
      const value = get();
      return value instanceof Cell ? value.value : value;
    } catch {
      return undefined;
    }
  };
  const closed = origin?.kind === "bound" ? origin.args : origin?.kind === "unit" ? origin.read().map(read) : [];
  const keyIn = (holder: unknown): string | undefined =>
    typeof holder === "object" && holder !== null && !Array.isArray(holder)
      ? Object.keys(holder).find((key) => ownValue(holder, key) === target)
      : undefined;
  const key = closed.map(keyIn).find(Boolean);
  return (
    key &&
    `The function \`${key}\` of a ${what} is a closure over the original, so it does not see changes to the copy that ` +
      "a task works on. Make it a method, which takes its object from the call."
  );
}

function refuseDriverOnly(name: string, value: unknown, { root }: Trail): void {
  const what = typeof value === "object" && value !== null && !types.isProxy(value) && Reflect.get(value, DRIVER_ONLY);
  if (!what) return;
  throw new JobError(
    `The callback of ${root.operation} uses \`${name}\`, which is ${what}; tasks cannot start other work`,
    {
      site: root.site,
      fix: "run that action first and capture its result (or broadcast it), or combine the two RDDs with a join",
    },
  );
}
