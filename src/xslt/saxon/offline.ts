/** Loaded first in every process that runs SaxonJS, which has no switch of its own to keep it off the network. */
import { Socket } from "node:net";

Socket.prototype.connect = () => {
  throw new Error("a stylesheet may not use the network");
};
