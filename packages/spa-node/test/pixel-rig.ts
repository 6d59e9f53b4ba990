// Pictures and colours from their definitions, which share no table with the code under test.

/** The bytes of each plane for a group of pixels, and then chroma's width and height. */
export const FORMATS = {
  ...Object.fromEntries(
    'BGRx BGRA RGBx RGBA xRGB ARGB xBGR ABGR RGB BGR AYUV'
      .split(' ')
      .map((name) => [name, [name, 1, 1]]),
  ),
  YUY2: ['YUYV', 2, 1],
  UYVY: ['UYVY', 2, 1],
  YVYU: ['YVYU', 2, 1],
  VYUY: ['VYUY', 2, 1],
  v308: ['YUV', 1, 1],
  I420: ['Y U V', 2, 2],
  YV12: ['Y V U', 2, 2],
  Y42B: ['Y U V', 2, 1],
  Y444: ['Y U V', 1, 1],
  NV12: ['Y UV', 2, 2],
  NV21: ['Y VU', 2, 2],
  NV16: ['Y UV', 2, 1],
  NV61: ['Y VU', 2, 1],
  NV24: ['Y UV', 1, 1],
  GRAY8: ['Y', 1, 1],
};

export const WEIGHTS = {
  bt601: [0.299, 0.114],
  bt709: [0.2126, 0.0722],
  bt2020: [0.2627, 0.0593],
  smpte240m: [0.212, 0.087],
  fcc: [0.3, 0.11],
};

export const infoOf = (format, width, height, details = {}) => ({ format, width, height, details });

let seed = 1;

export function randomBytes(length) {
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++)
    bytes[i] = (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >> 24;
  return bytes;
}

/** Random planes, each of which ends with its last pixel. */
export function randomPlanes({ format, width, height }, padding = 0) {
  const [layout, across, down] = FORMATS[format];
  return layout.split(' ').map((letters) => {
    const [wide, tall] = letters === 'Y' ? [1, 1] : [across, down];
    const rowBytes = Math.ceil(width / wide) * letters.length;
    const stride = rowBytes + padding;
    return { data: randomBytes(stride * Math.ceil(height / tall) - padding), stride, rowBytes };
  });
}

/** A pixel's bytes, by letter. */
function bytesAt({ format }, planes, x, y) {
  const [layout, across, down] = FORMATS[format];
  const bytes = {};
  layout.split(' ').forEach((letters, plane) => {
    const [wide, tall] = letters === 'Y' ? [1, 1] : [across, down];
    const { data, stride } = planes[plane];
    const group = Math.floor(y / tall) * stride + Math.floor(x / wide) * letters.length;
    for (const letter of letters)
      bytes[letter] = data[group + (x % 2 ? letters.lastIndexOf(letter) : letters.indexOf(letter))];
  });
  return bytes;
}

function standardOf({ height, details }) {
  const [red, blue] = WEIGHTS[details.colorMatrix] ?? WEIGHTS[height > 576 ? 'bt709' : 'bt601'];
  const [black, lumaSteps, chromaSteps] =
    details.colorRange === '0-255' ? [0, 255, 255] : [16, 219, 224];
  return { red, green: 1 - red - blue, blue, black, lumaSteps, chromaSteps };
}

/** A pixel's R, G, B and A, neither rounded nor clipped. */
function colorAt(info, planes, x, y) {
  const { R, G, B, Y, U, V, A = 255 } = bytesAt(info, planes, x, y);
  if (U === undefined) return { R: R ?? Y, G: G ?? Y, B: B ?? Y, A };
  const { red, green, blue, black, lumaSteps, chromaSteps } = standardOf(info);
  const luma = ((Y - black) * 255) / lumaSteps;
  const r = luma + ((V - 128) * 510 * (1 - red)) / chromaSteps;
  const b = luma + ((U - 128) * 510 * (1 - blue)) / chromaSteps;
  return { R: r, G: (luma - red * r - blue * b) / green, B: b, A };
}

function encode(info, { R, G, B, A }) {
  const { red, green, blue, black, lumaSteps, chromaSteps } = standardOf(info);
  const luma = red * R + green * G + blue * B;
  return {
    R,
    G,
    B,
    A,
    x: 255,
    Y: info.format === 'GRAY8' ? luma : black + (luma * lumaSteps) / 255,
    U: 128 + ((B - luma) * chromaSteps) / (510 * (1 - blue)),
    V: 128 + ((R - luma) * chromaSteps) / (510 * (1 - red)),
  };
}

/** How far a byte of the result is, at most, from the exact value. Rounding alone gives 0.5. */
export function worstError(from, fromPlanes, to, toPlanes) {
  const [, across, down] = FORMATS[to.format];
  const [right, bottom] = [to.width - 1, to.height - 1];
  const pixels = Array.from({ length: to.width * to.height }, (_, i) =>
    encode(to, colorAt(from, fromPlanes, i % to.width, Math.floor(i / to.width))),
  );
  const exactAt = (x, y) => pixels[Math.min(y, bottom) * to.width + Math.min(x, right)];
  let worst = 0;
  for (let y = 0; y < to.height; y++) {
    for (let x = 0; x < to.width; x++) {
      const [x0, y0] = [x - (x % across), y - (y % down)];
      const [x1, y1] = [x0 + across - 1, y0 + down - 1];
      const corners = [exactAt(x0, y0), exactAt(x1, y0), exactAt(x0, y1), exactAt(x1, y1)];
      const bytes = bytesAt(to, toPlanes, x, y);
      for (const letter in bytes) {
        const sharing = letter === 'U' || letter === 'V' ? corners : [exactAt(x, y)];
        const exact = sharing.reduce((sum, pixel) => sum + pixel[letter], 0) / sharing.length;
        worst = Math.max(worst, Math.abs(bytes[letter] - Math.min(Math.max(exact, 0), 255)));
      }
    }
  }
  return worst;
}

/** The planes of a picture that has no padding at all. */
export function tightPlanes(info, bytes) {
  let end = 0;
  const planes = randomPlanes(info).map(({ data, stride }) => ({
    data: bytes.subarray(end, (end += data.length)),
    stride,
  }));
  if (end !== bytes.length) throw new Error(`Expected ${end} bytes, got ${bytes.length}`);
  return planes;
}
