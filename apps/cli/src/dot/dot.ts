import { writeFile } from 'node:fs/promises';
import { report } from '../report.js';
import { MANAGER, withCore, type RemoteFlags } from '../with-core.js';
import { dumpedObjects, liveObjects, type Drawable } from './objects.js';
import { dotSource, type DrawingFlags } from './source.js';

export interface DotFlags extends RemoteFlags, DrawingFlags {
  output?: string;
  json?: string;
  svg?: boolean;
}

export async function dot(flags: DotFlags): Promise<void> {
  const { output = flags.svg ? 'pw.svg' : 'pw.dot' } = flags;
  let objects: Drawable[] = [];
  if (flags.json !== undefined) objects = await dumpedObjects(flags.json);
  else await withCore(flags, async (core) => void (objects = await liveObjects(core)), MANAGER);

  // pw-dot starts with the newest object, and the order decides the layout.
  objects.reverse();
  const draw = flags.svg || /\.svg$/i.test(output) ? svgOf : dotSource;
  const drawing = await draw(objects, flags);
  if (output === '-') process.stdout.write(drawing);
  else await writeFile(output, drawing);
}

async function svgOf(objects: Drawable[], flags: DrawingFlags): Promise<string> {
  const graphviz = await (await import('@viz-js/viz')).instance();
  // Graphviz knows the widths of this font's letters without having the font.
  const font = { fontname: 'Helvetica', fontsize: 12 };
  const options = { format: 'svg', graphAttributes: font, nodeAttributes: font };
  try {
    return graphviz.renderString(dotSource(objects, flags), options);
  } catch (cause) {
    if (!flags[90])
      throw new Error(`Graphviz failed: ${(cause as Error).message}. Try --smart.`, { cause });
    // Its router for right angles fails on large graphs.
    report('Graphviz cannot draw this graph with right angles, so its edges are curved.');
    return svgOf(objects, { ...flags, 90: false });
  }
}
