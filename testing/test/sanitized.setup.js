// A run under the sanitizers would prove nothing if the workers had the ordinary addon.
import { readFileSync } from 'node:fs';
import { closeFd, createMemfd } from '@pipewire-ts/native-core';

closeFd(createMemfd('probe', 1));
if (!readFileSync('/proc/self/maps', 'utf8').includes('/addon/sanitized/'))
  throw new Error('The sanitized addon is not the one that was loaded.');
