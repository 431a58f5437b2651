import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { fileSystemOf } from "../../src/io/file-systems/registry.js";
import { ListedFile } from "../../src/io/listing/listed-file.js";
import { Exchange } from "../../src/io/network/http.js";
import { fileSystemSuite, ioWith, numberedBytes, readFully, writeFile } from "../io/file-system-suite.js";
import { snippet } from "../manual.js";
import { folderWith, rdd, runJob, testContext } from "../support.js";
import { expectFailureWhenStopped, remoteJobSuite, SECRET } from "./job-suite.js";
import { closedPort, faultyProxy } from "./proxy.js";
import { ADDRESSES, javaArguments, runJava, s3Client, useServer } from "./servers.js";

const server = useServer("hdfs");
const HDFS = ADDRESSES.hdfs;
const WEB = "127.0.0.1:9870";
const DATA_NODE = { target: "http://127.0.0.1:9864", takes: /namenoderpcaddress/ };
const impatient = { "rdd.store.attempts": "2" };

afterEach(() => void vi.unstubAllEnvs());

/** HDFS with both its nodes behind a proxy. */
async function proxied(settings: Record<string, string> = {}) {
  const proxy = await faultyProxy(`http://${WEB}`, DATA_NODE);
  const root = `webhdfs://${proxy.host}`;
  return { proxy, root, fs: await fileSystemOf(root, ioWith(settings)) };
}

/** An operation that rddjs does not offer, as the superuser. */
async function webHdfs(method: string, path: string, query: string, body?: string) {
  const url = `http://${WEB}/webhdfs/v1${path}?${query}&user.name=${userInfo().username}`;
  const reply = await new Exchange({ name: WEB, fix: "", timeout: 30_000 }, method, new URL(url)).reply();
  if (body === undefined) return JSON.parse(reply.text || "{}");
  await new Exchange({ name: WEB, fix: "", timeout: 30_000 }, method, new URL(reply.location)).reply(Buffer.from(body));
}

describe("as a file system", () => fileSystemSuite(() => `${HDFS}/suite`));

describe("paths and users", () => {
  test("HADOOP_CONF_DIR gives the default file system, and a relative path is in the user's home", async () => {
    vi.stubEnv("HADOOP_CONF_DIR", fileURLToPath(new URL("hdfs/conf", import.meta.url)));
    const fs = await fileSystemOf("notes.txt", ioWith());
    const path = `${HDFS}/user/${userInfo().username}/notes.txt`;
    expect([fs.qualify("notes.txt"), fs.qualify("/a"), fs.qualify("hdfs:///a")]).toEqual([
      path,
      `${HDFS}/a`,
      `${HDFS}/a`,
    ]);
    await writeFile(fs, path, "at home");
    expect(await fs.status(path)).toMatchObject({ length: 7 });
  });

  test("HADOOP_USER_NAME is who asks, and may be denied", async () => {
    vi.stubEnv("HADOOP_USER_NAME", "guest");
    const fs = await fileSystemOf(HDFS, ioWith());
    await expect(fs.beginOutput(`${HDFS}/out`, false)).rejects.toThrow(
      /NameNode at http:\/\/127.0.0.1:9870 says: Permission denied: user=guest.*\n.*HADOOP_USER_NAME/,
    );
    await expect(writeFile(fs, `${HDFS}/small`, "x")).rejects.toThrow("Permission denied: user=guest");
    await expect(writeFile(fs, `${HDFS}/large`, Buffer.alloc(30 << 20))).rejects.toThrow(`Cannot write ${HDFS}/large`);
  });

  test("a user name that WebHDFS refuses gets a fix", async () => {
    vi.stubEnv("HADOOP_USER_NAME", "1000");
    await expect((await fileSystemOf(HDFS, ioWith())).status(`${HDFS}/a`)).rejects.toThrow(/fix: set HADOOP_USER_NAME/);
  });

  test("a token from `hdfs fetchdt` is sent in place of the user, and shown in no error", async () => {
    const file = join(server.folder, "token");
    await runJava("hdfs", "org.apache.hadoop.hdfs.tools.DelegationTokenFetcher", file);
    vi.stubEnv("HADOOP_TOKEN_FILE_LOCATION", file);
    const { proxy, root, fs } = await proxied(impatient);
    await fs.status(`${root}/`);
    const token = /[?&]delegation=([\w-]+)/.exec(proxy.requests[0])?.[1] ?? "none";
    expect(readFileSync(file).includes(Buffer.from(token, "base64url"))).toBe(true);
    expect(proxy.requests[0]).not.toContain("user.name");
    const cancelled = await fetch(
      `http://${WEB}/webhdfs/v1/?op=CANCELDELEGATIONTOKEN&user.name=${userInfo().username}&token=${token}`,
      { method: "PUT" },
    );
    expect(cancelled.status).toBe(200);

    proxy.spoil(/./, { status: 401 });
    const error = await fs.status(`${root}/`).catch((error) => error);
    expect(error.message).toMatch(/denied access.*\n.*Kerberos is not supported/);
    expect(error.stack).not.toContain(token);
  });
});

describe("output", () => {
  async function save(path: string, settings = {}): Promise<void> {
    const fs = await fileSystemOf(HDFS, ioWith(settings));
    const output = await fs.beginOutput(HDFS + path, true);
    await writeFile(fs, fs.join(output.staging, "part-00000"), "x");
    await output.commit(["part-00000"]);
  }
  const statusOf = async (path: string) => (await webHdfs("GET", path, "op=GETFILESTATUS")).FileStatus;

  test.each([
    ["", "755", "644"],
    ["077", "700", "600"],
    ["u=rwx,g=rx,o=", "750", "640"],
    ["a+rwx,o-w", "775", "664"],
  ])("the umask '%s' gives folders %s and files %s", async (umask, folder, file) => {
    await save(`/umask/${folder}`, { "spark.hadoop.fs.permissions.umask-mode": umask });
    const made = await Promise.all(["", "/part-00000", "/_SUCCESS"].map((name) => statusOf(`/umask/${folder}${name}`)));
    expect(made.map(({ permission }) => permission)).toEqual([folder, file, file]);
  });

  test("overwrite keeps the folder's mode, owner and group", async () => {
    await save("/kept");
    await webHdfs("PUT", "/kept", "op=SETPERMISSION&permission=1750");
    await webHdfs("PUT", "/kept", "op=SETOWNER&owner=ada&group=staff");
    await save("/kept");
    expect(await statusOf("/kept")).toMatchObject({ permission: "1750", owner: "ada", group: "staff" });
  });

  test("the DataNode syncs a part, unless rdd.output.sync is off", async () => {
    const url = `${DATA_NODE.target}/jmx?qry=Hadoop:service=DataNode,name=DataNodeActivity*`;
    const syncs = async (): Promise<number> => (await (await fetch(url)).json()).beans[0].FsyncCount;
    for (const isOn of [false, true]) {
      const { proxy, root, fs } = await proxied({ "rdd.output.sync": String(isOn) });
      await writeFile(fs, `${root}/synced`, "x");
      expect(proxy.requests.some((line) => DATA_NODE.takes.test(line) && /sync_block/i.test(line))).toBe(isOn);
    }
    // The DataNode caches its figures for some seconds.
    await expect.poll(syncs, { timeout: 30_000 }).toBeGreaterThan(0);
  });
});

describe("faults", () => {
  const bytes = numberedBytes(6_000_000);

  test("a NameNode that cannot be reached is named, with the setting that gave its address", async () => {
    const address = await closedPort();
    const fs = await fileSystemOf(HDFS, ioWith({ ...impatient, "spark.hadoop.dfs.namenode.http-address": address }));
    await expect(fs.status(`${HDFS}/a`)).rejects.toThrow(
      `Cannot read ${HDFS}/a: the NameNode at http://${address} is out of reach (the connection was refused)\n` +
        "  fix: start HDFS, or correct dfs.namenode.http-address, which gave that address",
    );
  });

  test("a name service is found past a dead NameNode and a standby", async () => {
    const [dead, rpc, web] = [await closedPort(), await closedPort(), await closedPort()];
    const service = {
      "dfs.nameservices": "ha",
      "dfs.ha.namenodes.ha": "dead,standby,active",
      "dfs.namenode.http-address.ha.dead": dead,
      "dfs.namenode.http-address.ha.standby": web,
      "dfs.namenode.http-address.ha.active": WEB,
    };
    const folder = join(server.folder, "standby");
    const options = Object.entries({
      ...service,
      "dfs.ha.namenode.id": "standby",
      "dfs.namenode.rpc-address.ha.dead": dead,
      "dfs.namenode.rpc-address.ha.standby": rpc,
      "dfs.namenode.rpc-address.ha.active": "127.0.0.1:8020",
      "dfs.namenode.name.dir": `file://${folder}/name`,
      "dfs.namenode.shared.edits.dir": `file://${folder}/edits`,
    }).map(([key, value]) => `-D${key}=${value}`);
    const nameNode = "org.apache.hadoop.hdfs.server.namenode.NameNode";
    await runJava("hdfs", nameNode, ...options, "-format", "-nonInteractive");
    const standby = spawn("java", javaArguments("hdfs", nameNode, ...options), { stdio: "ignore" });
    onTestFinished(async () => void (standby.kill("SIGKILL") && (await once(standby, "exit"))));
    const alone = await fileSystemOf(`webhdfs://${web}`, ioWith({ "rdd.store.attempts": "1" }));
    await expect
      .poll(() => alone.status(`webhdfs://${web}/`).catch(String), { timeout: 90_000, interval: 500 })
      .toContain("state standby");

    const settings = Object.fromEntries(Object.entries(service).map(([key, value]) => [`spark.hadoop.${key}`, value]));
    const fs = await fileSystemOf("hdfs://ha/", ioWith(settings));
    await writeFile(fs, "hdfs://ha/failover", "found");
    expect(String(await readFully(fs, "hdfs://ha/failover"))).toBe("found");
  });

  test("a read goes on from where its connection dropped or fell silent", async () => {
    const { proxy, root, fs } = await proxied({ "rdd.store.timeoutSeconds": "3" });
    await writeFile(fs, `${root}/dropped`, bytes);
    proxy.spoil(/OPEN.*namenoderpc/, { cutAfter: 300_001 }, { times: 8 });
    proxy.spoil(/OPEN.*namenoderpc/, "stall");
    proxy.spoil(/GETFILESTATUS/, { status: 503 }, { skip: 3 });
    expect((await readFully(fs, `${root}/dropped`)).equals(bytes)).toBe(true);

    proxy.spoil(/OPEN.*namenoderpc/, { cutAfter: 0 }, { times: Infinity, skip: 1 });
    await expect(readFully(fs, `${root}/dropped`)).rejects.toThrow(/the DataNode at .* \(the connection dropped\)/);
  });

  test("a listed file may be appended to, but not cut and filled again", async () => {
    const fs = await fileSystemOf(HDFS, ioWith({ "spark.hadoop.dfs.blocksize": "512" }));
    const path = `${HDFS}/log`;
    await writeFile(fs, path, "a".repeat(1024));
    const listing = { ...(await fs.status(path)), label: path };
    await (await ListedFile.open(listing, ioWith())).takeSamples();
    const read = async () => String(await (await ListedFile.open(listing, ioWith())).readFully(1023));
    await webHdfs("POST", "/log", "op=APPEND", "b");
    expect(await read()).toBe("ab");
    await webHdfs("POST", "/log", "op=TRUNCATE&newlength=512");
    await expect(read()).rejects.toThrow("was cut short");
    await webHdfs("POST", "/log", "op=APPEND", "c".repeat(1024));
    await expect(read()).rejects.toThrow("was written anew");
  });

  test("an overwrite survives the loss of the reply to each kind of request", async () => {
    const { proxy, root, fs } = await proxied();
    await writeFile(fs, `${root}/lost/out/part-00000`, "old");
    for (const step of [/MKDIRS/, /CREATE.*namenoderpc/, /_partial.*RENAME/, /out\?op=RENAME/, /new\?op=RENAME/])
      proxy.spoil(step, "lose reply");
    const output = await fs.beginOutput(`${root}/lost/out`, true);
    await writeFile(fs, fs.join(output.staging, "part-00000"), "new");
    await output.commit(["part-00000"]);
    expect(String(await readFully(fs, `${root}/lost/out/part-00000`))).toBe("new");
    expect(await fs.list(`${root}/lost`)).toMatchObject([{ name: "out" }]);
  });
});

describe("beside S3", () => {
  useServer("s3");

  test("the manual's example copies logs from one to the other", async () => {
    await s3Client().createBucket({ Bucket: "archive" });
    await writeFile(await fileSystemOf(HDFS, ioWith()), `${HDFS}/logs/1.gz`, gzipSync("up\ndown\n"));
    const source = snippet("stores.md", "s3a://archive").replace(/hdfs:\/\/[^/]+/, HDFS);
    expect(await runJob(source)).toMatchObject({ status: 0, stderr: "" });
    expect(await testContext().textFile("s3a://archive/logs").collect()).toEqual(["up", "down"]);
  });
});

describe("jobs", () => {
  remoteJobSuite(`${HDFS}/jobs`, { "spark.hadoop.dfs.blocksize": "8k" });

  test("a block's hosts are its partition's preferred locations", async () => {
    const lines = testContext().textFile(`${HDFS}/jobs/blocks`);
    const hosts = await Promise.all((await lines.partitions()).map((partition) => lines.preferredLocations(partition)));
    expect(hosts).toEqual(Array(4).fill(["127.0.0.1"]));
  });

  test("with fs.defaultFS, bare paths are on HDFS and local ones need file:", async () => {
    const sc = testContext();
    sc.hadoopConfiguration.set("fs.defaultFS", HDFS);
    await sc.textFile(new URL("../../datas/1.txt", import.meta.url).href).saveAsTextFile("copied");
    const example = await rdd([
      "run",
      "jobs/Spark02_CreateRDD_file.ts",
      "--quiet",
      `${HDFS}/user/${userInfo().username}/copied`,
    ]);
    expect(example).toMatchObject({ status: 0, stdout: "Hello World\nHello Scala\n" });
  });

  test("swebhdfs:// goes over TLS, to a server whose certificate is trusted", async () => {
    const cwd = folderWith();
    const request =
      "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", request.split(" "), { cwd, stdio: "ignore" });
    const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(cwd, name)));
    const proxy = await faultyProxy(`http://${WEB}`, DATA_NODE, { key, cert });
    const args = ["run", "jobs/Spark02_CreateRDD_file.ts", "--quiet", `swebhdfs://${proxy.host}/jobs/own`];
    expect(await rdd(args)).toMatchObject({ status: 1, stderr: expect.stringContaining("NODE_EXTRA_CA_CERTS") });
    expect(await rdd(args, { env: { NODE_EXTRA_CA_CERTS: join(cwd, "cert") } })).toMatchObject({
      status: 0,
      stdout: "A\nB\nC\n",
    });
  });

  test("a job fails if HDFS stops under it", () =>
    expectFailureWhenStopped(
      server,
      `sc.textFile("${HDFS}/jobs/blocks")`,
      /the NameNode at http:..127.0.0.1:9870 is out of reach/,
      `spark.hadoop.fs.s3a.secret.key=${SECRET}`,
    ));
});
