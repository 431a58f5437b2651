import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { formatSite } from "../messages/errors.js";
import { formatCount, plural } from "../messages/units.js";
import type { JobRecord, StageRecord } from "../report/run-record.js";
import { type Layout, layOut, type StageBox, type Step } from "./layout.js";
import { hueOf, Section, usePages } from "./parts.js";
import type { Run } from "./run.js";

const STAGES_A_PAGE = 24;

const keepStart = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;
const keepEnd = (text: string, length: number): string => (text.length > length ? `…${text.slice(1 - length)}` : text);

function StepBox({ step, run }: { step: Step; run: Run }): VNode {
  const { x, y, width, height, title, detail, site, rdd } = step;
  const tag = [rdd?.isCached && "cached", rdd?.partitioner].filter(Boolean).join(" ");
  return (
    <g class={`step ${rdd ? "" : "end"} ${rdd?.isCached ? "cached" : ""}`} transform={`translate(${x} ${y})`}>
      <title>{site ? `${title} at ${formatSite(site)}\n${run.sourceAt(site) ?? ""}` : title}</title>
      <rect width={width} height={height} rx="6" />
      <text x="10" y="16" class="name">
        {keepStart(title, 27 - Math.min(tag.length, 16))}
      </text>
      <text x={width - 8} y="16" class="tag">
        {keepStart(tag, 18)}
      </text>
      <text x="10" y="31" class="detail">
        {keepEnd(detail, 32)}
      </text>
    </g>
  );
}

function stateOf({ stage }: StageBox, record: StageRecord | undefined, job: JobRecord): string {
  if (!record) return stage.isSkipped ? "skipped" : job.status === "running" ? "waiting" : "not run";
  const { status, tasks } = record;
  if (status !== "running") return status === "failed" ? status : plural(tasks.length, "task");
  return `${formatCount(tasks.filter((task) => !task.status).length)} of ${plural(tasks.length, "task")}`;
}

interface LineageProps {
  readonly run: Run;
  readonly job: JobRecord;
  readonly current: number | undefined;
  choose(id: number): void;
}

function Stage({ box, run, job, current, choose }: LineageProps & { box: StageBox }): VNode {
  const { stage, x, y, width, height, steps, edges } = box;
  const record = job.stages.find(({ id }) => id === stage.id);
  const state = stateOf(box, record, job);
  const classes = ["stage", record ? hueOf(stage.id) : "idle", record?.status, stage.id === current && "current"];
  const show = (event: Event): void => {
    event.preventDefault();
    if (record) choose(stage.id);
  };
  return (
    <a href={record && "#partitions"} aria-label={`Stage ${stage.id}, ${state}`} onClick={show}>
      <g class={classes.filter(Boolean).join(" ")} transform={`translate(${x} ${y})`}>
        <rect width={width} height={height} rx="10" />
        <text x="12" y="22" class="name">
          Stage {stage.id}
        </text>
        <text x={width - 12} y="22" class="tag">
          {state}
        </text>
        {edges.map(({ from, to, isFused }, index) => (
          <path
            key={index}
            class={isFused ? "edge fused" : "edge"}
            d={`M${from.x + from.width / 2} ${from.y + from.height}V${to.y - 7}H${to.x + to.width / 2}V${to.y}`}
          />
        ))}
        {steps.map((step, index) => (
          <StepBox key={index} step={step} run={run} />
        ))}
      </g>
    </a>
  );
}

function shufflePath({ from, to, reader }: Layout["shuffles"][number]): string {
  const end = from.steps[from.steps.length - 1];
  const [x1, y1] = [from.x + end.x + end.width, from.y + end.y + end.height / 2];
  const [x2, y2] = [to.x + reader.x, to.y + reader.y + reader.height / 2];
  const [left, right] = [from.x + from.width, to.x];
  return `M${x1} ${y1}H${left}C${left + 40} ${y1} ${right - 40} ${y2} ${right} ${y2}H${x2 - 1}`;
}

export function Lineage(props: LineageProps): VNode {
  const stages = props.run.jobs.get(props.job.id)?.stages ?? [];
  const { shown, pager } = usePages(stages, STAGES_A_PAGE);
  const layout = useMemo(() => layOut(shown), [shown[0], shown.length]);
  const note = `Job ${props.job.id}. An arrow between stages is a shuffle, and a thick link joins steps fused into one loop.`;
  return (
    <Section title="Lineage" note={note}>
      <div class="scroll">
        <svg class="lineage" width={layout.width} height={layout.height} aria-label="Stages and their RDDs">
          <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
            <path d="M0 0L8 4L0 8z" />
          </marker>
          {layout.stages.map((box) => (
            <Stage key={box.stage.id} box={box} {...props} />
          ))}
          {layout.shuffles.map((shuffle, index) => (
            <path key={index} class="edge shuffle" d={shufflePath(shuffle)} marker-end="url(#arrow)" />
          ))}
        </svg>
      </div>
      {pager}
    </Section>
  );
}
