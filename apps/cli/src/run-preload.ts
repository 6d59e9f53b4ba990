// Imported before a plugin, on each thread that loads one.
import { register } from 'node:module';

register('./run-hooks.js', import.meta.url);
