// What the stores work out before they ask a server anything.

import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { nameNodesOf } from "../../src/io/file-systems/hdfs/addresses.js";
import { delegationToken } from "../../src/io/file-systems/hdfs/identity.js";
import { parseUri } from "../../src/io/file-systems/remote.js";
import { siteSettings } from "../../src/io/hadoop-site.js";
import { splitRing } from "../../src/io/stores/cassandra/ring.js";
import { columnBytes, columnName } from "../../src/io/stores/hbase/bytes.js";
import { folderWith, rounds, runJob } from "../support.js";

afterEach(() => void vi.unstubAllEnvs());

describe("site files", () => {
  const property = (name: string, value: string): string =>
    `<property><name> ${name} </name><value>${value}</value></property>`;
  const reference = (name: string): string => `$\{${name}}`;

  test("are read with their comments, includes and variables", () => {
    vi.stubEnv("RDD_TEST_PORT", "9000");
    const folder = folderWith({
      "core-site.xml": `<?xml version="1.0"?><?xml-stylesheet href="x.xsl"?>
        <configuration xmlns:xi="http://www.w3.org/2001/XInclude">
          ${property("fs.defaultFS", `hdfs://${reference("host")}:${reference("env.RDD_TEST_PORT")}`)}
          <!-- ${property("fs.defaultFS", "old")} -->
          <xi:include href="hosts.xml"/>
        </configuration>`,
      "hosts.xml": `<configuration>${property("host", "first")}${property("text", "a&amp;<![CDATA[<b>]]>")}</configuration>`,
      "hdfs-site.xml": `<configuration>${property("host", "second")}</configuration>`,
    });
    expect(Object.fromEntries(siteSettings(folder))).toEqual({
      "fs.defaultFS": "hdfs://second:9000",
      host: "second",
      text: "a&<b>",
    });
  });

  test("that are broken are named, and not quoted", () => {
    const folder = folderWith({ "core-site.xml": "<configuration><value>secret</valu></configuration>" });
    expect(() => siteSettings(folder)).toThrow(/^Cannot read .*core-site\.xml: .*line 1.*\n {2}fix: [^\n]*$/);
  });
});

describe("the web address of HDFS", () => {
  const cluster = { "fs.defaultFS": "hdfs://a", "dfs.namenode.http-address": "web:1" };
  const service = {
    "dfs.nameservices": "ns",
    "dfs.ha.namenodes.ns": "x, y",
    "dfs.namenode.rpc-address.ns.x": "a:8020",
    "dfs.namenode.rpc-address.ns.y": "b:8020",
    "dfs.namenode.http-address.ns.x": "0.0.0.0:1",
  };

  test.each<[string, Record<string, string>, string[]]>([
    ["hdfs://a:9000", {}, ["http://a:9870"]],
    ["hdfs://[::1]:8020", {}, ["http://[::1]:9870"]],
    ["hdfs://a", { "dfs.http.policy": "HTTPS_ONLY" }, ["https://a:9871"]],
    ["hdfs://a", { "dfs.namenode.http-address": "0.0.0.0:50070" }, ["http://a:50070"]],
    ["hdfs://a:8020", cluster, ["http://web:1"]],
    ["hdfs://other:8020", cluster, ["http://other:9870"]],
    ["webhdfs://a:2", cluster, ["http://a:2"]],
    ["swebhdfs://a", cluster, ["https://a:9871"]],
    ["hdfs://ns", service, ["http://a:1", "http://b:9870"]],
    ["webhdfs://ns", service, ["http://a:1", "http://b:9870"]],
    ["hdfs://a:8020", service, ["http://a:1"]],
  ])("of %s with %j", (uri, settings, origins) => {
    expect(nameNodesOf(parseUri(uri), (key) => settings[key]).map(({ url }) => url.origin)).toEqual(origins);
  });
});

test.each(["s3a://id:secret@bucket/a", "s3n://id:sec/ret@bucket/a"])(
  "keys in the path %s are refused, and not repeated",
  (path) => {
    expect(() => parseUri(path)).toThrow(/^A path that starts with s3.:\/\/ cannot hold a user or a key\n/);
  },
);

test("an error's excerpt of the job hides its secrets", async () => {
  vi.stubEnv("AWS_EC2_METADATA_DISABLED", "true");
  const { stderr } = await runJob(
    `
    sc.hadoopConfiguration.set("fs.s3a.secret.key", "one"); await sc.textFile("s3a://id:t/wo@b").count();`,
    [
      "--quiet",
      "--conf",
      "spark.hadoop.fs.s3a.endpoint=http://127.0.0.1:9000",
      "--conf",
      "spark.hadoop.fs.s3a.access.key=dummy",
    ],
  );
  expect(stderr).toContain('secret.key", "***"); await sc.textFile("s3a://id:****@b")');
});

test("a delegation token goes only to its own service", async () => {
  const token = (kind: string, service: string): string =>
    Buffer.concat(
      ["id", "password", kind, service].flatMap((field) => [Buffer.of(field.length), Buffer.from(field)]),
    ).toString("base64url");
  const tokens = [token("RM_DELEGATION_TOKEN", "127.0.0.1:8032"), token("HDFS_DELEGATION_TOKEN", "127.0.0.1:8020")];
  vi.stubEnv("HADOOP_TOKEN", tokens.join(","));
  expect(await delegationToken(["localhost"], () => undefined)).toBe(tokens[1]);
  expect(await delegationToken(["127.0.0.2"], () => undefined)).toBeUndefined();
  vi.stubEnv("HADOOP_TOKEN", "garbage");
  await expect(delegationToken(["localhost"], () => undefined)).rejects.toThrow("does not hold delegation tokens");
});

test("the splits of a Cassandra ring hold every token once, each on a node that has it", () => {
  const node = fc.record({
    token: fc.bigInt(-50n, 50n),
    hosts: fc.shuffledSubarray(["a", "b", "c"], { minLength: 1 }),
  });
  const rings = fc.uniqueArray(node, { minLength: 1, selector: ({ token }) => token });
  const property = fc.property(rings, fc.integer({ min: 1, max: 10 }), (ring, count) => {
    const splits = splitRing(ring, [-50n, 50n], count);
    const sorted = ring.toSorted((a, b) => Number(a.token - b.token));
    expect(splits.length).toBeGreaterThanOrEqual(count);
    for (let token = -49n; token <= 50n; token++) {
      const holders = splits.flatMap(({ ranges, hosts }) =>
        ranges.filter(({ after = -99n, upTo = 99n }) => after < token && token <= upTo).map(() => hosts),
      );
      expect(holders).toHaveLength(1);
      expect((sorted.find((end) => token <= end.token) ?? sorted[0]).hosts).toEqual(
        expect.arrayContaining([...holders[0]]),
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: rounds(50) });
});

test("the name of an HBase column stands for exactly its bytes", () => {
  const pieces = fc.array(
    fc.oneof(
      fc.uint8Array({ maxLength: 2 }),
      fc.constantFrom("\\", "x", "41", "名", "\\x").map((text) => Buffer.from(text)),
    ),
  );
  const property = fc.property(
    pieces.map((parts) => Buffer.concat(parts)),
    (bytes) => columnBytes(columnName(bytes)).equals(bytes),
  );
  fc.assert(property, { seed: 1, numRuns: rounds(500) });
});
