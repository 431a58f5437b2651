// The steps that hold a partition in a table. Each writes its update into the fused loop, so that the user's merge
// function is inlined there and no pair is made for it.

import type { Pairs } from "../../flow/chunks.js";
import { mapStream } from "../../flow/streams.js";
import type { Aggregator, Label, PartitionStep } from "../../plan/plan.js";
import { Combiner } from "../../shuffle/combiner.js";
import { Grouper } from "../../shuffle/grouper.js";
import { SMALL } from "../../shuffle/meter.js";
import { Sorter } from "../../shuffle/sorter.js";
import type { SpillingTable } from "../../shuffle/spilling-table.js";
import { type Digester, distinctDigester, topDigester } from "../../summaries/digesters.js";
import { comparatorOf } from "../../summaries/given-order.js";
import { copy } from "../../values/copy.js";
import { detach } from "../../values/detach.js";
import { Feed } from "../feed.js";
import type { Terminal } from "../loop/fuse.js";
import type { LoopBuilder } from "../loop/loop-builder.js";
import type { Callback, Task } from "../task.js";

/** Binds a table's arrays to locals, and its meter. Gives a writer of the periodic check, which reads them again. */
function useTable(loop: LoopBuilder, table: SpillingTable, locals: Record<string, string>): () => void {
  const load = Object.entries(locals)
    .map(([name, path]) => `${name} = table.${path}`)
    .join(", ");
  loop.before.push(`const table = ${loop.bind(table)}, meter = table.meter; let ${load};`);
  const forget = `${Object.keys(locals).join(" = ")} = undefined;`;
  return () => loop.line(`if (meter.left <= 0) { ${forget} table.check(); ${load}; }`);
}

/** As an `Aggregator`, with its values at hand. */
interface Combination {
  readonly create?: Callback;
  readonly zero?: [unknown];
  readonly mergeValue: Callback;
}

function updating(table: Combiner, { create, zero, mergeValue }: Combination): Terminal["emit"] {
  return (loop, current) => {
    const { key, value } = loop.pair(current);
    const check = useTable(loop, table, { index: "index", combined: "values" });
    const merge = loop.bind(mergeValue);
    let first = `${loop.bind(detach)}(${value})`;
    if (create) first = `${loop.bind(create)}(${first})`;
    if (zero) first = `${merge}(${loop.bind(copy)}(${loop.bind(zero[0])}), ${first})`;
    const number = loop.define(`index.intern(${key})`);
    const skips = loop.local("table", "skips");
    loop.line(`if (${number} === combined.length) combined[${number}] = table.admitFirst(${key}, ${first});
      else {
        let update = ${value};
        if (--${skips} === 0 || (typeof update === "string" && update.length > ${SMALL})) {
          update = table.admitUpdate(${number}, update, ${skips});
          ${skips} = table.stride;
        } else if (${loop.bind(table.meter.heap)}.isCrowded) update = ${loop.bind(detach)}(update);
        combined[${number}] = ${merge}(combined[${number}], update);
      }`);
    check();
  };
}

export function combining(table: Combiner, aggregator: Aggregator, label: Label, task: Task): Terminal {
  const { create, zero, mergeValue } = aggregator;
  return {
    label,
    work: { kind: "combine", aggregator },
    holder: { kind: "combiner", table, aggregator },
    emit: updating(table, {
      create: create === undefined ? undefined : task.callback(create),
      zero: zero === undefined ? undefined : [task.value(zero)],
      mergeValue: task.callback(mergeValue),
    }),
  };
}

function resultOf(table: SpillingTable, label: Label, task: Task): Feed {
  return new Feed(task, task.blaming(table.result(), label), {
    isPairs: true,
    size: table.lease.bytes,
    inAnyOrder: () => task.blaming(table.result(false), label),
  });
}

export async function combine(feed: Feed, aggregator: Aggregator, label: Label, task: Task): Promise<Feed> {
  const table = new Combiner(task.workspace, task.callback(aggregator.mergeCombiners));
  await feed.pushInto(combining(table, aggregator, label, task));
  return resultOf(table, label, task);
}

export async function digest(feed: Feed, step: PartitionStep & { kind: "digest" }, task: Task): Promise<Feed> {
  const { digest: wanted, isFirst, isLast, label } = step;
  const { create, add, merge, finish } = (
    wanted.kind === "top"
      ? topDigester(wanted.count, comparatorOf(task.orderOf(wanted.ordering)))
      : distinctDigester(wanted.precision)
  ) as Digester<unknown>;
  const table = new Combiner(task.workspace, merge);
  await feed.pushInto({ label, emit: updating(table, isFirst ? { create, mergeValue: add } : { mergeValue: merge }) });
  if (!isLast || !finish) return resultOf(table, label, task);
  const finished = mapStream(task.blaming(table.result(), label), (pairs) =>
    Array.from(pairs as Pairs, ([key, summary]) => [key, finish(summary)]),
  );
  return new Feed(task, finished);
}

export async function sort(
  feed: Feed,
  { ascending, ordering, label }: PartitionStep & { kind: "sort" },
  task: Task,
): Promise<Feed> {
  const table = new Sorter(task.workspace, ascending, task.orderOf(ordering));
  await feed.pushInto({
    label,
    holder: ordering ? undefined : { kind: "sorter", table, ascending },
    emit(loop, current) {
      const { key, value } = loop.pair(current);
      const check = useTable(loop, table, { heldKeys: "keys", heldValues: "values" });
      loop.append("heldKeys", `meter.admit(${key})`);
      loop.append("heldValues", `meter.admit(${value})`);
      check();
    },
  });
  return resultOf(table, label, task);
}

export async function cogroup(inputs: (() => Promise<Feed>)[], label: Label, task: Task): Promise<Feed> {
  const table = new Grouper(task.workspace, inputs.length);
  for (const [side, open] of inputs.entries()) {
    await (await open()).pushInto({
      label,
      holder: { kind: "grouper", table, side },
      emit(loop, current) {
        const { key, value } = loop.pair(current);
        const check = useTable(loop, table, {
          index: "index",
          numbers: `sides[${side}].numbers`,
          held: `sides[${side}].values`,
        });
        const known = loop.define("index.size");
        const number = loop.define(`index.intern(${key})`);
        loop.line(`if (${number} === ${known}) meter.noteKey(${key});`);
        loop.append("numbers", number);
        loop.append("held", `meter.admit(${value})`);
        check();
      },
    });
  }
  return resultOf(table, label, task);
}
