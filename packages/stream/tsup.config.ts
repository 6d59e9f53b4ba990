import { quickLibrary } from '../../tsup.base.js';

export default quickLibrary(['src/index.ts'], {
  onFirstUse: [
    'exportNode',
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
  sharingArgs: ['exportDevice', 'exportMonitor', 'loadModule'],
});
