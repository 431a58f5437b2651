// Lets the driver's copy of a file import the names that Node would refuse and TypeScript allows.
import { decode } from "@jridgewell/sourcemap-codec";
import type { AnyNode, ExportNamedDeclaration, Identifier, ImportDeclaration, Literal } from "acorn";
import type { Site } from "../../messages/errors.js";
import { lineStarts } from "../edits.js";
import { findOwn } from "../project/find-file.js";
import { exportsAnObject } from "../project/module-kind.js";
import { exportsOnlyType } from "../project/type-exports.js";
import { isProvided, type Wanted, wanting } from "../resolve.js";
import { METADATA_HELPER } from "./decorators.js";
import { type Dialect, emitsMetadata, type PlainCode } from "./strip-types.js";
import type { Tree } from "./tree.js";

type Statement = ImportDeclaration | ExportNamedDeclaration;
type Specifier = Statement["specifiers"][number];

/** One mention of a variable of the top level. */
interface Use {
  readonly node: Identifier;
  readonly parent: AnyNode;
  /** The expression for a type, in a decorator's metadata, of which it is a part. */
  readonly metadata?: AnyNode;
}

const nameOf = (node: Identifier | Literal): string => (node.type === "Identifier" ? node.name : String(node.value));

/** The export that a specifier takes, or nothing for a namespace. */
function takenBy(specifier: Specifier): string | undefined {
  if (specifier.type === "ImportSpecifier") return nameOf(specifier.imported);
  if (specifier.type === "ExportSpecifier") return nameOf(specifier.local);
  return specifier.type === "ImportDefaultSpecifier" ? "default" : undefined;
}

function usesIn(tree: Tree): Map<string, Use[]> {
  const uses = new Map<string, Use[]>();
  const isMetadata = (node: AnyNode): boolean =>
    node.type === "CallExpression" && node.callee.type === "Identifier" && METADATA_HELPER.test(node.callee.name);
  tree.walk([
    (node, path) => {
      if (node.type !== "Identifier" || tree.referenceOf(node)?.resolved?.scope.type !== "module") return;
      const call = path.findLastIndex(isMetadata);
      const metadata = call < 0 ? undefined : path.slice(call).find(({ type }) => type === "ConditionalExpression");
      if (!uses.has(node.name)) uses.set(node.name, []);
      uses.get(node.name)?.push({ node, parent: path[path.length - 1], metadata });
    },
  ]);
  return uses;
}

class ImportEditor {
  #uses: Map<string, Use[]> | undefined;
  #places: [starts: number[], lines: ReturnType<typeof decode>] | undefined;

  constructor(
    readonly tree: Tree,
    readonly plain: PlainCode,
    readonly path: string,
    readonly dialect: Dialect,
  ) {}

  /** Gives whether the file needs the module for more than types. */
  edit(statement: Statement, source: Literal): boolean {
    const specifier = String(source.value);
    const all: Specifier[] = statement.specifiers;
    const types = all.filter((item) => this.#isType(item, specifier));
    const values = all.filter((item) => !types.includes(item));
    const wanted = this.#wanted(values, specifier);
    const from = JSON.stringify(wanted ? wanting(specifier, wanted) : specifier);
    if (types.length === 0) {
      if (wanted) this.#replace(source.start, statement.end, `${from};`);
      return true;
    }
    const names = types.flatMap((item) => this.#namesOf(item)).map((name): [string] => [name]);
    const fromTypes = JSON.stringify(wanting(specifier, { names, areTypes: true }));
    const clauses = [
      ...values.map((item) => this.#clause(item, from)),
      ...types.map((item) => this.#clause(item, fromTypes)),
    ];
    this.#replace(statement.start, statement.end, clauses.join(" "));
    return values.length > 0;
  }

  /** A class that is named as a type may come later in the file, or in an import cycle. */
  guardMetadata(): void {
    if (!emitsMetadata(this.dialect.options)) return;
    const types = new Set([...this.#allUses().values()].flat().map(({ metadata }) => metadata));
    for (const type of types) {
      if (!type) continue;
      this.tree.insert(type.start, "(() => { try { return ", "driver");
      this.tree.insert(type.end, "; } catch { return Object; } })()", "driver");
    }
  }

  #allUses(): Map<string, Use[]> {
    this.#uses ??= usesIn(this.tree);
    return this.#uses;
  }

  #usesOf({ local }: Specifier): Use[] {
    return this.#allUses().get(nameOf(local)) ?? [];
  }

  #isOnlyPassedOn(item: Specifier): boolean {
    if (this.dialect.commonJs !== "variables" || !/\.(c?ts|tsx)$/.test(this.path)) return false;
    if (item.type === "ExportSpecifier") return true;
    const isListed = this.tree.program.body.some(
      (node) =>
        node.type === "ExportNamedDeclaration" &&
        !node.source &&
        node.specifiers.some(({ local }) => nameOf(local) === nameOf(item.local)),
    );
    return (
      isListed && this.#usesOf(item).every(({ parent, metadata }) => parent.type === "ExportSpecifier" || metadata)
    );
  }

  /** Types outlive stripping in two places: a decorator's metadata, and an `export` that only passes a name on. */
  #isType(item: Specifier, specifier: string): boolean {
    if (item.type !== "ExportSpecifier" && emitsMetadata(this.dialect.options)) {
      const uses = this.#usesOf(item);
      if (uses.length > 0 && uses.every(({ metadata }) => metadata)) return true;
    }
    const name = takenBy(item);
    if (name === undefined || !this.#isOnlyPassedOn(item)) return false;
    const target = findOwn(specifier, this.path);
    return target !== undefined && !exportsAnObject(target) && exportsOnlyType(target, name);
  }

  /** The exports that it takes. Of a namespace, those that the file names. */
  #namesOf(item: Specifier): string[] {
    const name = takenBy(item);
    return name === undefined ? this.#usesOf(item).flatMap((use) => memberOf(use) ?? []) : [name];
  }

  #wanted(values: readonly Specifier[], specifier: string): Wanted | undefined {
    if (isProvided(specifier) || values.every((item) => takenBy(item) === "default")) return undefined;
    const target = findOwn(specifier, this.path);
    if (target && !exportsAnObject(target)) return undefined;
    const namespace = values.find((item) => takenBy(item) === undefined);
    // A namespace that is used as a whole must stay the real one, which travels by name.
    if (namespace && !this.#usesOf(namespace).every(memberOf))
      return (target ?? specifier).endsWith(".json") ? { names: [["default"]], all: true } : undefined;
    const mayBeMissing = (item: Specifier): boolean => item === namespace || this.#isOnlyPassedOn(item);
    return {
      names: values.flatMap((item) =>
        this.#namesOf(item).map((name): Wanted["names"][number] =>
          mayBeMissing(item) ? [name] : [name, this.#siteOf(item)],
        ),
      ),
    };
  }

  #clause(item: Specifier, from: string): string {
    const text = this.tree.code.slice(item.start, item.end);
    if (item.type === "ExportSpecifier") return `export { ${text} } from ${from};`;
    return `import ${item.type === "ImportSpecifier" ? `{ ${text} }` : text} from ${from};`;
  }

  /** An edit may not remove a line. */
  #replace(start: number, end: number, text: string): void {
    let position = start;
    for (const line of this.tree.code.slice(start, end).split("\n")) {
      this.tree.replace(position, position + line.length, position === start ? text : "", "driver");
      position += line.length + 1;
    }
  }

  #siteOf({ start }: AnyNode): Site {
    this.#places ??= [lineStarts(this.plain.code), decode(this.plain.mappings)];
    const [starts, lines] = this.#places;
    const line = starts.findLastIndex((offset) => offset <= start);
    const [, , row = 0, column = 0] = lines[line]?.findLast(([offset]) => offset <= start - starts[line]) ?? [];
    return { file: this.path, line: row + 1, column: column + 1 };
  }
}

function memberOf({ node, parent }: Use): string | undefined {
  const isNamed = parent.type === "MemberExpression" && parent.object === node && !parent.computed;
  return isNamed && parent.property.type === "Identifier" ? parent.property.name : undefined;
}

export interface Import {
  readonly specifier: string;
  /** Where its statement starts. */
  readonly start: number;
}

/** Makes the edits, and gives the modules of which the registry must hear. */
export function editImports(tree: Tree, plain: PlainCode, path: string, dialect: Dialect): Import[] {
  const editor = new ImportEditor(tree, plain, path, dialect);
  editor.guardMetadata();
  return tree.program.body.flatMap((statement) => {
    if (!("source" in statement) || !statement.source) return [];
    const isNeeded = statement.type === "ExportAllDeclaration" || editor.edit(statement, statement.source);
    const found = { specifier: String(statement.source.value), start: statement.start };
    return isNeeded && !statement.attributes?.length ? [found] : [];
  });
}
