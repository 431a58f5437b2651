// The entry point of `import "rddjs"`: the names of `rdd/public-names.ts`, and what must happen as they are loaded.

import { noteEnvironment } from "./packages/environment.js";
import { addModule, LIBRARY } from "./packages/externals.js";
import * as library from "./rdd/public-names.js";

// Our own classes travel by name, even from code that the loader never saw.
addModule(LIBRARY, library);
noteEnvironment();

export * from "./rdd/public-names.js";
