// A plugin whose CommonJS dependency cannot be loaded.
import './broken-dependency.cjs';
