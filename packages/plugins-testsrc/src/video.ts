import { defineNode, type VideoFormatChoice } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { Canvas, CELLS } from './canvas.js';
import { drawBars, drawCounter } from './patterns.js';
import { Random } from './random.js';

const FORMATS = Object.keys(CELLS);

/**
 * `testsrc.video`: a source of colour bars, snow, or a moving square with a frame counter. The args
 * `format`, `width`, `height` and `framerate` fix what is otherwise the consumer's choice.
 */
export default defineNode({
  name: 'testsrc.video',
  description: 'Video test source',
  nodeProps: { 'media.class': 'Video/Source', 'media.role': 'Camera' },
  driver: 'timer',
  props: { pattern: { default: 'bars', values: ['bars', 'snow', 'counter'] } },
  create(host) {
    const { format = FORMATS, width, height, framerate = { min: 1 } } = host.args;
    if (![format].flat().every((name) => FORMATS.includes(name as string)))
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `format must be one of ${FORMATS.join(', ')}, but is ${String(format)}.`,
      );
    const formats = [{ format, width, height, framerate } as VideoFormatChoice];
    const port = host.addPort('output', 'out', { kind: 'video', formats });
    const random = new Random();
    let canvas: Canvas;
    let count = 0;
    return {
      formatChanged(_, info): void {
        if (info && 'width' in info) canvas = new Canvas(info);
      },
      process({ props: { pattern } }): void {
        const frame = port.data.begin();
        if (!frame) return;
        if (pattern === 'bars') drawBars(canvas, frame);
        else if (pattern === 'snow') canvas.snow(frame, random);
        else drawCounter(canvas, frame, count);
        count++;
      },
    };
  },
});
