import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'pipewire-ts');
const KEYRING = 'usr/share/keyrings/debian-archive-keyring.gpg';
/** Programs name these folders by absolute paths, which would lead to the host's. */
const PRIVATE_LIBRARIES = ['pipewire-0.3', 'pulseaudio', 'libproxy', 'blas', 'lapack'];
const [TRIPLET, LOADER] =
  process.arch === 'arm64'
    ? ['aarch64-linux-gnu', 'ld-linux-aarch64.so.1']
    : ['x86_64-linux-gnu', 'ld-linux-x86-64.so.2'];

export interface RootRecipe {
  suite: string;
  /** Prefer the suite's backports. */
  backports?: boolean;
  packages: string[];
  /** Leave out what the packages depend on. */
  alone?: boolean;
  /** Dependencies that are never loaded, by how their names start. */
  without?: string[];
}

const run = (command: string, args: string[], cwd?: string): string =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 26 });

function configuredMirror(): string {
  const uris = run('apt-get', ['update', '--print-uris']);
  const mirror = process.env.PWTS_DEBIAN_MIRROR ?? /^'(\S+\/debian)\/dists\//m.exec(uris)?.[1];
  if (!mirror) throw new Error('apt knows no Debian mirror; set PWTS_DEBIAN_MIRROR to one');
  return mirror;
}

/** Unpacks the packages into `root` with a private apt state. */
function unpack(root: string, recipe: RootRecipe, keyring: string): void {
  mkdirSync(dirname(root), { recursive: true });
  const work = mkdtempSync(`${root}.partial-`);
  try {
    for (const folder of ['lists/partial', 'archives/partial', 'empty']) {
      mkdirSync(join(work, folder), { recursive: true });
    }
    const suites = [recipe.suite, ...(recipe.backports ? [`${recipe.suite}-backports`] : [])];
    const mirror = configuredMirror();
    const sources = suites.map((suite) => `deb [signed-by=${keyring}] ${mirror} ${suite} main\n`);
    writeFileSync(join(work, 'sources.list'), sources.join(''));
    writeFileSync(join(work, 'status'), '');
    // The machine's hooks would refresh its own caches.
    writeFileSync(join(work, 'apt.conf'), '#clear APT::Update;\n');
    const options = Object.entries({
      'Dir::State': work,
      'Dir::State::status': join(work, 'status'),
      'Dir::Cache': work,
      'Dir::Etc::SourceList': join(work, 'sources.list'),
      'Dir::Etc::SourceParts': join(work, 'empty'),
      'Dir::Etc::PreferencesParts': join(work, 'empty'),
      'Acquire::Languages': 'none',
      'Debug::NoLocking': 'true',
    }).flatMap(([key, value]) => ['-o', `${key}=${value}`]);
    options.push('-c', join(work, 'apt.conf'));
    run('apt-get', [...options, 'update', '--error-on=any']);
    options.push('-t', suites.at(-1)!);
    const install = [...options, 'install', '--no-install-recommends', ...recipe.packages];
    const archives = join(work, 'archives');
    const download = (names: string[]): string =>
      run('apt-get', [...options, 'download', ...names], archives);
    if (recipe.alone) download(recipe.packages);
    else if (recipe.without) {
      const names = run('apt-get', [...install, '--simulate']).match(/(?<=^Inst )\S+/gm)!;
      download(names.filter((name) => !recipe.without!.some((start) => name.startsWith(start))));
    } else run('apt-get', [...install, '--yes', '--download-only']);
    for (const file of readdirSync(archives)) {
      if (file.endsWith('.deb')) run('dpkg-deb', ['-x', join(archives, file), join(work, 'root')]);
    }
    renameSync(join(work, 'root'), root);
  } catch (error) {
    // Another run may have finished first.
    if (!existsSync(root)) throw error;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Debian packages, unpacked in a cache folder and run on their own loader and libraries. */
export class DebianRoot {
  readonly root: string;
  readonly libraries: string;

  constructor(
    readonly name: string,
    protected readonly recipe: RootRecipe,
  ) {
    const hash = createHash('sha256').update(JSON.stringify(recipe)).digest('hex').slice(0, 8);
    this.root = join(CACHE, `${name}-${hash}`);
    this.libraries = join(this.root, 'usr/lib', TRIPLET);
  }

  get prepared(): boolean {
    return existsSync(this.root);
  }

  /** Downloads the packages unless the cache has them. */
  prepare(): void {
    if (existsSync(this.root)) return;
    if (this !== archiveKeys) archiveKeys.prepare();
    console.error(`Unpacking ${this.root}`);
    unpack(this.root, this.recipe, join(this === archiveKeys ? '/' : archiveKeys.root, KEYRING));
  }

  /** The command line for one of its tools, or for a program given by its path. */
  command(program: string, args: string[]): [string, string[]] {
    const folders = [this.libraries, join(this.root, 'lib', TRIPLET)];
    const loader = folders.map((folder) => join(folder, LOADER)).find(existsSync)!;
    const path = program.includes('/') ? program : join(this.root, 'usr/bin', program);
    // As pw-jack does, which names the host's folder.
    const jack = join(this.libraries, 'pipewire-0.3/jack');
    const searched = [
      jack,
      ...folders,
      ...PRIVATE_LIBRARIES.map((name) => join(this.libraries, name)),
    ];
    return [loader, ['--library-path', searched.join(':'), path, ...args]];
  }
}

/** The machine's keys may predate a newer suite; the oldest suite's updates carry its keys. */
const archiveKeys = new DebianRoot('keys', {
  suite: 'bookworm',
  packages: ['debian-archive-keyring'],
  alone: true,
});
