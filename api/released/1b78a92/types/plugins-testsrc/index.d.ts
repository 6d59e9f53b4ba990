import * as url from "url";
export { default as audioSource } from "./audio.js";
export { default as nullSink } from "./null-sink.js";
export { default as timerDriver } from "./timer-driver.js";
export { default as videoSource } from "./video.js";
import "../spa-node/index.js";
declare const testsrcPlugins: {
    readonly audio: url.URL;
    readonly video: url.URL;
    readonly nullSink: url.URL;
    readonly timerDriver: url.URL;
};
export { testsrcPlugins };
