// vitest.config.js preloads low-drivers.c for the worker alone. In a stock tool that the worker
// starts, the library would take any thread with a timer for a driver.
process.env.LD_PRELOAD = process.env.LD_PRELOAD.replace(/ ?\S*low-drivers\S*/, '');
