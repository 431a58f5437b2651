import { escapeLines } from "../../messages/printing.js";
import type { Difference } from "./compare.js";

export interface Result {
  readonly name: string;
  readonly master: string;
  readonly ms: number;
  readonly differences: Difference[];
  readonly wasUpdated: boolean;
}

function xml(text: string): string {
  return escapeLines(text).replace(/[<>&"']|[\ufffe\uffff\p{Cs}]/gu, (character) =>
    character < "\x80" ? `&#${character.charCodeAt(0)};` : "\ufffd",
  );
}

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

export function toJunit(suite: string, results: readonly Result[]): string {
  const cases = results.map(({ name, master, ms, differences }) => {
    const head = `    <testcase classname="${xml(suite)}" name="${xml(`${name} on ${master}`)}" time="${seconds(ms)}"`;
    if (differences.length === 0) return `${head}/>`;
    const details = differences.flatMap(({ subject, lines }) => [subject, ...lines]).join("\n");
    return `${head}>\n      <failure message="${xml(differences[0].subject)}">${xml(details)}</failure>\n    </testcase>`;
  });
  const failures = results.filter(({ differences }) => differences.length > 0).length;
  const totals = `tests="${results.length}" failures="${failures}" errors="0" time="${seconds(results.reduce((total, { ms }) => total + ms, 0))}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${xml(suite)}" ${totals}>`,
    ...cases,
    "  </testsuite>",
    "</testsuites>",
    "",
  ].join("\n");
}
