import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/release/workspaces.js';
import { findUndocumented } from '../../scripts/undocumented.js';

const SOURCE = `
  interface Unreachable { unseen: number }
  /** A. */ interface Reachable { type: 'tag'; field: number }
  /** A. */ class Inferred { member = 1 }
  /** A. */ class Base {
    /** A. */ inherited(): void {}
    bare(): void {}
  }
  /** A. */ export class Exported extends Base {
    /** A. */ readonly part = new Inferred();
    /** A. */ constructor(readonly parameter: number) { super(); }
    override inherited(): void {}
    /** A. */ get pair(): number { return 1; }
    set pair(value: number) {}
    /** @internal */ secret?: Unreachable;
    #hidden?: Unreachable;
  }
  /** A. */ export function open(options: {
    /** A. */ told: number;
    option: number;
  }): Reachable;
  export function open(): { covered: number };
  export function open(options?: object): object { return {} as Unreachable; }
  export type Alias = { aliased: number };`;

test('the check for comments finds members, overloads and options, exported or not', () => {
  const [path, options] = [join(ROOT, 'sample.ts'), { noLib: true, types: [] }];
  const host = { ...ts.createCompilerHost(options) };
  host.getSourceFile = (name, version) => ts.createSourceFile(name, SOURCE, version);
  const findings = findUndocumented(ts.createProgram([path], options, host), [path]);
  expect(findings.map((finding) => finding.split(' ')[1])).toEqual([
    'Reachable.field',
    'Inferred.member',
    'Base.bare',
    'parameter',
    'option',
    'open',
    'Alias',
    'aliased',
  ]);
});
