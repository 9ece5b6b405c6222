/** What the demo prints once it is up. */
import { readFileSync } from "node:fs";
import { SOAP_12 } from "../../soap/versions.js";
import type { Serving } from "../serve/start.js";

const CALLS = [
  ["Submit orders to the legacy HTTP back end", "orders", "SubmitOrders", "submit-orders"],
  ["Ask after one of them, in SOAP 1.2", "orders", "GetOrderStatus", "get-order-status"],
  ["Create a customer, through a PostgreSQL function", "customers", "CreateCustomer", "create-customer"],
  ["Get a customer", "customers", "GetCustomer", "get-customer"],
  ["List the customers, streamed from a cursor", "customers", "ListCustomers", "list-customers"],
  ["Get a fault, for a customer who does not exist", "customers", "GetCustomer", "get-missing-customer"],
];

/** All but the commands is a shell comment, so that any part can be pasted. */
export function guide(callsFolder: URL, { listenUrl, adminUrl, workbenchUrl }: Serving): string {
  const calls = CALLS.map(([title, service, operation, file]) => {
    const envelope = readFileSync(new URL(`${file}.xml`, callsFolder), "utf8").trim();
    const action = `"urn:example:${service}/${operation}"`;
    const headers = envelope.includes(SOAP_12.namespace)
      ? `-H 'Content-Type: application/soap+xml; action=${action}'`
      : `-H 'Content-Type: text/xml' -H 'SOAPAction: ${action}'`;
    return `# ${title}\ncurl ${listenUrl}/${service} ${headers} -d '\n${envelope}'`;
  });
  return [
    "\n# The Sluice demo is running. Try these in another terminal.",
    ...calls,
    `# Read a contract\ncurl '${listenUrl}/customers?wsdl'`,
    `# See the metrics\ncurl ${adminUrl}/metrics`,
    ...(workbenchUrl === undefined ? [] : [`# Watch each call, and try out stylesheets, at ${workbenchUrl}`]),
    "# Press Ctrl-C to stop. The data is in memory, and goes with it.\n",
  ].join("\n\n");
}
