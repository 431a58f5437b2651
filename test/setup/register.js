// Tests load as jobs do, through the loader, so their callbacks capture what they like.
import module from "node:module";

async function registerPlainSource() {
  if (Number.parseInt(process.versions.node, 10) < 24) module.register("./plain-source.js", import.meta.url);
  else module.registerHooks({ ...(await import("./plain-source.js")) });
}

// The first time loads the file, before the loader would compile it. The second puts its hooks in front.
await registerPlainSource();
await import("../../dist/register.js");
await registerPlainSource();
