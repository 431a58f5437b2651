import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { Cargo } from "../../src/backend/spark/cargo.js";
import { parseJson } from "../../src/loader/project/json.js";
import { readTsconfig } from "../../src/loader/project/read-tsconfig.js";
import { folderWith, rdd, sampled } from "../support.js";

const DOUBLE = "export const double = (n: number) => n * 2;";
const tsconfig = (compilerOptions, rest = {}) => JSON.stringify({ compilerOptions, ...rest });

/** `both(f)` prints `f(2)`, and then what a task makes of it if that differs. It takes one line. */
const BOTH = `const sc = new SparkContext(); const both = async (f) => { \
  const results = [await f(2), await sc.parallelize([2], 1).mapAsync(f).first()]; \
  console.log(...new Set(results.map((result) => JSON.stringify(result)))); };`;
const IMPORTING = `import { SparkContext } from "rddjs"; ${BOTH}`;
const REQUIRING = `const { SparkContext } = require("rddjs"); ${BOTH}`;

function link(folder: string, links: Record<string, string>): string {
  for (const [name, target] of Object.entries(links)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    symlinkSync(join(folder, target), join(folder, name), "junction");
  }
  return folder;
}

/** The lines that the project's job prints, on both streams. */
async function linesOf(files, links = {}) {
  const job = Object.keys(files).find((name) => name.startsWith("job."));
  const cwd = link(folderWith(files), links);
  const { stdout, stderr } = await rdd(["run", job, "--quiet", "--master", "local[1]"], { cwd });
  return (stdout + stderr).trimEnd().split("\n");
}

/** A CommonJS package whose exports Node cannot see without running it. */
const DASH = {
  "node_modules/dash/package.json": '{ "name": "dash", "version": "1.0.0" }',
  "node_modules/dash/index.js": "(function () { const k = 2; module.exports = { ...{ twice: (n) => n * k } }; })();",
  "node_modules/dash/plugin/half.js": "const k = 2; module.exports = (n) => n / k;",
};

describe("tsconfig.json", () => {
  test("paths and baseUrl, through a list of parents, with comments and a byte-order mark", async () => {
    const lines = await linesOf({
      ...DASH,
      "tsconfig.json": '\ufeff// ours\n{ "extends": ["@org/old", "./conf/paths", "absent",], /* end */ }',
      "node_modules/@org/old/tsconfig.json": tsconfig({ target: "ES2019" }),
      "conf/paths.json": tsconfig({ baseUrl: "../src", paths: { "@/*": ["none/*", "*"], typed: ["typed.d.ts"] } }),
      "node_modules/typed/index.js": "module.exports = 'package';",
      "src/typed.d.ts": "",
      "src/dash.json": "{}",
      "src/util.ts": "",
      "src/lib/maths.ts": DOUBLE,
      "job.ts": `${IMPORTING}
        import { double } from "@/lib/maths.js"; import * as maths from "lib/maths";
        import { format } from "util"; import { twice } from "dash"; import typed from "typed";
        class Row { id!: number; name = "a"; }
        await both(async (n) => [double(n), maths.double === double, (await import("@/lib/maths")).double(n)]);
        await both((n) => [format(n), twice(n), typed, Object.keys(new Row())]);`,
    });
    expect(lines).toEqual([
      "[4,true,4]",
      '["2",4,"package",["name"]]',
      expect.stringMatching(/^warning: tsconfig\.json:2 extends absent, which is not installed/),
    ]);
  });

  test("each file takes the settings of the nearest one that includes it", async () => {
    const row = "export class Row { id!: number; }";
    const lines = await linesOf({
      "tsconfig.json": tsconfig({ target: "es2020" }, { include: ["old", "job.ts"] }),
      "old/row.ts": row,
      "outside/row.ts": row,
      "standard/tsconfig.json": tsconfig({ target: "es2020" }),
      "standard/row.ts": "const ten = () => (n = 1) => n * 10; export class Row { @ten id!: number; }",
      "verbatim/tsconfig.json": tsconfig({ verbatimModuleSyntax: true, target: "es5", useDefineForClassFields: true }),
      "verbatim/row.ts": `import { type T } from "./effect"; ${row}`,
      "verbatim/effect.ts": 'console.log("verbatim"); export type T = 1;',
      "kept/tsconfig.json": tsconfig({ importsNotUsedAsValues: "preserve" }),
      "kept/index.ts": 'import { T } from "./effect";',
      "kept/effect.ts": 'console.log("kept"); export type T = 1;',
      "job.ts": `${IMPORTING}
        import { Row as A } from "./old/row"; import { Row as B } from "./outside/row";
        import { Row as C } from "./standard/row"; import { Row as D } from "./verbatim/row"; import "./kept";
        await both(() => [A, B, C, D].map((Row) => Object.values(new Row())));`,
    });
    expect(lines).toEqual(["verbatim", "kept", "[[],[null],[10],[null]]"]);
  });

  test("experimental decorators travel, and their metadata may name mere types", async () => {
    const lines = await linesOf({
      "tsconfig.json": tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
      "reflect.ts": `Reflect.metadata = (key, value) => (target, member) => {
        if (key === "design:paramtypes" && !member) console.log(value.map((type) => type.name).join()); };`,
      "types.ts": "export interface Shape {} export class Db {} export const one = 1;",
      "lowered.ts": "using nothing = null; const mark = () => {}; @mark class Late { constructor(n: number) {} }",
      "job.ts": `${IMPORTING}
        import "./reflect"; import "./lowered"; import { Shape, Db, one } from "./types"; import { Event } from "only-types";
        const seen = []; const note = (_target, key, index) => void seen.push([key, index]);
        const twice = (_target, _key, { value }) => ({ value(n) { return 2 * value.call(this, n); } });
        const tagged = (Base) => class extends Base { tag = "t"; };
        @tagged class Tool {
          @note size = one;
          constructor(shape?: Shape, db?: Db, event?: Event, later?: Later, name?: string) {}
          @twice work(@note n: number) { return n + this.size; }
        }
        class Later {}
        await both((n) => {
          class Inner { @twice work(shape: Shape) { return shape; } }
          return [new Tool().work(n), new Tool().tag, seen, new Inner().work(n)];
        });`,
    });
    expect(lines).toEqual(["Number", "Object,Db,Object,Object,String", '[6,"t",[["size",null],["work",0]],4]']);
  });

  test("JSX, with a runtime or a factory", async () => {
    const lines = await linesOf({
      "tsconfig.json": tsconfig({ jsx: "react-jsx", jsxImportSource: "view" }),
      "node_modules/view/jsx-runtime.js": "exports.jsx = (type, props) => [type, props];",
      "bold.jsx": "export const bold = (n) => <b n={n} />;",
      "classic/tsconfig.json": tsconfig({ jsx: "react", jsxFactory: "h", jsxFragmentFactory: "Part" }),
      "classic/h.ts": 'export const h = (...parts) => parts, Part = "part";',
      "classic/index.tsx": 'import { h, Part } from "./h"; export const list = (n: number) => <>{n}</>;',
      "job.tsx": `${IMPORTING} import { bold } from "./bold"; import { list } from "./classic";
        await both((n: number) => [<i />, bold(n), list(n)]);`,
    });
    expect(lines).toEqual(['[["i",{}],["b",{"n":2}],["part",null,2]]']);
  });

  test.each([
    ['{\n"a": 1\n"b": 2 }', /not valid JSON.*tsconfig\.json:3:1/],
    ["{\n'extends': 'a' }", /not valid JSON.*tsconfig\.json:2:1/],
    ['{ "compilerOptions": {\n', /ends too early/],
    ["[]", /must hold an object/],
    ['{\n"extends": "./none" }', /extends \.\/none, which does not exist.*tsconfig\.json:2/],
    ['{ "extends": "./broken.json" }', /broken\.json is not valid JSON/],
    ['{ "extends": "./tsconfig.json" }', /Circular/],
    [tsconfig({ paths: { "@/*": "./src/*" } }), /"paths" in tsconfig\.json must be an object of lists/],
    [tsconfig({ experimentalDecorators: "false" }), /must be true or false/],
  ])("%j is refused", (text, message) => {
    const folder = folderWith({ "tsconfig.json": text, "broken.json": "{" });
    expect(() => readTsconfig(join(folder, "tsconfig.json"))).toThrow(message);
  });

  test("one that is empty or in UTF-16 is read", () => {
    const path = join(folderWith({ "tsconfig.json": "// nothing\r\n" }), "tsconfig.json");
    expect(readTsconfig(path).options).toEqual({});
    writeFileSync(path, `\ufeff${tsconfig({ jsxFactory: "a//b,}" })}`, "utf16le");
    expect(readTsconfig(path).options).toEqual({ jsxFactory: "a//b,}" });
  });
});

describe("CommonJS", () => {
  test("TypeScript has its variables, and a file that is loaded both ways runs once, in its turn", async () => {
    const lines = await linesOf({
      ...DASH,
      "package.json": '{ "type": "commonjs", "imports": { "#lib/*": "./lib/*" } }',
      "maths.ts": `console.log("maths", require.main === module); ${DOUBLE}`,
      "lib/late.ts": `import { twice } from "dash"; import { k } from "./k.json"; console.log("late", process.env.TURN);
        export default (n: number) => twice(n) + k;`,
      "lib/k.json": '{ "k": 1 }',
      "equals.ts": "const k = 3; function add(n: number) { return n + k; } add.k = k; export = add;",
      "assigns.cts": "exports.k = 5; exports.scale = (n: number) => n * exports.k;",
      "portable.ts": "export const kind = typeof require;",
      "job.ts": `${IMPORTING}
        import { double } from "./maths"; import add, { k } from "./equals"; import same = require("./equals");
        import { scale } from "./assigns.cjs"; import { kind } from "./portable";
        const { basename } = require("path");
        process.env.TURN = "now";
        const late = require("#lib/late.js");
        console.log(require.main === module, require("./maths").double === double, same === add, late.__esModule, kind);
        await both((n) => [basename(__filename), __filename.startsWith(__dirname), late.default(n), add(k), scale(n)]);`,
    });
    expect(lines).toEqual(["maths false", "late now", "true true true true undefined", '["job.ts",true,5,6,10]']);
  });

  test.each(["job.js", "job.cjs"])("%s requires rddjs, and its callbacks capture", async (name) => {
    const lines = await linesOf({
      "tool.js": `const { perWorker } = require("rddjs"); const k = 3; const three = perWorker(() => k);
        exports.triple = (n) => n * three.value; exports.echo = require("./cycle").triple; console.log("tool");`,
      "cycle.js": 'exports.triple = require("./tool").triple;',
      "plain.js": "// require('rddjs')\nconst kept = new WeakSet([exports]); exports.isKept = () => kept.has(exports);",
      "maths.ts": DOUBLE,
      "modern.js": "const k = 2; export const half = (n) => n / k;",
      [name]: `#!/usr/bin/env node\n${REQUIRING}
        const { triple, echo } = require("./tool"); const { isKept } = require("./plain"); const fs = require("node:fs");
        const { double } = require("./maths"); const { half } = require("./modern");
        for (i = 0; i < 1; i++) this.k = 1;
        if (require.main !== module) return;
        both((n) => [triple(n), echo === triple, isKept(), double(half(n)), fs.existsSync(__filename), exports.k]);`,
    });
    expect(lines).toEqual(["tool", "[6,true,true,2,true,1]"]);
  });

  test("a file that passes types on is no fault, and its values stay live", async () => {
    const lines = await linesOf({
      ...DASH,
      "counter.ts": "export interface A {} type B = 1; export { B }; export let n = 0; export const count = () => ++n;",
      "all.ts": 'export * from "./counter";',
      "index.ts": `export { A, n, count } from "./all"; import { B } from "./counter"; export { B };
        export { Options, twice } from "dash";`,
      "job.ts": `${IMPORTING} import { n, count, twice } from "./index"; count(); await both(() => twice(n));`,
    });
    expect(lines).toEqual(["2"]);
  });
});

test("JSON, # names, and the files and names of packages", async () => {
  const table = Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`k${i}`, i]));
  const lines = await linesOf({
    ...DASH,
    "package.json": '{ "type": "module", "main": "src/maths.ts", "imports": { "#src/*": "./src/*", "#dash": "dash" } }',
    "node_modules/required/package.json": '{ "exports": { "require": "./main.js" } }',
    "node_modules/required/main.js":
      'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = 1;',
    "node_modules/live/index.js": "export let n = 0; export const count = () => ++n;",
    "src/maths.ts": DOUBLE,
    "config.json": '{ "rate": 2, "a-b": 3, "default": 4 }',
    "table.json": JSON.stringify(table),
    "job.ts": `${IMPORTING}
      import config, { rate, "a-b" as ab } from "./config.json"; import * as keys from "./config";
      import same from "./config.json" with { type: "json" }; import old from "./config.json" assert { type: "json" };
      import * as table from "./table.json"; import { version } from "dash/package.json";
      import { double } from "#src/maths.js"; import { twice } from "#dash"; import * as dash from "dash";
      import half from "dash/plugin/half"; import required from "required"; import { n, count } from "live";
      count();
      console.log(n, same === config, old === config, Object.keys(table).length, import.meta.resolve("./").endsWith("/"));
      await both(async () => [rate, ab, Object.keys(keys), version, (await import("./config.json")).rate]);
      await both(async (n) => [double(n), twice(n), dash.twice(n), half(n), required, (await import("#src/maths")).double(n)]);`,
  });
  expect(lines).toEqual([
    "1 true true 10002 true",
    '[2,3,["a-b","default","rate"],"1.0.0",2]',
    '[4,4,4,1,{"default":1},4]',
  ]);
});

test("a fault in JSON has its place", () => {
  expect(() => parseJson('{ "a": [1,\n  x] }', "a.json")).toThrow("`x` cannot stand here (a.json:2:3)");
  expect(() => parseJson('{ "a": 1 }\n{}', "a.json")).toThrow("`{` cannot stand here (a.json:2:1)");
});

describe("a workspace", () => {
  const FILES = {
    "base.json": tsconfig({ target: "es2020" }),
    "packages/source/package.json": '{ "main": "src/index.ts", "dependencies": { "dash": "1" } }',
    "packages/source/tsconfig.json": tsconfig({ paths: { "~/*": ["./src/*"] } }, { extends: "../../base.json" }),
    "packages/source/src/index.ts": 'export * from "~/maths";',
    "packages/source/src/maths.ts": 'import { twice } from "dash"; export const double = (n: number) => twice(n);',
    "packages/mapped/package.json": '{ "type": "module", "exports": { "./*": "./src/*.js" } }',
    "packages/mapped/src/maths.ts": DOUBLE,
    "packages/bare/package.json": "{}",
    "packages/bare/index.ts": DOUBLE,
    "packages/built/package.json": '{ "main": "dist/index.js" }',
    "packages/built/dist/index.js": "const k = 2; exports.double = (n) => n * k;",
    "node_modules/.pnpm/dash@1/node_modules/dash/index.js": DASH["node_modules/dash/index.js"],
    "tsconfig.json": tsconfig({ paths: { "@/*": ["./lib/*"] } }, { include: ["job.ts", "lib"] }),
    "lib/late.tsx": DOUBLE,
    "job.ts": `${IMPORTING}
      import { double as a } from "@org/source"; import { double as b } from "mapped/maths";
      import { double as c } from "bare"; import { double as d } from "built";
      await both(async (n) => [a, b, c, d, (await import("@org/source")).double, (await import("@/late")).double].map((f) => f(n)));`,
  };
  const LINKS = {
    "node_modules/@org/source": "packages/source",
    "node_modules/mapped": "packages/mapped",
    "node_modules/bare": "packages/bare",
    "node_modules/built": "packages/built",
    "packages/source/node_modules/dash": "node_modules/.pnpm/dash@1/node_modules/dash",
  };

  test("its packages are imported as sources or as built", async () => {
    expect(await linesOf(FILES, LINKS)).toEqual(["[4,4,4,4,4,4]"]);
  });

  test.skipIf(process.platform === "win32")("it goes to a cluster with its links, aliases and settings", () => {
    const folder = link(folderWith(FILES), LINKS);
    const cargo = new Cargo();
    cargo.addJob(join(folder, "job.ts"));
    const wanted = Object.keys({ ...FILES, ...LINKS }).map((name) => join(folder, name));
    expect(cargo.take()).toEqual(expect.arrayContaining(wanted));
  });
});

test.each(sampled(["./maths", "dash", "live"]))("a name that %s does not export has its line", async (specifier) => {
  const lines = await linesOf({
    ...DASH,
    "node_modules/live/index.js": "export const n = 0;",
    "maths.ts": DOUBLE,
    "job.ts": `interface Padding {\n}\nimport {\n  triple,\n} from "${specifier}";\ntriple();`,
  });
  expect(lines.slice(0, 2)).toEqual([
    `error: SyntaxError: The requested module '${specifier}' does not provide an export named 'triple'`,
    "  at job.ts:4:3",
  ]);
});
