import { definePcmNode } from './pcm-node.js';

export default definePcmNode('sink');
