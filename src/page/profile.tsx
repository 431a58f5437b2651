import type { VNode } from "preact";
import { formatDuration } from "../messages/units.js";
import type { ProfileRow } from "../report/profile.js";
import { Section } from "./parts.js";
import { type Column, Table } from "./table.js";

const COLUMNS: Column<ProfileRow>[] = [
  { title: "Work", cell: ({ name }) => name },
  { title: "Line", cell: ({ site }) => site && <code>{site}</code> },
  { title: "Function", cell: (row) => row.function && <code>{row.function}</code> },
  { title: "Runs", cell: ({ site, compiled }) => site && (compiled ? "compiled" : "as written") },
  { title: "Share", cell: ({ percent }) => `${percent.toFixed(1)}%`, value: ({ percent }) => percent, hasBars: true },
  { title: "Time", cell: ({ ms }) => formatDuration(ms), value: ({ ms }) => ms },
];

export function Profile({ rows }: { rows: readonly ProfileRow[] }): VNode {
  const columns = COLUMNS.filter(({ title }) => title !== "Function" || rows.some((row) => row.function));
  return (
    <Section title="Profile" note="Where the tasks of all jobs spent their time.">
      <Table label="Profile" columns={columns} rows={rows} />
    </Section>
  );
}
