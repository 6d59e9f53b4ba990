import { quickLibrary } from '../../tsup.base.js';

export default quickLibrary(['src/index.ts'], {
  onFirstUse: [
    'exportDevice',
    'exportMonitor',
    'exportNode',
    'loadModule',
    'openApplicationCapture',
    'openFilterGroup',
    'openLoopback',
    'openMeter',
    'openMidiInput',
    'openMidiOutput',
    'openNodeGroup',
    'openTimerDriver',
    'openVideoCapture',
    'openVideoOutput',
    'openVirtualCamera',
  ],
});
