import { freePort, scratch, scratchFile, start, untilListening } from "../support/processes.mjs";

/** One nginx process, with `locations` in its one server. */
export async function startNginx({ locations, upstream = "", logs = false, core }) {
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${scratch}/nginx-${kind};`,
  );
  const config = `
    load_module /usr/lib/nginx/modules/ngx_http_xslt_filter_module.so;
    daemon off; master_process off; pid ${scratch}/nginx-${port}.pid; error_log stderr;
    events {}
    http {
      ${temporary.join(" ")}
      access_log ${logs ? `${scratch}/nginx-${port}.log` : "off"};
      default_type text/xml; keepalive_requests 100000000; sendfile on;
      ${upstream && `upstream backend { server ${upstream}; keepalive 64; keepalive_requests 100000000; }`}
      proxy_http_version 1.1; proxy_set_header Connection ""; proxy_buffers 32 16k;
      server { listen 127.0.0.1:${port}; ${locations} }
    }`;
  const child = start(["nginx", "-e", "stderr", "-p", scratch, "-c", scratchFile(`nginx-${port}.conf`, config)], {
    core,
  });
  await untilListening(child, port);
  return { child, address: `127.0.0.1:${port}`, url: `http://127.0.0.1:${port}` };
}

/** A back end that answers any POST to /NAME with the scratch file of that name. */
export const startFileBackend = () => startNginx({ locations: `root ${scratch}; error_page 405 =200 $uri;` });
