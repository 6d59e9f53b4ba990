import { library } from '../../tsup.base.js';

// Each file directly in src is an entry: the index, a module, or a plugin that a worker imports.
export default library(['src/*.ts']);
