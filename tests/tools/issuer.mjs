// An OIDC issuer on loopback: node issuer.mjs PORT
// POST /mint with a JSON object of claims gives a signed token. POST /rotate replaces the signing key.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { OAuth2Issuer, OAuth2Service } from 'oauth2-mock-server';

const port = Number(process.argv[2]);
let service;

async function rotate() {
  const issuer = new OAuth2Issuer();
  issuer.url = `http://127.0.0.1:${port}`;
  await issuer.keys.generate('RS256');
  service = new OAuth2Service(issuer);
  return '';
}

function mint(claims) {
  return service.issuer.buildToken({
    scopesOrTransform: (_, payload) => {
      for (const [name, value] of Object.entries({ sub: 'pipeline', aud: 'rebound', ...claims })) {
        payload[name] = value ?? undefined;
      }
    },
  });
}

await rotate();
createServer(async (request, response) => {
  const action = { '/mint': mint, '/rotate': rotate }[request.url];
  if (action) {
    response.end(await action(await json(request)));
  } else {
    service.requestHandler(request, response);
  }
}).listen(port, '127.0.0.1', () => console.log('ready'));
