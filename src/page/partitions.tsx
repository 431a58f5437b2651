import type { VNode } from "preact";
import { formatBytes, formatCount, formatDuration, plural } from "../messages/units.js";
import { type JobRecord, type StageRecord, sumOf, type TaskRecord } from "../report/run-record.js";
import type { TaskProgress } from "../report/web/entries.js";
import { Badge, hueOf, Section } from "./parts.js";
import { type Column, Table } from "./table.js";

function inputOf({ split, splitCount, slice, cacheHits }: TaskRecord, followsShuffle: boolean): string {
  if (cacheHits) return "cache";
  if (slice) return `items [${slice[0]}, ${slice[1]})`;
  if (!split) return followsShuffle ? "shuffle" : "";
  return `${split.path} [${split.start}, ${split.start + split.length})${splitCount ? ` and ${splitCount - 1} more` : ""}`;
}

function statusOf({ partition, status }: TaskRecord, running: readonly TaskProgress[]): VNode | undefined {
  const progress = running.find((task) => task.partition === partition);
  if (!progress) return status && <Badge status={status} />;
  return (
    <>
      <progress aria-label={`Partition ${partition}`} value={progress.fraction} /> {plural(progress.records, "record")}
    </>
  );
}

function columnsFor({ tasks, parents }: StageRecord, running: readonly TaskProgress[]): Column<TaskRecord>[] {
  const figure = (title: string, value: (task: TaskRecord) => number, format = formatCount): Column<TaskRecord> => ({
    title,
    value,
    cell: (task) => (task.status ? "" : format(value(task))),
    total: format(sumOf(tasks, value)),
    hasBars: true,
  });
  const ifAny = (
    title: string,
    cell: (task: TaskRecord) => VNode | string | false | undefined,
  ): Column<TaskRecord>[] => (tasks.some(cell) ? [{ title, cell }] : []);
  const counters = [...new Set(tasks.flatMap((task) => Object.keys(task.counters ?? {})))];
  return [
    { title: "Partition", cell: (task) => task.partition, value: (task) => task.partition, total: "all" },
    ...ifAny("Input", (task) => inputOf(task, parents.length > 0)),
    ...ifAny("Worker", (task) => task.worker),
    figure("Records in", (task) => task.recordsIn),
    figure("Records out", (task) => task.recordsOut),
    ...counters.map((name) => figure(name, (task) => task.counters?.[name] ?? 0)),
    figure("Shuffle read", (task) => task.shuffleReadBytes, formatBytes),
    figure("Shuffle write", (task) => task.shuffleWriteBytes, formatBytes),
    figure("Spilled", (task) => task.spilledBytes, formatBytes),
    figure("Time", (task) => task.ms, formatDuration),
    ...ifAny("Attempts", (task) => task.attempts > 1 && String(task.attempts)),
    ...ifAny("Output", (task) => task.output),
    ...ifAny("Status", (task) => statusOf(task, running)),
  ];
}

export function Partitions(props: {
  running: readonly TaskProgress[];
  job: JobRecord;
  stage: StageRecord;
  choose(id: number): void;
}): VNode {
  const { job, stage, choose } = props;
  const running = props.running.filter(({ stageId }) => stageId === stage.id);
  const picker = (
    <>
      <select aria-label="Stage" value={stage.id} onChange={(event) => choose(Number(event.currentTarget.value))}>
        {job.stages.map(({ id, operation }) => (
          <option key={id} value={id}>
            Stage {id}: {operation}
          </option>
        ))}
      </select>{" "}
      Sort by a column to find the largest or the slowest.
    </>
  );
  return (
    <Section title="Partitions" note={picker}>
      <div class={hueOf(stage.id)}>
        <Table key={stage.id} label="Partitions" columns={columnsFor(stage, running)} rows={stage.tasks} />
      </div>
    </Section>
  );
}
