import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatCount, formatDuration, plural } from "../messages/units.js";
import type { JobRecord } from "../report/run-record.js";
import { Inputs } from "./inputs.js";
import { Lineage } from "./lineage.js";
import { Failures, Notices } from "./notices.js";
import { Partitions } from "./partitions.js";
import { Badge, Section } from "./parts.js";
import { Profile } from "./profile.js";
import type { JobDetail, Run } from "./run.js";
import { Settings, Storage } from "./state.js";
import { type Column, Table } from "./table.js";
import { Timeline } from "./timeline.js";

const SECTIONS = ["Jobs", "Profile", "Lineage", "Timeline", "Partitions", "Inputs", "Storage", "Settings"];

function Jobs({ run, current, choose }: { run: Run; current: JobRecord; choose(id: number): void }): VNode {
  const detailOf = ({ id }: JobRecord): JobDetail => run.jobs.get(id) as JobDetail;
  const msOf = (job: JobRecord): number => (detailOf(job).end ?? run.now) - detailOf(job).start;
  const tasksOf = ({ stages }: JobRecord): string => {
    const tasks = stages.flatMap((stage) => stage.tasks);
    const done = tasks.filter(({ status }) => !status).length;
    return done < tasks.length ? `${formatCount(done)} of ${formatCount(tasks.length)}` : formatCount(done);
  };
  const columns: Column<JobRecord>[] = [
    {
      title: "Job",
      cell: (job) => (
        <button type="button" class="link" aria-pressed={job === current} onClick={() => choose(job.id)}>
          Job {job.id}: {job.action}
        </button>
      ),
    },
    { title: "Line", cell: ({ site }) => <code>{site}</code> },
    {
      title: "Status",
      cell: ({ status }) => <Badge status={status === "running" && run.ending ? "unfinished" : status} />,
    },
    {
      title: "Stages",
      cell: ({ stages, skippedStages: { length } }) => `${stages.length}${length ? `, ${length} skipped` : ""}`,
    },
    { title: "Tasks", cell: tasksOf },
    { title: "Time", cell: (job) => formatDuration(msOf(job)), value: msOf, hasBars: true },
  ];
  return (
    <Section title="Jobs" note="An action runs one or more. Choose one to see its stages.">
      <Table
        label="Jobs"
        columns={columns}
        rows={run.recorder.record.jobs}
        pageSize={8}
        isCurrent={(job) => job === current}
      />
    </Section>
  );
}

function Job({ run, job, pin }: { run: Run; job: JobRecord; pin(): void }): VNode {
  const [chosenId, setChosenId] = useState<number>();
  const detail = run.jobs.get(job.id) as JobDetail;
  const stage =
    job.stages.find(({ id }) => id === chosenId) ??
    job.stages.find(({ status }) => status !== "succeeded") ??
    job.stages[0];
  const choose = (id: number): void => {
    setChosenId(id);
    pin();
  };
  return (
    <>
      <Failures run={run} job={job} />
      <Lineage run={run} job={job} current={stage?.id} choose={choose} />
      <Timeline job={detail} now={run.now} />
      {stage && <Partitions running={run.progress} job={job} stage={stage} choose={choose} />}
    </>
  );
}

/** Until a job is chosen, the page follows the latest, or the one that failed the run. */
export function App({ run }: { run: Run }): VNode {
  const [chosenId, choose] = useState<number>();
  const { app = "rddjs", master, jobs } = run.recorder.record;
  const job =
    jobs.find(({ id }) => id === chosenId) ??
    (run.status === "failed" ? jobs.findLast(({ status }) => status === "failed") : undefined) ??
    jobs.at(-1);
  const { rows } = run.recorder.profile;
  const sections = job ? SECTIONS.filter((title) => title !== "Profile" || rows.length > 0) : [];
  return (
    <>
      <header>
        <h1>{app}</h1>
        <span role="status">
          <Badge status={run.status} />
        </span>
        <span class="note">
          {[master, plural(jobs.length, "job"), formatDuration(run.now)].filter(Boolean).join(" · ")}
        </span>
        <nav aria-label="Sections">
          {sections.map((title) => (
            <a key={title} href={`#${title.toLowerCase()}`}>
              {title}
            </a>
          ))}
        </nav>
      </header>
      <main>
        <Notices run={run} />
        {job ? (
          <>
            <Jobs run={run} current={job} choose={choose} />
            {rows.length > 0 && <Profile rows={rows} />}
            <Job key={job.id} run={run} job={job} pin={() => choose(job.id)} />
            <Inputs inputs={run.inputs} />
            <Storage run={run} />
          </>
        ) : (
          <Section title="Jobs">
            <p class="note">No job has run. Transformations are lazy: only an action, such as collect, starts one.</p>
          </Section>
        )}
        <Settings run={run} />
      </main>
    </>
  );
}
