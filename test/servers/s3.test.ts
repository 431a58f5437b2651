import { createHash } from "node:crypto";
import { inspect } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import type { FileSystem } from "../../src/io/file-systems/file-system.js";
import { fileSystemOf } from "../../src/io/file-systems/registry.js";
import { Bucket } from "../../src/io/file-systems/s3/bucket.js";
import { copyObject } from "../../src/io/file-systems/s3/upload.js";
import { newOwnedName } from "../../src/io/leftovers.js";
import { listInputs } from "../../src/io/listing/list-inputs.js";
import { inParallel } from "../../src/io/network/in-parallel.js";
import { Claim } from "../../src/io/saving/claim.js";
import type { CopyingFileSystem } from "../../src/io/saving/copy-commit.js";
import { fileSystemSuite, ioWith, numberedBytes, readFully, writeFile } from "../io/file-system-suite.js";
import { rdd } from "../support.js";
import { expectFailureWhenStopped, remoteJobSuite, SECRET } from "./job-suite.js";
import { closedPort, faultyProxy } from "./proxy.js";
import { ADDRESSES, s3Client, useServer } from "./servers.js";

const server = useServer("s3");
const s3 = s3Client();
const ROOT = "s3a://data";
const impatient = { "rdd.store.attempts": "2" };

beforeAll(() => s3.createBucket({ Bucket: "data" }));

async function proxied(settings: Record<string, string> = {}) {
  const proxy = await faultyProxy(ADDRESSES.s3);
  const own = { "spark.hadoop.fs.s3a.endpoint": proxy.url, "spark.hadoop.fs.s3a.multipart.size": "5m" };
  return { proxy, fs: await fileSystemOf(ROOT, ioWith({ ...own, ...settings })) };
}

const keysBelow = async (Prefix: string) =>
  (await s3.listObjectsV2({ Bucket: "data", Prefix })).Contents?.map(({ Key }) => Key) ?? [];
const unfinishedUploads = async () => (await s3.listMultipartUploads({ Bucket: "data" })).Uploads ?? [];

describe("as a file system", () => fileSystemSuite(() => "s3://data/suite"));

describe("objects", () => {
  test("a listing goes on past 1,000 keys", async () => {
    const keys = Array.from({ length: 1005 }, (_, i) => `many/${i}`);
    await inParallel(keys, 8, (key) => s3.putObject({ Bucket: "data", Key: key, Body: Buffer.alloc(0) }));
    const fs = await fileSystemOf("s3n://data", ioWith());
    expect((await fs.list("s3n://data/many")).map(({ name }) => `many/${name}`).sort()).toEqual(keys.sort());
  });

  test("an empty page is not the end of a listing", async () => {
    const { proxy, fs } = await proxied();
    await writeFile(fs, `${ROOT}/paged/part-00000`, "old");
    // To this server a token is the key after which to go on.
    const more = "<IsTruncated>true</IsTruncated><NextContinuationToken>paged/0</NextContinuationToken>";
    const page = { status: 200, body: `<ListBucketResult>${more}</ListBucketResult>` };
    proxy.spoil(/^GET (?!.*continuation-token).*list-type/, page, { times: Infinity });
    expect(await fs.status(`${ROOT}/paged`)).toMatchObject({ isDirectory: true });
    await expect(fs.beginOutput(`${ROOT}/paged`, false)).rejects.toThrow("already exists");
  });

  test("keys with control characters, spaces and pluses are listed, read and deleted", async () => {
    const fs = await fileSystemOf(ROOT, ioWith());
    const names = ["a\x01b", "a\rb", "a b", "a%2Bb", "a+b"];
    for (const name of names) await writeFile(fs, `${ROOT}/odd/${name}/${name}`, name);
    const files = await listInputs(`${ROOT}/odd`, { recursive: true }, ioWith());
    expect(await Promise.all(files.map(async ({ path }) => String(await readFully(fs, path))))).toEqual(names);
    await fs.delete(`${ROOT}/odd`);
    expect(await keysBelow("odd")).toEqual([]);
  });

  test.each([301, 400])("a region that comes with status %i is learnt once", async (status) => {
    const { proxy, fs } = await proxied();
    const moved = { status, headers: { "x-amz-bucket-region": "af-south-1" } };
    proxy.spoil(/^authorization: .*us-east-1/, moved, { times: Infinity });
    expect(await fs.status(`${ROOT}/region/${status}`)).toBeUndefined();
    await writeFile(fs, `${ROOT}/region/${status}`, "x");
    expect(proxy.headers.filter(({ authorization }) => authorization?.includes("us-east-1"))).toHaveLength(1);
  });

  test("objects and their parts are sent with their MD5", async () => {
    const { proxy, fs } = await proxied();
    const bytes = numberedBytes((5 << 20) + 9);
    for (const content of ["small", bytes]) await writeFile(fs, `${ROOT}/summed`, content);
    const sent = ["small", bytes.subarray(0, -9), bytes.subarray(-9)];
    expect(proxy.headers.flatMap((headers) => headers["content-md5"] ?? [])).toEqual(
      sent.map((body) => createHash("md5").update(body).digest("base64")),
    );
  });

  test("the markers that other tools make for folders are not files", async () => {
    for (const Key of ["marked/", "marked/a/", "marked/a/1", "flat", "flat/2"])
      await s3.putObject({ Bucket: "data", Key, Body: Buffer.alloc(0) });
    const fs = await fileSystemOf(ROOT, ioWith());
    expect(await fs.list(`${ROOT}/marked`)).toMatchObject([{ name: "a", isDirectory: true }]);
    expect(await fs.status(`${ROOT}/flat`)).toMatchObject({ isDirectory: true });
  });

  test("a reader that stops early has asked for little", async () => {
    const { proxy, fs } = await proxied();
    await writeFile(fs, `${ROOT}/long`, numberedBytes(9_000_000));
    proxy.spoil(/GET/, { status: 403 }, { skip: 1 });
    let length = 0;
    for await (const piece of fs.read(`${ROOT}/long`, 5)) {
      length += piece.length;
      if (length > 500_000) break;
    }
    expect(proxy.requests.filter((line) => line.startsWith("GET"))).toHaveLength(1);
  });

  test("a large object is copied in parts", async () => {
    const bytes = numberedBytes(11 << 20);
    const fs = await fileSystemOf(ROOT, ioWith());
    await writeFile(fs, `${ROOT}/original`, bytes);
    await copyObject(
      await Bucket.open("data", ioWith()),
      "copy",
      { key: "original", length: bytes.length },
      "copy",
      5 << 20,
    );
    expect((await s3.headObject({ Bucket: "data", Key: "copy" })).ETag).toMatch(/-3"$/);
    expect((await readFully(fs, `${ROOT}/copy`)).equals(bytes)).toBe(true);
  });

  test("a bucket's own settings come first, and encryption is asked for", async () => {
    const fs = await fileSystemOf(
      ROOT,
      ioWith({
        "spark.hadoop.fs.s3a.endpoint": `http://${await closedPort()}`,
        "spark.hadoop.fs.s3a.bucket.data.endpoint": "localhost:9000",
        "spark.hadoop.fs.s3a.connection.ssl.enabled": "false",
        "spark.hadoop.fs.s3a.encryption.algorithm": "AES256",
      }),
    );
    await writeFile(fs, `${ROOT}/sealed`, "x");
    expect((await s3.headObject({ Bucket: "data", Key: "sealed" })).ServerSideEncryption).toBe("AES256");
  });

  test("an anonymous client reads what is public, and nothing else", async () => {
    await s3.createBucket({ Bucket: "public" });
    await s3.putObject({ Bucket: "public", Key: "a", Body: "open" });
    await s3.putObject({ Bucket: "data", Key: "private", Body: "shut" });
    const provider = "org.apache.hadoop.fs.s3a.AnonymousAWSCredentialsProvider";
    const io = ioWith({ "spark.hadoop.fs.s3a.aws.credentials.provider": provider });
    const read = async (path: string) => String(await readFully(await fileSystemOf(path, io), path));
    expect(await read("s3a://public/a")).toBe("open");
    await expect(read(`${ROOT}/private`)).rejects.toThrow(`S3 at ${ADDRESSES.s3} denied access`);
  });
});

describe("output", () => {
  test("the marker goes first and comes back last", async () => {
    const { proxy, fs } = await proxied();
    for (const name of ["_SUCCESS", "part-00000", "part-00001"]) await writeFile(fs, `${ROOT}/order/${name}`, "old");
    const output = await fs.beginOutput(`${ROOT}/order`, true);
    proxy.requests.length = 0;
    await writeFile(fs, fs.join(output.staging, "part-00000"), "new");
    await output.commit(["part-00000"]);
    const changes = proxy.requests.flatMap(
      (line) => /^(PUT|DELETE) \/data\/order\/(?!_temp)([^?]+)/.exec(line)?.slice(1).join(" ") ?? [],
    );
    expect(changes).toEqual(["DELETE _SUCCESS", "PUT part-00000", "DELETE part-00001", "PUT _SUCCESS"]);
  });

  test("a commit that fails half-way leaves no marker, and keeps the new parts", async () => {
    const { proxy, fs } = await proxied(impatient);
    for (const name of ["_SUCCESS", "part-00000"]) await writeFile(fs, `${ROOT}/half/${name}`, "old");
    const output = await fs.beginOutput(`${ROOT}/half`, true);
    await writeFile(fs, fs.join(output.staging, "part-00000"), "new");
    proxy.spoil(/PUT \/data\/half\/part/, { status: 500 }, { times: 2 });
    await expect(output.commit(["part-00000"])).rejects.toThrow(`take the new parts from ${output.staging}`);
    await output.abort();
    expect(await keysBelow("half")).toEqual([expect.stringMatching(/_temporary.*part-00000/), "half/part-00000"]);
  });

  test("an upload that fails is aborted, and so is one that its task left", async () => {
    const { proxy, fs } = await proxied(impatient);
    const output = await fs.beginOutput(`${ROOT}/failed`, false);
    proxy.spoil(/partNumber=2/, { status: 503 }, { times: 2 });
    await expect(writeFile(fs, fs.join(output.staging, "part-00000"), Buffer.alloc(11 << 20))).rejects.toThrow(
      "status 503",
    );
    expect(await unfinishedUploads()).toEqual([]);

    await (await fs.create(fs.join(output.staging, "part-00001"))).write(Buffer.alloc(6 << 20));
    expect(await unfinishedUploads()).toHaveLength(1);
    await output.abort();
    expect(await unfinishedUploads()).toEqual([]);
    expect(await keysBelow("failed")).toEqual([]);
  });
});

describe("the claim on a path", () => {
  const brief = { "rdd.store.timeoutSeconds": "1" };

  async function staged(fs: FileSystem, name: string, content: string): Promise<() => Promise<void>> {
    const output = await fs.beginOutput(`${ROOT}/${name}`, true);
    await writeFile(fs, fs.join(output.staging, "part-00000"), content);
    return () => output.commit(["part-00000"]);
  }

  test.each([
    ["here", `${newOwnedName().split("-")[0]}-${2 ** 30}-a 1`, { "rdd.store.timeoutSeconds": "3600" }],
    ["elsewhere", "other-1-a 1", brief],
  ])("of a run that died %s is taken over", async (name, claim, settings) => {
    const fs = await fileSystemOf(ROOT, ioWith(settings));
    await writeFile(fs, `${ROOT}/${name}/_temporary/claim`, claim);
    await (await staged(fs, name, "new"))();
    expect(await keysBelow(name)).toEqual([`${name}/_SUCCESS`, `${name}/part-00000`]);
  });

  test("lasts while its holder lives, and a holder that has lost it stops", async () => {
    const fs = (await fileSystemOf(ROOT, ioWith(brief))) as CopyingFileSystem;
    const path = `${ROOT}/held/claim`;
    const [first, second] = ["a", "b"].map((owner) => new Claim(fs, path, owner));
    await first.take();
    const taking = second.take();
    // Eight renewals take longer than the lease.
    await expect.poll(async () => (await fs.readNote(path))?.text, { timeout: 20_000 }).toMatch(/^a (9|\d\d)/);
    await first.release();
    await taking;
    await writeFile(fs, path, "c 1");
    await expect.poll(() => second.confirm().catch(String), { timeout: 20_000 }).toContain("took over");
    await second.release();
    expect((await fs.readNote(path))?.text).toBe("c 1");
  });

  test.each([
    ["unconditional", { status: 501 }],
    ["unanswered", "lose reply"],
  ] as const)("is had even if the put is %s", async (name, mishap) => {
    const { proxy, fs } = await proxied({ "rdd.store.timeoutSeconds": "3600" });
    proxy.spoil(/^if-none-match/, mishap);
    await (await staged(fs, name, "new"))();
    expect(await keysBelow(name)).toEqual([`${name}/_SUCCESS`, `${name}/part-00000`]);
  });
});

describe("faults", () => {
  const bytes = numberedBytes(11 << 20);

  test("writes and reads outlast a bad network", async () => {
    const { proxy, fs } = await proxied({ "rdd.store.timeoutSeconds": "3" });
    proxy.spoil(/partNumber=1/, "lose reply");
    proxy.spoil(/partNumber=2/, { status: 503 }, { times: 2 });
    proxy.spoil(/GET/, { cutAfter: 300_001 }, { times: 8 });
    proxy.spoil(/GET/, "stall");
    await writeFile(fs, `${ROOT}/rough`, bytes);
    expect((await readFully(fs, `${ROOT}/rough`)).equals(bytes)).toBe(true);
  });

  test("a missing bucket and a refused connection are named", async () => {
    await expect((await fileSystemOf("s3://absent/a", ioWith())).status("s3://absent/a")).rejects.toThrow(
      `Cannot read s3://absent/a: S3 at ${ADDRESSES.s3} has no bucket absent`,
    );
    await expect((await fileSystemOf("s3://absent/a", ioWith())).beginOutput("s3://absent/a", false)).rejects.toThrow(
      /^Cannot save to s3:..absent.a: .* has no bucket absent\n.*create it/,
    );
    const endpoint = `http://${await closedPort()}`;
    const fs = await fileSystemOf(ROOT, ioWith({ ...impatient, "spark.hadoop.fs.s3a.endpoint": endpoint }));
    await expect(fs.status(`${ROOT}/a`)).rejects.toThrow(
      `S3 at ${endpoint} is out of reach (the connection was refused)`,
    );
  });

  test("credentials that the server refuses are not shown", async () => {
    const keys = { "spark.hadoop.fs.s3a.access.key": "dummy-id", "spark.hadoop.fs.s3a.secret.key": "dummy-secret" };
    const error = await (await fileSystemOf(ROOT, ioWith(keys))).list(`${ROOT}/a`).catch((error) => error);
    expect(error.message).toContain(`S3 at ${ADDRESSES.s3} denied access (InvalidAccessKeyId)`);
    expect(inspect(error, { depth: 9 })).not.toContain("dummy");
  });
});

describe("jobs", () => {
  remoteJobSuite(`${ROOT}/jobs`, { "spark.hadoop.fs.s3a.block.size": "8k" });

  test("the example runs, twice", async () => {
    for (const _ of [1, 2]) {
      expect(await rdd(["run", "jobs/s3.ts", "--quiet", `${ROOT}/example`])).toMatchObject({
        status: 0,
        stdout: "[ 1, 2, 3, 4 ]\n",
      });
    }
  });

  test("a job fails if S3 stops under it", () =>
    expectFailureWhenStopped(
      server,
      `sc.textFile("${ROOT}/jobs/blocks", 4)`,
      /S3 at http:..127.0.0.1:9000 is out of reach/,
      `spark.hadoop.fs.s3a.session.token=${SECRET}`,
    ));
});
