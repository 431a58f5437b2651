// Tests load as jobs do, through the loader, so their callbacks capture what they like.
import module from "node:module";
import "../../dist/register.js";

// The later hooks are asked first, among those of one kind.
if (Number.parseInt(process.versions.node, 10) >= 24) module.registerHooks({ ...(await import("./plain-source.js")) });
else module.register("./plain-source.js", import.meta.url);
