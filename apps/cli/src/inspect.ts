import { inspectNode, listFactories, type NodeReport } from '@pipewire-ts/spa-node';
import { encodeParam, printPod, type ParamName } from '@pipewire-ts/spa-pod';
import { listModules, type ModuleDefinition } from '@pipewire-ts/stream';
import { plain } from './report.js';
import { findGraphs, namesGraphs } from './response/graphs.js';
import {
  argsOf,
  findPlugin,
  importDefinition,
  parseSettings,
  preload,
  reportPluginError,
  type Settings,
} from './run-plugin.js';

export interface InspectFlags {
  svg?: string;
}

/** Prints what a plugin has, what a filter graph does, or the factories and modules that are installed. */
export async function inspect(
  plugin: string | undefined,
  words: string[],
  flags: InspectFlags,
): Promise<void> {
  let lines: string[] = [];
  try {
    lines = await linesOf(plugin, parseSettings(words), flags);
  } catch (error) {
    reportPluginError(error);
    process.exitCode = 1;
  }
  // The plugin's module may have left timers open on this thread.
  process.stdout.write(lines.map((line) => `${plain(line)}\n`).join(''), () => process.exit());
}

async function linesOf(
  plugin: string | undefined,
  settings: Settings,
  { svg }: InspectFlags,
): Promise<string[]> {
  if (plugin !== undefined && namesGraphs(plugin, settings)) {
    const { responseLines } = await import('./response/response.js');
    return responseLines(await findGraphs(plugin, settings), svg);
  }
  if (svg !== undefined)
    throw new Error('--svg is for a .conf or .txt file, or a filter-chain with its arguments.');
  return plugin === undefined ? factoryLines() : pluginLines(plugin, settings);
}

function factoryLines(): string[] {
  const modules = listModules().map((module) => ({
    ...module,
    package: `${module.package} (module)`,
  }));
  return [...listFactories(), ...modules].map(
    (entry) => `${entry.name.padEnd(24)} ${entry.package}`,
  );
}

async function pluginLines(plugin: string, settings: Settings): Promise<string[]> {
  const args = argsOf(settings);
  const url = findPlugin(plugin);
  const definition = await importDefinition(url);
  if (definition.type === 'module') return moduleLines(definition);
  const { type = 'node', name } = definition;
  if (type === 'node') return nodeLines(await inspectNode(url, { args, preload }));
  return [`${type} ${name}`, 'It has no ports of its own. Run it to see what it adds.'];
}

/** The range of a prop or an argument, such as `0..2`, or '' if it declares none. */
function spanOf(declaration: { default?: unknown; min?: number; max?: number }): string {
  const isBounded = 'min' in declaration || 'max' in declaration;
  return isBounded ? `${declaration.min ?? ''}..${declaration.max ?? ''}` : '';
}

function moduleLines({ name, description, args = {} }: ModuleDefinition): string[] {
  const lines = Object.entries(args).map(([key, arg]) => {
    const fallback = arg.default === undefined ? '' : ` = ${JSON.stringify(arg.default)}`;
    const allowed = `[${arg.values?.join('|') ?? `${arg.type} ${spanOf(arg)}`.trim()}${arg.required ? ', required' : ''}]`;
    return [key + fallback, allowed, arg.description].filter(Boolean).join('  ');
  });
  return [`module ${name}${description ? `: ${description}` : ''}`, ...section('args', lines)];
}

function nodeLines(node: NodeReport): string[] {
  const ports = node.ports.flatMap(({ direction, name, kind, formats }) => [
    `${direction} ${name}: ${kind}`,
    ...indented(paramLines('EnumFormat', formats)),
  ]);
  const props = Object.entries(node.props).map(([name, prop]) => {
    const allowed = 'values' in prop ? prop.values?.join('|') : spanOf(prop);
    return [`${name} = ${prop.default}`, allowed && `[${allowed}]`, prop.description]
      .filter(Boolean)
      .join('  ');
  });
  return [
    `node ${node.name}${node.description ? `: ${node.description}` : ''}`,
    ...(node.driver ? [`driver: ${node.driver}`] : []),
    ...section(
      'properties',
      Object.entries(node.nodeProps).map((pair) => pair.join(' = ')),
    ),
    ...section('ports', ports),
    ...section('props', props),
    ...section(
      'params',
      Object.entries(node.params).flatMap((entry) => paramLines(...entry)),
    ),
  ];
}

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? [`${title}:`, ...indented(lines)] : [];
}

function paramLines(name: string, values: readonly object[]): string[] {
  return values.flatMap((value) =>
    printPod(encodeParam(name as ParamName, value as never))
      .trimEnd()
      .split('\n'),
  );
}
