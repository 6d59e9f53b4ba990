// Compares each package's public API with its report in api/. With --write it renews the reports.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { libraries, ROOT } from './workspaces.js';

const localBuild = process.argv.includes('--write');
const reportTempFolder = mkdtempSync(join(tmpdir(), 'pwts-api-'));
const quiet = { default: { logLevel: 'none' } };

for (const { name, folder } of libraries) {
  const entry = join(folder, 'dist/index.d.ts');
  const compilerOptions = {
    module: 'NodeNext',
    target: 'ES2023',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
  };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      compiler: { overrideTsconfig: { files: [entry], compilerOptions } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: basename(folder),
        reportFolder: join(ROOT, 'api'),
        reportTempFolder,
        // A type that users can reach is part of the API, whether or not they can import it.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  const { apiReportChanged, errorCount } = Extractor.invoke(config, {
    localBuild,
    messageCallback,
  });
  if (errorCount > 0) process.exitCode = 1;
  if (apiReportChanged && !localBuild) {
    console.error(`The API of ${name} has changed. Run "npm run api", and review the difference.`);
    process.exitCode = 1;
  }
}
rmSync(reportTempFolder, { recursive: true });
