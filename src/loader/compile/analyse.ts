import type { ModuleInfo, WorkerEdit } from "../module-info.js";
import { guardEditor } from "./guard-edits.js";
import { StepFinder } from "./steps.js";
import type { PlainCode } from "./strip-types.js";
import { makesOddParts, specifierOf } from "./traits.js";
import { Tree, type Visitor } from "./tree.js";
import { UnitFinder } from "./units.js";

export interface Analysis {
  readonly tree: Tree;
  readonly info: ModuleInfo;
}

/** Parses plain JavaScript, and finds its functions, what they capture, and the edits for each copy of it. */
export function analyse({ code, mappings }: PlainCode): Analysis {
  const tree = new Tree(code);
  const finder = new UnitFinder(tree);
  const steps = new StepFinder(tree);
  const oddities: number[] = [];
  const imports: ModuleInfo["imports"] = [];
  const noteTraits: Visitor = (node) => {
    const specifier = specifierOf(node);
    if (specifier !== undefined) imports.push([node.start, specifier]);
    if (makesOddParts(node, tree)) oddities.push(node.start);
  };
  tree.walk([
    (node, path) => finder.visit(node, path),
    (node, path) => steps.visit(node, path),
    noteTraits,
    guardEditor(tree),
  ]);
  // Units know their edits by position in the list, so each position is renumbered for the shorter list.
  const edits: WorkerEdit[] = [];
  const positions = tree.edits.map((edit) =>
    edit.when === "driver" ? edits.length : edits.push(edit as WorkerEdit) - 1,
  );
  for (const unit of finder.units) for (const i of [0, 1]) unit.edits[i] = positions[unit.edits[i]] ?? edits.length;
  const effectImports = tree.program.body.flatMap((statement) =>
    statement.type === "ImportDeclaration" && statement.specifiers.length === 0 ? [String(statement.source.value)] : [],
  );
  const { places, globals } = steps;
  const { units, reads } = finder;
  return {
    tree,
    info: { code, mappings, units, reads, edits, places, globals: [...globals], effectImports, imports, oddities },
  };
}
