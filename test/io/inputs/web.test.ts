// Servers that behave oddly. test/servers/web.test.ts has the real ones.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { join } from "node:path";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { SparkFiles } from "rddjs";
import { expect, onTestFinished, test } from "vitest";
import { collectWarnings, folderWith, fullTest, JOB_PREAMBLE, rdd, sharedContext, testContext } from "../../support.js";
import { LINES, pythonZip, TEXT } from "./kit.js";

const sc = sharedContext("local[2]", { "rdd.store.attempts": "3" });
const lines = (path: string | string[]) => sc.textFile(path, 3).collect();

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

async function serve(handle: Handler): Promise<string> {
  const server = createServer(handle).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** Answers a range. The connection drops after `most` bytes. */
function ranged(
  request: IncomingMessage,
  response: ServerResponse,
  content: string | Buffer,
  { etag = '"1"', most = Infinity } = {},
) {
  const bytes = Buffer.from(content);
  const [start, last] = /(\d+)-(\d+)/
    .exec(request.headers.range ?? "0-999999999")
    .slice(1)
    .map(Number);
  const part = bytes.subarray(start, last + 1);
  const range = `bytes ${start}-${start + part.length - 1}/${bytes.length}`;
  response.writeHead(request.headers.range ? 206 : 200, {
    ...(etag && { etag }),
    "content-range": range,
    "content-length": part.length,
  });
  if (part.length <= most) response.end(part);
  else response.write(part.subarray(0, most), () => response.destroy());
}

test("a query is sent as it is, and no request is a HEAD or for another address", async () => {
  const requests = new Set<string>();
  const base = await serve((request, response) => {
    requests.add(`${request.method} ${request.url}`);
    ranged(request, response, gzipSync(TEXT));
  });
  expect(await lines(`${base}/a,b[1].txt.gz?x=1,2&y=*?{a,b}#part`)).toEqual(LINES);
  expect([...requests]).toEqual(["GET /a,b[1].txt.gz?x=1,2&y=*?{a,b}"]);
});

test("addFile takes an address, and a task learns its split, both without the secrets", async () => {
  const base = await serve((request, response) =>
    request.url.includes("plain") ? response.end(TEXT) : ranged(request, response, TEXT),
  );
  for (const name of ["in ranges.txt", "plain.txt"]) {
    await sc.addFile(`${base}/${encodeURIComponent(name)}?token=hunter2`);
    expect(readFileSync(SparkFiles.get(name), "utf8")).toBe(TEXT);
  }
  expect(sc.listFiles()).toEqual([`${base}/in%20ranges.txt`, `${base}/plain.txt`]);
  const splits = sc.textFile(`${base}/a.txt?token=hunter2`, 1).mapPartitionsWithInputSplit((split) => [split]);
  expect(await splits.collect()).toEqual([{ path: `${base}/a.txt`, start: 0, length: TEXT.length, locations: [] }]);
});

test("addresses join a list, and those that differ only in their query stay apart", async () => {
  const warnings = collectWarnings();
  const base = await serve((request, response) => response.end(request.url));
  expect(await lines(`${join(folderWith({ a: "local" }), "a")}, ${base}/b,${base}/c?d,e`)).toEqual([
    "local",
    "/b",
    "/c?d,e",
  ]);
  expect(await sc.wholeTextFiles([`${base}/x?id=1`, `${base}/x?id=2`]).collect()).toEqual([
    [`${base}/x`, "/x?id=1"],
    [`${base}/x#2`, "/x?id=2"],
  ]);
  expect(warnings).toEqual([]);
  await lines(`${base}/y?a,${base}/z`);
  expect(warnings).toEqual([expect.stringContaining("give them as an array")]);
});

test("a read goes on from where its connection dropped, and after a busy answer", async () => {
  let count = 0;
  const base = await serve((request, response) =>
    ++count === 1 ? response.writeHead(503).end() : ranged(request, response, TEXT, { most: 20_000 }),
  );
  expect(await lines(`${base}/a`)).toEqual(LINES);
});

test("a stream that drops starts again, and one that always does is an error", async () => {
  let drops = 1;
  const base = await serve((request, response) => {
    request.headers.range = undefined;
    ranged(request, response, TEXT, { most: drops-- > 0 ? 9000 : Infinity });
  });
  expect(await lines(`${base}/a`)).toEqual(LINES);
  drops = Infinity;
  await expect(lines(`${base}/a`)).rejects.toThrow(/Cannot read .*\/a: .*the connection dropped/);
});

test("a server may stop giving ranges", async () => {
  let count = 0;
  const base = await serve((request, response) => {
    if (++count > 1) request.headers.range = undefined;
    ranged(request, response, TEXT);
  });
  expect(await lines(`${base}/a`)).toEqual(LINES);
});

test("a file that changes during an action is an error, with ranges or without", async () => {
  let count = 0;
  const base = await serve((request, response) => {
    if (request.url === "/ranged") return ranged(request, response, TEXT, { etag: `"${Math.min(++count, 2)}"` });
    response.writeHead(200, { "last-modified": new Date(++count * 1000).toUTCString(), "content-length": 1 }).end("a");
  });
  await expect(lines(`${base}/ranged`)).rejects.toThrow("/ranged changed while it was being read");
  await expect(lines(`${base}/stream`)).rejects.toThrow("it changed while it was being read");
});

test("what has no length or version is fetched once for each RDD", async () => {
  let count = 0;
  const base = await serve((_request, response) => response.write(`${++count}\n`, () => response.end(TEXT)));
  const rdd = sc.textFile(`${base}/feed`, 3);
  expect([await rdd.first(), await rdd.count(), await rdd.first(), count]).toEqual(["1", 3001, "1", 1]);
  expect(await sc.textFile(`${base}/feed`).first()).toBe("2");
});

test.each([
  ["gzip", "a.txt", gzipSync],
  ["gzip", "a.txt.gz", gzipSync],
  ["deflate", "a.txt", deflateSync],
  ["br", "a.txt", brotliCompressSync],
])("Content-Encoding %s on %s is undone once", async (encoding, name, encode) => {
  const base = await serve((request, response) =>
    ranged(request, response.setHeader("content-encoding", encoding), encode(TEXT)),
  );
  expect(await lines(`${base}/${name}`)).toEqual(LINES);
});

fullTest("an archive is told by its bytes, and an address may only look like a path into one", async () => {
  const archive = readFileSync(pythonZip(join(folderWith(), "a.zip"), `z.writestr("a", "packed")`));
  const base = await serve((request, response) =>
    request.url === "/a.zip"
      ? response.writeHead(403).end()
      : request.url === "/a.zip/content"
        ? ranged(request, response, archive)
        : response.writeHead(404).end(),
  );
  expect(await sc.wholeTextFiles(`${base}/a.zip/content`).collect()).toEqual([[`${base}/a.zip/content/a`, "packed"]]);
  await expect(lines(`${base}/a.zip/a`)).rejects.toThrow("403 Forbidden");
});

test("credentials follow a redirect within their origin, and to no other", async () => {
  const seen = { home: new Set(), other: new Set() };
  const other = await serve((request, response) => {
    seen.other.add(`${request.url} ${request.headers.authorization} ${request.headers.referer}`);
    ranged(request, response, TEXT);
  });
  const home = await serve((request, response) => {
    seen.home.add(atob(request.headers.authorization.slice(6)));
    response.writeHead(302, { location: request.url === "/next" ? `${other}/a` : "next" }).end();
  });
  expect(await lines(`${home.replace("//", "//me:p%40ss@")}/a?token=t`)).toEqual(LINES);
  expect(seen).toEqual({ home: new Set(["me:p@ss"]), other: new Set(["/a undefined undefined"]) });
});

test("a web page in place of data gets a warning", async () => {
  const warnings = collectWarnings();
  const base = await serve((_request, response) => response.end("\n<!DOCTYPE html><p>Sign in"));
  await lines([`${base}/a.html`, `${base}/a.csv`]);
  expect(warnings).toEqual([expect.stringContaining("a.csv gives a web page")]);
});

test("no error holds a secret", async () => {
  const base = await serve((request, response) => {
    const [, status, location] = request.url.split(/[/?]/);
    response
      .writeHead(Number(status), { location: location === "file" ? "file:///a?SECRET" : request.url })
      .end("SECRET");
  });
  const at = (path: string) => `${base.replace("//", "//SECRET:SECRET@")}${path}?k=SECRET`;
  const failures: [() => unknown, RegExp][] = [
    [() => lines(at("/404/a")), /404\/a does not exist/],
    [() => lines(at("/401/a")), /401 Unauthorized/],
    [() => lines(at("/404/a.zip/*")), /No file matches/],
    [() => lines(at("/302/a")), /redirects without end/],
    [() => lines(at("/302/file")), /no web address/],
    [() => lines(at("/a").replace(":SECRET", ":SECRET/SECRET")), /not a valid address/],
    [() => lines(at("/a").replace("http", "htp").replace(":SECRET", ":SECRET/SECRET")), /did you mean http/],
    [() => sc.textFile(at("/a"), at("/b")), /as an array/],
    [() => sc.range(0, 1).saveAsTextFile(at("/a")), /a web address can only be read/],
    [() => testContext().setCheckpointDir(at("/a")), /a web address can only be read/],
  ];
  for (const [fail, expected] of failures) {
    const { stack } = await (async () => fail())().catch((error) => error);
    expect(stack).toMatch(expected);
    expect(stack).not.toContain("SECRET");
  }
});

test("no report, warning or plan holds a secret", async () => {
  const base = await serve((request, response) => ranged(request, response, Buffer.from("a\xff\n", "latin1")));
  const address = `${base.replace("//", "//SECRET@")}/a.txt?sig=SECRET`;
  const job = `${JOB_PREAMBLE}
    const lines = sc.textFile("${address}");
    console.log(await lines.count(), await lines.toDebugString(), String(lines));
    await sc.parquetFile("${address}").count();`;
  const cwd = folderWith({ "job.ts": job });
  const runs = await Promise.all([
    rdd(["run", "job.ts", "--explain", "--report", "run.html"], { cwd }),
    rdd(["run", "job.ts", "--report", "run.json"], { cwd }),
    rdd(["splits", address]),
  ]);
  const reports = ["run.html", "run.json"].map((name) => readFileSync(join(cwd, name), "utf8"));
  for (const text of [...runs.map(({ stdout, stderr }) => stdout + stderr), ...reports]) {
    expect(text).toContain(`${base}/a.txt`);
    expect(text.includes("SECRET")).toBe(false);
  }
});
