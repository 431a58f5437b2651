// Every reader meets damaged bytes with records, or with an error that names the file. DAMAGE_ROUNDS sets how often.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, onTestFinished, test } from "vitest";
import { listen } from "../../compiler/fuzz/events.js";
import { Random } from "../../compiler/fuzz/random.js";
import { rounds, sharedContext } from "../../support.js";
import { damaged, damagedParquet } from "./damage/edits.js";
import { SAMPLES } from "./damage/samples.js";
import { fixture, read, useFiles } from "./harness.js";

const ROUNDS = Number(process.env.DAMAGE_ROUNDS ?? rounds(24));
/** A job takes far longer than a reader alone. */
const ROUNDS_FOR_A_JOB = 6;
/** A reader that obeyed a huge count would pass these. */
const [MOST_RECORDS, MOST_GROWTH_KIB] = [10_000, 128 << 10];
const METHODS = { text: "textFile", csv: "csvFile", json: "jsonFile", parquet: "parquetFile" };

const file = useFiles();
const sc = sharedContext("local[1]", { "rdd.optimize": "always" });

let peak = 0;
beforeEach(() => {
  peak = process.resourceUsage().maxRSS;
  onTestFinished(listen(() => {}));
});
afterEach(() => expect(process.resourceUsage().maxRSS - peak).toBeLessThan(MOST_GROWTH_KIB));

/** Gives the records, or nothing after a clear error. */
async function survived(reading, path, round) {
  const result = await reading.catch((error) => error);
  if (!Array.isArray(result)) {
    const clearError = { name: "InputError", message: expect.stringContaining(path) };
    expect({ name: result.name, message: result.message }, `round ${round}`).toEqual(clearError);
    return undefined;
  }
  expect(result.length, `round ${round}`).toBeLessThan(MOST_RECORDS);
  return result;
}

const someFields = (rows) => rows.filter((row) => row?.id !== 3).map((row) => [row?.v, row?.tags?.length]);

test.each(SAMPLES)("$format survives damage to $name", async ({ format, name, options, make }) => {
  const bytes = await make(file("saved"));
  expect(await read(format, file(name, bytes), options)).not.toEqual([]);
  for (let round = 0; round < ROUNDS; round++) {
    const random = new Random(bytes.length, round);
    const path = file(name, (format === "parquet" ? damagedParquet : damaged)(random, bytes));
    const settings = { ...options, minPartitions: random.pick([1, 1, 3]) };
    const records = await survived(read(format, path, settings), path, round);
    if (!METHODS[format] || round % ROUNDS_FOR_A_JOB > 0) continue;
    const use = random.pick([someFields, (rows) => rows.map((row) => [row])]);
    const quick = await survived(use(sc[METHODS[format]](path, settings)).collect(), path, round);
    // Parquet's columns that are not read are not checked, and its statistics are trusted.
    if (format !== "parquet") expect(quick, `round ${round}`).toEqual(records && use(records));
  }
});

// So short a fuzz seldom meets these. Each of the lists would take 256 MB.
const HUGE_LISTS = `19${"f980808010".repeat(30)}`;

test.each([
  ["huge lists in a page's header", "INT64-PLAIN", "50415231", HUGE_LISTS, "runs past its end"],
  ["a negative count of a block's parts", "INT32-DELTA_BINARY_PACKED", "8001", "faffffff0f", "block size"],
  ["too long a prefix", "STRING-DELTA_BYTE_ARRAY", "80010422", "7e", "shares more"],
])("Parquet refuses %s", async (_, name, before, damage, problem) => {
  const bytes = await SAMPLES.find((sample) => sample.name === name).make();
  bytes.write(damage, bytes.indexOf(before, 0, "hex") + before.length / 2, "hex");
  await expect(read("parquet", file(name, bytes))).rejects.toThrow(problem);
});

test("Parquet refuses huge lists in a footer", async () => {
  const bytes = Buffer.from(`50415231${HUGE_LISTS}9700000050415231`, "hex");
  await expect(read("parquet", file("lists", bytes))).rejects.toThrow("its footer is not valid");
});

test.each([
  ["orders", "00000000000000000002.checkpoint.parquet"],
  ["orders", "00000000000000000004.json"],
  ["by-time", "00000000000000000000.json"],
  ["by-number", "00000000000000000000.json"],
])("the Delta table %s survives damage to %s", async (name, logName) => {
  const table = file(`${name}-${logName}/table`);
  cpSync(fixture(`delta/${name}`), table, { recursive: true });
  const path = join(table, "_delta_log", logName);
  const bytes = readFileSync(path);
  for (let round = 0; round < ROUNDS; round++) {
    const random = new Random(bytes.length, round);
    writeFileSync(path, (logName.endsWith(".json") ? damaged : damagedParquet)(random, bytes));
    await survived(read("parquet", table), table, round);
    if (round % ROUNDS_FOR_A_JOB === 0) await survived(sc.parquetFile(table).collect(), table, round);
  }
});
