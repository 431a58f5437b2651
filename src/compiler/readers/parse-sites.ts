// The calls of `JSON.parse` in one loop.
import { FieldUse } from "../../io/formats/rows/field-use.js";
import { widthOf } from "../../values/encoding/layout.js";
import type { Context, Parsers } from "../infer/context.js";
import { observe } from "../infer/observe.js";
import { sizeOf, stringIn } from "../infer/text.js";
import { join, NOTHING, type Type } from "../infer/types.js";
import type { Text, Value } from "../infer/values.js";
import { JsonWord } from "../kernels/kernels.js";
import type { Workbench } from "../kernels/workbench.js";
import { JsonPlanner } from "./json-plan.js";
import { loadCut } from "./load-cut.js";

const MOST_SAMPLES = 48;

interface Site {
  readonly planner: JsonPlanner;
  seen: Type;
  learn(start: number, end: number): void;
}

export class ParseSites implements Parsers {
  /** How often a plan has changed. */
  lessons = 0;
  /** How many more texts that fail it may learn from. */
  credit = 0;
  readonly #sites = new Map<string, Site>();
  /** Records that look like JSON. The first call is likely to be given them. */
  readonly #samples: string[] = [];
  #uses: ReadonlyMap<string, FieldUse> | undefined;

  constructor(
    readonly bench: Workbench,
    readonly findUses: () => ReadonlyMap<string, FieldUse>,
  ) {}

  watch(record: unknown): void {
    const isWanted = this.#sites.size === 0 && this.#samples.length < MOST_SAMPLES;
    if (isWanted && typeof record === "string" && /^\s*[[{]/.test(record)) this.#samples.push(record);
  }

  parse(c: Context, text: Text): Value {
    const site = this.#sites.get(c.site) ?? this.#open(c.site);
    const { plan, changes } = site.planner;
    const { code, flow, links } = c;
    if (!plan && changes > 0) {
      const value = code.name("parsed");
      code.do(
        `try { var ${value} = ${links.bind(JSON.parse, "parse")}(${stringIn(c, text)}); } catch { ${flow.giveUp} }`,
      );
      return { kind: "real", code: value, seen: site.seen.kind === "real" ? site.seen.seen : site.seen };
    }
    const giveUp = (): never => {
      code.do(`${links.bind(site.learn, "learn")}(${text.start}, ${text.end});`);
      return flow.bail();
    };
    if (!plan) return giveUp();
    const address = links.address(plan.address, "plan");
    // The kernel borrows the byte after the text, which may end at the top.
    flow.guard(`top + ${sizeOf(text)} + ${widthOf(plan.layout) + 64} <= limit`);
    const row = code.define("top + 1", "row");
    const isRead = code.perform(`parseJson(${address}, ${text.start}, ${text.end}, ${row}, limit)`, "isRead");
    flow.branch(`${isRead} === 0`, giveUp);
    code.set("top", `memory.getInt32(${address} + ${JsonWord.Tail}, true)`);
    code.set("isAscii", `isAscii && bytes[${address} + ${JsonWord.HasEscapes}] === 0`);
    return loadCut(c, plan.layout, row, `${c.site} parsed`, site.seen);
  }

  #open(name: string): Site {
    this.#uses ??= this.findUses();
    const planner = new JsonPlanner(this.bench, this.#uses.get(name) ?? FieldUse.WHOLE, false);
    const learn = (texts: string[]): void => {
      const { changes } = planner;
      for (const value of planner.learn(texts)) site.seen = join(site.seen, observe(value));
      this.lessons += planner.changes - changes;
    };
    const site: Site = {
      planner,
      seen: NOTHING,
      learn: (start, end) => void (this.credit-- > 0 && learn([this.bench.heap.bytes.toString("utf8", start, end)])),
    };
    learn(this.#samples.splice(0));
    this.#sites.set(name, site);
    return site;
  }
}
