// The worker that reads one SOFA file. HDF5's library cannot work in small steps, and a broken file
// could keep it busy for ever. It sees only the bytes of that file, and no file system.
import { parentPort, workerData } from 'node:worker_threads';
import { Dataset, File, ready } from 'h5wasm';
import type { Sofa } from './filter-chain/responses/sofa-file.js';

const MAX_SAMPLES = 2 ** 26;
const MAX_MEASUREMENTS = 2 ** 17;

interface Variable {
  shape: number[];
  values: Float32Array<ArrayBuffer>;
  /** For a position: `cartesian` or `spherical`. */
  type: string;
}

function textOf(owner: File | Dataset, name: string): string {
  // A string may be stored as a list of one.
  const [value] = [owner.attrs[name]?.value].flat();
  return typeof value === 'string' ? value.slice(0, 80) : '';
}

/** A small file can declare any size, so that is checked before anything is read. */
function variableOf(file: File, name: string, most: number): Variable {
  const dataset = file.get(name);
  if (!(dataset instanceof Dataset)) throw new Error(`It has no ${name}.`);
  const shape = dataset.shape ?? [];
  if (shape.reduce((count, size) => count * size, 1) > most)
    throw new Error(`Its ${name} has more than ${most} numbers.`);
  const values = new Float32Array(dataset.value as ArrayLike<number>);
  return { shape, values, type: textOf(dataset, 'Type') };
}

function readSofa(file: File): Sofa {
  const convention = textOf(file, 'SOFAConventions');
  if (convention !== 'SimpleFreeFieldHRIR')
    throw new Error(`Its convention is ${JSON.stringify(convention)}, not SimpleFreeFieldHRIR.`);
  const positions = variableOf(file, 'SourcePosition', 3 * MAX_MEASUREMENTS);
  const responses = variableOf(file, 'Data.IR', MAX_SAMPLES);
  const [count, ears] = responses.shape;
  if (responses.shape.length !== 3 || ears !== 2 || responses.values.length === 0)
    throw new Error(`Its Data.IR has the shape [${responses.shape.join()}], not [M,2,N].`);
  if (positions.shape.join() !== `${count},3`)
    throw new Error(
      `Its SourcePosition has the shape [${positions.shape.join()}], not [${count},3].`,
    );
  if (!['spherical', 'cartesian'].includes(positions.type))
    throw new Error('Its SourcePosition is neither spherical nor cartesian.');
  const rates = variableOf(file, 'Data.SamplingRate', MAX_MEASUREMENTS).values;
  if (!rates.every((rate) => rate === rates[0]) || !(rates[0] >= 1000 && rates[0] <= 768000))
    throw new Error('Its Data.SamplingRate is not one rate from 1000 to 768000 Hz.');
  return {
    responses: responses.values,
    responseRate: rates[0],
    positions: positions.values,
    spherical: positions.type === 'spherical',
    hasDelays:
      file.keys().includes('Data.Delay') &&
      variableOf(file, 'Data.Delay', 2 * MAX_MEASUREMENTS).values.some(Boolean),
  };
}

const library = await ready;
library.activate_throwing_error_handler();
library.FS.writeFile('/sofa', workerData as Uint8Array);
const sofa = readSofa(new File('/sofa', 'r'));
parentPort!.postMessage(sofa, [sofa.responses.buffer]);
