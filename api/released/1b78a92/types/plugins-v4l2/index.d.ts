import * as url from "url";
declare const v4l2Plugins: {
    readonly monitor: url.URL;
    readonly device: url.URL;
    readonly source: url.URL;
};
export { v4l2Plugins };
