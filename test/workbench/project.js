import { backend, envelope, oneRoute, project, serve, stylesheet } from "../support/serve.js";

export const SHEET = stylesheet(`<xsl:template match="o:Order" xmlns:o="urn:orders">
  <Import><xsl:apply-templates select="o:Line"/></Import>
</xsl:template>
<xsl:template match="o:Line" xmlns:o="urn:orders">
  <Item><xsl:value-of select="."/></Item>
</xsl:template>`);

export const ORDER = envelope('<Order xmlns="urn:orders"><Line>tea</Line><Line>rice</Line></Order>');
export const SLOT = { service: "orders", route: "*", stage: "request", index: 0 };

/** Runs `sluice dev` on one route with one request stylesheet. */
export async function dev(settings = {}, answer = () => envelope("<Accepted/>")) {
  const erp = await backend(answer);
  const route = { request: "../stylesheets/in.xsl", ...settings.route };
  const made = project({
    "config/gateway.yaml": oneRoute(erp.url, { ...settings, route }),
    "stylesheets/in.xsl": SHEET,
  });
  const config = made.path("config/gateway.yaml");
  return {
    ...made,
    erp,
    config,
    sheet: made.path("stylesheets/in.xsl"),
    gateway: await serve(config, { command: "dev" }),
  };
}
