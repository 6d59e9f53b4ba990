#!/usr/bin/env node
import '@pipewire-ts/cli/bin/pwts.js';
