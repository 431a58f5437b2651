import type { Folder, Label } from "../../plan/plan.js";
import { comparatorOf } from "../../summaries/given-order.js";
import { addHash, sketchHash } from "../../summaries/hyper-log-log.js";
import { XorShiftRandom } from "../../summaries/random.js";
import { Smallest } from "../../summaries/smallest.js";
import { addToMoments, bucketOf, noMoments } from "../../summaries/statistics.js";
import { copy } from "../../values/copy.js";
import { detach } from "../../values/detach.js";
import type { Feed } from "../feed.js";
import type { Current, LoopBuilder } from "../loop/loop-builder.js";
import { drawCounter } from "../samplers.js";
import type { Task } from "../task.js";

interface Fold {
  readonly start: unknown;
  /** Writes the update of the local `total`. The local `seen` counts the records before this one. */
  emit(loop: LoopBuilder, current: Current, total: string, seen: string): void;
  /** By default the result is the total. */
  finish?(total: unknown, seen: number): unknown[];
}

function foldOf(folder: Folder, task: Task): Fold {
  switch (folder.kind) {
    case "count":
      return { start: 0, emit() {}, finish: (_total, seen) => [seen] };
    case "sum":
      return { start: 0, emit: (loop, current, total) => loop.line(`${total} += ${loop.number(current)};`) };
    case "stats":
      return {
        start: noMoments(),
        emit: (loop, current, total) => loop.line(`${loop.bind(addToMoments)}(${total}, ${loop.number(current)});`),
      };
    case "aggregate":
      return {
        start: copy(task.value(folder.zero)),
        emit: (loop, current, total) =>
          loop.line(`${total} = ${loop.call(task.callback(folder.f), total, loop.record(current))};`),
      };
    case "reduce":
      return {
        start: 0,
        emit(loop, current, total, seen) {
          const record = loop.record(current);
          loop.line(
            `${total} = ${seen} === 0 ? ${record} : ${loop.bind(task.callback(folder.f))}(${total}, ${record});`,
          );
        },
        finish: (total, seen) => (seen > 0 ? [total] : []),
      };
    case "smallest": {
      const smallest = new Smallest(folder.count, comparatorOf(task.orderOf(folder.ordering), folder.isReversed));
      return {
        start: smallest,
        emit: (loop, current, total) => loop.line(`${total}.offer(${loop.record(current)});`),
        finish: () => smallest.items(),
      };
    }
    case "histogram":
      return {
        start: new Array(folder.buckets.length - 1).fill(0),
        emit(loop, current, total) {
          const bucket = loop.define(
            `${loop.bind(bucketOf)}(${loop.number(current)}, ${loop.bind(folder.buckets)}, ${folder.isEven})`,
          );
          loop.line(`if (${bucket} >= 0) ${total}[${bucket}]++;`);
        },
      };
    case "distinctSketch":
      return {
        start: new Uint8Array(2 ** folder.precision),
        emit: (loop, current, total) =>
          loop.line(`${loop.bind(addHash)}(${total}, ${loop.bind(sketchHash)}(${loop.record(current)}));`),
      };
    case "reservoir":
      return reservoir(folder.size, task);
    case "head":
      return {
        start: [],
        emit: (loop, current, head, seen) =>
          loop.line(`if (${seen} < ${folder.size}) ${head}.push(${loop.bind(detach)}(${loop.record(current)}));`),
        finish: (head, seen) => [[seen, head]],
      };
    case "draws": {
      const { draws, note } = drawCounter(folder, task);
      return { start: draws, emit: (loop, current) => loop.line(`${loop.bind(note)}(${loop.pair(current).key});`) };
    }
  }
}

/** An even sample of the keys, with their count. It draws the gap to the next kept key (Li's algorithm L). */
function reservoir(size: number, task: Task): Fold {
  const random = new XorShiftRandom(task.partition);
  const uniform = (): number => 1 - random.nextDouble();
  const keys: unknown[] = [];
  let threshold = 1;
  const keep = (key: unknown, position: number): number => {
    keys[position < size ? position : random.nextInt(size)] = detach(key);
    if (position + 1 < size) return position + 1;
    threshold *= uniform() ** (1 / size);
    return position + 1 + Math.floor(Math.log(uniform()) / Math.log1p(-threshold));
  };
  return {
    start: 0,
    emit: (loop, current, next, seen) =>
      loop.line(`if (${seen} >= ${next}) ${next} = ${loop.bind(keep)}(${loop.pair(current).key}, ${seen});`),
    finish: (_next, seen) => [[seen, keys]],
  };
}

/** Folds a partition. Gives the result's records, and how many went in. */
export async function fold(
  feed: Feed,
  folder: Folder,
  label: Label,
  task: Task,
): Promise<{ records: unknown[]; seen: number }> {
  const { start, emit, finish = (total) => [total] } = foldOf(folder, task);
  const state = { total: start, seen: 0 };
  await feed.pushInto({
    label,
    work: { kind: "fold", folder },
    keepsNothing: !("f" in folder) && folder.kind !== "smallest" && folder.kind !== "head",
    ignoresOrder: folder.kind === "count",
    skips: folder.kind === "reservoir" ? state : undefined,
    contest:
      folder.kind === "smallest" && start instanceof Smallest
        ? {
            smallest: start,
            order: folder.ordering && { ...folder.ordering, f: task.functionOf(folder.ordering.f) },
            isReversed: folder.isReversed === true,
            state,
          }
        : undefined,
    holder: "f" in folder ? { kind: "fold", state, f: folder.f, hasZero: folder.kind === "aggregate" } : undefined,
    emit(loop, current) {
      const holder = loop.bind(state);
      const seen = loop.local(holder, "seen");
      emit(loop, current, loop.local(holder, "total"), seen);
      loop.line(`${seen}++;`);
    },
  });
  return { records: finish(state.total, state.seen), seen: state.seen };
}
