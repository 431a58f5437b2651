// Adds up JUnit files. One that is missing counts as a failure: its run did not finish.
// A test that is in two of them counts once, and as failed if it failed in either.
import { existsSync, readFileSync } from "node:fs";

const [SKIPPED, PASSED, FAILED] = [0, 1, 2];
const results = new Map();
for (const path of process.argv.slice(2)) {
  const cases = existsSync(path) ? readFileSync(path, "utf8").split("<testcase ").slice(1) : [];
  if (cases.length === 0) results.set(path, FAILED);
  const repeats = new Map();
  for (const text of cases) {
    const name = text.slice(0, text.search(/ time="|>/));
    repeats.set(name, (repeats.get(name) ?? 0) + 1);
    const key = `${name} ${repeats.get(name)}`;
    const result = /<(failure|error)\b/.test(text) ? FAILED : /<skipped\b/.test(text) ? SKIPPED : PASSED;
    results.set(key, Math.max(result, results.get(key) ?? SKIPPED));
  }
}
const [skipped, passed, failed] = [SKIPPED, PASSED, FAILED].map(
  (kind) => [...results.values()].filter((result) => result === kind).length,
);
console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`);
process.exitCode = failed > 0 ? 1 : 0;
