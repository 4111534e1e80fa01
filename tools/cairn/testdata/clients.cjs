// Calls a server with npm's two LibreTranslate clients. Both would call a public service if their address were not set.
const [address, key] = process.argv.slice(2);
if (!address?.startsWith("http://127.0.0.1:")) {
  throw new Error("the address must be on loopback");
}

async function main() {
  const { Translate } = await import(require("node:url").pathToFileURL(require.resolve("translate")));
  const first = Translate({ engine: "libre", url: `${address}/translate`, key });
  console.log(await first("Der Hund schläft.", { from: "de", to: "en" }));
  console.log(await first("Der Hund schläft.", { from: "de", to: "fr" }).catch((error) => error.message));

  const second = require("libretranslate").translate;
  console.log(await second({ query: "<p>Ein <b>Apfel</b></p>", target: "en", format: "html", apiurl: address, apiKey: key }));
}

main();
