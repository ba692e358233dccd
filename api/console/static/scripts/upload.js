// The page of datasets.
import { byId } from "./dom.js";
import { sendInPlace } from "./sending.js";

sendInPlace(byId("upload"));
