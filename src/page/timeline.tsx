import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatDuration, plural } from "../messages/units.js";
import { Badge, hueOf, Section } from "./parts.js";
import type { JobDetail, Span } from "./run.js";

const WIDTH = 1000;
const MOST_IN_LEGEND = 12;
const TICKS = [0, 0.25, 0.5, 0.75, 1];

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups];
}

/** A lane for each worker. A lane has one path for each colour, since an element a task would be slow. */
export function Timeline({ job, now }: { job: JobDetail; now: number }): VNode {
  const [pointed, setPointed] = useState<Span>();
  const total = Math.max((job.end ?? now) - job.start, 1);
  const msOf = ({ start, end = now }: Span): number => Math.max(end - start, 0);
  const box = (span: Span): string => {
    const width = (WIDTH * msOf(span)) / total;
    // A gap parts the tasks that are wide enough to spare one.
    const drawn = width > 4 ? width - 1 : Math.max(width, 0.3);
    return `M${((WIDTH * (span.start - job.start)) / total).toFixed(2)} 0h${drawn.toFixed(2)}v1h-${drawn.toFixed(2)}z`;
  };
  const point = (spans: Span[], { clientX, currentTarget }: PointerEvent): void => {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    const time = job.start + (total * (clientX - left)) / width;
    setPointed(spans.findLast(({ start, end = now }) => start <= time && time <= end));
  };
  const describe = (span: Span): string =>
    `partition ${span.partition} of stage ${span.stageId}, ${formatDuration(msOf(span))}${span.hasFailed ? ", failed" : ""}`;
  const slowest = job.spans.reduce((most, span) => (msOf(span) > msOf(most) ? span : most), job.spans[0]);
  const lanes = groupBy(job.spans, ({ worker }) => worker).sort(([a], [b]) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
  const note = pointed
    ? `Here: ${describe(pointed)}`
    : slowest
      ? `Slowest: ${describe(slowest)}`
      : "No task has started.";
  return (
    <Section title="Timeline" note={note}>
      <div class="timeline">
        {lanes.map(([worker, spans]) => (
          <div key={worker} class="lane">
            <span class="note">Worker {worker}</span>
            <svg
              role="img"
              aria-label={`Worker ${worker} ran ${plural(spans.length, "task")}`}
              viewBox={`0 0 ${WIDTH} 1`}
              preserveAspectRatio="none"
              onPointerMove={(event) => point(spans, event)}
              onPointerLeave={() => setPointed(undefined)}
            >
              {groupBy(spans, (span) => (span.hasFailed ? "failed" : hueOf(span.stageId))).map(([colour, group]) => (
                <path key={colour} class={colour} d={group.map(box).join("")} />
              ))}
            </svg>
          </div>
        ))}
        <div class="lane">
          <span />
          <div class="axis note">
            {TICKS.map((share) => (
              <span key={share}>{formatDuration(share * total)}</span>
            ))}
          </div>
        </div>
      </div>
      <div class="pager">
        {job.stages
          .filter(({ isSkipped }) => !isSkipped)
          .slice(0, MOST_IN_LEGEND)
          .map(({ id }) => (
            <span key={id} class={`badge ${hueOf(id)}`}>
              Stage {id}
            </span>
          ))}
        {job.spans.some(({ hasFailed }) => hasFailed) && <Badge status="failed" />}
      </div>
    </Section>
  );
}
