import { library } from '../../tsup.base.js';

const entries = ['index', 'monitor', 'card', 'sink', 'source', 'sequencer'];

export default library(entries.map((name) => `src/${name}.ts`));
