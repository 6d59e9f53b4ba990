#!/usr/bin/env node
// npm links a bin only if the file exists at install time, which is before the build.
import '../dist/main.js';
