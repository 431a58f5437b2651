// Parses YAML in time and memory that follow its length. It is loaded only when there is such a file.
import {
  Composer,
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  Lexer,
  Parser,
  visit,
} from "yaml";
import { formatCount } from "../messages/units.js";

/** The library recurses at each level. */
const DEEPEST = 200;
/** It keeps some hundreds of bytes for each word, mark, space and line end. */
const MOST_TOKENS = 3_000_000;
const MOST_ALIASED = 1_000_000;

/** `problem` completes the file's name. */
export class YamlFault {
  constructor(
    readonly problem: string,
    readonly offset = 0,
    readonly fix = "indent with spaces, and quote a value that holds : or starts with [ or *",
  ) {}
}

export const invalidYaml = (reason: string, offset?: number, fix?: string): YamlFault =>
  new YamlFault(`is not valid YAML: ${reason}`, offset, fix);

const tooDeep = (offset?: number): YamlFault =>
  new YamlFault(`nests more than ${DEEPEST} levels deep`, offset, "look for brackets that never close, or nest less");

function checkTokenCount(text: string): void {
  // A scalar comes with a mark that has no length.
  if (text.length * 2 < MOST_TOKENS) return;
  let count = 0;
  for (const _ of new Lexer().lex(text)) {
    if (++count <= MOST_TOKENS) continue;
    const fix = "check that it is the right file; in a manifest, write parts: ignore for a job of very many parts";
    throw new YamlFault(`has more than ${formatCount(MOST_TOKENS)} tokens`, 0, fix);
  }
}

function* tokensOf(text: string, onLine: (offset: number) => void): ReturnType<Parser["parse"]> {
  const parser = new Parser(onLine);
  onLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first error is shown, and a file that is not YAML may have millions.
      if (token.type === "error") return;
    }
    // The stack also holds the document, and a scalar.
    if (parser.stack.length > DEEPEST + 2) throw tooDeep(parser.offset);
  }
  yield* parser.end();
}

/** The library's own check compares each key with all before it. */
function checkKeys(pairs: readonly { key: unknown }[]): void {
  const seen = new Set<unknown>();
  for (const { key } of pairs) {
    if (isScalar(key) && seen.size === seen.add(key.value).size)
      throw invalidYaml("Map keys must be unique", key.range?.[0], "remove or rename one of the two");
  }
}

/** A value's measures, with its aliases written out. */
interface Extent {
  size: number;
  depth: number;
}

/** Refuses duplicate keys, and aliases that stand for too much. It visits each node once. */
function checkNodes({ contents }: Document): void {
  const anchors = new Map<string, Extent>();
  let aliased = 0;
  const measure = (node: unknown): Extent => {
    if (isAlias(node)) {
      const extent = anchors.get(node.source) ?? { size: 1, depth: 0 };
      aliased += extent.size;
      if (aliased <= MOST_ALIASED) return extent;
      const problem = `has aliases that stand for more than ${formatCount(MOST_ALIASED)} values`;
      throw new YamlFault(problem, node.range?.[0], "use fewer, and none inside the value that it names");
    }
    // Until a value has been measured, an alias of it is inside it, and has no end.
    const extent = { size: Infinity, depth: 0 };
    if (isNode(node) && node.anchor) anchors.set(node.anchor, extent);
    if (isMap(node)) checkKeys(node.items);
    let size = 1;
    for (const item of isCollection(node) ? node.items : []) {
      for (const inner of (isPair(item) ? [item.key, item.value] : [item]).map(measure)) {
        size += inner.size;
        extent.depth = Math.max(extent.depth, inner.depth + 1);
      }
    }
    if (isNode(node) && extent.depth > DEEPEST) throw tooDeep(node.range?.[0]);
    extent.size = size;
    return extent;
  };
  measure(contents);
}

/** A space that YAML takes for a letter, in a line's indentation or around its key. Web pages and word processors leave them. */
const FALSE_SPACE = /^[ -]*(?:\w[\w.-]*(?::|(?=\p{Zs}+:)))?(?! )\p{Zs}/gmu;

function checkSpaces(text: string, document: Document): void {
  const offsets = Array.from(text.matchAll(FALSE_SPACE), (match) => match.index + match[0].length - 1);
  if (offsets.length === 0) return;
  // In a block of text or in quotes, it is a letter. Scalars come in the text's order.
  let next = 0;
  visit(document, {
    Scalar(_key, { type, range }) {
      while (type !== "PLAIN" && range && offsets[next] >= range[0] && offsets[next] < range[1]) next++;
    },
  });
  if (next === offsets.length) return;
  const code = text.charCodeAt(offsets[next]).toString(16).toUpperCase().padStart(4, "0");
  const name = ["00A0", "2007", "202F"].includes(code) ? "no-break" : "typographic";
  throw new YamlFault(
    `has a ${name} space (U+${code}), which is no space to YAML`,
    offsets[next],
    "type a plain space in its place",
  );
}

/** Every scalar is text, so `007` and `1.10` stay as they were typed. `onLine` is told where each line starts. */
export function parseYaml(text: string, onLine: (offset: number) => void): Document {
  checkTokenCount(text);
  // The library would print a warning of its own about a key that is a list, which our callers refuse.
  const composer = new Composer({ schema: "failsafe", merge: true, uniqueKeys: false, logLevel: "error" });
  const [document, second] = composer.compose(tokensOf(text, onLine), true, text.length);
  checkSpaces(text, document);
  const [error] = document.errors;
  if (error) throw invalidYaml(error.message, error.pos[0]);
  if (second) throw invalidYaml("it holds several documents", second.range[0], "remove the --- between them");
  checkNodes(document);
  return document;
}
