import { createHash } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { warn } from "../../../messages/warnings.js";
import type { Row } from "../../formats/rows/rows.js";
import { Fault } from "../../network/retry.js";
import type { Session } from "./session.js";
import { columnOf, insertInto, type Names, type Table } from "./table.js";

const TURN_PAUSE_MS = 50;

const backticked = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** The columns of each in lower case. */
function uniqueKeysOf(indexes: readonly Row[]): Names[] {
  const keys = new Map<unknown, Names>();
  for (const { Key_name: index, Non_unique: isLoose, Column_name: column } of indexes)
    if (Number(isLoose) === 0) keys.set(index, [...(keys.get(index) ?? []), String(column).toLowerCase()]);
  return [...keys.values()];
}

/** MySQL updates on a clash in any unique key, and never asks which was meant. This makes the others an error. */
function keyGuard(session: Session, keys: readonly Names[], key: Names): string {
  const isKey = (columns: Names): boolean =>
    columns.length === key.length && key.every((name) => columns.includes(name.toLowerCase()));
  if (!keys.some(isKey)) {
    const fix = keys.length > 0 ? `use ${keys.map((columns) => JSON.stringify(columns)).join(" or ")}` : "create one";
    throw session.explain(new Fault(`it has no primary or unique key on ${key.join(", ")} to upsert by`, { fix }));
  }
  const quoted = key.map(backticked);
  const [first] = quoted;
  if (keys.every(isKey)) return `${first} = ${first}`;
  const isSameRow = quoted.map((name) => `${name} <=> VALUES(${name})`).join(" AND ");
  return `${first} = IF(${isSameRow}, ${first}, (SELECT ${first} UNION ALL SELECT ${first}))`;
}

/**
 * An upsert locks the gaps between keys, so partitions would deadlock even with no key in common.
 * Waits for the table's turn, and gives what ends it.
 */
async function takeTurn(session: Session, table: string): Promise<() => Promise<unknown>> {
  const lock = [`rddjs ${createHash("sha256").update(table).digest("base64")}`];
  const isTaken = async (): Promise<boolean> =>
    Number((await session.run("SELECT GET_LOCK(?, 0) AS got", lock)).rows[0].got) === 1;
  while (!(await isTaken())) await pause(TURN_PAUSE_MS);
  return () => session.run("DO RELEASE_LOCK(?)", lock);
}

/** That `VALUES()` is out of fashion, though MariaDB has nothing else, and a note of rounding, of which we have warned. */
const isNoNews = ({ Level, Code }: Row): boolean => Number(Code) === 1287 || Level === "Note";

export async function mysqlTable(session: Session, path: Names, key?: Names): Promise<Table> {
  const table = path.map(backticked).join(".");
  const { rows } = await session.run(`SHOW COLUMNS FROM ${table}`);
  // A user who may only insert is refused, and then MariaDB's JSON counts as the text that it is.
  const { jsonColumns } = await session.run(`SELECT * FROM ${table} LIMIT 0`).catch(() => ({ jsonColumns: undefined }));
  const [{ packet }] = (await session.run("SELECT @@max_allowed_packet AS packet")).rows;
  const keys = uniqueKeysOf(key ? (await session.run(`SHOW INDEX FROM ${table}`)).rows : []);
  const guard = key && keyGuard(session, keys, key);
  const leave = key && (await takeTurn(session, table));
  const told = new Set<unknown>();
  return {
    syntax: "mysql",
    columns: rows.map(({ Field, Type }) =>
      columnOf(String(Field), jsonColumns?.includes(String(Field)) ? "json" : String(Type), "mysql"),
    ),
    limits: { values: 2 ** 16 - 1, bytes: Number(packet) },
    leave,
    insert(columns, rowCount) {
      const insert = insertInto(table, columns.map(backticked), rowCount, () => "?");
      if (!key) return insert;
      const others = columns.filter((name) => !key.includes(name)).map(backticked);
      return `${insert} ON DUPLICATE KEY UPDATE ${[guard, ...others.map((name) => `${name} = VALUES(${name})`)]}`;
    },
    async run(sql, values) {
      const { hasWarnings } = await session.run(sql, values).catch((error) => {
        if (!key || !/Subquery returns more than 1 row/.test(error.message)) throw error;
        const fix = "mend the rows, or upsert by that key";
        throw session.explain(new Fault(`a row repeats a unique key other than ${key.join(", ")}`, { fix }));
      });
      // Outside its strict mode, the server cuts a value to fit, and only mentions it here.
      for (const row of hasWarnings ? (await session.run("SHOW WARNINGS")).rows : []) {
        if (isNoNews(row) || told.has(row.Code)) continue;
        told.add(row.Code);
        warn(`The database warns of ${path.join(".")}: ${String(row.Message).replace(/ at row \d+$/, "")}.`);
      }
    },
  };
}
