import type { VNode } from "preact";
import { formatSite } from "../messages/errors.js";
import { adviseOn } from "../report/advice.js";
import type { JobRecord } from "../report/run-record.js";
import { Section, usePages } from "./parts.js";
import type { Run } from "./run.js";

/** What ended the run, its warnings, and advice. */
export function Notices({ run }: { run: Run }): VNode {
  const { shown, pager } = usePages(run.recorder.record.warnings, 5);
  return (
    <>
      {run.ending?.error && (
        <pre class="notice failed" role="alert">
          {run.ending.error}
        </pre>
      )}
      {shown.map((message) => (
        <p key={message} class="notice">
          <b>Warning.</b> {message}
        </p>
      ))}
      {pager}
      {adviseOn(run.recorder).map(({ message, fix }) => (
        <p key={message} class="notice">
          <b>Advice.</b> {message} <span class="note">Fix: {fix}.</span>
        </p>
      ))}
    </>
  );
}

export function Failures({ run, job }: { run: Run; job: JobRecord }): VNode | null {
  // The one that ended the run is at the top of the page already.
  const failures = run.jobs.get(job.id)?.failures.filter(({ message }) => !run.ending?.error?.includes(message));
  const { shown, pager } = usePages(failures ?? [], 3);
  if (shown.length === 0) return null;
  return (
    <Section title="Failures" note={job.status === "succeeded" && "Each of these tasks succeeded on a later attempt."}>
      {shown.map(({ message, site }, index) => (
        <div key={index} class="notice failed">
          <pre>{message}</pre>
          {site && (
            <p class="source">
              <code class="note">{formatSite(site)}</code> <code>{run.sourceAt(site)}</code>
            </p>
          )}
        </div>
      ))}
      {pager}
    </Section>
  );
}
