import * as library from "./library.js";
import { noteEnvironment } from "./packages/environment.js";
import { addModule, LIBRARY } from "./packages/externals.js";

// Our own classes travel by name, even from code that the loader never saw.
addModule(LIBRARY, library);
noteEnvironment();

export * from "./library.js";
