import { warningAt } from "../io/context.js";
import type { ReadOptions } from "../io/formats/common-options.js";
import { loadReader, type ReaderName } from "../io/formats/registry.js";
import { type InputPath, shownInput } from "../io/listing/list-inputs.js";
import { type InputPlan, planInput } from "../io/listing/plan-input.js";
import type { FileSplit } from "../io/listing/splits.js";
import { classesNamed } from "../loader/registry.js";
import type { Label, Source } from "../plan/plan.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { type Layout, Node, type Planner, ship, uniqueId } from "./node.js";

type Reading = Omit<Source & { kind: "files" }, "kind" | "splits">;

function layoutOf(partitions: FileSplit[][], reading: Reading): Layout {
  return {
    count: partitions.length,
    inputs: [],
    recipe: (i) => ({
      inputs: [],
      source: { kind: "files", ...reading, splits: partitions[i] },
      hosts: partitions[i][0]?.hosts,
    }),
  };
}

/** The classes that the files name: those that the user gave, or else the job's own. */
function classesFor(splits: FileSplit[], given: readonly AnyFunction[]): AnyFunction[] {
  return [...new Set(splits.flatMap(({ classNames = [] }) => classNames))].flatMap((name) => {
    const chosen = given.filter((type) => type.name === name);
    return chosen.length > 0 ? chosen : classesNamed(name);
  });
}

export function fileNode(
  format: ReaderName,
  path: InputPath,
  given: ReadOptions & { minPartitions: number; classes?: readonly AnyFunction[] },
  label: Label,
): Node {
  // Classes are not plain data, so they travel as captures do.
  const { classes: givenClasses = [], ...options } = given;
  const madeIn = process.cwd();

  async function layOut({ partitions }: InputPlan, planner: Planner): Promise<Layout> {
    const classes = classesFor(partitions.flat(), givenClasses);
    node.shipped = classes.length > 0 ? [ship(classes, label)] : [];
    const reading = { format, options, classes: node.shipped[0]?.id };
    const { survey } = await loadReader(format);
    if (!survey?.isNeeded(options)) return layoutOf(partitions, reading);
    const surveying = new Node(label, [], () => layoutOf(partitions, { ...reading, isSurvey: true }));
    const findings = await planner.run(
      surveying,
      { kind: "collect" },
      { label: { ...label, operation: "inferTypes" } },
    );
    const settled = survey.apply(options, findings.flat(), warningAt(planner.io, label));
    return layoutOf(partitions, { ...reading, options: settled });
  }

  const node: Node = new Node(label, [], async (first) => {
    const { cwd } = first.io;
    let plan = await planInput(format, path, given, { ...first.io, keeper: node }, madeIn);
    let layout = await layOut(plan, first);
    node.input = {
      label: shownInput(path),
      jobs: 0,
      rewritten: 0,
      async relist(planner) {
        const { replanInput } = await import("../io/listing/replan-input.js");
        const request = { reader: await loadReader(format), path, options: given };
        const fresh = await replanInput(plan, request, { ...planner.io, cwd, keeper: node });
        if (!fresh) return false;
        layout = await layOut(fresh.plan, planner);
        plan = fresh.plan;
        if (fresh.isRewritten) this.rewritten = uniqueId();
        return true;
      },
    };
    return { ...layout, recipe: (i) => layout.recipe(i) };
  });
  return node;
}
