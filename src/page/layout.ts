// Where the lineage's boxes go: RDDs flow down within a stage, and stages to the right.
import dagre from "@dagrejs/dagre";
import { formatSite, type Site } from "../messages/errors.js";
import { areFused, describeSink } from "../report/plan-text.js";
import type { OperatorInfo, StageInfo } from "../scheduler/events.js";

export interface Box {
  x: number;
  y: number;
  readonly width: number;
  readonly height: number;
}

/** An RDD, or the end of a stage: its action or its shuffle. */
export interface Step extends Box {
  readonly title: string;
  readonly detail: string;
  readonly site?: Site;
  readonly rdd?: OperatorInfo;
}

export interface StageBox extends Box {
  readonly stage: StageInfo;
  /** Placed from the stage's corner. The last is its end. */
  readonly steps: Step[];
  readonly edges: { from: Step; to: Step; isFused: boolean }[];
}

const STEP = { width: 216, height: 38 };
const [PADDING, TITLE] = [12, 34];
/** A longer lineage keeps its ends. */
const MOST_STEPS = 24;

function place<B extends Box>(boxes: B[], edges: { from: B; to: B }[], options: object): Box {
  const graph = new dagre.graphlib.Graph().setGraph(options).setDefaultEdgeLabel(() => ({}));
  const idOf = (box: B): string => String(boxes.indexOf(box));
  for (const box of boxes) graph.setNode(idOf(box), { width: box.width, height: box.height });
  // dagre puts the last of several parents first.
  for (const { from, to } of edges.toReversed()) graph.setEdge(idOf(from), idOf(to));
  dagre.layout(graph);
  for (const box of boxes) {
    const { x, y } = graph.node(idOf(box));
    [box.x, box.y] = [x - box.width / 2, y - box.height / 2];
  }
  return { x: 0, y: 0, width: graph.graph().width ?? 0, height: graph.graph().height ?? 0 };
}

function layOutStage(stage: StageInfo): StageBox {
  const step = (parts: Omit<Step, keyof Box>): Step => ({ x: 0, y: 0, ...STEP, ...parts });
  const extra = stage.operators.length - MOST_STEPS;
  const gap = step({ title: `${extra} more RDDs`, detail: "" });
  const byId = new Map(
    stage.operators.map((rdd, i) => {
      const isLeftOut = extra > 1 && i >= MOST_STEPS / 2 && i < MOST_STEPS / 2 + extra;
      const title = rdd.name === undefined ? rdd.operation : `${rdd.operation} "${rdd.name}"`;
      return [rdd.rddId, isLeftOut ? gap : step({ title, detail: formatSite(rdd.site), site: rdd.site, rdd })];
    }),
  );
  const end = step({ title: stage.operation, detail: describeSink(stage), site: stage.site });
  const steps = [...new Set(byId.values()), end];
  const edges: StageBox["edges"] = [];
  const connect = (from: Step | undefined, to: Step): void => {
    if (from && from !== to && !edges.some((edge) => edge.from === from && edge.to === to))
      edges.push({ from, to, isFused: areFused(from.rdd, to.rdd) });
  };
  for (const { rddId, parents } of stage.operators)
    for (const parent of parents) connect(byId.get(parent), byId.get(rddId) as Step);
  for (const from of steps) if (!edges.some((edge) => edge.from === from)) connect(from, end);
  const { width, height } = place(steps, edges, { ranksep: 14, nodesep: 12, edgesep: 0 });
  for (const box of steps) [box.x, box.y] = [box.x + PADDING, box.y + TITLE];
  return { stage, steps, edges, x: 0, y: 0, width: width + 2 * PADDING, height: height + TITLE + PADDING };
}

export interface Layout extends Box {
  readonly stages: StageBox[];
  readonly shuffles: { from: StageBox; to: StageBox; reader: Step }[];
}

export function layOut(infos: readonly StageInfo[]): Layout {
  const stages = infos.map(layOutStage);
  const shuffles = stages.flatMap((to) =>
    stages
      .filter(({ stage }) => to.stage.parents.includes(stage.id))
      .map((from) => {
        const written = from.stage.operators.at(-1)?.rddId ?? -1;
        const readers = to.steps.filter(({ rdd }) => rdd?.parents.includes(written));
        const reader = readers.findLast(({ rdd }) => rdd?.operation === from.stage.operation) ?? readers[0];
        return { from, to, reader: reader ?? to.steps[0] };
      }),
  );
  const whole = place(stages, shuffles, { rankdir: "LR", ranksep: 56, nodesep: 16, marginx: 3, marginy: 3 });
  // The stages of a column line up on the right, so that their arrows set out from clear ground.
  const rightEdges = stages.map((box) => {
    const column = stages.filter((other) => Math.abs(other.x + other.width / 2 - box.x - box.width / 2) < 1);
    return Math.max(...column.map(({ x, width }) => x + width));
  });
  for (const [i, box] of stages.entries()) box.x = rightEdges[i] - box.width;
  return { ...whole, stages, shuffles };
}
