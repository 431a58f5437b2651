import type { VNode } from "preact";
import { formatSite } from "../messages/errors.js";
import { formatBytes, formatCount } from "../messages/units.js";
import { Section } from "./parts.js";
import type { Run } from "./run.js";
import { type Column, Table } from "./table.js";

export function Storage({ run }: { run: Run }): VNode {
  const rows = Array.from(run.cachedRdds.values(), (rdd) => ({
    rdd,
    blocks: [...(run.blocks.get(rdd.rddId)?.values() ?? [])],
  }));
  type Row = (typeof rows)[number];
  const size = (title: string, key: "memoryBytes" | "diskBytes"): Column<Row> => {
    const value = ({ blocks }: Row): number => blocks.reduce((total, block) => total + block[key], 0);
    return { title, value, cell: (row) => formatBytes(value(row)), hasBars: true };
  };
  const columns: Column<Row>[] = [
    { title: "RDD", cell: ({ rdd }) => `${rdd.name ?? rdd.operation} [${rdd.rddId}]` },
    { title: "Line", cell: ({ rdd }) => <code>{formatSite(rdd.site)}</code> },
    {
      title: "Partitions kept",
      cell: ({ rdd, blocks }) => `${formatCount(blocks.length)} of ${formatCount(rdd.partitions)}`,
    },
    size("In memory", "memoryBytes"),
    size("On disk", "diskBytes"),
  ];
  return (
    <Section title="Storage" note={rows.length === 0 && "Nothing is cached."}>
      {rows.length > 0 && <Table label="Storage" columns={columns} rows={rows} />}
    </Section>
  );
}

export function Settings({ run }: { run: Run }): VNode {
  const columns: Column<[string, string]>[] = [
    { title: "Key", cell: ([key]) => <code>{key}</code> },
    { title: "Value", cell: ([, value]) => <code>{value}</code> },
  ];
  return (
    <Section title="Settings" note="Those that were given. Secrets are hidden.">
      <Table label="Settings" columns={columns} rows={[...run.settings].sort()} pageSize={50} />
    </Section>
  );
}
