// GNOME has every source type and cursor mode, and the desktops that have fewer need a GPU.
import { expect, test } from 'vitest';
import { selectionFor } from '../src/screen-choice.js';

const portalWith = (version, properties) => ({
  version,
  property: async (name) => properties[name],
});
const monitorsOnly = portalWith(4, { AvailableSourceTypes: 1, AvailableCursorModes: 1 });

test('the defaults ask only for what a desktop has', async () => {
  expect(await selectionFor(monitorsOnly, {})).toEqual({
    types: ['u', 1],
    multiple: ['b', false],
    persist_mode: ['u', 0],
  });
});

test('a portal that knows no cursor modes or tokens is sent none', async () => {
  const options = { restoreToken: crypto.randomUUID() };
  expect(await selectionFor(portalWith(1, { AvailableSourceTypes: 3 }), options)).toEqual({
    types: ['u', 3],
    multiple: ['b', false],
  });
});

test.each([
  [{ types: 'window' }, 'This desktop lacks the source type window. It has: monitor.'],
  [{ cursor: 'metadata' }, 'This desktop lacks the cursor mode metadata. It has: hidden.'],
])('%j is unsupported where a desktop lacks it', async (options, message) => {
  await expect(selectionFor(monitorsOnly, options)).rejects.toMatchObject({
    code: 'ERR_UNSUPPORTED',
    message,
  });
});
