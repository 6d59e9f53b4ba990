// Builds the addon with ASan and UBSan, and runs its suites on it, or those that the arguments pick.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { startVitest } from 'vitest/node';
import { compileAddon } from './compile-addon.js';
import { ROOT } from './release/workspaces.js';

const WORK = join(ROOT, '.cache/addon/sanitized');
const REPORTS = join(WORK, 'reports');
const SUITES = ['native-core/', 'protocol/', 'stream/test/', 'spa-node/', 'shared-memory'];

const LDFLAGS = '-fsanitize=address,undefined,float-cast-overflow -fno-sanitize=vptr';
const CXXFLAGS = `${LDFLAGS} -O1 -g1 -Wno-error`;
compileAddon(WORK, { ...process.env, CXXFLAGS, LDFLAGS }, '--jobs=max');
if (process.argv[2] === '--compile') process.exit();
rmSync(REPORTS, { recursive: true, force: true });
mkdirSync(REPORTS);
const library = (name) => String(execFileSync('g++', [`-print-file-name=${name}`])).trim();
const env = {
  // The addon is looked for here.
  '@PIPEWIRE_TS/NATIVE_CORE_PREBUILD': WORK,
  LD_PRELOAD: `${library('libasan.so')} ${library('libstdc++.so')}`,
  // Node itself frees little at exit, and the addon handles SIGBUS for memory that a peer truncates.
  ASAN_OPTIONS: `detect_leaks=0:handle_sigbus=0:log_path=${REPORTS}/asan`,
  UBSAN_OPTIONS: `print_stacktrace=1:log_path=${REPORTS}/ubsan`,
};
const filters = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
process.env.PWTS_SANITIZED = JSON.stringify(env);
await startVitest('test', filters, { watch: false, project: ['host', 'alone'] });

const reports = readdirSync(REPORTS);
for (const name of reports) console.error(readFileSync(join(REPORTS, name), 'utf8'));
console.log(`${reports.length} reports from the sanitizers`);
if (reports.length > 0) process.exitCode = 1;
